-- An HD44780 character LCD for your testbench. For simulation only; part of lcdsim (MIT licence).
--
--   u_lcd : entity work.lcdsim_hd44780
--     generic map (PROFILE => "hd44780")
--     port map (e_i => e, rs_i => rs, rw_i => rw, db_io => db);
--
-- Show `line1` and `line2` as ASCII in a waveform viewer to read the display. Faults are reported
-- under lcdsim's rule names; `lcdsim explain RULE` says how to mend one. The simulator's time
-- resolution must be 1 ps or finer.
--
-- The file goes from the inside out: the profile, the controller (RAM and instructions), the bus
-- (bytes, nibbles and reads), the timing of the pins, and last the loop that runs them all.

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity lcdsim_hd44780 is
  generic (
    -- hd44780, hd44780-3v, ldc2x16, m1632, module-42us, ks0066, st7066u or splc780d
    PROFILE        : string                             := "hd44780";
    OSC_HZ         : integer range 1000 to integer'high := 270000;  -- real ones: 190 to 350 kHz
    POWERED_FOR_US : natural                            := 0;  -- how long it had power before 0
    COLUMNS        : integer range 1 to 40              := 16  -- characters in line1 and line2
  );
  port (
    e_i   : in    std_logic;
    rs_i  : in    std_logic;
    rw_i  : in    std_logic;
    db_io : inout std_logic_vector(7 downto 0) := (others => 'Z')
  );
end entity;

