library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity stepper is
  port (clk, clear : in std_logic; count : out unsigned(1 downto 0));
end entity;

architecture rtl of stepper is
  signal n : unsigned(1 downto 0) := "10";
begin
  process (clk, clear) begin
    if clear = '1' then
      n <= "01";
    elsif rising_edge(clk) then
      n <= n + 1;
    end if;
  end process;
  count <= n;
end architecture;

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity counter is
  port (clk, clear : in std_logic; word : in std_logic_vector(7 downto 0); code : out std_logic_vector(7 downto 0));
end entity;

architecture rtl of counter is
  type codes is array (0 to 3) of std_logic_vector(7 downto 0);
  signal table : codes;
  signal index : unsigned(1 downto 0);
begin
  u_step : entity work.stepper port map (clk, clear, index);
  table <= (x"41", x"42", word, x"44");
  code <= table(to_integer(index));
end architecture;

library ieee;
use ieee.std_logic_1164.all;

entity shell is
end entity;

architecture wiring of shell is
  signal clk, clear : std_logic;
  signal word, code : std_logic_vector(7 downto 0);
begin
  u_counter : entity work.counter port map (clk, clear, word, code);
end architecture;
