-- What an FPGA does where VHDL would stop. The adapted copies of a design call these functions.
-- Each call has a number, its `site`, by which lcdsim finds the line in the user's source.

library ieee;
use ieee.std_logic_1164.all;

package lcdsim_fpga is
  -- The range of the register that holds an integer declared with these bounds.
  function kept_low(left, right : integer) return integer;
  function kept_high(left, right : integer) return integer;

  -- The part of `value` that the register for `low` to `high` keeps.
  impure function fit(value, low, high, site : integer) return integer;

  -- The index from `low` to `high` that is nearest to `value`.
  impure function index(value, low, high, site : integer) return integer;

  -- The offset to add to both ends of a slice to bring it within `low` to `high`.
  impure function shift(slice_low, slice_high, low, high, site : integer) return integer;

  -- `value`, or X if one of the sites from `first` to `last` has just been out of bounds.
  impure function x_if_out_of_bounds(value : std_logic_vector; first, last : integer) return std_logic_vector;
  impure function x_bit_if_out_of_bounds(value : std_ulogic; first, last : integer) return std_ulogic;

  -- `level`, which stands for a '-' or an 'X' that is being assigned. That is logged, unless it is
  -- power-on and the signals that chose it are `unsettled`. If a later statement may `override` the
  -- value, it is logged only when the process gets to `confirm`.
  impure function undefined(level : std_ulogic; site : integer; unsettled, is_default : boolean)
    return std_ulogic;
  procedure override(site : integer);
  procedure confirm(site : integer);

  procedure log(site, value, low, high, taken : integer);

  -- Names the file that gets a line for the first fault at each site:
  -- TIME SITE VALUE LOW HIGH TAKEN.
  impure function keep_notes_in(path : string) return boolean;

  -- A time in picoseconds, as text because the number may not fit in an integer.
  function picoseconds(span : time) return string;
end package;

use std.textio.all;

package body lcdsim_fpga is
  type flags is array (0 to 65535) of boolean;

  shared variable notes_path          : line;
  shared variable is_logged           : flags;
  shared variable is_unconfirmed      : flags;
  shared variable last_bad_index_site : integer := -1;

  function picoseconds(span : time) return string is
    constant whole : integer := span / 1 ms;
    -- The leading 1 keeps the zeros in front of the nine digits that follow it.
    constant rest  : string(1 to 10) :=
      integer'image(1_000_000_000 + (span - whole * 1 ms) / 1 ps);
  begin
    return integer'image(whole) & rest(2 to 10);
  end function;

  impure function keep_notes_in(path : string) return boolean is
  begin
    notes_path := new string'(path);
    return true;
  end function;

  procedure log(site, value, low, high, taken : integer) is
    file notes    : text;
    variable text : line;
  begin
    if not is_logged(site mod flags'length) and notes_path /= null then
      is_logged(site mod flags'length) := true;
      write(text, picoseconds(now) & " " & integer'image(site) & " " & integer'image(value) & " "
        & integer'image(low) & " " & integer'image(high) & " " & integer'image(taken));
      file_open(notes, notes_path.all, append_mode);
      writeline(notes, text);
      file_close(notes);
    end if;
  end procedure;

  impure function undefined(level : std_ulogic; site : integer; unsettled, is_default : boolean)
    return std_ulogic is
  begin
    if unsettled and now = 0 ps then
      null;
    elsif is_default then
      is_unconfirmed(site mod flags'length) := true;
    elsif not is_logged(site mod flags'length) then
      log(site, 0, 0, 0, 0);
    end if;
    return level;
  end function;

  procedure override(site : integer) is
  begin
    is_unconfirmed(site mod flags'length) := false;
  end procedure;

  procedure confirm(site : integer) is
  begin
    if is_unconfirmed(site mod flags'length) then
      log(site, 0, 0, 0, 0);
      override(site);
    end if;
  end procedure;

  function kept_high(left, right : integer) return integer is
    variable kept : integer := 0;
  begin
    while kept < left or kept < right or -kept - 1 > left or -kept - 1 > right loop
      kept := 2 * kept + 1;
    end loop;
    return kept;
  end function;

  function kept_low(left, right : integer) return integer is
  begin
    if left >= 0 and right >= 0 then
      return 0;
    end if;
    return -kept_high(left, right) - 1;
  end function;

  function wrap(value, low, high : integer) return integer is
    constant max  : integer := kept_high(low, high);
    variable bits : integer;
  begin
    if value >= kept_low(low, high) and value <= max then
      return value;
    elsif max = integer'high then
      return value + max + 1;
    end if;
    bits := value mod (max + 1);
    -- A signed register has one bit more, which weighs -(max + 1).
    if low < 0 and ((value - bits) / (max + 1)) mod 2 = 1 then
      return bits - max - 1;
    end if;
    return bits;
  end function;

  impure function fit(value, low, high, site : integer) return integer is
  begin
    if value >= low and value <= high then
      return value;
    end if;
    log(site, value, low, high, wrap(value, low, high));
    return wrap(value, low, high);
  end function;

  impure function index(value, low, high, site : integer) return integer is
    variable nearest : integer := high;
  begin
    if value >= low and value <= high then
      return value;
    elsif value < low then
      nearest := low;
    end if;
    last_bad_index_site := site;
    log(site, value, low, high, nearest);
    return nearest;
  end function;

  impure function shift(slice_low, slice_high, low, high, site : integer) return integer is
  begin
    if slice_low > slice_high or (slice_low >= low and slice_high <= high) then
      return 0;
    elsif slice_low < low then
      return index(slice_low, low, high, site) - slice_low;
    end if;
    return index(slice_high, low, high, site) - slice_high;
  end function;

  impure function x_if_out_of_bounds(value : std_logic_vector; first, last : integer) return std_logic_vector is
  begin
    if last_bad_index_site < first or last_bad_index_site > last then
      return value;
    end if;
    last_bad_index_site := -1;
    return (value'range => 'X');
  end function;

  impure function x_bit_if_out_of_bounds(value : std_ulogic; first, last : integer) return std_ulogic is
  begin
    if last_bad_index_site < first or last_bad_index_site > last then
      return value;
    end if;
    last_bad_index_site := -1;
    return 'X';
  end function;
end package body;
