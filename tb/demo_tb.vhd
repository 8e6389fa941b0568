-- An example testbench: lcd_hello writes two lines to the LCD model. Part of lcdsim (MIT licence).
--
-- The waits are the LDC2x16 guide's own figures, so that the waveform shows them. They leave no
-- margin for a slow module: on a board, keep lcd_hello's defaults.

library ieee;
use ieee.std_logic_1164.all;

entity demo_tb is
end entity;

architecture sim of demo_tb is
  constant CLK_HZ      : positive := 50_000_000;
  constant HALF_PERIOD : time     := 500 ms / CLK_HZ;

  signal clk    : std_logic := '0';
  signal rst_n  : std_logic := '0';
  signal done   : boolean   := false;
  signal lcd_e  : std_logic;
  signal lcd_rs : std_logic;
  signal lcd_rw : std_logic;
  signal lcd_db : std_logic_vector(7 downto 0);
begin
  u_hello : entity work.lcd_hello
    generic map (
      CLK_HZ         => CLK_HZ,
      POWER_ON_US    => 15_000,
      FIRST_WAKE_US  => 4_100,
      SECOND_WAKE_US => 100,
      EXECUTE_US     => 37,
      CLEAR_US       => 1_520,
      SETUP_NS       => 100,
      PULSE_NS       => 400,
      HOLD_NS        => 100
    )
    port map (
      clk_i     => clk,
      rst_ni    => rst_n,
      lcd_e_o   => lcd_e,
      lcd_rs_o  => lcd_rs,
      lcd_rw_o  => lcd_rw,
      lcd_db_io => lcd_db
    );

  u_lcd : entity work.lcdsim_hd44780
    generic map (PROFILE => "ldc2x16")
    port map (e_i => lcd_e, rs_i => lcd_rs, rw_i => lcd_rw, db_io => lcd_db);

  -- A VHDL-93 simulation ends when nothing is left to happen, so the clock has to stop.
  clk   <= not clk after HALF_PERIOD when not done else clk;
  rst_n <= '1' after 100 ns;

  -- Characters follow one another every 38 us. Once they have begun, 100 us without a pulse of E
  -- means that the text is complete and the LCD is idle.
  process
  begin
    wait until lcd_rs = '1';
    loop
      wait on lcd_e for 100 us;
      exit when not lcd_e'event;
    end loop;
    done <= true;
    wait;
  end process;
end architecture;
