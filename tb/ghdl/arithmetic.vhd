-- Arithmetic for GHDL's synthesis, on which the mended packages are built.
--
-- Only a few operations of the libraries are used, and mostly on words of one length: those that
-- every release of GHDL gets right, both on signals and on constants. The operands may have any
-- range, and a result's range descends to 0.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

package lcdsim_arithmetic is
  -- Bits, which each function reads as signed or as unsigned.
  subtype word is unsigned;

  function larger(a, b : integer) return integer;
  -- The same number, behind a gate that keeps GHDL from narrowing the bounds of a slice.
  function wide_index(n : integer) return integer;

  -- The same bits. Given a slice whose bounds vary, GHDL crashes on 'length and on a type
  -- conversion, but not on `not` or on an assignment.
  function plain(x : word) return word;
  function plain(x : signed) return word;
  function plain(x : std_logic_vector) return word;

  -- Each of these keeps the low bits of a value that is too long.
  function zero_extended(x : word; size : natural) return word;
  function sign_extended(x : word; size : natural) return word;
  function of_integer(n : integer; size : natural) return word;
  function of_bit(b : std_ulogic; size : natural) return word;
  -- This one keeps the sign bit too.
  function with_sign_kept(x : word; size : natural) return word;
  -- A word that is no shorter, and in which a '-' stays as it is.
  function padded(x : word; size : natural; is_signed : boolean) return word;

  function spread(b : std_ulogic; size : natural) return word;
  function of_bits(x : bit_vector) return word;
  function as_bits(x : word) return bit_vector;
  function as_logic(b : bit) return std_ulogic;
  function as_logic(b : boolean) return std_ulogic;
  function as_bit(b : std_ulogic) return bit;
  function as_bit(b : boolean) return bit;
  function as_natural(x : word) return natural;
  function as_integer(x : word) return integer;

  -- The operands of each of these have one length, which is also the result's.
  function sum(l, r : word) return word;
  function difference(l, r : word) return word;
  function low_product(l, r : word) return word;
  function unsigned_quotient(l, r : word) return word;
  function unsigned_remainder(l, r : word) return word;
  function signed_quotient(l, r : word) return word;
  function signed_remainder(l, r : word) return word;
  function signed_modulus(l, r : word) return word;
  function is_equal(l, r : word) return boolean;
  function is_unsigned_less(l, r : word) return boolean;
  function is_signed_less(l, r : word) return boolean;
  function chosen(takes_left : boolean; l, r : word) return word;
  function bitwise_and(l, r : word) return word;
  function bitwise_or(l, r : word) return word;
  function bitwise_xor(l, r : word) return word;

  function product(l, r : word) return word;
  function negated(x : word) return word;
  function magnitude(x : word) return word;
  function is_negative(x : word) return boolean;
  -- A quotient of a signed word and an integer, with the word's length.
  function quotient_by_integer(l : word; r : integer) return word;
  function quotient_of_integer(l : integer; r : word) return word;
  function power(base, exponent : integer) return integer;

  function inverted(x : word) return word;
  function inverted(b : std_ulogic) return std_ulogic;
  function reduced_and(x : word) return std_ulogic;
  function reduced_or(x : word) return std_ulogic;
  function reduced_xor(x : word) return std_ulogic;

  -- A positive count moves the bits to the left, and a negative one to the right.
  function shifted(x : word; count : integer) return word;
  function shifted_with_sign(x : word; count : integer) return word;
  -- The bit at the end that is vacated is repeated, also on the right.
  function shifted_with_ends(x : word; count : integer) return word;
  function rotated(x : word; count : integer) return word;

  -- Whether words that descend to 0 are equal where neither has a '-'.
  function matches(l, r : word) return boolean;
  -- Whether l sorts before r, as words do in a dictionary.
  function sorts_before(l, r : word) return boolean;
  function of_string(s : string) return word;
  -- The index of the first or last bit that is b, in a vector with those bounds, or else -1.
  function index_of(x : word; b : std_ulogic; left, right : integer; is_first : boolean) return integer;

  function has_unknown(x : word) return boolean;
  -- 'L' and 'H' become '0' and '1'. Any other level that is not `kept` becomes 'X'.
  function stripped(x : word; kept : std_ulogic) return word;
  function unknowns_as(x : word; unknown : std_ulogic) return word;
  -- All the bits become `unknown` if one is no level.
  function levels_or(x : word; unknown : std_ulogic) return word;
  function only_bit(x : word) return std_ulogic;

  -- The attributes of the types that take one bit, which GHDL crashes on or takes for the position.
  function std_ulogic_pos(b : std_ulogic) return natural;
  function std_ulogic_val(n : natural) return std_ulogic;
  function bit_pos(b : bit) return natural;
  function bit_val(n : natural) return bit;
  function boolean_pos(b : boolean) return natural;
  function boolean_val(n : natural) return boolean;
