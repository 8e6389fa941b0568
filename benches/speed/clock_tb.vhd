-- A testbench that only drives the clock. GHDL's --stop-time ends the run.

library ieee;
use ieee.std_logic_1164.all;

entity clock_tb is
end entity;

architecture bare of clock_tb is
  signal clk : std_logic := '0';
begin
  clk <= not clk after 10 ns;
  driver : entity work.refresh port map (clk_50mhz => clk);
end architecture;
