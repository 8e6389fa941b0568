library ieee;
use ieee.std_logic_1164.all;

-- Writes one byte each millisecond, and so "H" while Clear Display still runs.
entity hasty is
  port (
    clk_100khz            : in  std_logic;
    lcd_e, lcd_rs, lcd_rw : out std_logic;
    lcd_data              : out std_logic_vector(7 downto 0));
end entity;

architecture rtl of hasty is
  signal cycle       : natural range 0 to 99 := 0;
  signal millisecond : natural range 0 to 23 := 0;
begin
  process (clk_100khz)
  begin
    if rising_edge(clk_100khz) then
      cycle <= (cycle + 1) mod 100;
      if cycle = 99 and millisecond < 23 then
        millisecond <= millisecond + 1;
      end if;
    end if;
  end process;

  with millisecond select lcd_data <=
    x"38" when 16, x"0C" when 17, x"01" when 18, x"48" when 19, x"6F" when 20, x"6C" when 21, x"61" when others;
  lcd_e  <= '1' when millisecond >= 16 and millisecond <= 22 and cycle = 50 else '0';
  lcd_rs <= '1' when millisecond >= 19 else '0';
  lcd_rw <= 'L';
end architecture;
