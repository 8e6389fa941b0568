-- A top level for a board: it writes two lines of text, once. Part of lcdsim (MIT licence).
--
-- lcd_driver knows the LCD's timing. All that is left to do here is to offer it one byte after
-- another: the address of row 1, its characters, the address of row 2, its characters.
--
-- lcd_hello.v is the same top level in Verilog, in the same order and with the same names.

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
  -- A VHDL string knows its length, but a character has to be converted to bits. This gives the
  -- code of the character that has `following` more after it.
  function code_of(text : string; following : integer) return std_logic_vector is
    constant LETTERS : string(text'length downto 1) := text;
    variable code    : std_logic_vector(7 downto 0) := x"00";
  begin
    for i in LETTERS'range loop
      if i - 1 = following then
        code := std_logic_vector(to_unsigned(character'pos(LETTERS(i)), 8));
      end if;
    end loop;
    return code;
  end function;

  -- Positions in the list of bytes to send.
  constant ROW_1 : natural := 0;
  constant ROW_2 : natural := ROW_1 + 1 + LINE1'length;
  constant DONE  : natural := ROW_2 + 1 + LINE2'length;

  signal index_q : natural range 0 to DONE := ROW_1;
  signal to_go   : integer range -1 to DONE;
  signal rs      : std_logic;
  signal value   : std_logic_vector(7 downto 0);
  signal valid   : std_logic;
  signal ready   : std_logic;
begin
  valid <= '1' when index_q /= DONE else '0';

  -- How many characters of this row come after the present one.
  to_go <= ROW_2 - 1 - index_q when index_q < ROW_2 else DONE - 1 - index_q;

  -- The byte on offer.
  process (index_q, to_go)
  begin
    if index_q = ROW_1 then
      rs    <= '0';
      value <= x"80";  -- Set DDRAM address 00
    elsif index_q < ROW_2 then
      rs    <= '1';
      value <= code_of(LINE1, to_go);
    elsif index_q = ROW_2 then
      rs    <= '0';
      value <= x"C0";  -- Set DDRAM address 40
    elsif index_q < DONE then
      rs    <= '1';
      value <= code_of(LINE2, to_go);
    else
      rs    <= '0';
      value <= x"00";
    end if;
  end process;

  -- Go on to the next byte when the driver takes this one.
  process (clk_i, rst_ni)
  begin
    if rst_ni = '0' then
      index_q <= ROW_1;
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
      rs_i      => rs,
      byte_i    => value,
      lcd_e_o   => lcd_e_o,
      lcd_rs_o  => lcd_rs_o,
      lcd_rw_o  => lcd_rw_o,
      lcd_db_io => lcd_db_io
    );
end architecture;
