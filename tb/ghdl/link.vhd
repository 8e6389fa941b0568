-- GHDL's end of the link to the LCD model. src/sim/link.rs describes the protocol.
-- It analyses as VHDL-93 and as VHDL-2008, since the design may need either.
--
-- Only the clock does anything in an ordinary cycle. Alarms are `wait for`, never `after`: a signal
-- with a transaction pending slows every cycle of GHDL down.

library ieee;
use ieee.std_logic_1164.all;
use std.textio.all;

-- The LCD's wires are global, so that a statement in any architecture can tap them.
package lcdsim_link is
  -- E, RS, R/W and DB7-0.
  signal pins : std_ulogic_vector(10 downto 0) := (others => 'Z');
  -- What the LCD drives on DB7-0.
  signal lcd  : std_ulogic_vector(7 downto 0)  := (others => 'Z');
  -- The output that tells when a design without a tri-state buffer of its own drives DB.
  signal db_enable : std_ulogic;

  signal inputs_pending : boolean := true;

  file setup, up, down : text;

  type timing is record
    half_period, heartbeat, read_delay, read_hold : time;
  end record;

  -- These two run during elaboration, so that inputs have their first levels from the start and make no edge.
  impure function connect(stem : string) return timing;
  impure function first_inputs(stem : string; width : positive) return std_ulogic_vector;

  procedure read_time(text : inout line; value : out time);
  procedure read_levels(text : inout line; wires : out std_ulogic_vector);
  procedure send(kind : character; word : string := "");
  function letters(wires : std_ulogic_vector) return string;

  function wire(own, answer : std_ulogic) return std_ulogic;
  function level(value : std_ulogic) return std_ulogic;
  function level(value : bit) return std_ulogic;
  function level(value : boolean) return std_ulogic;
  function level(value : integer; offset : natural) return std_ulogic;
  function levels(value : integer; width : positive) return std_ulogic_vector;
  function number(bits : std_ulogic_vector; is_signed : boolean) return integer;
end package;