architecture model of lcdsim_hd44780 is
  subtype byte_t is std_logic_vector(7 downto 0);
  subtype line_t is std_logic_vector(8 * COLUMNS - 1 downto 0);  -- a VCD file cannot hold a string
  type ram_t is array (natural range <>) of byte_t;
  type counts_t is array (natural range <>) of integer;

  constant SPACE : byte_t := x"20";

  -------------------------------------------------------------------------------------------------
  -- Signals to watch. lcdsim reads these by name.
  -------------------------------------------------------------------------------------------------

  signal line1       : line_t;
  signal line2       : line_t;
  signal busy        : std_logic;
  signal ac          : std_logic_vector(6 downto 0) := (others => '0');    -- the address counter
  signal ddram       : ram_t(0 to 79)               := (others => SPACE);  -- row after row
  signal cgram       : ram_t(0 to 63)               := (others => x"00");  -- the user's glyphs
  signal fault_count : counts_t(0 to 8)             := (others => 0);  -- one for each timing rule
  signal step_count  : integer                      := 0;  -- goes up once a pin change is handled

  -------------------------------------------------------------------------------------------------
  -- The profile
  -------------------------------------------------------------------------------------------------

  type limits_t is record
    cycle, e_high, e_low, as, ah, dsw, h, ddr, dhr : time;
    instruction, data, clear, add, power_on        : time;
  end record;

  -- Datasheets quote execution times at 270 kHz. A slower oscillator stretches them. The result is
  -- rounded up to a whole picosecond, in two parts because an integer ends at 2.1 ms of those.
  function scaled(at_270khz : time) return time is
    constant RAISED   : time := (at_270khz * 270000 + (OSC_HZ - 1) * 1 ps) / OSC_HZ;
    constant WHOLE_NS : time := (RAISED / 1 ns) * 1 ns;
  begin
    return WHOLE_NS + ((RAISED - WHOLE_NS) / 1 ps) * 1 ps;
  end function;

  function limits(
    cycle, e_high, e_low, as, ah, dsw, h, ddr, dhr : natural;  -- ns
    instruction, data, clear                       : natural;  -- us
    power_on                                       : natural   -- ms
  ) return limits_t is
  begin
    return (cycle * 1 ns, e_high * 1 ns, e_low * 1 ns, as * 1 ns, ah * 1 ns, dsw * 1 ns, h * 1 ns,
            ddr * 1 ns, dhr * 1 ns, scaled(instruction * 1 us), scaled(data * 1 us),
            scaled(clear * 1 us), scaled(5556 ns), power_on * 1 ms);
  end function;

  function limits_of(name : string) return limits_t is
  begin
    --                                          tcycE PWEH  low  tAS tAH tDSW  tH tDDR tDHR instr data clear power
    if name = "hd44780"        then return limits( 500, 230,   0,  40, 10,  80, 10, 160,  5,  37,  37, 1520, 15);
    elsif name = "hd44780-3v"  then return limits(1000, 450,   0,  60, 20, 195, 10, 360,  5,  37,  37, 1520, 40);
    elsif name = "ldc2x16"     then return limits(   0, 400,   0,   0,  0,   0,  0,   0,  0,  37,  37, 1520, 15);
    elsif name = "m1632"       then return limits(1000, 450,   0, 140, 20, 195, 10, 360,  5,  37,  37, 1520, 15);
    elsif name = "module-42us" then return limits( 500, 230,   0,  40, 10,  80, 10,   0,  0,  42,  42, 1520, 15);
    elsif name = "ks0066"      then return limits( 500, 230, 230,  40, 10,  80, 10, 120,  5,  39,  43, 1530, 30);
    elsif name = "st7066u"     then return limits(1200, 140,   0,   0, 10,  40, 10, 100, 10,  37,  37, 1520, 40);
    elsif name = "splc780d"    then return limits( 400, 150,   0,  30, 10,  40, 10, 100,  5,  38,  38, 1520, 15);
    end if;
    report "lcdsim_hd44780: fatal: PROFILE must be hd44780, hd44780-3v, ldc2x16, m1632, " &
      "module-42us, ks0066, st7066u or splc780d, not """ & name & """" severity failure;
    return limits(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0);
  end function;

  constant T           : limits_t := limits_of(PROFILE);
  constant POWERED_FOR : time     := POWERED_FOR_US * 1 us;

  -- The LDC2x16 is a subset: write-only, 8 bits, two lines, and no reset of its own.
  constant SUBSET         : boolean := PROFILE = "ldc2x16";
  constant HAS_READS      : boolean := not SUBSET and PROFILE /= "module-42us";
  constant HAS_INIT_WAITS : boolean := PROFILE /= "ks0066" and PROFILE /= "st7066u";
  constant ROW_2_AT_28    : boolean := PROFILE = "m1632";
  constant T_RESET        : time    := boolean'pos(not SUBSET) * 10 ms;

  -------------------------------------------------------------------------------------------------
  -- Rules, and small helpers
  -------------------------------------------------------------------------------------------------

  -- The timing rules come first, in the order of `fault_count`.
  type rule_t is (
    enable_pulse_width, enable_cycle_time, address_setup, address_hold, data_setup, data_hold,
    write_while_busy, power_on_wait, init_wait,
    init_sequence, nibble_out_of_step, unknown_level, unsupported_feature
  );

  constant MAX_PRINTS : positive := 5;  -- for each rule: one mistake often repeats in every transfer
  constant NEVER      : time     := -1 ns;

  function name_of(rule : rule_t) return string is
    constant SPELT : string              := rule_t'image(rule);
    variable name  : string(SPELT'range) := SPELT;
  begin
    for i in name'range loop
      if name(i) = '_' then
        name(i) := '-';
      end if;
    end loop;
    return name;
  end function;

  -- Seconds and nanoseconds are printed apart, because an integer ends at 2.1 s of nanoseconds.
  function in_ns(span : time) return string is
    constant SECONDS : natural         := span / 1 sec;
    constant REST    : natural         := (span - SECONDS * 1 sec) / 1 ns;
    constant PADDED  : string(1 to 10) := integer'image(1_000_000_000 + REST);
  begin
    if SECONDS = 0 then
      return integer'image(REST) & " ns";
    end if;
    return integer'image(SECONDS) & PADDED(2 to 10) & " ns";
  end function;

  function number(bits : std_logic_vector) return natural is
  begin
    return to_integer(unsigned(bits));
  end function;

  function to_bits(value : natural; width : positive) return std_logic_vector is
  begin
    return std_logic_vector(to_unsigned(value, width));
  end function;

  function to_level(condition : boolean) return std_logic is
  begin
    if condition then
      return '1';
    end if;
    return '0';
  end function;

  function known(pin : std_logic) return boolean is
  begin
    return pin = '0' or pin = '1';
  end function;

  -- The chip has pull-ups, so an open pin reads 1. An X reads 0.
  function reads_high(pin : std_logic) return boolean is
  begin
    return pin = '1' or pin = 'Z';
  end function;

  function execution_time(is_data : boolean; value : byte_t) return time is
  begin
    if is_data then
      return T.data;
    elsif number(value) >= 1 and number(value) <= 3 then
      return T.clear;
    end if;
    return T.instruction;
  end function;

  type pins_t is record
    e, rs, rw : std_logic;
    db        : byte_t;
  end record;
begin
  lcd : process
    -- Faults
    variable step_at    : time := 0 ns;  -- when the pins took the values that are being handled
    variable times_seen : counts_t(0 to rule_t'pos(rule_t'high)) := (others => 0);

    -- The controller. RAM lives in the signals `ddram` and `cgram`.
    variable address    : natural range 0 to 127 := 0;       -- AC
    variable dr         : byte_t                 := x"00";   -- stands between the bus and RAM
    variable in_cgram   : boolean                := false;   -- AC points into CGRAM, not DDRAM
    variable increment  : boolean                := true;    -- I/D
    variable auto_shift : boolean                := false;   -- S
    variable display_on : boolean                := false;   -- D
    variable eight_bit  : boolean                := true;    -- DL
    variable two_lines  : boolean                := SUBSET;  -- N
    variable shift      : natural range 0 to 79  := 0;       -- places the display has moved left
    variable redraw     : boolean                := true;

    -- Initialisation by instruction
    variable writes_taken                    : natural := 0;  -- counts up to 3
    variable wake_ups                        : natural := 0;  -- the 8-bit Function sets among them
    variable first_write_at, second_write_at : time    := NEVER;
    -- then came: Function set, Display control, Clear, Entry mode set
    variable set_up       : std_logic_vector(3 downto 0) := "0000";
    variable data_written : boolean                      := false;

    -- The bus
    variable busy_from        : time    := 0 ns;
    variable busy_until       : time    := T_RESET - POWERED_FOR;
    variable old_address      : natural := 0;      -- what a status read shows ...
    variable old_until        : time    := 0 ns;   -- ... until tADD after a data access
    variable second_half      : boolean := false;  -- 4-bit bus: the next pulse carries bits 3-0
    variable high_half        : std_logic_vector(3 downto 0) := "0000";
    variable first_half_data  : boolean := false;
    variable first_half_read  : boolean := false;
    variable first_half_early : boolean := false;

    -- Reads
    variable reading               : boolean := false;  -- E and R/W are both high
    variable reading_data          : boolean := false;
    variable answer_from           : time    := 0 ns;
    variable held_until            : time    := 0 ns;  -- an answer stays for tDHR after its read
    variable held_answer           : byte_t;

    -- The pins
    variable pins, new_pins                 : pins_t;  -- before and after the step being handled
    variable step_waiting                   : boolean   := true;
    variable e_level                        : std_logic := 'X';  -- E's last 0 or 1
    variable rose_at, fell_at               : time      := NEVER;
    variable address_changed_at             : time      := NEVER;
    variable high_changed_at                : time      := NEVER;  -- DB7-4
    variable all_changed_at                 : time      := NEVER;  -- any of DB7-0
    variable width_reported, setup_reported : boolean   := false;  -- once for each pulse
    -- A hold time is open from E's fall until the pin next changes.
    variable address_hold_from, data_hold_from : time    := NEVER;
    variable address_hold_for, data_hold_for   : time    := 0 ns;
    variable data_hold_eight_bit               : boolean := true;

    variable alarm : time;

    -----------------------------------------------------------------------------------------------
    -- Reporting faults
    -----------------------------------------------------------------------------------------------

    procedure fault(rule : rule_t; what : string; level : severity_level := error) is
      constant INDEX   : natural := rule_t'pos(rule);
      constant MESSAGE : string  := "lcdsim_hd44780: " & severity_level'image(level) & "[" &
        name_of(rule) & "] at " & in_ns(step_at) & ": " & what;
    begin
      times_seen(INDEX) := times_seen(INDEX) + 1;
      if times_seen(INDEX) < MAX_PRINTS then
        report MESSAGE severity level;
      elsif times_seen(INDEX) = MAX_PRINTS then
        report MESSAGE & " (no more of these will be printed)" severity level;
      end if;
    end procedure;

    procedure timing_fault(rule : rule_t; what : string; measured, needed : time) is
      variable level : severity_level := error;
    begin
      -- Most modules forgive these two, once their own reset is over.
      if not SUBSET and (rule = init_wait or (rule = power_on_wait and measured >= T_RESET)) then
        level := warning;
      end if;
      fault(rule, what & " " & in_ns(measured) & "; needs " & in_ns(needed + 999 ps), level);
    end procedure;

    -----------------------------------------------------------------------------------------------
    -- The controller: RAM, the address counter and the instructions
    -----------------------------------------------------------------------------------------------

    constant NO_CELL : integer := -1;

    -- Where AC points in `ddram`. With two lines, the second starts at address 40.
    impure function cell return integer is
    begin
      if address <= 16#27# or (not two_lines and address <= 16#4F#) then
        return address;
      elsif two_lines and address >= 16#40# and address <= 16#67# then
        return address - 16#40# + 40;
      end if;
      return NO_CELL;
    end function;

    -- With two lines, AC does not stop at 28-2F or 38-3F.
    impure function skipped(target : natural) return boolean is
    begin
      return two_lines and ((target >= 16#28# and target <= 16#2F#) or
                            (target >= 16#38# and target <= 16#3F#));
    end function;

    procedure move_ac(up : boolean) is
      variable target : natural := (address - 1) mod 128;
      variable last   : natural := 16#4F#;
    begin
      if up then
        target := (address + 1) mod 128;
      end if;
      if two_lines then
        last := 16#67#;
      end if;

      if in_cgram then
        address := target mod 64;
      elsif up and address = last then
        address := 0;
      elsif not up and address = 0 then
        address := last;
      elsif skipped(target) and up then
        address := 16#40#;
      elsif skipped(target) then
        address := 16#27#;
      else
        address := target;
      end if;
    end procedure;

    procedure shift_display(leftwards : boolean) is
    begin
      if leftwards then
        shift := (shift + 1) mod 80;
      else
        shift := (shift - 1) mod 80;
      end if;
    end procedure;

    -- The chip fetches ahead: a read returns what this left in DR.
    procedure load_dr is
    begin
      if in_cgram then
        dr := cgram(address);
      elsif cell /= NO_CELL then
        dr := ddram(cell);
      else
        dr := SPACE;
      end if;
    end procedure;

    procedure write_data(value : byte_t) is
    begin
      dr := value;
      if in_cgram then
        cgram(address) <= value;
      elsif cell /= NO_CELL then
        ddram(cell) <= value;
      end if;
      if auto_shift and not in_cgram then
        shift_display(leftwards => increment);
      end if;
      move_ac(up => increment);
    end procedure;

    procedure read_data is
    begin
      move_ac(up => increment);
      load_dr;
    end procedure;

    procedure return_home is
    begin
      address  := 0;
      in_cgram := false;
      shift    := 0;
    end procedure;

    procedure set_ddram_address(target : natural) is
    begin
      in_cgram := false;
      if ROW_2_AT_28 and two_lines and target >= 16#28# and target <= 16#3F# then
        address := target + 16#18#;
      elsif skipped(target) then
        address := 16#40#;
      else
        address := target;
      end if;
      load_dr;
    end procedure;

    -- The highest bit that is set names the instruction; the bits below it are its fields.
    procedure execute(ir : byte_t) is
    begin
      case number(ir) is
        when 16#01# =>  -- Clear display
          ddram     <= (others => SPACE);
          increment := true;
          return_home;
        when 16#02# to 16#03# =>
          return_home;
        when 16#04# to 16#07# =>  -- Entry mode set
          increment  := ir(1) = '1';
          auto_shift := ir(0) = '1';
        when 16#08# to 16#0F# =>  -- Display control; text cannot show the cursor or blink
          display_on := ir(2) = '1';
        when 16#10# to 16#17# =>  -- Cursor shift
          move_ac(up => ir(2) = '1');
          if not in_cgram then
            load_dr;
          end if;
        when 16#18# to 16#1F# =>
          shift_display(leftwards => ir(2) = '0');
        when 16#20# to 16#3F# =>  -- Function set
          eight_bit := ir(4) = '1';
          two_lines := ir(3) = '1';
        when 16#40# to 16#7F# =>  -- Set CGRAM address
          in_cgram := true;
          address  := number(ir(5 downto 0));
          load_dr;
        when 16#80# to 16#FF# =>
          set_ddram_address(number(ir(6 downto 0)));
        when others =>
          null;
      end case;
    end procedure;

    -- What a viewer shows of one row of the glass. Codes outside ASCII show as `?`.
    impure function text_of(row : natural) return line_t is
      variable code  : byte_t;
      variable shown : line_t;
    begin
      for column in 0 to COLUMNS - 1 loop
        if two_lines then
          code := ddram(40 * row + (column + shift) mod 40);
        elsif row = 0 then
          code := ddram((column + shift) mod 80);
        else
          code := SPACE;
        end if;
        if not display_on then
          code := to_bits(character'pos('-'), 8);
        elsif number(code) < 16#20# or number(code) > 16#7E# then
          code := to_bits(character'pos('?'), 8);
        end if;
        shown(shown'high - 8 * column downto shown'high - 8 * column - 7) := code;
      end loop;
      return shown;
    end function;

    -----------------------------------------------------------------------------------------------
    -- Initialisation by instruction, and the features that a profile lacks
    -----------------------------------------------------------------------------------------------

    procedure follow_initialisation(is_data : boolean; value : byte_t) is
    begin
      if is_data and not data_written and SUBSET and set_up /= "1111" then
        fault(init_sequence, "data was written before the initialisation was complete");
      end if;
      data_written := data_written or is_data;

      if writes_taken < 3 then
        writes_taken := writes_taken + 1;
        if not is_data and value(7 downto 4) = x"3" then
          wake_ups := wake_ups + 1;
        end if;
        if writes_taken = 1 then
          first_write_at := step_at;
        elsif writes_taken = 2 then
          second_write_at := step_at;
        elsif wake_ups = 3 and HAS_INIT_WAITS then
          if second_write_at - first_write_at < 4100 us then
            timing_fault(init_wait, "the wait after the first Function set was",
                         second_write_at - first_write_at, 4100 us);
          end if;
          if step_at - second_write_at < 100 us then
            timing_fault(init_wait, "the wait after the second Function set was",
                         step_at - second_write_at, 100 us);
          end if;
        end if;
      elsif not is_data and wake_ups = 3 then
        case number(value) is
          when 16#38# to 16#3F# => set_up(3) := '1';
          when 16#08# to 16#0F# => set_up(2) := set_up(3);
          when 16#01#           => set_up(1) := set_up(3);
          when 16#04# to 16#07# => set_up(0) := set_up(3);
          when others           => null;
        end case;
      end if;
    end procedure;

    -- Takes out of an instruction whatever the LDC2x16 cannot do.
    procedure restrict_to_subset(ir : inout byte_t) is
      -- N does not matter in the wake-up.
      constant EXCUSED : boolean := ir(7 downto 4) = x"3" and writes_taken < 3;
      variable allowed : byte_t;
    begin
      case number(ir) is
        when 16#04# to 16#07# => allowed := ir and x"FE";  -- no S
        when 16#08# to 16#0F# => allowed := ir and x"FC";  -- no cursor, no blink
        when 16#18# to 16#1F# => allowed := x"00";         -- no display shift
        when 16#20# to 16#3F# => allowed := ir or x"18";   -- always 8 bits and two lines
        when 16#40# to 16#7F# => allowed := x"00";         -- no CGRAM
        when others           => allowed := ir;
      end case;
      if allowed /= ir and not EXCUSED then
        fault(unsupported_feature, "no 4-bit, one-line, shift, cursor, blink or CGRAM here");
      end if;
      ir := allowed;
    end procedure;

    -----------------------------------------------------------------------------------------------
    -- The bus: from pulses of E to whole bytes
    -----------------------------------------------------------------------------------------------

    -- A write or a data read that the LCD accepts.
    procedure take(is_data, is_read : boolean; value : byte_t) is
      variable ir : byte_t := value;
    begin
      if not is_data and value = x"00" then
        return;  -- instruction 00 does nothing, and takes no time
      end if;
      busy_from  := step_at;
      busy_until := step_at + execution_time(is_data, value);
      if is_data then
        old_address := address;
        old_until   := busy_until + T.add;
        if is_read then
          read_data;
        else
          write_data(value);
        end if;
      else
        if SUBSET then
          restrict_to_subset(ir);
        end if;
        execute(ir);
        old_address := address;
      end if;
      if not is_read then
        follow_initialisation(is_data, value);
      end if;
      redraw := true;
    end procedure;

    -- One pulse of E, with the levels that stood just before it fell.
    procedure transfer(is_data, is_read : boolean; value : byte_t) is
      constant IS_STATUS       : boolean := is_read and not is_data;  -- allowed at any time
      constant EARLY           : boolean := not IS_STATUS and step_at < busy_until;
      constant ALREADY_DROPPED : boolean := second_half and first_half_early;
      constant POWERED         : time    := step_at + POWERED_FOR;
      variable whole           : byte_t  := value;
    begin
      if not IS_STATUS and POWERED < T.power_on then
        timing_fault(power_on_wait, "the time since power-on was", POWERED, T.power_on);
      end if;
      if EARLY and POWERED >= T_RESET and not ALREADY_DROPPED then
        timing_fault(write_while_busy, "dropped, as the wait since the last transfer was",
                     step_at - busy_from, busy_until - busy_from);
      end if;

      if not eight_bit and not second_half then
        second_half      := true;
        first_half_data  := is_data;
        first_half_read  := is_read;
        first_half_early := EARLY;
        if not is_read then
          high_half := value(7 downto 4);
        end if;
        return;
      end if;

      if second_half then
        if is_data /= first_half_data or is_read /= first_half_read then
          fault(nibble_out_of_step, "the two halves of a byte differ in RS or R/W");
        end if;
        whole       := high_half & value(7 downto 4);
        second_half := false;
      end if;
      if not (IS_STATUS or EARLY or ALREADY_DROPPED) then
        take(is_data, is_read, whole);
      end if;
    end procedure;

    -----------------------------------------------------------------------------------------------
    -- Reads: the LCD drives DB from tDDR after a read begins until tDHR after it ends
    -----------------------------------------------------------------------------------------------

    impure function answer_at(instant : time) return byte_t is
      variable value : byte_t;
    begin
      if reading_data then
        value := dr;
      elsif instant < old_until then
        value := to_level(instant < busy_until) & to_bits(old_address, 7);
      else
        value := to_level(instant < busy_until) & to_bits(address, 7);
      end if;

      if eight_bit then
        return value;
      elsif second_half then
        return value(3 downto 0) & "ZZZZ";
      end if;
      return value(7 downto 4) & "ZZZZ";
    end function;

    procedure follow_read(is_reading, is_data : boolean) is
    begin
      if is_reading and not reading then
        answer_from := step_at + T.ddr;
      elsif not is_reading and reading and answer_from < step_at then
        held_until  := step_at + T.dhr;
        held_answer := answer_at(step_at - 1 ps);
      end if;
      reading      := is_reading;
      reading_data := is_data;
    end procedure;

    procedure drive_outputs is
    begin
      if reading and now >= answer_from then
        db_io <= answer_at(now);
      elsif now < held_until then
        db_io <= held_answer;
      else
        db_io <= (others => 'Z');
      end if;
      busy <= to_level(now < busy_until);
    end procedure;

    -----------------------------------------------------------------------------------------------
    -- The pins and their timing
    -----------------------------------------------------------------------------------------------

    impure function too_soon(since, needed : time) return boolean is
    begin
      return since /= NEVER and step_at - since < needed;
    end function;

    procedure at_least(rule : rule_t; what : string; since, needed : time) is
    begin
      if too_soon(since, needed) then
        timing_fault(rule, what, step_at - since, needed);
      end if;
    end procedure;

    procedure e_rises is
    begin
      at_least(enable_cycle_time, "the time from one rise of E to the next was", rose_at, T.cycle);
      at_least(enable_pulse_width, "E was low for", fell_at, T.e_low);
      at_least(address_setup, "before E rose, RS and R/W were steady for", address_changed_at, T.as);
      width_reported := too_soon(fell_at, T.e_low);
      setup_reported := too_soon(address_changed_at, T.as);
      rose_at        := step_at;
    end procedure;

    procedure e_falls is
      constant IS_DATA : boolean := reads_high(pins.rs);
      constant IS_READ : boolean := reads_high(pins.rw);
      variable unknown : boolean := not known(pins.rs) or not known(pins.rw);
      variable value   : byte_t;
    begin
      for i in value'range loop
        value(i) := to_level(reads_high(pins.db(i)));
        -- DB3-0 may be left open, and on a 4-bit bus they do not matter at all.
        if not IS_READ and not known(pins.db(i)) and (i >= 4 or (eight_bit and value(i) = '0')) then
          unknown := true;
        end if;
      end loop;
      if unknown then
        fault(unknown_level, "RS, R/W or DB was neither 0 nor 1 when E fell");
      end if;

      if not width_reported then
        at_least(enable_pulse_width, "E was high for", rose_at, T.e_high);
      end if;
      fell_at           := step_at;
      address_hold_from := step_at;
      address_hold_for  := T.ah;

      if not IS_READ then
        if eight_bit then
          at_least(data_setup, "before E fell, DB was steady for", all_changed_at, T.dsw);
        else
          at_least(data_setup, "before E fell, DB was steady for", high_changed_at, T.dsw);
        end if;
        data_hold_from      := step_at;
        data_hold_for       := T.h;
        data_hold_eight_bit := eight_bit;
        if SUBSET then  -- it has no input latches: the pins must stay until it has finished
          address_hold_for := execution_time(IS_DATA, value);
          data_hold_for    := address_hold_for;
        end if;
      end if;

      if IS_READ and not HAS_READS then
        fault(unsupported_feature, "this LCD cannot be read");
      else
        transfer(IS_DATA, IS_READ, value);
      end if;
    end procedure;

    procedure address_changes(while_e_high : boolean) is
    begin
      at_least(address_hold, "after E fell, RS and R/W were held for", address_hold_from,
               address_hold_for);
      address_hold_from  := NEVER;
      address_changed_at := step_at;
      if while_e_high and not setup_reported and not SUBSET then
        timing_fault(address_setup, "RS or R/W changed while E was high, a setup of", 0 ns, T.as);
        setup_reported := true;
      end if;
    end procedure;

    procedure db_changes(high_lines : boolean) is
    begin
      if high_lines or data_hold_eight_bit then
        at_least(data_hold, "after E fell, DB was held for", data_hold_from, data_hold_for);
        data_hold_from := NEVER;
      end if;
      all_changed_at := step_at;
      if high_lines then
        high_changed_at := step_at;
      end if;
    end procedure;

    -- All that changed in one time step. The order matters: a fall of E comes before the other
    -- pins' changes and a rise comes after them, which makes them 0 ns of hold or of setup.
    procedure handle_step is
      constant E_BEFORE : std_logic := e_level;
    begin
      if known(new_pins.e) then
        e_level := new_pins.e;
      elsif known(pins.e) then
        fault(unknown_level, "E is neither 0 nor 1");
      end if;

      follow_read(HAS_READS and e_level = '1' and reads_high(new_pins.rw), reads_high(new_pins.rs));
      if E_BEFORE = '1' and e_level = '0' then
        e_falls;
      end if;
      if new_pins.rs /= pins.rs or new_pins.rw /= pins.rw then
        address_changes(while_e_high => E_BEFORE = '1' and e_level = '1');
      end if;
      if new_pins.db /= pins.db then
        db_changes(high_lines => new_pins.db(7 downto 4) /= pins.db(7 downto 4));
      end if;
      if E_BEFORE = '0' and e_level = '1' then
        e_rises;
      end if;
      pins := new_pins;
    end procedure;

    -----------------------------------------------------------------------------------------------
    -- Running it all
    -----------------------------------------------------------------------------------------------

    -- Weak levels count as strong ones, and U, W and - as X.
    impure function wires return pins_t is
    begin
      return (to_x01z(e_i), to_x01z(rs_i), to_x01z(rw_i), to_x01z(db_io));
    end function;

    procedure draw_lines is
    begin
      line1  <= text_of(row => 0);
      line2  <= text_of(row => 1);
      redraw := false;
    end procedure;

    procedure wake_by(instant : time) is
    begin
      if instant > now and (alarm = NEVER or instant < alarm) then
        alarm := instant;
      end if;
    end procedure;
  begin
    draw_lines;
    drive_outputs;

    wait for 1 ps;  -- the values of time 0 are where the pins start, not changes
    pins     := wires;
    new_pins := pins;

    -- Pins that change in one time step do so in no fixed order. So their values are only noted as
    -- they change, and handled a picosecond later, when that step is surely over.
    loop
      if step_waiting and now > step_at then
        step_waiting := false;
        handle_step;
        drive_outputs;
        ac          <= to_bits(address, 7);
        fault_count <= times_seen(fault_count'range);
        if redraw then
          wait for 0 ns;  -- `ddram` is a signal, and takes its new value a delta cycle later
          draw_lines;
        end if;
        step_count <= step_count + 1;
      else
        drive_outputs;
      end if;

      if wires /= new_pins then
        new_pins     := wires;
        step_at      := now;
        step_waiting := true;
      end if;

      -- Things also happen while no pin moves.
      alarm := NEVER;
      wake_by(step_at + 1 ps);
      wake_by(busy_until);
      wake_by(old_until);
      wake_by(answer_from);
      wake_by(held_until);
      if alarm = NEVER then
        wait on e_i, rs_i, rw_i, db_io;
      else
        wait on e_i, rs_i, rw_i, db_io for alarm - now;
      end if;
    end loop;
  end process;
end architecture;
