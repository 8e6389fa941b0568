-- Two rows of text, with each wait only as long as it has to be. R/W is tied to ground on the board.

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity two_rows is
  generic (CLK_HZ : positive := 1_000_000);
  port (
    clk_i    : in  std_logic;
    rst_ni   : in  std_logic;
    lcd_e_o  : out std_logic                    := '0';
    lcd_rs_o : out std_logic                    := '0';
    lcd_db_o : out std_logic_vector(7 downto 0) := x"00"
  );
end entity;

architecture rtl of two_rows is
  constant ROW_1 : string := "Microprocessor";
  constant ROW_2 : string := "Microcontroller";

  constant CYCLES_PER_US : positive := (CLK_HZ + 999_999) / 1_000_000;  -- rounded up
  constant POWER_ON_US   : positive := 50_000;
  constant EXECUTE_US    : positive := 65;  -- 42 us, stretched for a slow oscillator

  type step_t is record
    rs      : std_logic;
    value   : std_logic_vector(7 downto 0);
    wait_us : positive;  -- afterwards
  end record;
  type steps_t is array (natural range <>) of step_t;

  function characters(text : string) return steps_t is
    variable result : steps_t(text'range);
  begin
    for i in text'range loop
      result(i) := ('1', std_logic_vector(to_unsigned(character'pos(text(i)), 8)), EXECUTE_US);
    end loop;
    return result;
  end function;

  constant INITIALISE : steps_t := (
    ('0', x"30", 5_000),       -- wake up, three times
    ('0', x"30", 150),
    ('0', x"30", EXECUTE_US),
    ('0', x"38", EXECUTE_US),  -- Function set: 8 bits, two lines
    ('0', x"08", EXECUTE_US),  -- display off
    ('0', x"01", 2_300),       -- Clear is the slow one
    ('0', x"06", EXECUTE_US),  -- Entry mode: the cursor moves right
    ('0', x"0C", EXECUTE_US)   -- display on
  );

  -- Row 2 does not follow on from row 1 in the LCD's memory: it starts at address 40.
  constant TO_ROW_1 : step_t  := ('0', x"80", EXECUTE_US);
  constant TO_ROW_2 : step_t  := ('0', x"C0", EXECUTE_US);
  constant STEPS    : steps_t := INITIALISE & TO_ROW_1 & characters(ROW_1) &
                                 TO_ROW_2 & characters(ROW_2);

  type state_t is (ST_PRESENT, ST_RAISE_E, ST_LOWER_E);

  signal state_q : state_t                                        := ST_PRESENT;
  signal index_q : natural range 0 to STEPS'length                := 0;
  signal timer_q : natural range 0 to POWER_ON_US * CYCLES_PER_US := POWER_ON_US * CYCLES_PER_US;
begin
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