end package;

package body lcdsim_arithmetic is
  function larger(a, b : integer) return integer is
    variable result : integer;
  begin
    if a > b then result := a; else result := b; end if;
    return result;
  end;

  function wide_index(n : integer) return integer is
    variable wider : word(32 downto 0);
  begin
    wider := resize(word(to_signed(n, 32)), 33);
    return to_integer(signed(wider(31 downto 0)));
  end;

  function plain(x : word) return word is
    constant inverse : word := not x;
    variable bits    : word(inverse'length - 1 downto 0);
  begin
    bits := x;
    return bits;
  end;

  function plain(x : signed) return word is
    constant inverse : signed := not x;
    variable bits    : signed(inverse'length - 1 downto 0);
  begin
    bits := x;
    return word(bits);
  end;

  function plain(x : std_logic_vector) return word is
    constant inverse : std_logic_vector := not x;
    variable bits    : std_logic_vector(inverse'length - 1 downto 0);
  begin
    bits := x;
    return word(bits);
  end;

  -- GHDL 2.0 has no `is_x` for constants, and in synthesis nothing else can be unknown.
  function is_unknown(b : std_ulogic) return boolean is
  begin
    case std_ulogic'(not b) is
      when '0' | '1' => return false;
      when others => return true;
    end case;
  end;

  -- The length at which to work on a word. GHDL 2.0 makes zero of a constant of 64, 96 or more bits
  -- if only its first 32 hold a one, but not if it has one more bit.
  function safe_length(x : word) return natural is
  begin
    if work.lcdsim_release.loses_constants and x'length > 32 and x'length mod 32 = 0 then
      return x'length + 1;
    end if;
    return x'length;
  end;

  function zero_extended(x : word; size : natural) return word is
  begin
    return resize(x, size);
  end;

  function sign_extended(x : word; size : natural) return word is
  begin
    if size <= x'length then return resize(x, size); end if;
    return word(resize(signed(x), size));
  end;

  function of_integer(n : integer; size : natural) return word is
  begin
    return sign_extended(word(to_signed(n, 32)), size);
  end;

  function of_bit(b : std_ulogic; size : natural) return word is
  begin
    if size = 1 then return spread(b, 1); end if;
    return resize(spread(b, 1), size);
  end;

  function sign_of(x : word) return std_ulogic is
    variable bits : word(x'length - 1 downto 0);
  begin
    bits := x;
    return bits(x'length - 1);
  end;

  function with_sign_kept(x : word; size : natural) return word is
    variable result : word(size - 1 downto 0);
  begin
    result := sign_extended(x, size);
    if size > 0 and size < x'length then result(size - 1) := sign_of(x); end if;
    return result;
  end;

  function padded(x : word; size : natural; is_signed : boolean) return word is
    variable result : word(size - 1 downto 0);
  begin
    result := (others => '0');
    if is_signed then result := (others => sign_of(x)); end if;
    result(x'length - 1 downto 0) := x;
    return result;
  end;

  function spread(b : std_ulogic; size : natural) return word is
    variable result : word(size - 1 downto 0);
  begin
    result := (others => b);
    return result;
  end;

  function of_bits(x : bit_vector) return word is
  begin
    return plain(to_stdlogicvector(x));
  end;

  function as_bits(x : word) return bit_vector is
    variable bits   : std_logic_vector(x'length - 1 downto 0);
    variable result : bit_vector(x'length - 1 downto 0);
  begin
    bits := std_logic_vector(x);
    for i in bits'range loop result(i) := as_bit(bits(i)); end loop;
    return result;
  end;

  function as_logic(b : bit) return std_ulogic is
  begin
    return as_logic(b = '1');
  end;

  function as_logic(b : boolean) return std_ulogic is
    variable result : std_ulogic;
  begin
    if b then result := '1'; else result := '0'; end if;
    return result;
  end;

  function as_bit(b : std_ulogic) return bit is
  begin
    return as_bit((not b) = '0');
  end;

  function as_bit(b : boolean) return bit is
    variable result : bit;
  begin
    if b then result := '1'; else result := '0'; end if;
    return result;
  end;

  function as_natural(x : word) return natural is
  begin
    return to_integer(x);
  end;

  function as_integer(x : word) return integer is
  begin
    return to_integer(signed(x));
  end;

  function sum(l, r : word) return word is
    constant size : natural := safe_length(l);
  begin
    return resize(resize(l, size) + resize(r, size), l'length);
  end;

  function difference(l, r : word) return word is
    constant size : natural := safe_length(l);
  begin
    return resize(resize(l, size) - resize(r, size), l'length);
  end;

  function product(l, r : word) return word is
    constant size : natural := l'length + r'length;
  begin
    return resize(resize(l, safe_length(l)) * resize(r, safe_length(r)), size);
  end;

  function low_product(l, r : word) return word is
  begin
    return resize(product(l, r), l'length);
  end;

  function unsigned_quotient(l, r : word) return word is
    constant size : natural := safe_length(l);
  begin
    return resize(resize(l, size) / resize(r, size), l'length);
  end;

  -- GHDL 2.0 cannot work out `rem` on constant words.
  function unsigned_remainder(l, r : word) return word is
  begin
    if l'length < 32 then return of_integer(to_integer(l) rem to_integer(r), l'length); end if;
    return difference(l, low_product(unsigned_quotient(l, r), r));
  end;

  function is_negative(x : word) return boolean is
  begin
    return sign_of(x) = '1';
  end;

  function negated(x : word) return word is
  begin
    return spread('0', x'length) - x;
  end;

  function chosen(takes_left : boolean; l, r : word) return word is
    constant size   : natural := safe_length(l);
    variable result : word(size - 1 downto 0);
  begin
    if takes_left then result := resize(l, size); else result := resize(r, size); end if;
    return resize(result, l'length);
  end;

  function negated_if(condition : boolean; x : word) return word is
  begin
    return chosen(condition, negated(x), x);
  end;

  function magnitude(x : word) return word is
  begin
    return negated_if(is_negative(x), x);
  end;

  function signed_quotient(l, r : word) return word is
  begin
    return negated_if(is_negative(l) xor is_negative(r),
                      unsigned_quotient(magnitude(l), magnitude(r)));
  end;

  function signed_remainder(l, r : word) return word is
  begin
    return negated_if(is_negative(l), unsigned_remainder(magnitude(l), magnitude(r)));
  end;

  function signed_modulus(l, r : word) return word is
    constant rest    : word    := signed_remainder(l, r);
    constant is_zero : boolean := is_equal(rest, spread('0', l'length));
  begin
    return chosen((is_negative(l) xor is_negative(r)) and not is_zero, sum(rest, r), rest);
  end;

  function fits(n : integer; size : natural) return boolean is
  begin
    return is_equal(sign_extended(of_integer(n, size), 32), of_integer(n, 32));
  end;

  function quotient_by_integer(l : word; r : integer) return word is
    constant is_small : boolean := fits(r, l'length);
    constant divisor  : word    := chosen(is_small, of_integer(r, l'length), spread('1', l'length));
  begin
    return chosen(is_small, signed_quotient(l, divisor), spread('0', l'length));
  end;

  -- The library divides in the fewest bits that hold both operands. So the most negative number of
  -- that size, divided by -1, overflows and stays negative.
  function quotient_of_integer(l : integer; r : word) return word is
    constant size : natural := larger(r'length, 32);
    variable dividend, quotient : word(size - 1 downto 0);
    variable result : word(r'length - 1 downto 0);
  begin
    dividend := of_integer(l, size);
    quotient := signed_quotient(dividend, sign_extended(r, size));
    result := with_sign_kept(quotient, r'length);
    if l < 0 and is_equal(r, spread('1', r'length)) and
      is_equal(bitwise_and(quotient, dividend), quotient) and not fits(-l, r'length) then
      result(r'length - 1) := '1';
    end if;
    return result;
  end;

  function is_equal(l, r : word) return boolean is
    constant size : natural := safe_length(l);
  begin
    return resize(l, size) = resize(r, size);
  end;

  function is_unsigned_less(l, r : word) return boolean is
    constant size : natural := safe_length(l);
  begin
    return resize(l, size) < resize(r, size);
  end;

  function is_signed_less(l, r : word) return boolean is
    constant size : natural := safe_length(l);
  begin
    return resize(signed(l), size) < resize(signed(r), size);
  end;

  -- By squaring, in words, whose squares may overflow where they are not used.
  function power(base, exponent : integer) return integer is
    variable bits, square, result : word(31 downto 0);
  begin
    bits := of_integer(exponent, 32);
    square := of_integer(base, 32);
    result := of_integer(1, 32);
    for i in 0 to 4 loop
      if bits(i) = '1' then result := low_product(result, square); end if;
      square := low_product(square, square);
    end loop;
    -- A larger exponent overflows, unless the base is 0, 1 or -1.
    if exponent > 31 then result := low_product(result, square); end if;
    return as_integer(result);
  end;

  function bitwise_and(l, r : word) return word is
    constant size : natural := safe_length(l);
  begin
    return resize(resize(l, size) and resize(r, size), l'length);
  end;

  function bitwise_or(l, r : word) return word is
    constant size : natural := safe_length(l);
  begin
    return resize(resize(l, size) or resize(r, size), l'length);
  end;

  function bitwise_xor(l, r : word) return word is
    constant size : natural := safe_length(l);
  begin
    return resize(resize(l, size) xor resize(r, size), l'length);
  end;

  function inverted(x : word) return word is
  begin
    return not x;
  end;

  function inverted(b : std_ulogic) return std_ulogic is
  begin
    return not b;
  end;

  function reduced_and(x : word) return std_ulogic is
  begin
    return as_logic(x = spread('1', x'length));
  end;

  function reduced_or(x : word) return std_ulogic is
  begin
    return not as_logic(x = spread('0', x'length));
  end;

  function reduced_xor(x : word) return std_ulogic is
    variable bits   : word(x'length - 1 downto 0);
    variable result : std_ulogic;
  begin
    bits := x;
    result := '0';
    for i in bits'range loop result := result xor bits(i); end loop;
    return result;
  end;

  function shifted(x : word; count : integer) return word is
    variable bits : word(safe_length(x) - 1 downto 0);
  begin
    bits := resize(x, bits'length);
    if count >= 0 then bits := shift_left(bits, count); else bits := shift_right(bits, -count); end if;
    return resize(bits, x'length);
  end;

  function shifted_with_sign(x : word; count : integer) return word is
    variable bits : signed(safe_length(x) - 1 downto 0);
  begin
    bits := resize(signed(x), bits'length);
    if count >= 0 then bits := shift_left(bits, count); else bits := shift_right(bits, -count); end if;
    return resize(word(bits), x'length);
  end;

  function shifted_with_ends(x : word; count : integer) return word is
    constant last : word := spread(only_bit(resize(x, 1)), x'length);
  begin
    return bitwise_xor(shifted_with_sign(bitwise_xor(x, last), count), last);
  end;

  function rotated(x : word; count : integer) return word is
    variable bits  : word(x'length - 1 downto 0);
    variable twice : word(2 * x'length - 1 downto 0);
  begin
    bits := x;
    if x'length < 2 then return bits; end if;
    twice := shifted(bits & bits, count mod x'length);
    bits := twice(2 * x'length - 1 downto x'length);
    return bits;
  end;

  function is_dont_care(b : std_ulogic) return boolean is
  begin
    if is_unknown(b) then return b = '-'; end if;
    return false;
  end;

  function matches(l, r : word) return boolean is
    variable result : boolean;
  begin
    if l'length /= r'length then return false; end if;
    result := true;
    for i in l'range loop
      if not (is_dont_care(l(i)) or is_dont_care(r(i))) then
        result := result and (not (l(i) xor r(i))) = '1';
      end if;
    end loop;
    return result;
  end;

  function sorts_before(l, r : word) return boolean is
    variable a : word(l'length - 1 downto 0);
    variable b : word(r'length - 1 downto 0);
  begin
    if l'length = 0 or r'length = 0 then return l'length < r'length; end if;
    a := l;
    b := r;
    if l'length < r'length then
      return not is_unsigned_less(b(r'length - 1 downto r'length - l'length), a);
    end if;
    return is_unsigned_less(a(l'length - 1 downto l'length - r'length), b);
  end;

  function of_string(s : string) return word is
    variable text   : string(s'length downto 1);
    variable result : word(8 * s'length - 1 downto 0);
  begin
    text := s;
    for i in text'range loop
      result(8 * i - 1 downto 8 * i - 8) := of_integer(character'pos(text(i)), 8);
    end loop;
    return result;
  end;

  function index_of(x : word; b : std_ulogic; left, right : integer; is_first : boolean) return integer is
    variable bits   : word(0 to x'length - 1);
    variable result : integer;
  begin
    bits := x;
    result := -1;
    for i in bits'range loop
      if bits(i) = b and (result = -1 or not is_first) then
        if left < right then result := left + i; else result := left - i; end if;
      end if;
    end loop;
    return result;
  end;

  function has_unknown(x : word) return boolean is
    variable bits : word(x'length - 1 downto 0);
  begin
    bits := x;
    for i in bits'range loop
      if is_unknown(bits(i)) then return true; end if;
    end loop;
    return false;
  end;

  function stripped(x : word; kept : std_ulogic) return word is
    variable bits : word(x'length - 1 downto 0);
  begin
    bits := x;
    for i in bits'range loop
      if not is_unknown(bits(i)) then
        bits(i) := not (not bits(i));
      elsif bits(i) /= kept then
        bits(i) := 'X';
      end if;
    end loop;
    return bits;
  end;

  function unknowns_as(x : word; unknown : std_ulogic) return word is
    variable bits : word(x'length - 1 downto 0);
  begin
    bits := x;
    for i in bits'range loop
      if is_unknown(bits(i)) then bits(i) := unknown; end if;
    end loop;
    return bits;
  end;

  function levels_or(x : word; unknown : std_ulogic) return word is
  begin
    if has_unknown(x) then return spread(unknown, x'length); end if;
    return not (not x);
  end;

  function only_bit(x : word) return std_ulogic is
  begin
    return sign_of(x);
  end;

  constant levels : std_ulogic_vector(0 to 8) := "UX01ZWLH-";

  function std_ulogic_pos(b : std_ulogic) return natural is
  begin
    case b is
      when '0' => return 2;
      when '1' => return 3;
      when others =>
        for i in levels'range loop
          if b = levels(i) then return i; end if;
        end loop;
        return 0;
    end case;
  end;

  function std_ulogic_val(n : natural) return std_ulogic is
  begin
    return levels(n);
  end;

  function bit_pos(b : bit) return natural is
  begin
    return boolean_pos(b = '1');
  end;

  function bit_val(n : natural) return bit is
  begin
    return as_bit(n = 1);
  end;

  function boolean_pos(b : boolean) return natural is
    variable result : natural;
  begin
    if b then result := 1; else result := 0; end if;
    return result;
  end;

  function boolean_val(n : natural) return boolean is
  begin
    return n = 1;
  end;
end package body;
