-- Logs `site` when the LCD takes a bit that the source leaves to synthesis. The adapted copies send
-- such a bit as 'L'. The bits that an instruction ignores do not count.

library ieee;
use ieee.std_logic_1164.all;

entity lcdsim_dont_cares is
  generic (site : natural);
  port (e, rs, rw, db7, db6, db5, db4, db3, db2, db1, db0 : in std_ulogic);
end entity;

architecture behaviour of lcdsim_dont_cares is
  subtype byte is std_ulogic_vector(7 downto 0);

  function has_dont_care(bits : std_ulogic_vector) return boolean is
  begin
    for i in bits'range loop
      if bits(i) = 'L' then
        return true;
      end if;
    end loop;
    return false;
  end function;

  -- The lowest bit of an instruction that matters.
  function last_bit(code : byte; is_nibble_mode : boolean) return natural is
  begin
    -- The Function Sets of the initialisation only choose the width of the bus.
    if not is_nibble_mode and (code = "0011LLLL" or code(7 downto 4) = "0010") then
      return 4;
    -- Function Set, and Cursor or Display Shift
    elsif code(7 downto 5) = "001" or code(7 downto 4) = "0001" then
      return 2;
    -- Return Home
    elsif code(7 downto 1) = "0000001" then
      return 1;
    end if;
    return 0;
  end function;
begin
  postponed process (e, rs, rw, db7, db6, db5, db4, db3, db2, db1, db0)
    variable was_high, is_nibble_mode, has_high_nibble, is_taken : boolean := false;
    -- The pins as they last were while E was high.
    variable held_rs, held_rw : std_ulogic;
    variable held, code       : byte;
  begin
    if e = '1' then
      held_rs := rs;
      held_rw := rw;
      held    := (db7, db6, db5, db4, db3, db2, db1, db0);
      -- In a read, the design would drive against the LCD.
      is_taken := is_taken or (rw = '1' and has_dont_care(held));
    elsif was_high then
      if has_high_nibble then
        code(3 downto 0) := held(7 downto 4);
      else
        code := held;
      end if;
      has_high_nibble := is_nibble_mode and not has_high_nibble;
      is_taken := is_taken or held_rs = 'L' or held_rw = 'L';
      if has_high_nibble or held_rw = '1' then
        null;
      elsif held_rs = '1' then
        is_taken := is_taken or has_dont_care(code);
      else
        is_taken := is_taken or has_dont_care(code(7 downto last_bit(code, is_nibble_mode)));
        if code(7 downto 5) = "001" then
          is_nibble_mode := code(4) /= '1';
        end if;
      end if;
    end if;
    was_high := e = '1';
    if is_taken or e = 'L' then
      work.lcdsim_fpga.log(site, 0, 0, 0, 0);
    end if;
  end process;
end architecture;
