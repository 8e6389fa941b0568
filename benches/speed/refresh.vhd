-- The VHDL version of refresh.v.

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity refresh is
  generic (GAP_US : positive := 60);
  port (
    clk_50mhz             : in  std_logic;
    lcd_e, lcd_rs, lcd_rw : out std_logic := '0';
    lcd_db                : out std_logic_vector(7 downto 0) := x"00");
end entity;

architecture rtl of refresh is
  type bytes is array (0 to 13) of std_logic_vector(7 downto 0);
  constant fixed : bytes := (x"38", x"38", x"38", x"38", x"38", x"0C", x"01", x"06", x"80", x"50", x"61", x"73", x"73", x"20");

  signal timer  : integer range 0 to 4_194_303 := 0;
  signal length : integer range 0 to 4_194_303 := 2_000_000;
  signal step   : integer range 0 to 14        := 0;
  signal passes : unsigned(31 downto 0)        := (others => '0');
begin
  lcd_db <= x"4" & std_logic_vector(passes(3 downto 0) xor passes(31 downto 28)) when step = 14 else fixed(step);
  lcd_rs <= '1' when step > 8 else '0';
  lcd_rw <= '0';
  length <= 2_000_000 when step = 0 else 250_000 when step < 7 else GAP_US * 50;

  process (clk_50mhz)
  begin
    if rising_edge(clk_50mhz) then
      if step /= 0 and timer >= 10 and timer < 40 then
        lcd_e <= '1';
      else
        lcd_e <= '0';
      end if;
      timer <= timer + 1;
      if timer = length then
        timer <= 0;
        if step = 14 then
          step   <= 8;
          passes <= passes + 1;
        else
          step <= step + 1;
        end if;
      end if;
    end if;
  end process;
end architecture;
