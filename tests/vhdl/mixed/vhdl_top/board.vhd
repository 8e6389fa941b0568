library ieee; use ieee.std_logic_1164.all;
package parts is
  component Pen
    generic (Clock_Hz : natural);
    port (clk : in std_logic; text : in std_logic_vector(0 to 15); a, b : out std_logic;
          c : out std_logic_vector(11 downto 4));
  end component;
end;

-- Shows "Ok". A check that fails flips one bit of that text.
library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all; use work.parts.all;
entity board is
  generic (base : integer := 0);
  port (osc : in std_logic; lcd_e, lcd_rs : out std_logic; lcd_data : out std_logic_vector(7 downto 0));
end;
architecture rtl of board is
  function twice(n : integer) return integer is begin return 2 * n; end;
  constant wide : natural := 12;
  component settings
    generic (offset : integer := 2; name : string := "xy"; negate : boolean := false; gain : real := 0.1);
    port (total : out std_logic_vector(7 downto 0));
  end component settings;
  type bytes is array (0 to 7) of std_logic_vector(7 downto 0);
  signal total : bytes;
  signal pattern : std_logic_vector(wide - 1 downto 0);
  signal sum : unsigned(4 downto 0);
  signal less : integer range -8 to 7;
  signal is_odd : boolean;
  signal good : boolean_vector(0 to 15) := (others => true);
  signal text : std_logic_vector(15 downto 0);
  signal shared_bus, heard : std_logic_vector(3 downto 0);
  signal turn : std_logic := '0';
  signal seen : std_logic_vector(0 to 1) := "00";
  constant ok : std_logic_vector(15 downto 0) := x"4F6B";
begin
  u : pen generic map (10_000) port map (osc, text, lcd_e, lcd_rs, lcd_data);
  flips : for i in 0 to 15 generate
    text(i) <= ok(i) when good(i) else not ok(i);
  end generate;

  -- Through a component, whose defaults hold, and with none, where the module's do.
  u0 : settings port map (total(0));
  u1 : component settings generic map (base * 2, "Two HDLs", gain => 2.5) port map (total => total(1));
  u2 : entity work.settings port map (total => total(2), pattern => open);
  u3 : entity work.SETTINGS
    generic map (OFFSET => -4, negate => true, name => "A", width => wide, init => x"A5C")
    port map (total(3), pattern);
  good(0) <= unsigned(total(0)) = 2 + 1 + character'pos('y');
  good(1) <= unsigned(total(1)) = 6 + 25 + character'pos('s');
  good(2) <= unsigned(total(2)) = 1 + 10 + character'pos('c');
  good(3) <= unsigned(total(3)) = 256 - (-4 + 10 + character'pos('A')) and pattern = x"A5C";

  -- Values that only GHDL works out.
  lanes : for i in 4 to 5 generate
    u : entity work.settings generic map (offset => twice(i)) port map (total => total(i));
    good(i) <= unsigned(total(i)) = 2 * i + 10 + character'pos('c');
  end generate;

  u6 : entity work.adder port map (a => (others => '1'), b => to_unsigned(3, 4), count => 2, sum => sum, less => less, is_odd => is_odd);
  good(6) <= sum = 18 and less = -3 and not is_odd;

  -- One bus with drivers in both languages.
  shared_bus <= x"6" when turn = '0' else "ZZZZ";
  u7 : entity work.talker port map (enable => turn, line => shared_bus, heard => heard);
  process (osc) begin
    if rising_edge(osc) then
      turn <= not turn;
      if turn = '0' and heard = x"6" then seen(0) <= '1'; end if;
      if turn = '1' and shared_bus = x"9" then seen(1) <= '1'; end if;
    end if;
  end process;
  good(7) <= seen = "11";
  good(8 to 15) <= (others => true);
end;
