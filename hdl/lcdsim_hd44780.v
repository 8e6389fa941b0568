// An HD44780 character LCD for your testbench. For simulation only; part of lcdsim (MIT licence).
//
//   lcdsim_hd44780 #(.PROFILE("hd44780")) u_lcd (.e_i(e), .rs_i(rs), .rw_i(rw), .db_io(db));
//
// Show `line1` and `line2` as ASCII in a waveform viewer to read the display. Faults are printed
// under lcdsim's rule names; `lcdsim explain RULE` says how to mend one.
//
// The file goes from the inside out: the profile, the controller (RAM and instructions), the bus
// (bytes, nibbles and reads), the timing of the pins, and last the process that runs them all.

`timescale 1ps / 1ps

module lcdsim_hd44780 #(
    // hd44780, hd44780-3v, ldc2x16, m1632, module-42us, ks0066, st7066u or splc780d
    parameter         PROFILE        = "hd44780",
    parameter integer OSC_HZ         = 270000,  // a real module runs at 190 to 350 kHz
    parameter integer POWERED_FOR_US = 0,       // how long the LCD had power before time 0
    parameter integer COLUMNS        = 16       // characters in line1 and line2
) (
    input wire       e_i,
    input wire       rs_i,
    input wire       rw_i,
    inout wire [7:0] db_io
);
  // Once inlined, this module's delays would count in the testbench's unit under version 5.006.
  /* verilator no_inline_module */

  // ---------------------------------------------------------------------------------------------
  // Signals to watch. lcdsim reads these by name.
  // ---------------------------------------------------------------------------------------------

  /* verilator lint_off UNUSEDSIGNAL */  // they are read from outside the module
  reg     [8*COLUMNS-1:0] line1;
  reg     [8*COLUMNS-1:0] line2;
  reg                     busy;
  /* verilator lint_on UNUSEDSIGNAL */
  reg     [          6:0] ac;                 // the address counter
  reg     [          7:0] ddram      [0:79];  // the text, row after row
  reg     [          7:0] cgram      [0:63];  // the glyphs that the user draws
  integer                 fault_count[ 0:8];  // one count for each timing rule below
  integer                 step_count;         // goes up once a change of the pins is handled

  // ---------------------------------------------------------------------------------------------
  // The profile. Every time is in picoseconds, and 64 bits wide: 32 would end at 4.3 ms.
  // ---------------------------------------------------------------------------------------------

  localparam [63:0] NS = 64'd1_000;
  localparam [63:0] US = 64'd1_000_000;
  localparam [63:0] MS = 64'd1_000_000_000;
  localparam [63:0] NEVER = ~64'd0;

  /* verilator lint_off WIDTH */  // widened on purpose, whatever width the testbench gave them
  localparam [8*32-1:0] NAME = PROFILE;
  localparam [63:0] OSC = OSC_HZ;
  localparam [63:0] POWERED_FOR = POWERED_FOR_US * US;
  /* verilator lint_on WIDTH */

  // The LDC2x16 is a subset: write-only, 8 bits, two lines, and no reset of its own.
  localparam SUBSET = NAME == "ldc2x16";
  localparam HAS_READS = !SUBSET && NAME != "module-42us";
  localparam HAS_INIT_WAITS = NAME != "ks0066" && NAME != "st7066u";
  localparam ROW_2_AT_28 = NAME == "m1632";

  time t_cycle, t_high, t_low, t_as, t_ah, t_dsw, t_h, t_ddr, t_dhr;
  time t_instruction, t_data, t_clear, t_add, t_reset, t_power_on;

  // Datasheets quote execution times at 270 kHz. A slower oscillator stretches them.
  function [63:0] scaled(input [63:0] at_270khz);
    scaled = (at_270khz * 64'd270_000 + OSC - 64'd1) / OSC;
  endfunction

  task limits(input [63:0] cycle, high, low, as, ah, dsw, h, ddr, dhr,  // ns
              input [63:0] instruction, data, clear,                    // us
              input [63:0] power_on);                                   // ms
    begin
      t_cycle       = cycle * NS;
      t_high        = high * NS;
      t_low         = low * NS;
      t_as          = as * NS;
      t_ah          = ah * NS;
      t_dsw         = dsw * NS;
      t_h           = h * NS;
      t_ddr         = ddr * NS;
      t_dhr         = dhr * NS;
      t_instruction = scaled(instruction * US);
      t_data        = scaled(data * US);
      t_clear       = scaled(clear * US);
      t_add         = scaled(5556 * NS);
      t_reset       = SUBSET ? 64'd0 : 10 * MS;
      t_power_on    = power_on * MS;
    end
  endtask

  task refuse(input [8*96-1:0] why);
    begin
      $display("lcdsim_hd44780: fatal: %0s", why);
      $display("  given PROFILE \"%0s\", OSC_HZ %0d, POWERED_FOR_US %0d, COLUMNS %0d", PROFILE,
               OSC_HZ, POWERED_FOR_US, COLUMNS);
`ifdef VERILATOR
      $stop;  // it has no $fatal in Verilog-2005 mode
