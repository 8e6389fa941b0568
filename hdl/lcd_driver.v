// A synthesisable driver for an HD44780 character LCD. Part of lcdsim (MIT licence).
//
// After reset it initialises the LCD: two lines, cleared, display on, no cursor. Then it takes one
// byte on each rising clock edge at which `valid_i` and `ready_o` are both high, and sends it as an
// instruction (`rs_i` = 0) or a character (`rs_i` = 1).
//
// Every transfer has the same shape:
//
//   state        Idle | Setup | Pulse | Hold | Wait | Idle
//   RS, R/W, DB  -----<=========== steady ==============
//   E            _____________/-------\_________________
//
// A 4-bit bus goes through Setup, Pulse and Hold twice for each byte, high half first. A driver
// that polls replaces Wait with status reads, of the same shape, until the busy flag is 0.
//
// lcd_driver.vhd is the same driver in VHDL, in the same order and with the same names.

`timescale 1ns / 1ps

module lcd_driver #(
    parameter integer CLK_HZ    = 50_000_000,
    parameter integer BUS_WIDTH = 8,  // 8, or 4 to use DB7-4 only
    parameter integer POLL_BUSY = 0,  // 1 reads the busy flag; 0 waits, and never raises R/W

    // The defaults suit every common controller, even with its oscillator at the slowest 190 kHz.
    parameter integer POWER_ON_US    = 50_000,  // from reset to the first write
    parameter integer FIRST_WAKE_US  = 5_000,   // after the first Function set
    parameter integer SECOND_WAKE_US = 150,     // after the second
    parameter integer EXECUTE_US     = 70,      // after most instructions, and after a character
    parameter integer CLEAR_US       = 2_300,   // after Clear Display and Return Home
    parameter integer SETUP_NS       = 200,     // RS, R/W and DB are steady before E rises
    parameter integer PULSE_NS       = 500,     // E is high
    parameter integer HOLD_NS        = 600      // and they stay so after E falls
) (
    input wire clk_i,
    input wire rst_ni,

    input  wire       valid_i,
    output wire       ready_o,
    input  wire       rs_i,
    input  wire [7:0] byte_i,

    output wire       lcd_e_o,
    output wire       lcd_rs_o,
    output wire       lcd_rw_o,
    inout  wire [7:0] lcd_db_io
);
  localparam FOUR_BIT = BUS_WIDTH == 4;
  localparam POLL = POLL_BUSY != 0;

  // Clock cycles in a time, rounded up: a wait may be too long but never too short. The product
  // needs 64 bits, since 50,000 us times 50 MHz is far past what an integer holds. Synthesis works
  // it out beforehand, so it costs no logic.
  function [63:0] cycles(input [31:0] amount, input [63:0] units_per_second);
    begin
      cycles = ({32'd0, amount} * CLK_HZ + units_per_second - 64'd1) / units_per_second;
      if (cycles == 64'd0) cycles = 64'd1;
    end
  endfunction

  localparam [63:0] US = 64'd1_000_000;
  localparam [63:0] NS = 64'd1_000_000_000;

  localparam [63:0] POWER_ON = cycles(POWER_ON_US, US);
  localparam [63:0] FIRST_WAKE = cycles(FIRST_WAKE_US, US);
  localparam [63:0] SECOND_WAKE = cycles(SECOND_WAKE_US, US);
  localparam [63:0] EXECUTE = cycles(EXECUTE_US, US);
  localparam [63:0] CLEAR = cycles(CLEAR_US, US);
  localparam [63:0] SETUP = cycles(SETUP_NS, NS);
  localparam [63:0] PULSE = cycles(PULSE_NS, NS);
  localparam [63:0] HOLD = cycles(HOLD_NS, NS);

  // One timer measures them all, so it has as many bits as the longest of them.
  localparam integer TIMER_BITS = $clog2(
      (POWER_ON | FIRST_WAKE | SECOND_WAKE | EXECUTE | CLEAR | SETUP | PULSE | HOLD) + 64'd1
  );

  // The steps of initialisation. After a restart the LCD may be in 8-bit mode, in 4-bit mode, or
  // half way through a byte. Three wake-ups bring it to 8-bit mode from any of these.
  localparam [3:0] STEP_POWER_ON = 4'd0;
  localparam [3:0] STEP_WAKE_1 = 4'd1;
  localparam [3:0] STEP_WAKE_2 = 4'd2;
  localparam [3:0] STEP_WAKE_3 = 4'd3;
  localparam [3:0] STEP_GO_4_BIT = 4'd4;
  localparam [3:0] STEP_FUNCTION_SET = 4'd5;
  localparam [3:0] STEP_DISPLAY_OFF = 4'd6;
  localparam [3:0] STEP_CLEAR = 4'd7;
  localparam [3:0] STEP_ENTRY_MODE = 4'd8;
  localparam [3:0] STEP_DISPLAY_ON = 4'd9;

  function [3:0] step_after(input [3:0] step);
    case (step)
      STEP_POWER_ON:     step_after = STEP_WAKE_1;
      STEP_WAKE_1:       step_after = STEP_WAKE_2;
      STEP_WAKE_2:       step_after = STEP_WAKE_3;
      STEP_WAKE_3:       step_after = FOUR_BIT ? STEP_GO_4_BIT : STEP_FUNCTION_SET;
      STEP_GO_4_BIT:     step_after = STEP_FUNCTION_SET;
      STEP_FUNCTION_SET: step_after = STEP_DISPLAY_OFF;
      STEP_DISPLAY_OFF:  step_after = STEP_CLEAR;
      STEP_CLEAR:        step_after = STEP_ENTRY_MODE;
      default:           step_after = STEP_DISPLAY_ON;
    endcase
  endfunction

  function [7:0] instruction_of(input [3:0] step);
    case (step)
      STEP_WAKE_1, STEP_WAKE_2, STEP_WAKE_3: instruction_of = 8'h30;
      STEP_GO_4_BIT:     instruction_of = 8'h20;
      STEP_FUNCTION_SET: instruction_of = FOUR_BIT ? 8'h28 : 8'h38;  // two lines, 5x8 dots
      STEP_DISPLAY_OFF:  instruction_of = 8'h08;
      STEP_CLEAR:        instruction_of = 8'h01;
      STEP_ENTRY_MODE:   instruction_of = 8'h06;  // the cursor moves right
      default:           instruction_of = 8'h0C;  // display on, no cursor
    endcase
  endfunction

  localparam [2:0] ST_WAIT = 3'd0;
  localparam [2:0] ST_IDLE = 3'd1;
  localparam [2:0] ST_SETUP = 3'd2;
  localparam [2:0] ST_PULSE = 3'd3;
  localparam [2:0] ST_HOLD = 3'd4;

  // `_q` marks a register.
  reg [           2:0] state_q;
  reg [TIMER_BITS-1:0] timer_q;  // counts the cycles of this state, from 0
  reg [           3:0] step_q;  // the last step begun
  reg [           7:0] byte_q;
  reg                  low_half_q;
  reg                  busy_q;  // the busy flag as last read
  reg                  e_q;
  reg                  rs_q;
  reg                  rw_q;

  wire                  initialised;
  wire                  bus_width_set;
  wire                  clear_or_home;
  reg  [TIMER_BITS-1:0] duration;
  wire [           3:0] db_high;

  // synthesis translate_off
  initial begin
    if (BUS_WIDTH != 4 && BUS_WIDTH != 8) begin
      $display("lcd_driver: BUS_WIDTH must be 4 or 8, not %0d", BUS_WIDTH);
      $finish;
    end
  end
  // synthesis translate_on

  assign initialised = step_q == STEP_DISPLAY_ON;
  // Before this step every instruction is a single pulse, and the busy flag cannot be read.
  assign bus_width_set = step_q >= STEP_FUNCTION_SET;
  assign clear_or_home = !rs_q && byte_q[7:2] == 6'd0;

  // How many cycles the present state lasts. Every path gives a value, or synthesis would make a
  // latch.
  always @* begin
    case (state_q)
      ST_SETUP: duration = SETUP[TIMER_BITS-1:0];
      ST_PULSE: duration = PULSE[TIMER_BITS-1:0];
      ST_HOLD:  duration = HOLD[TIMER_BITS-1:0];
      ST_WAIT: begin
        if (step_q == STEP_POWER_ON) duration = POWER_ON[TIMER_BITS-1:0];
        else if (step_q == STEP_WAKE_1) duration = FIRST_WAKE[TIMER_BITS-1:0];
        else if (step_q == STEP_WAKE_2) duration = SECOND_WAKE[TIMER_BITS-1:0];
        else if (clear_or_home) duration = CLEAR[TIMER_BITS-1:0];
        else duration = EXECUTE[TIMER_BITS-1:0];
      end
      default:  duration = 1;  // ST_IDLE
    endcase
  end

  // The state machine. It acts in the last cycle of each state, and counts in the others.
  always @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      state_q    <= ST_WAIT;
      timer_q    <= 0;
      step_q     <= STEP_POWER_ON;
      byte_q     <= 8'h00;
      low_half_q <= 1'b0;
      busy_q     <= 1'b0;
      e_q        <= 1'b0;
      rs_q       <= 1'b0;
      rw_q       <= 1'b0;
    end else begin
      if (timer_q + 1'b1 == duration) begin
        timer_q <= 0;
        case (state_q)
          ST_IDLE: begin
            if (!initialised) begin
              step_q     <= step_after(step_q);
              rs_q       <= 1'b0;
              byte_q     <= instruction_of(step_after(step_q));
              low_half_q <= 1'b0;
              state_q    <= ST_SETUP;
            end else if (valid_i) begin
              rs_q       <= rs_i;
              byte_q     <= byte_i;
              low_half_q <= 1'b0;
              state_q    <= ST_SETUP;
            end
          end

          ST_SETUP: begin
            e_q     <= 1'b1;
            state_q <= ST_PULSE;
          end

          ST_PULSE: begin
            // The LCD needs time to answer, so read at the end of the pulse.
            if (rw_q && !low_half_q) begin
              busy_q <= lcd_db_io[7];
            end
            e_q     <= 1'b0;
            state_q <= ST_HOLD;
          end

          ST_HOLD: begin
            if (FOUR_BIT && bus_width_set && !low_half_q) begin  // a read has two halves too
              low_half_q <= 1'b1;
              state_q    <= ST_SETUP;
            end else if (rw_q && !busy_q) begin
              rw_q    <= 1'b0;
              state_q <= ST_IDLE;
            end else if (POLL && bus_width_set) begin  // read the status, or read it again
              rs_q       <= 1'b0;
              rw_q       <= 1'b1;
              low_half_q <= 1'b0;
              state_q    <= ST_SETUP;
            end else begin
              state_q <= ST_WAIT;
            end
          end

          default: begin  // ST_WAIT
            state_q <= ST_IDLE;
          end
        endcase
      end else begin
        timer_q <= timer_q + 1'b1;
      end
    end
  end

  assign ready_o = state_q == ST_IDLE && initialised;

  // E comes straight from a register: the LCD would take a glitch on it for a transfer.
  assign lcd_e_o  = e_q;
  assign lcd_rs_o = rs_q;
  assign lcd_rw_o = rw_q;

  // Let go of the bus while R/W is high, because the LCD drives it then.
  assign db_high = low_half_q ? byte_q[3:0] : byte_q[7:4];
  assign lcd_db_io[7:4] = rw_q ? 4'bzzzz : db_high;
  assign lcd_db_io[3:0] = rw_q || FOUR_BIT ? 4'bzzzz : byte_q[3:0];
endmodule
