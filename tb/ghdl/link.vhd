-- GHDL's end of the link to lcdsim. src/sim/protocol.rs describes the protocol.
-- It analyses as VHDL-93 and as VHDL-2008, since the design may need either.
--
-- Only the clock does anything in an ordinary cycle. Timers are `wait for`, never `after`: a signal
-- with a transaction pending slows every cycle of GHDL down.

library ieee;
use ieee.std_logic_1164.all;
use std.textio.all;
-- Written for each design. It defines `net_count`.
use work.lcdsim_sizes.all;

-- The watched nets are global, so that a statement in any architecture can reach them.
package lcdsim_link is
  subtype net_levels is std_ulogic_vector(net_count - 1 downto 0);

  -- What the design puts on each net.
  signal pins       : net_levels := (others => 'Z');
  -- What the devices drive: in answer to the trigger, and from one alarm to the next.
  signal device_out : std_logic_vector(net_levels'range) := (others => 'Z');
  -- For a net whose tri-state buffer is in the wrapper, the signal that controls the buffer.
  signal enables    : net_levels;

  -- Whether a scheduled input or an alarm is still to come.
  signal inputs_pending : boolean := true;

  -- `pins`, with a 0 for each net whose changes wake no device.
  signal wake_levels    : net_levels := (others => '0');

  file setup, up, down : text;

  -- The first line of the setup file.
  type link_settings is record
    half_period, heartbeat, trigger_delay, trigger_hold, first_alarm : time;
    strobe  : natural;
    pattern : net_levels;
    wake    : net_levels;
  end record;

  -- These two run during elaboration, so that inputs have their first levels from the start and
  -- make no edge.
  impure function connect(stem : string) return link_settings;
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
  impure function connect(stem : string) return link_settings is
    variable text   : line;
    variable result : link_settings;
    variable strobe : time;
  begin
    assert work.lcdsim_fpga.keep_notes_in(stem & ".notes");
    file_open(setup, stem & ".setup", read_mode);
    file_open(up, stem & ".up", write_mode);
    file_open(down, stem & ".down", read_mode);
    readline(setup, text);
    read_time(text, result.half_period);
    read_time(text, result.heartbeat);
    read_time(text, result.trigger_delay);
    read_time(text, result.trigger_hold);
    read_time(text, result.first_alarm);
    read_time(text, strobe);
    result.strobe := strobe / 1 ps;
    read_levels(text, result.pattern);
    read_levels(text, result.wake);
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

  -- `read_time` and `read_levels` also take the space after their word.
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
    settings : link_settings;
    first : std_ulogic_vector);
  port (
    clock  : out std_ulogic := '0';
    inputs : out std_ulogic_vector(first'range) := first);
end entity;

architecture behaviour of lcdsim_harness is
  constant never : time := time'high;
  signal is_matching : boolean := false;
  -- The answer to a trigger may move the alarm. `alarm_moved` then toggles.
  signal moved_alarm : time := 0 ps;
  signal alarm_moved : boolean := false;
  -- Toggles just after a change that wakes a device.
  signal woken       : boolean := false;

  function matches(nets : net_levels) return boolean is
  begin
    for i in nets'range loop
      if settings.pattern(i) /= 'Z' and to_x01(nets(i)) /= settings.pattern(i) then
        return false;
      end if;
    end loop;
    return true;
  end function;
begin
  -- One wake-up for two edges is the cheapest clock in GHDL.
  tick : process
    constant half   : time := settings.half_period;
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
    variable drive  : net_levels;
  begin
    while not endfile(setup) loop
      readline(setup, text);
      read_time(text, at);
      read_levels(text, levels);
      wait for at - now;
      inputs <= levels;
    end loop;

    -- From here on the devices set the inputs. An alarm at 0 is no alarm.
    at := settings.first_alarm;
    if alarm_moved'last_event <= now then
      at := moved_alarm;
    end if;
    loop
      inputs_pending <= at /= 0 ps;
      if at = 0 ps then
        wait on alarm_moved, woken;
      else
        wait on alarm_moved, woken for at - now;
      end if;
      if alarm_moved'event then
        at := moved_alarm;
      end if;
      if woken'event or not alarm_moved'event then
        send('A');
        readline(down, text);
        read_levels(text, levels);
        read_levels(text, drive);
        read_time(text, at);
        inputs     <= levels;
        device_out <= std_logic_vector(drive);
      end if;
    end loop;
  end process;

  waking : if settings.wake /= net_levels'(others => '0') generate
    wake_levels <= pins and settings.wake;

    process
    begin
      wait on wake_levels;
      wait for 1 ps;
      if settings.half_period /= 0 ps and now / settings.half_period * settings.half_period = now then
        wait for 1 ps;
      end if;
      woken <= not woken;
    end process;
  end generate;

  -- Postponed, so that it sees each time step once, as it settled.
  send_pins : postponed process
    variable own : std_ulogic_vector(pins'range);
  begin
    own := pins;
    -- Where the wire follows a device, the design is taken to have let go of it.
    for i in device_out'range loop
      if own(i) = device_out(i) then
        own(i) := 'Z';
      end if;
    end loop;
    send('P', letters(own));
    wait on pins, device_out;
  end process;

  send_heartbeats : process
  begin
    wait for settings.heartbeat;
    send('T');
  end process;

  is_matching <= settings.trigger_delay /= 0 ps and matches(pins);

  ask_for_drive : process
    variable ask_at, let_go_at, last_change : time := never;
    -- `is_matching` as it settled in the last time step.
    variable was_matching : boolean := false;
    variable text         : line;
    variable answer       : net_levels;
    variable again, alarm : time;
  begin
    if ask_at < let_go_at then
      wait on is_matching for ask_at - now;
    else
      wait on is_matching for let_go_at - now;
    end if;

    if is_matching'event then
      if last_change /= now then
        was_matching := not is_matching;
        last_change := now;
      end if;
      if not is_matching then
        let_go_at := now + settings.trigger_hold;
      elsif was_matching then
        -- A glitch within one time step does not end the match.
        let_go_at := never;
      else
        ask_at := now + settings.trigger_delay;
      end if;
    end if;

    if let_go_at = now then
      let_go_at := never;
      device_out <= (others => 'Z');
    end if;

    if ask_at = now then
      ask_at := never;
      if is_matching then
        send('Q');
        readline(down, text);
        read_levels(text, answer);
        read_time(text, again);
        read_time(text, alarm);
        device_out  <= std_logic_vector(answer);
        moved_alarm <= alarm;
        alarm_moved <= not alarm_moved;
        if again /= 0 ps then
          ask_at := now + again;
        end if;
      end if;
    end if;
  end process;
end architecture;
