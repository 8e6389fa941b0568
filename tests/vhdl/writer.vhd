-- A correct driver for a 10 kHz clock: a step is 8 ms. It starts to write `text` after 88 ms.
library ieee;
use ieee.std_logic_1164.all;

entity writer is
  port (clk    : in  std_logic;
        text   : in  std_logic_vector(15 downto 0);
        strobe : out std_logic := '0';
        mode   : out std_logic := '0';
        byte   : out std_logic_vector(7 downto 0) := x"00");
end;

architecture rtl of writer is
  type table is array (3 to 10) of std_logic_vector(7 downto 0);
  constant setup : table := (x"38", x"38", x"38", x"38", x"08", x"01", x"06", x"0C");
  signal step  : integer range 0 to 13 := 0;
  signal ticks : integer range 0 to 79 := 0;
begin
  process (clk) begin
    if rising_edge(clk) and step < 13 then
      if ticks = 79 then ticks <= 0; step <= step + 1; else ticks <= ticks + 1; end if;
      if ticks = 0 then
        case step is
          when 3 to 10 => byte <= setup(step);
          when 11      => byte <= text(15 downto 8); mode <= '1';
          when 12      => byte <= text(7 downto 0);
          when others  => null;
        end case;
      end if;
      if ticks = 2 and step >= 3 then strobe <= '1'; else strobe <= '0'; end if;
    end if;
  end process;
end;
