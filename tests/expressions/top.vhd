-- Works out each expression for each step, and writes two bytes that sum its results up. The test
-- fills in the two comments in capitals.
library ieee;
use ieee.std_logic_1164.all;

entity top is
  port (clk      : in  std_logic;
        lcd_e    : out std_logic := '0';
        lcd_rs   : out std_logic;
        lcd_data : out std_logic_vector(7 downto 0) := x"00");
end;

architecture rtl of top is
  -- CONSTANTS
  signal number    : natural range 0 to count + 1 := 0;
  signal step      : natural range 0 to steps - 1 := 0;
  signal signature : std_logic_vector(15 downto 0) := x"0000";

  -- A CRC, so that no run of wrong bits cancels out.
  function checksum(bits : std_logic_vector(159 downto 0)) return std_logic_vector is
    variable rest : std_logic_vector(15 downto 0);
  begin
    rest := x"0000";
    for i in 0 to 9 loop
      rest := rest xor bits(16 * i + 15 downto 16 * i);
      for shift in 1 to 3 loop
        if rest(15) = '1' then
          rest := (rest(14 downto 0) & '0') xor x"1021";
        else
          rest := rest(14 downto 0) & '0';
        end if;
      end loop;
    end loop;
    return rest;
  end;
begin
  lcd_rs <= '1';

  process (clk)
    variable result : std_logic_vector(158 downto 0);
    variable total  : std_logic_vector(158 downto 0) := (others => '0');
  begin
    if rising_edge(clk) then
      lcd_e <= '0';
      if number <= count then
        result := (others => '0');
        -- CALLS
        total := (total(157 downto 0) & total(158)) xor result;
        if step = 2 then lcd_data <= signature(15 downto 8); end if;
        if step = 8 then lcd_data <= signature(7 downto 0); end if;
        if number > 0 and (step = 4 or step = 12) then lcd_e <= '1'; end if;
        if step < steps - 1 then
          step <= step + 1;
        else
          step <= 0;
          number <= number + 1;
          signature <= checksum('0' & total);
          total := (others => '0');
        end if;
      end if;
    end if;
  end process;
end;
