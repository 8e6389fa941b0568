library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;
entity settings is
  generic (offset : integer := 1; name : string := "abc"; negate : boolean := false; gain : real := 1.0;
           width : positive := 4; init : std_logic_vector(width - 1 downto 0) := (others => '0'));
  port (total : out std_logic_vector(7 downto 0); pattern : out std_logic_vector(width - 1 downto 0));
end;
architecture rtl of settings is
  constant sum : integer := offset + name'length + integer(gain * 10.0) + character'pos(name(name'right));
begin
  total <= std_logic_vector(to_unsigned(256 - sum, 8)) when negate else std_logic_vector(to_unsigned(sum, 8));
  pattern <= init;
end;

library ieee; use ieee.std_logic_1164.all;
entity shapes is
  port (rising : in std_logic_vector(0 to 3); count : in integer range 0 to 15; enable : in std_logic := '1';
        offset : out std_logic_vector(11 downto 8); less : out integer range -8 to 10; is_big : out boolean);
end;
architecture rtl of shapes is begin
  offset <= rising(3) & rising(2) & rising(1) & rising(0) when enable = '1' else "0000";
  less <= count - 5;
  is_big <= count > 7;
end;

library ieee; use ieee.std_logic_1164.all;
entity relay is
  generic (bits, step : natural);
  port (clk : in std_logic; sum : out std_logic_vector(bits - 1 downto 0));
end;
architecture rtl of relay is
  component doubler generic (w, step : integer); port (clk : in std_logic; q : out std_logic_vector(bits - 1 downto 0)); end component;
begin
  u : doubler generic map (bits, step) port map (clk, sum);
end;

package sizes is function bits_for(n : natural) return natural; end;
package body sizes is
  function bits_for(n : natural) return natural is begin
    for bits in 1 to 30 loop if n < 2 ** bits then return bits; end if; end loop;
    return 31;
  end;
end;
library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all; use work.sizes.all;
entity measure is
  port (value : in std_logic_vector; length : out unsigned(bits_for(7) - 1 downto 0));
end;
architecture rtl of measure is begin
  length <= to_unsigned(value'length, 3) when value(value'left) = '1' else "000";
end;

library ieee; use ieee.std_logic_1164.all;
entity talker is
  generic (word : std_logic_vector);
  port (enable : in std_logic; line : out std_logic_vector(3 downto 0));
end;
architecture rtl of talker is begin
  line <= word when enable = '1' else "ZZZZ";
end;
