-- A driver around one example from docs/rules.md. The test puts it in place of a comment below.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity frame is
  port (
    clk                   : in    std_logic;
    lcd_e, lcd_rs, lcd_rw : out   std_logic;
    lcd_db                : inout std_logic_vector(7 downto 0)
  );
end entity;

-- At 10 kHz, a transfer takes four cycles: Function set, display on, set address, a status read, and then 'A'.
architecture rtl of frame is
  -- count
  constant FIRST       : natural := 200;
  signal rw            : std_logic := '0';
  signal db            : std_logic_vector(7 downto 0) := x"38";
  signal sending_text  : boolean := false;
begin
  process (clk) begin
    if rising_edge(clk) then
      if count /= FIRST + 20 then
        count <= count + 1;
      end if;
      if count = FIRST + 4 then db <= x"0C"; end if;
      if count = FIRST + 8 then db <= x"81"; end if;
      if count = FIRST + 12 then rw <= '1'; end if;
      if count = FIRST + 16 then rw <= '0'; db <= x"41"; sending_text <= true; end if;
      lcd_e <= '0';
      if count > FIRST and count(1 downto 0) = 2 then lcd_e <= '1'; end if;
    end if;
  end process;

  lcd_rw <= rw;
  -- lcd_rs
  -- lcd_db
end architecture;