`else
      $fatal(1);
`endif
    end
  endtask

  task load_profile;
    begin
      if (OSC_HZ < 1000) refuse("OSC_HZ is in hertz and must be 1000 or more, such as 270000");
      if (POWERED_FOR_US < 0) refuse("POWERED_FOR_US must not be negative");
      if (COLUMNS < 1 || COLUMNS > 40) refuse("COLUMNS must be from 1 to 40");
      case (NAME)
        //                    tcycE PWEH  low  tAS tAH tDSW  tH tDDR tDHR instr data clear power
        "hd44780":     limits( 500, 230,   0,  40, 10,  80, 10, 160,   5,   37,  37, 1520, 15);
        "hd44780-3v":  limits(1000, 450,   0,  60, 20, 195, 10, 360,   5,   37,  37, 1520, 40);
        "ldc2x16":     limits(   0, 400,   0,   0,  0,   0,  0,   0,   0,   37,  37, 1520, 15);
        "m1632":       limits(1000, 450,   0, 140, 20, 195, 10, 360,   5,   37,  37, 1520, 15);
        "module-42us": limits( 500, 230,   0,  40, 10,  80, 10,   0,   0,   42,  42, 1520, 15);
        "ks0066":      limits( 500, 230, 230,  40, 10,  80, 10, 120,   5,   39,  43, 1530, 30);
        "st7066u":     limits(1200, 140,   0,   0, 10,  40, 10, 100,  10,   37,  37, 1520, 40);
        "splc780d":    limits( 400, 150,   0,  30, 10,  40, 10, 100,   5,   38,  38, 1520, 15);
        default:
        refuse("PROFILE must be hd44780, hd44780-3v, ldc2x16, m1632, module-42us, ks0066, st7066u or splc780d");
      endcase
    end
  endtask

  // ---------------------------------------------------------------------------------------------
  // Reporting faults
  // ---------------------------------------------------------------------------------------------

  // The timing rules come first; each number is also the rule's place in `fault_count`.
  localparam [3:0] ENABLE_PULSE_WIDTH = 4'd0;
  localparam [3:0] ENABLE_CYCLE_TIME = 4'd1;
  localparam [3:0] ADDRESS_SETUP = 4'd2;
  localparam [3:0] ADDRESS_HOLD = 4'd3;
  localparam [3:0] DATA_SETUP = 4'd4;
  localparam [3:0] DATA_HOLD = 4'd5;
  localparam [3:0] WRITE_WHILE_BUSY = 4'd6;
  localparam [3:0] POWER_ON_WAIT = 4'd7;
  localparam [3:0] INIT_WAIT = 4'd8;
  localparam [3:0] INIT_SEQUENCE = 4'd9;
  localparam [3:0] NIBBLE_OUT_OF_STEP = 4'd10;
  localparam [3:0] UNKNOWN_LEVEL = 4'd11;
  localparam [3:0] UNSUPPORTED_FEATURE = 4'd12;
  localparam integer RULES = 13;

  localparam integer MAX_PRINTS = 5;  // for each rule: one mistake often repeats in every transfer

  time    now;  // when the pins took the values that are being handled
  integer times_seen[0:RULES-1];

  // Starts a fault's line. The caller ends it.
  task print_heading(input [3:0] rule, input is_warning, input [63:0] at);
    /* verilator no_inline_task */  // one copy keeps the build quick
    begin
      if (is_warning) $write("lcdsim_hd44780: warning[");
      else $write("lcdsim_hd44780: error[");
      case (rule)
        ENABLE_PULSE_WIDTH: $write("enable-pulse-width");
        ENABLE_CYCLE_TIME:  $write("enable-cycle-time");
        ADDRESS_SETUP:      $write("address-setup");
        ADDRESS_HOLD:       $write("address-hold");
        DATA_SETUP:         $write("data-setup");
        DATA_HOLD:          $write("data-hold");
        WRITE_WHILE_BUSY:   $write("write-while-busy");
        POWER_ON_WAIT:      $write("power-on-wait");
        INIT_WAIT:          $write("init-wait");
        INIT_SEQUENCE:      $write("init-sequence");
        NIBBLE_OUT_OF_STEP: $write("nibble-out-of-step");
        UNKNOWN_LEVEL:      $write("unknown-level");
        default:            $write("unsupported-feature");
      endcase
      $write("] at %0d ns: ", at / NS);
    end
  endtask

  task end_line(input [3:0] rule);
    if (times_seen[rule] == MAX_PRINTS) $display(" (no more of these will be printed)");
    else $display("");
  endtask

  task fault(input [3:0] rule, input [8*56-1:0] what);
    begin
      times_seen[rule] = times_seen[rule] + 1;
      if (times_seen[rule] <= MAX_PRINTS) begin
        print_heading(rule, 1'b0, now);
        $write("%0s", what);
        end_line(rule);
      end
    end
  endtask

  task timing_fault(input [3:0] rule, input [8*56-1:0] what, input [63:0] measured, needed);
    reg is_warning;
    begin
      // Most modules forgive these two, once their own reset is over.
      is_warning = !SUBSET && (rule == INIT_WAIT || (rule == POWER_ON_WAIT && measured >= t_reset));
      fault_count[rule] = fault_count[rule] + 1;
      times_seen[rule] = times_seen[rule] + 1;
      if (times_seen[rule] <= MAX_PRINTS) begin
        print_heading(rule, is_warning, now);
        $write("%0s %0d ns; needs %0d ns", what, measured / NS, (needed + NS - 64'd1) / NS);
        end_line(rule);
      end
    end
  endtask

  // ---------------------------------------------------------------------------------------------
  // The controller: RAM, the address counter and the instructions
  // ---------------------------------------------------------------------------------------------

  localparam [7:0] SPACE = 8'h20;
  localparam [6:0] NO_CELL = 7'h7F;

  reg     [7:0] dr;          // the data register, which stands between the bus and RAM
  reg           in_cgram;    // AC points into CGRAM, not DDRAM
  reg           increment;   // I/D
  reg           auto_shift;  // S
  reg           display_on;  // D
  reg           eight_bit;   // DL
  reg           two_lines;   // N
  integer       shift;       // places that the display has moved left, 0 to 79

  // Where an address lies in `ddram`. With two lines, the second starts at address 40.
  function [6:0] cell_at(input [6:0] address);
    if (!two_lines) cell_at = address <= 7'h4F ? address : NO_CELL;
    else if (address <= 7'h27) cell_at = address;
    else if (address >= 7'h40 && address <= 7'h67) cell_at = address - 7'h40 + 7'd40;
    else cell_at = NO_CELL;
  endfunction

  // With two lines, AC does not stop at 28-2F or 38-3F.
  function skipped(input [6:0] address);
    skipped = two_lines && ((address >= 7'h28 && address <= 7'h2F) ||
                            (address >= 7'h38 && address <= 7'h3F));
  endfunction

  task move_ac(input up);
    reg [6:0] next, last;
    begin
      next = up ? ac + 7'd1 : ac - 7'd1;
      last = two_lines ? 7'h67 : 7'h4F;
      if (in_cgram) ac = {1'b0, next[5:0]};
      else if (up && ac == last) ac = 7'h00;
      else if (!up && ac == 7'h00) ac = last;
      else if (skipped(next)) ac = up ? 7'h40 : 7'h27;
      else ac = next;
    end
  endtask

  task shift_display(input left);
    shift = (shift + (left ? 1 : 79)) % 80;
  endtask

  // The chip fetches ahead: a read returns what this left in DR.
  task load_dr;
    if (in_cgram) dr = cgram[ac[5:0]];
    else if (cell_at(ac) != NO_CELL) dr = ddram[cell_at(ac)];
    else dr = SPACE;
  endtask

  task write_data(input [7:0] value);
    begin
      dr = value;
      if (in_cgram) cgram[ac[5:0]] = value;
      else if (cell_at(ac) != NO_CELL) ddram[cell_at(ac)] = value;
      if (auto_shift && !in_cgram) shift_display(increment);
      move_ac(increment);
    end
  endtask

  task read_data;
    begin
      move_ac(increment);
      load_dr;
    end
  endtask

  task return_home;
    begin
      ac       = 7'h00;
      in_cgram = 1'b0;
      shift    = 0;
    end
  endtask

  task clear_display;
    integer i;
    begin
      for (i = 0; i < 80; i = i + 1) ddram[i] = SPACE;
      increment = 1'b1;
      return_home;
    end
  endtask

  task set_ddram_address(input [6:0] address);
    begin
      in_cgram = 1'b0;
      if (ROW_2_AT_28 && two_lines && address >= 7'h28 && address <= 7'h3F) ac = address + 7'h18;
      else if (skipped(address)) ac = 7'h40;
      else ac = address;
      load_dr;
    end
  endtask

  // The highest bit that is set names the instruction; the bits below it are its fields.
  task execute(input [7:0] ir);
    casez (ir)
      8'b0000_0001: clear_display;
      8'b0000_001?: return_home;
      8'b0000_01??: {increment, auto_shift} = ir[1:0];  // Entry mode set
      8'b0000_1???: display_on = ir[2];  // Display control; text cannot show the cursor or blink
      8'b0001_0???: begin  // Cursor shift
        move_ac(ir[2]);
        if (!in_cgram) load_dr;
      end
      8'b0001_1???: shift_display(!ir[2]);
      8'b001?_????: {eight_bit, two_lines} = ir[4:3];  // Function set
      8'b01??_????: begin  // Set CGRAM address
        in_cgram = 1'b1;
        ac       = {1'b0, ir[5:0]};
        load_dr;
      end
      8'b1???_????: set_ddram_address(ir[6:0]);
      default: ;
    endcase
  endtask

  function [63:0] execution_time(input is_data, input [7:0] value);
    if (is_data) execution_time = t_data;
    else if (value >= 8'h01 && value <= 8'h03) execution_time = t_clear;
    else execution_time = t_instruction;
  endfunction

  // What a viewer shows at one place on the glass. Codes outside ASCII show as `?`.
  function [7:0] character_at(input integer row, input integer column);
    reg [7:0] code;
    begin
      if (two_lines) code = ddram[40*row+(column+shift)%40];
      else if (row == 0) code = ddram[(column+shift)%80];
      else code = SPACE;
      if (!display_on) character_at = "-";
      else if (code < 8'h20 || code > 8'h7E) character_at = "?";
      else character_at = code;
    end
  endfunction

  task draw_lines;
    integer column;
    for (column = 0; column < COLUMNS; column = column + 1) begin
      line1[8*(COLUMNS-1-column)+:8] = character_at(0, column);
      line2[8*(COLUMNS-1-column)+:8] = character_at(1, column);
    end
  endtask

  // ---------------------------------------------------------------------------------------------
  // Initialisation by instruction, and the features that a profile lacks
  // ---------------------------------------------------------------------------------------------

  integer       writes_taken;  // counts up to 3
  integer       wake_ups;      // how many of those were 8-bit Function sets
  time          first_write_at, second_write_at;
  reg     [3:0] set_up;        // then came: Function set, Display control, Clear, Entry mode set
  reg           data_written;

  task follow_initialisation(input is_data, input [7:0] value);
    begin
      if (is_data && !data_written && SUBSET && set_up != 4'b1111)
        fault(INIT_SEQUENCE, "data was written before the initialisation was complete");
      if (is_data) data_written = 1'b1;

      if (writes_taken < 3) begin
        writes_taken = writes_taken + 1;
        if (!is_data && value[7:4] == 4'h3) wake_ups = wake_ups + 1;
        if (writes_taken == 1) first_write_at = now;
        if (writes_taken == 2) second_write_at = now;
        if (wake_ups == 3 && HAS_INIT_WAITS) begin
          if (second_write_at - first_write_at < 4100 * US)
            timing_fault(INIT_WAIT, "the wait after the first Function set was",
                         second_write_at - first_write_at, 4100 * US);
          if (now - second_write_at < 100 * US)
            timing_fault(INIT_WAIT, "the wait after the second Function set was",
                         now - second_write_at, 100 * US);
        end
      end else if (!is_data && wake_ups == 3) begin
        if (value[7:3] == 5'b00111) set_up[3] = 1'b1;
        if (set_up[3] && value[7:3] == 5'b00001) set_up[2] = 1'b1;
        if (set_up[3] && value == 8'h01) set_up[1] = 1'b1;
        if (set_up[3] && value[7:2] == 6'b000001) set_up[0] = 1'b1;
      end
    end
  endtask

  // Takes out of an instruction whatever the LDC2x16 cannot do.
  task restrict_to_subset(inout [7:0] ir);
    reg [7:0] allowed;
    reg       excused;
    begin
      casez (ir)
        8'b0000_01??: allowed = ir & 8'hFE;  // no S
        8'b0000_1???: allowed = ir & 8'hFC;  // no cursor, no blink
        8'b0001_1???: allowed = 8'h00;  // no display shift
        8'b001?_????: allowed = ir | 8'h18;  // always 8 bits and two lines
        8'b01??_????: allowed = 8'h00;  // no CGRAM
        default:      allowed = ir;
      endcase
      excused = ir[7:4] == 4'h3 && writes_taken < 3;  // N does not matter in the wake-up
      if (allowed != ir && !excused)
        fault(UNSUPPORTED_FEATURE, "no 4-bit, one-line, shift, cursor, blink or CGRAM here");
      ir = allowed;
    end
  endtask

  // ---------------------------------------------------------------------------------------------
  // The bus: from pulses of E to whole bytes
  // ---------------------------------------------------------------------------------------------

  time       busy_from, busy_until;
  reg  [6:0] old_ac;  // what a status read shows ...
  time       old_ac_until;  // ... until tADD after a data access

  reg        second_half;  // 4-bit bus: the next pulse carries bits 3-0
  reg  [3:0] high_half;
  reg  [1:0] first_half_kind;  // its RS and R/W
  reg        first_half_early;

  // A write or a data read that the LCD accepts.
  task take(input is_data, input is_read, input [7:0] value);
    reg [7:0] ir;
    if (is_data || value != 8'h00) begin  // instruction 00 does nothing, and takes no time
      busy_from  = now;
      busy_until = now + execution_time(is_data, value);
      if (is_data) begin
        old_ac       = ac;
        old_ac_until = busy_until + t_add;
        if (is_read) read_data;
        else write_data(value);
      end else begin
        ir = value;
        if (SUBSET) restrict_to_subset(ir);
        execute(ir);
        old_ac = ac;
      end
      if (!is_read) follow_initialisation(is_data, value);
      draw_lines;
    end
  endtask

  // One pulse of E, with the levels that stood just before it fell.
  task transfer(input is_data, input is_read, input [7:0] value);
    reg is_status, early, dropped;
    begin
      is_status = is_read && !is_data;  // the one access that is allowed at any time
      early     = !is_status && now < busy_until;
      dropped   = early || (second_half && first_half_early);

      if (!is_status && now + POWERED_FOR < t_power_on)
        timing_fault(POWER_ON_WAIT, "the time since power-on was", now + POWERED_FOR, t_power_on);
      if (early && now + POWERED_FOR >= t_reset && !(second_half && first_half_early))
        timing_fault(WRITE_WHILE_BUSY, "dropped, as the wait since the last transfer was",
                     now - busy_from, busy_until - busy_from);

      if (!eight_bit && !second_half) begin
        second_half      = 1'b1;
        first_half_kind  = {is_data, is_read};
        first_half_early = early;
        if (!is_read) high_half = value[7:4];
      end else begin
        if (second_half && first_half_kind != {is_data, is_read})
          fault(NIBBLE_OUT_OF_STEP, "the two halves of a byte differ in RS or R/W");
        second_half = 1'b0;
        if (!is_status && !dropped)
          take(is_data, is_read, eight_bit ? value : {high_half, value[7:4]});
      end
    end
  endtask

  // ---------------------------------------------------------------------------------------------
  // Reads: the LCD drives DB from tDDR after a read begins until tDHR after it ends
  // ---------------------------------------------------------------------------------------------

  reg        reading;  // E and R/W are both high
  reg        reading_data;
  time       answer_from;
  time       held_from, held_until;  // the answer of a read that has ended stays for tDHR
  reg  [7:0] held_answer;
  reg        held_eight_bit;

  reg  [7:0] db_out;
  reg        drive_high, drive_low;

  assign db_io[7:4] = drive_high ? db_out[7:4] : 4'bzzzz;
  assign db_io[3:0] = drive_low ? db_out[3:0] : 4'bzzzz;

  function [7:0] answer_at(input [63:0] at);
    reg [7:0] value;
    begin
      value     = reading_data ? dr : {at < busy_until, at < old_ac_until ? old_ac : ac};
      answer_at = second_half ? {value[3:0], 4'h0} : value;
    end
  endfunction

  task follow_read(input is_reading, input is_data);
    begin
      if (is_reading && !reading) answer_from = now + t_ddr;
      if (!is_reading && reading && answer_from < now + t_dhr) begin
        held_from      = answer_from;
        held_until     = now + t_dhr;
        held_answer    = answer_at(now - 64'd1);
        held_eight_bit = eight_bit;
      end
      reading      = is_reading;
      reading_data = is_data;
    end
  endtask

  task drive_outputs;
    reg answering, holding;
    begin
      answering  = reading && $time >= answer_from;
      holding    = $time >= held_from && $time < held_until;
      db_out     = answering ? answer_at($time) : held_answer;
      drive_high = answering || holding;
      drive_low  = answering ? eight_bit : holding && held_eight_bit;
      busy       = $time < busy_until;
    end
  endtask

  // ---------------------------------------------------------------------------------------------
  // The pins and their timing
  // ---------------------------------------------------------------------------------------------

  reg e, rs, rw;  // the pins before the step that is being handled
  reg [7:0] db;
  reg new_e, new_rs, new_rw;  // and after it
  reg [7:0] new_db;
  reg e_level;  // E's last 0 or 1; x until it has had one

  time rose_at, fell_at, address_changed_at, db_high_changed_at, db_low_changed_at;
  reg  width_reported, setup_reported;  // a rule fires once for each pulse

  // A hold time is open from E's fall until the pin next changes.
  time address_hold_from, address_hold, data_hold_from, data_hold;
  reg  data_hold_eight_bit;

  task at_least(input [3:0] rule, input [8*56-1:0] what, input [63:0] since, needed);
    if (too_soon(since, needed)) timing_fault(rule, what, now - since, needed);
  endtask

  function too_soon(input [63:0] since, needed);
    too_soon = since != NEVER && now - since < needed;
  endfunction

  function known(input pin);
    known = pin === 1'b0 || pin === 1'b1;
  endfunction

  // The chip has pull-ups, so an open pin reads 1. An x reads 0.
  function level(input pin);
`ifdef VERILATOR
    level = pin;  // it has only 0 and 1
`else
    level = pin === 1'b1 || pin === 1'bz;
`endif
  endfunction

  task e_rises;
    begin
      at_least(ENABLE_CYCLE_TIME, "the time from one rise of E to the next was", rose_at, t_cycle);
      at_least(ENABLE_PULSE_WIDTH, "E was low for", fell_at, t_low);
      at_least(ADDRESS_SETUP, "before E rose, RS and R/W were steady for", address_changed_at,
               t_as);
      width_reported = too_soon(fell_at, t_low);
      setup_reported = too_soon(address_changed_at, t_as);
      rose_at        = now;
    end
  endtask

  task e_falls;
    reg           is_data, is_read, unknown;
    reg     [7:0] value;
    time          db_changed_at;
    integer       i;
    begin
      is_data = level(rs);
      is_read = level(rw);
      unknown = !known(rs) || !known(rw);
      for (i = 0; i < 8; i = i + 1) begin
        value[i] = level(db[i]);
        // DB3-0 may be left open, and on a 4-bit bus they do not matter at all.
        if (!is_read && !known(db[i]) && (i >= 4 || (eight_bit && !value[i]))) unknown = 1'b1;
      end
      if (unknown) fault(UNKNOWN_LEVEL, "RS, R/W or DB was neither 0 nor 1 when E fell");

      if (!width_reported) at_least(ENABLE_PULSE_WIDTH, "E was high for", rose_at, t_high);
      fell_at           = now;
      address_hold_from = now;
      address_hold      = t_ah;

      if (!is_read) begin
        db_changed_at = db_high_changed_at;
        if (eight_bit && db_low_changed_at != NEVER &&
            (db_changed_at == NEVER || db_low_changed_at > db_changed_at))
          db_changed_at = db_low_changed_at;
        at_least(DATA_SETUP, "before E fell, DB was steady for", db_changed_at, t_dsw);
        data_hold_from      = now;
        data_hold           = t_h;
        data_hold_eight_bit = eight_bit;
        if (SUBSET) begin  // it has no input latches: the pins must stay until it has finished
          address_hold = execution_time(is_data, value);
          data_hold    = address_hold;
        end
      end

      if (is_read && !HAS_READS) fault(UNSUPPORTED_FEATURE, "this LCD cannot be read");
      else transfer(is_data, is_read, value);
    end
  endtask

  task address_changes(input while_e_high);
    begin
      at_least(ADDRESS_HOLD, "after E fell, RS and R/W were held for", address_hold_from,
               address_hold);
      address_hold_from  = NEVER;
      address_changed_at = now;
      if (while_e_high && !setup_reported && !SUBSET) begin
        timing_fault(ADDRESS_SETUP, "RS or R/W changed while E was high, a setup of", 0, t_as);
        setup_reported = 1'b1;
      end
    end
  endtask

  task db_changes(input high_lines, input low_lines);
    begin
      if (high_lines || (low_lines && data_hold_eight_bit)) begin
        at_least(DATA_HOLD, "after E fell, DB was held for", data_hold_from, data_hold);
        data_hold_from = NEVER;
      end
      if (high_lines) db_high_changed_at = now;
      if (low_lines) db_low_changed_at = now;
    end
  endtask

  // All that changed in one time step. The order matters: a fall of E comes before the other pins'
  // changes and a rise comes after them, which makes them 0 ns of hold or of setup.
  task handle_step;
    reg was_high, was_low;
    begin
      was_high = e_level === 1'b1;
      was_low  = e_level === 1'b0;
      if (known(new_e)) e_level = new_e;
      else if (known(e)) fault(UNKNOWN_LEVEL, "E is neither 0 nor 1");

      follow_read(HAS_READS && e_level === 1'b1 && level(new_rw), level(new_rs));
      if (was_high && !e_level) e_falls;
      if ({new_rs, new_rw} !== {rs, rw}) address_changes(was_high && e_level);
      db_changes(new_db[7:4] !== db[7:4], new_db[3:0] !== db[3:0]);
      if (was_low && e_level) e_rises;

      {e, rs, rw, db} = {new_e, new_rs, new_rw, new_db};
    end
  endtask

  // ---------------------------------------------------------------------------------------------
  // Running it all
  // ---------------------------------------------------------------------------------------------

  task power_on;
    integer i;
    begin
      load_profile;
      for (i = 0; i < 9; i = i + 1) fault_count[i] = 0;
      for (i = 0; i < RULES; i = i + 1) times_seen[i] = 0;
      step_count = 0;

      for (i = 0; i < 64; i = i + 1) cgram[i] = 8'h00;
      clear_display;
      dr         = 8'h00;
      auto_shift = 1'b0;
      display_on = 1'b0;
      eight_bit  = 1'b1;
      two_lines  = SUBSET;
      line1      = {COLUMNS{"-"}};
      line2      = {COLUMNS{"-"}};

      {writes_taken, wake_ups, set_up, data_written} = 0;
      {second_half, high_half, first_half_kind, first_half_early} = 0;
      {busy_from, old_ac, old_ac_until} = 0;
      busy_until = t_reset > POWERED_FOR ? t_reset - POWERED_FOR : 64'd0;
      {reading, reading_data, answer_from, held_from, held_until, held_answer, held_eight_bit} = 0;

      {rose_at, fell_at, address_changed_at, db_high_changed_at, db_low_changed_at} = {5{NEVER}};
      {address_hold_from, data_hold_from} = {2{NEVER}};
      {width_reported, setup_reported, data_hold_eight_bit} = 0;
    end
  endtask

  // Things also happen while no pin moves. Each alarm wakes the process below at one such time.
  // None of these times ever moves earlier, so an alarm never has to be cancelled.
  localparam integer ALARMS = 5;
  time                 settled_at;
  wire [64*ALARMS-1:0] due = {settled_at, busy_until, old_ac_until, answer_from, held_until};
  wire [   ALARMS-1:0] bells;

  genvar n;
  generate
    for (n = 0; n < ALARMS; n = n + 1) begin : g_alarm
      wire [63:0] at = due[64*n+:64];
      reg         bell = 1'b0;
      assign bells[n] = bell;
      initial begin
        #(64'd1);
        forever begin
          /* verilator lint_off ZERODLY */  // the condition rules out a delay of 0
          while ($time < at) #(at - $time);
          /* verilator lint_on ZERODLY */
          bell = !bell;
          @(at);
        end
      end
    end
  endgenerate

  // Pins that change in one time step do so in no fixed order. So their values are only noted as
  // they change, and handled a picosecond later, when that step is surely over.
  reg step_waiting;

  initial begin
    settled_at = 64'd0;
    power_on;
    drive_outputs;

    #(64'd1);  // the values of time 0 are where the pins start, not changes
    {e, rs, rw, db} = {e_i, rs_i, rw_i, db_io};
    {new_e, new_rs, new_rw, new_db} = {e, rs, rw, db};
    e_level = known(e) ? e : 1'bx;
    now = 64'd0;
    step_waiting = 1'b1;

    forever begin
      if (step_waiting && $time > now) begin
        step_waiting = 1'b0;
        handle_step;
        drive_outputs;
        step_count = step_count + 1;
      end else begin
        drive_outputs;
      end

      if ({e_i, rs_i, rw_i, db_io} !== {new_e, new_rs, new_rw, new_db}) begin
        {new_e, new_rs, new_rw, new_db} = {e_i, rs_i, rw_i, db_io};
        now = $time;
        settled_at = now + 64'd1;
        step_waiting = 1'b1;
      end

      @(e_i or rs_i or rw_i or db_io or bells);
    end
  end
endmodule

// A file with no timescale of its own inherits the last one read. Leave it the usual one.
`timescale 1ns / 1ps
