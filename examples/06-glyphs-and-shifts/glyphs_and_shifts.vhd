-- Draws three characters of its own in CGRAM, writes them among ordinary text, and then slides the
-- whole display left and right.

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity glyphs_and_shifts is
  generic (
    CLK_HZ   : positive                  := 1_000_000;
    SHIFT_MS : positive range 1 to 1_000 := 5  -- make it 300 to watch it on a board
  );
  port (
    clk_i    : in  std_logic;
    rst_ni   : in  std_logic;
    lcd_e_o  : out std_logic                    := '0';
    lcd_rs_o : out std_logic                    := '0';
    lcd_rw_o : out std_logic;
    lcd_db_o : out std_logic_vector(7 downto 0) := x"00"
  );
end entity;

architecture rtl of glyphs_and_shifts is
  constant CYCLES_PER_US : positive := (CLK_HZ + 999_999) / 1_000_000;  -- rounded up
  constant POWER_ON_US   : positive := 50_000;
  constant EXECUTE_US    : positive := 60;

  subtype byte_t is std_logic_vector(7 downto 0);
  type glyph_t is array (0 to 7) of byte_t;  -- rows from the top; bit 4 is the left dot

  constant N_TILDE  : glyph_t := (x"1F", x"00", x"11", x"19", x"15", x"13", x"11", x"00");
  constant U_UMLAUT : glyph_t := (x"11", x"00", x"11", x"11", x"11", x"13", x"0D", x"00");
  constant ARROW_UP : glyph_t := (x"04", x"0E", x"15", x"04", x"04", x"04", x"04", x"00");

  -- Character codes 0 to 7 show the glyphs in CGRAM.
  constant ROW_1 : string := "ESPA" & character'val(0) & "A";
  constant ROW_2 : string := "ping" & character'val(1) & "ino " & character'val(7);

  type step_t is record
    rs      : std_logic;
    value   : byte_t;
    wait_us : positive;  -- afterwards
  end record;
  type steps_t is array (natural range <>) of step_t;

  function to_byte(value : natural) return byte_t is
  begin
    return std_logic_vector(to_unsigned(value, 8));
  end function;

  -- Set CGRAM address, and the eight rows.
  function define(code : natural; glyph : glyph_t) return steps_t is
    variable result : steps_t(0 to 8);
  begin
    result(0) := ('0', to_byte(16#40# + 8 * code), EXECUTE_US);
    for row in glyph'range loop
      result(1 + row) := ('1', glyph(row), EXECUTE_US);
    end loop;
    return result;
  end function;

  -- Set DDRAM address, and the characters. Without the address they would go on into CGRAM.
  function print(address : natural; text : string) return steps_t is
    variable result : steps_t(0 to text'length);
  begin
    result(0) := ('0', to_byte(16#80# + address), EXECUTE_US);
    for i in text'range loop
      result(i) := ('1', to_byte(character'pos(text(i))), EXECUTE_US);
    end loop;
    return result;
  end function;

  constant INITIALISE : steps_t := (
    ('0', x"30", 5_000),       -- wake up, three times
    ('0', x"30", 150),
    ('0', x"30", EXECUTE_US),
    ('0', x"38", EXECUTE_US),  -- Function set: 8 bits, two lines
    ('0', x"08", EXECUTE_US),  -- display off
    ('0', x"01", 2_300),       -- Clear
    ('0', x"06", EXECUTE_US),  -- Entry mode: the cursor moves right
    ('0', x"0C", EXECUTE_US)   -- display on
  );

  -- A shift moves the window, and both rows with it. What is in memory stays where it is.
  constant SHIFTS_LEFT  : steps_t(1 to 2) := (others => ('0', x"18", 1_000 * SHIFT_MS));
  constant SHIFTS_RIGHT : steps_t(1 to 5) := (others => ('0', x"1C", 1_000 * SHIFT_MS));

  constant STEPS : steps_t :=
    INITIALISE & define(0, N_TILDE) & define(1, U_UMLAUT) & define(7, ARROW_UP) &
    print(16#00#, ROW_1) & print(16#40#, ROW_2) & SHIFTS_LEFT & SHIFTS_RIGHT;

  type state_t is (ST_PRESENT, ST_RAISE_E, ST_LOWER_E);

  signal state_q : state_t                                      := ST_PRESENT;
  signal index_q : natural range 0 to STEPS'length              := 0;
  signal timer_q : natural range 0 to 1_000_000 * CYCLES_PER_US := POWER_ON_US * CYCLES_PER_US;
begin
  lcd_rw_o <= '0';

  process (clk_i, rst_ni)
  begin
    if rst_ni = '0' then
      state_q  <= ST_PRESENT;
      index_q  <= 0;
      timer_q  <= POWER_ON_US * CYCLES_PER_US;
      lcd_e_o  <= '0';
      lcd_rs_o <= '0';
      lcd_db_o <= x"00";
    elsif rising_edge(clk_i) then
      if timer_q /= 0 then
        timer_q <= timer_q - 1;
      elsif index_q /= STEPS'length then
        case state_q is
          when ST_PRESENT =>
            lcd_rs_o <= STEPS(index_q).rs;
            lcd_db_o <= STEPS(index_q).value;
            timer_q  <= CYCLES_PER_US;
            state_q  <= ST_RAISE_E;
          when ST_RAISE_E =>
            lcd_e_o <= '1';
            timer_q <= CYCLES_PER_US;
            state_q <= ST_LOWER_E;
          when ST_LOWER_E =>
            lcd_e_o <= '0';
            timer_q <= STEPS(index_q).wait_us * CYCLES_PER_US;
            index_q <= index_q + 1;
            state_q <= ST_PRESENT;
        end case;
      end if;
    end if;
  end process;
end architecture;
