-- Conversions between vectors and integers, for the fast operators that the adapted copies declare.

library ieee;
use ieee.std_logic_1164.all;

package lcdsim_numbers is
  -- The sum of two numbers up to `largest` is still an integer.
  constant largest : integer := 2 ** 30 - 1;

  -- The vector's value, or -1 if it is empty, holds anything but 0 and 1, or is above `largest`.
  function number(value : std_logic_vector) return integer;
  function number(value : std_ulogic) return integer;
  -- `value`, or -1 if it is above `largest` or does not fit in `width` bits.
  function number(value : integer; width : natural) return integer;

  -- The low bits of `value`, as many as the larger width.
  function bits(value, width, other_width : natural) return std_logic_vector;
end package;

package body lcdsim_numbers is
  type table is array (0 to 30) of natural;

  function all_ones return table is
    variable result : table := (others => 0);
  begin
    for width in 1 to table'high loop
      result(width) := 2 * result(width - 1) + 1;
    end loop;
    return result;
  end function;

  constant largest_of_width : table := all_ones;

  function number(value : std_logic_vector) return integer is
    variable sum : integer := 0;
  begin
    if value'length = 0 then
      return -1;
    end if;
    for i in value'range loop
      case value(i) is
        when '0'    => sum := sum + sum;
        when '1'    => sum := sum + sum + 1;
        when others => return -1;
      end case;
      if sum > largest then
        return -1;
      end if;
    end loop;
    return sum;
  end function;

  function number(value : std_ulogic) return integer is
  begin
    case value is
      when '0'    => return 0;
      when '1'    => return 1;
      when others => return -1;
    end case;
  end function;

  function number(value : integer; width : natural) return integer is
  begin
    if value > largest or (width < table'high and value > largest_of_width(width)) then
      return -1;
    end if;
    return value;
  end function;

  function bits(value, width, other_width : natural) return std_logic_vector is
    variable rest, half : integer := value;
    variable result     : std_logic_vector(width - 1 downto 0) := (others => '0');
  begin
    if other_width > width then
      return bits(value, other_width, 0);
    end if;
    for i in 0 to width - 1 loop
      exit when rest = 0;
      half := rest / 2;
      if rest /= half + half then
        result(i) := '1';
      end if;
      rest := half;
    end loop;
    return result;
  end function;
end package body;
