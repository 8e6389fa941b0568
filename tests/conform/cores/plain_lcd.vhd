-- A behavioural HD44780 that is never busy, with DB as an `inout` and its state in plain VHDL types.

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity plain_lcd is
  port (
    en, rs, rw : in    std_logic;
    data       : inout std_logic_vector(7 downto 0);
    counter    : out   integer range 0 to 127;
    top_row    : out   string(1 to 16)
  );
end entity;

architecture behaviour of plain_lcd is
  type memory_t is array (natural range <>) of std_logic_vector(7 downto 0);

  constant T_DDR : time := 160 ns;

  signal ddram       : memory_t(0 to 127)     := (others => x"20");
  signal cgram       : memory_t(0 to 63)      := (others => x"FF");
  signal ac          : integer range 0 to 127 := 0;
  signal shift       : integer range 0 to 79  := 0;
  signal in_cgram    : boolean                := false;
  signal two_lines   : boolean                := false;
  signal lit         : boolean                := false;
  signal second_half : boolean                := false;
  signal answer      : std_logic_vector(7 downto 0);
begin
  counter <= ac;

  answer <= std_logic_vector(to_unsigned(ac, 8)) when rs = '0' else
            cgram(ac mod 64) when in_cgram else
            ddram(ac);

  data <= (others => 'Z') when en /= '1' or rw /= '1' else
          answer(3 downto 0) & "0000" after T_DDR when second_half else
          answer after T_DDR;

  draw : process (ddram, shift, lit, two_lines)
    variable cells : positive;
  begin
    cells := 80;
    if two_lines then
      cells := 40;
    end if;
    top_row <= (others => ' ');
    for column in 0 to 15 loop
      if lit then
        top_row(column + 1) <= character'val(to_integer(unsigned(ddram((column + shift) mod cells))));
      end if;
    end loop;
  end process;

  execute : process (en)
    variable value      : std_logic_vector(7 downto 0) := x"00";
    variable up         : boolean                      := true;
    variable with_shift : boolean                      := false;
    variable eight_bit  : boolean                      := true;

    procedure move(forward : boolean) is
    begin
      if not forward then
        ac <= (ac - 1) mod 128;
      elsif ac = 16#27# and two_lines and not in_cgram then
        ac <= 16#40#;
      else
        ac <= (ac + 1) mod 128;
      end if;
    end procedure;

    procedure slide(left : boolean) is
    begin
      shift <= (shift + 2 * boolean'pos(left) - 1) mod 80;
    end procedure;
  begin
    if falling_edge(en) then
      if second_half then
        value(3 downto 0) := data(7 downto 4);
      else
        value := data;
      end if;
      second_half <= not eight_bit and not second_half;

      if not eight_bit and not second_half then
        null;
      elsif rs = '1' then
        if rw = '0' and in_cgram then
          cgram(ac mod 64) <= value;
        elsif rw = '0' then
          ddram(ac) <= value;
          if with_shift then
            slide(up);
          end if;
        end if;
        move(up);
      elsif rw = '1' then
        null;
      elsif value(7) = '1' or value(6) = '1' then
        ac       <= to_integer(unsigned(value(6 downto 0)));
        in_cgram <= value(7) = '0';
      elsif value(5) = '1' then
        eight_bit := value(4) = '1';
        two_lines <= value(3) = '1';
      elsif value(4 downto 3) = "11" then
        slide(value(2) = '0');
      elsif value(4) = '1' then
        move(value(2) = '1');
      elsif value(3) = '1' then
        lit <= value(2) = '1';
      elsif value(2) = '1' then
        up         := value(1) = '1';
        with_shift := value(0) = '1';
      else
        ac       <= 0;
        shift    <= 0;
        in_cgram <= false;
        if value = x"01" then
          ddram <= (others => x"20");
          up    := true;
        end if;
      end if;
    end if;
  end process;
end architecture;
