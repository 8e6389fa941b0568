-- A top level for a board: it writes two lines of text, once. Part of lcdsim (MIT licence).
--
-- lcd_driver knows the LCD's timing. All that is left to do here is to offer it one byte after
-- another: the address of row 1, its characters, the address of row 2, its characters.

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity lcd_hello is
  generic (
    CLK_HZ    : positive := 50_000_000;
    BUS_WIDTH : positive := 8;  -- 8, or 4 to use DB7-4 only
    POLL_BUSY : natural  := 0;  -- 1 reads the busy flag; 0 waits

    LINE1 : string := "Hola Mundo";  -- up to 40 characters each
    LINE2 : string := "LDC2x16 lcdsim";

    -- The waits, as in lcd_driver.
    POWER_ON_US    : natural := 50_000;
    FIRST_WAKE_US  : natural := 5_000;
    SECOND_WAKE_US : natural := 150;
    EXECUTE_US     : natural := 70;
    CLEAR_US       : natural := 2_300;
    SETUP_NS       : natural := 200;
    PULSE_NS       : natural := 500;
    HOLD_NS        : natural := 600
  );
  port (
    clk_i  : in std_logic;
    rst_ni : in std_logic;

    lcd_e_o   : out   std_logic;
    lcd_rs_o  : out   std_logic;
    lcd_rw_o  : out   std_logic;
    lcd_db_io : inout std_logic_vector(7 downto 0)
  );
end entity;

architecture rtl of lcd_hello is
  -- RS in bit 8, and the byte below it.
  type words_t is array (natural range <>) of std_logic_vector(8 downto 0);

  -- A Set DDRAM address instruction, and then the characters.
  function row(set_address : std_logic_vector(7 downto 0); text : string) return words_t is
    constant LETTERS : string(1 to text'length) := text;
    variable result  : words_t(0 to text'length);
  begin
    result(0) := '0' & set_address;
    for i in LETTERS'range loop
      result(i) := '1' & std_logic_vector(to_unsigned(character'pos(LETTERS(i)), 8));
    end loop;
    return result;
  end function;

  constant DONE  : positive               := 2 + LINE1'length + LINE2'length;
  constant WORDS : words_t(0 to DONE - 1) := row(x"80", LINE1) & row(x"C0", LINE2);

  signal index_q : natural range 0 to DONE := 0;
  signal word    : std_logic_vector(8 downto 0);
  signal valid   : std_logic;
  signal ready   : std_logic;
begin
  valid <= '1' when index_q /= DONE else '0';
  word  <= WORDS(index_q) when index_q /= DONE else (others => '0');

  process (clk_i, rst_ni)
  begin
    if rst_ni = '0' then
      index_q <= 0;
    elsif rising_edge(clk_i) then
      if valid = '1' and ready = '1' then
        index_q <= index_q + 1;
      end if;
    end if;
  end process;

  u_driver : entity work.lcd_driver
    generic map (
      CLK_HZ         => CLK_HZ,
      BUS_WIDTH      => BUS_WIDTH,
      POLL_BUSY      => POLL_BUSY,
      POWER_ON_US    => POWER_ON_US,
      FIRST_WAKE_US  => FIRST_WAKE_US,
      SECOND_WAKE_US => SECOND_WAKE_US,
      EXECUTE_US     => EXECUTE_US,
      CLEAR_US       => CLEAR_US,
      SETUP_NS       => SETUP_NS,
      PULSE_NS       => PULSE_NS,
      HOLD_NS        => HOLD_NS
    )
    port map (
      clk_i     => clk_i,
      rst_ni    => rst_ni,
      valid_i   => valid,
      ready_o   => ready,
      rs_i      => word(8),
      byte_i    => word(7 downto 0),
      lcd_e_o   => lcd_e_o,
      lcd_rs_o  => lcd_rs_o,
      lcd_rw_o  => lcd_rw_o,
      lcd_db_io => lcd_db_io
    );
end architecture;
