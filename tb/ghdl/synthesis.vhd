-- The package of fpga.vhd once more, for `ghdl --synth`. A netlist has no files and no shared state,
-- so a fault is not logged here. The value passes through `noted`, whose gate lcdsim finds in the
-- netlist, and logs in each cycle in which the design would have made the call.
--
-- A call with constant arguments leaves no gates. `live` is false, but no constant, where that matters.

library ieee;
use ieee.std_logic_1164.all;

package lcdsim_fpga is
  function kept_low(left, right : integer) return integer;
  function kept_high(left, right : integer) return integer;
  function fit(value, low, high, site : integer; live : boolean := false) return integer;
  function index(value, low, high, site : integer) return integer;
  function is_outside(slice_low, slice_high, low, high, site : integer) return boolean;
  function x_if_out_of_bounds(value : std_logic_vector; has_failed : boolean) return std_logic_vector;
  function x_bit_if_out_of_bounds(value : std_ulogic; has_failed : boolean) return std_ulogic;
  function undefined(level : std_ulogic; site : integer; live : boolean) return std_ulogic;

  -- Stops the netlist, for what is at that line of the file with that number.
  function stop(file_number, line_number : integer; live : boolean) return integer;
end package;

library ieee;
use ieee.numeric_std.all;

package body lcdsim_fpga is
  constant STOP_SITE : integer := -1;

  -- `taken`, by way of an `or` of all the arguments with themselves.
  function noted(site, value, low, high, taken : integer; live : boolean) return integer is
    variable flag   : integer := 0;
    variable fields : signed(191 downto 0);
  begin
    if live then
      flag := 1;
    end if;
    fields := to_signed(flag, 32) & to_signed(site, 32) & to_signed(value, 32)
      & to_signed(low, 32) & to_signed(high, 32) & to_signed(taken, 32);
    fields := signed(std_logic_vector(fields) or std_logic_vector(fields));
    return to_integer(fields(31 downto 0));
  end function;

  function kept_high(left, right : integer) return integer is
    variable kept : integer := 0;
  begin
    while kept < left or kept < right or -kept - 1 > left or -kept - 1 > right loop
      kept := 2 * kept + 1;
    end loop;
    return kept;
  end function;

  function kept_low(left, right : integer) return integer is
  begin
    if left >= 0 and right >= 0 then
      return 0;
    end if;
    return -kept_high(left, right) - 1;
  end function;

  function bit_count(largest : integer) return natural is
    variable rest  : integer := largest;
    variable count : natural := 0;
  begin
    while rest > 0 loop
      rest  := rest / 2;
      count := count + 1;
    end loop;
    return count;
  end function;

  function wrap(value, low, high : integer) return integer is
    constant count : natural := bit_count(kept_high(low, high));
    variable bits  : signed(31 downto 0);
  begin
    bits := to_signed(value, 32);
    if low < 0 then
      return to_integer(bits(count downto 0));
    elsif count = 0 then
      return 0;
    end if;
    return to_integer(unsigned(bits(count - 1 downto 0)));
  end function;

  function fit(value, low, high, site : integer; live : boolean := false) return integer is
    variable taken : integer := value;
  begin
    if value < low or value > high then
      taken := noted(site, value, low, high, wrap(value, low, high), live);
    end if;
    return taken;
  end function;

  function index(value, low, high, site : integer) return integer is
    variable nearest : integer := value;
  begin
    if value < low then
      nearest := noted(site, value, low, high, low, false);
    elsif value > high then
      nearest := noted(site, value, low, high, high, false);
    end if;
    return nearest;
  end function;

  function is_outside(slice_low, slice_high, low, high, site : integer) return boolean is
    variable answer : boolean := false;
  begin
    if slice_low > slice_high then
      null;
    elsif slice_low < low then
      answer := noted(site, slice_low, low, high, low, false) = low;
    elsif slice_high > high then
      answer := noted(site, slice_high, low, high, high, false) = high;
    end if;
    return answer;
  end function;

  -- An X is made by an `xor` with Z, since GHDL gives a literal 'X' and a '-' the same gate.
  function x_if_out_of_bounds(value : std_logic_vector; has_failed : boolean) return std_logic_vector is
    -- GHDL crashes on the length of a slice that moves, until that has been through an operator.
    constant inverse  : std_logic_vector := not value;
    constant floating : std_logic_vector(inverse'length - 1 downto 0) := (others => 'Z');
    variable result   : std_logic_vector(inverse'length - 1 downto 0);
  begin
    result := value;
    if has_failed then
      result := result xor floating;
    end if;
    return result;
  end function;

  function x_bit_if_out_of_bounds(value : std_ulogic; has_failed : boolean) return std_ulogic is
    variable result : std_ulogic := value;
  begin
    if has_failed then
      result := result xor 'Z';
    end if;
    return result;
  end function;

  function undefined(level : std_ulogic; site : integer; live : boolean) return std_ulogic is
    variable zero : signed(31 downto 0);
  begin
    zero := to_signed(noted(site, 0, 0, 0, 0, live), 32);
    if level = '0' then
      return zero(0);
    end if;
    return zero(0) xor 'Z';
  end function;

  function stop(file_number, line_number : integer; live : boolean) return integer is
  begin
    return noted(STOP_SITE, 0, file_number, line_number, 0, live);
  end function;
end package body;