package body lcdsim_link is
  impure function connect(stem : string) return timing is
    variable text   : line;
    variable result : timing;
  begin
    assert work.lcdsim_fpga.keep_notes_in(stem & ".notes");
    file_open(setup, stem & ".setup", read_mode);
    file_open(up, stem & ".up", write_mode);
    file_open(down, stem & ".down", read_mode);
    readline(setup, text);
    read_time(text, result.half_period);
    read_time(text, result.heartbeat);
    read_time(text, result.read_delay);
    read_time(text, result.read_hold);
    return result;
  end function;

  impure function first_inputs(stem : string; width : positive) return std_ulogic_vector is
    file copy       : text open read_mode is stem & ".setup";
    variable text   : line;
    variable at     : time;
    variable result : std_ulogic_vector(0 to width - 1);
  begin
    readline(copy, text);
    readline(copy, text);
    read_time(text, at);
    read_levels(text, result);
    return result;
  end function;

  -- Each of these two also takes the space after its word.
  procedure read_time(text : inout line; value : out time) is
    variable digit : character;
    variable good  : boolean;
    variable sum   : time := 0 ps;
  begin
    loop
      read(text, digit, good);
      exit when not good or digit = ' ';
      -- VHDL's time ends after 9,223 s. Anything later never comes.
      if sum < time'high / 11 then
        sum := 10 * sum + (character'pos(digit) - character'pos('0')) * 1 ps;
      else
        sum := time'high;
      end if;
    end loop;
    value := sum;
  end procedure;

  procedure read_levels(text : inout line; wires : out std_ulogic_vector) is
    variable letter : character;
    variable good   : boolean;
  begin
    for i in wires'range loop
      read(text, letter);
      case letter is
        when '0'    => wires(i) := '0';
        when '1'    => wires(i) := '1';
        when others => wires(i) := 'Z';
      end case;
    end loop;
    read(text, letter, good);
  end procedure;

  procedure send(kind : character; word : string := "") is
    variable text : line;
  begin
    write(text, kind & " " & work.lcdsim_fpga.picoseconds(now) & " " & word);
    writeline(up, text);
  end procedure;

  function letters(wires : std_ulogic_vector) return string is
    constant names : string(1 to 9) := "UX01ZWLH-";
    alias ordered  : std_ulogic_vector(1 to wires'length) is wires;
    variable word  : string(ordered'range);
  begin
    for i in ordered'range loop
      word(i) := names(std_ulogic'pos(ordered(i)) + 1);
    end loop;
    return word;
  end function;

  function wire(own, answer : std_ulogic) return std_ulogic is
  begin
    if own = 'Z' then
      return answer;
    end if;
    return own;
  end function;

  function level(value : std_ulogic) return std_ulogic is
  begin
    return value;
  end function;

  function level(value : bit) return std_ulogic is
  begin
    return to_stdulogic(value);
  end function;

  function level(value : boolean) return std_ulogic is
  begin
    return level(bit'val(boolean'pos(value)));
  end function;

  function level(value : integer; offset : natural) return std_ulogic is
    constant bits : std_ulogic_vector(offset downto 0) := levels(value, offset + 1);
  begin
    return bits(offset);
  end function;

  function levels(value : integer; width : positive) return std_ulogic_vector is
    variable rest   : integer := value;
    variable result : std_ulogic_vector(width - 1 downto 0);
  begin
    for offset in result'reverse_range loop
      result(offset) := level(rest mod 2 = 1);
      rest := (rest - rest mod 2) / 2;
    end loop;
    return result;
  end function;

  function number(bits : std_ulogic_vector; is_signed : boolean) return integer is
    variable sum : integer := 0;
  begin
    if is_signed and bits(bits'left) = '1' then
      sum := -1;
    end if;
    for i in bits'range loop
      sum := 2 * sum + boolean'pos(bits(i) = '1');
    end loop;
    return sum;
  end function;
end package body;

library ieee;
use ieee.std_logic_1164.all;
use std.textio.all;
use work.lcdsim_link.all;

entity lcdsim_harness is
  generic (
    times : timing;
    first : std_ulogic_vector);
  port (
    clock  : out std_ulogic := '0';
    inputs : out std_ulogic_vector(first'range) := first);
end entity;

architecture behaviour of lcdsim_harness is
  constant never : time := time'high;
  signal reading : boolean := false;
begin
  -- One wake-up for two edges is the cheapest clock in GHDL.
  tick : process
    constant half   : time := times.half_period;
    constant period : time := 2 * half;
  begin
    while half /= 0 ps loop
      clock <= '1' after half, '0' after period;
      wait for period;
    end loop;
    wait;
  end process;

  drive_inputs : process
    variable text   : line;
    variable at     : time;
    variable levels : std_ulogic_vector(first'range);
  begin
    while not endfile(setup) loop
      readline(setup, text);
      read_time(text, at);
      read_levels(text, levels);
      wait for at - now;
      inputs <= levels;
    end loop;
    inputs_pending <= false;
    wait;
  end process;

  -- Postponed, so that it sees each time step once, as it settled.
  send_pins : postponed process
    variable own : std_ulogic_vector(pins'range);
  begin
    own := pins;
    -- Where the wire follows the LCD, the design is taken to have let go of it.
    for i in lcd'range loop
      if own(i) = lcd(i) then
        own(i) := 'Z';
      end if;
    end loop;
    send('P', letters(own));
    wait on pins, lcd;
  end process;

  send_heartbeats : process
  begin
    wait for times.heartbeat;
    send('T');
  end process;

  reading <= to_x01(pins(10)) = '1' and to_x01(pins(8)) = '1' and times.read_delay /= 0 ps;

  answer_reads : process
    variable ask_at, let_go_at, last_change : time := never;
    -- `reading` as it settled in the last time step.
    variable was_reading : boolean := false;
    variable text        : line;
    variable answer      : std_ulogic_vector(lcd'range);
    variable again       : time;
  begin
    if ask_at < let_go_at then
      wait on reading for ask_at - now;
    else
      wait on reading for let_go_at - now;
    end if;

    if reading'event then
      if last_change /= now then
        was_reading := not reading;
        last_change := now;
      end if;
      if not reading then
        let_go_at := now + times.read_hold;
      elsif was_reading then
        -- A glitch within one time step does not end the read.
        let_go_at := never;
      else
        ask_at := now + times.read_delay;
      end if;
    end if;

    if let_go_at = now then
      let_go_at := never;
      lcd <= (others => 'Z');
    end if;

    if ask_at = now then
      ask_at := never;
      if reading then
        send('Q');
        readline(down, text);
        read_levels(text, answer);
        read_time(text, again);
        lcd <= answer;
        if again /= 0 ps then
          ask_at := now + again;
        end if;
      end if;
    end if;
  end process;
end architecture;
