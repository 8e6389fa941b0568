// Meant to show "Hello, world!" over "It works now". It has three faults, each on one line.

module broken_driver #(
    parameter integer CLK_HZ = 10_000_000
) (
    input  wire       clk_i,
    input  wire       rst_ni,
    output reg        lcd_e_o,
    output reg        lcd_rs_o,
    output wire       lcd_rw_o,
    output reg  [7:0] lcd_db_o
);
  localparam integer US = (CLK_HZ + 999_999) / 1_000_000;  // cycles in a microsecond

  // All in clock cycles.
  localparam integer POWER_ON_WAIT = 20_000 * US;
  localparam integer WAKE_WAIT = 5_000 * US;
  localparam integer CLEAR_WAIT = 1_000 * US;
  localparam integer EXECUTE_WAIT = 80 * US;
  localparam integer SETUP_TIME = 1 * US;
  localparam integer PULSE_TIME = 1;

  localparam [7:0] WAKE_UP = 8'h30;
  localparam [7:0] FUNCTION_SET = 8'h38;
  localparam [7:0] DISPLAY_ON = 8'h0C;
  localparam [7:0] ENTRY_MODE = 8'h06;
  localparam [7:0] CLEAR = 8'h01;
  localparam [7:0] GO_TO_ROW_2 = 8'h40;

  // Everything to send, first byte on the left, and the RS of each byte.
  localparam integer BYTES = 33;
  localparam [8*BYTES-1:0] SCRIPT = {
    {3{WAKE_UP}}, FUNCTION_SET, DISPLAY_ON, ENTRY_MODE, CLEAR,
    "Hello, world!", GO_TO_ROW_2, "It works now"
  };
  localparam [BYTES-1:0] IS_CHARACTER = {{7{1'b0}}, {13{1'b1}}, 1'b0, {12{1'b1}}};

  localparam [1:0] ST_PRESENT = 2'd0;
  localparam [1:0] ST_RAISE_E = 2'd1;
  localparam [1:0] ST_LOWER_E = 2'd2;

  reg  [ 1:0] state_q;
  reg  [31:0] timer_q;  // cycles until the next state
  reg  [ 5:0] left_q;  // bytes still to send
  wire [ 5:0] place = left_q - 6'd1;

  assign lcd_rw_o = 1'b0;

  always @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      state_q  <= ST_PRESENT;
      timer_q  <= POWER_ON_WAIT;
      left_q   <= BYTES[5:0];
      lcd_e_o  <= 1'b0;
      lcd_rs_o <= 1'b0;
      lcd_db_o <= 8'h00;
    end else if (timer_q > 32'd1) begin
      timer_q <= timer_q - 32'd1;
    end else if (left_q != 6'd0) begin
      case (state_q)
        ST_PRESENT: begin
          lcd_rs_o <= IS_CHARACTER[place];
          lcd_db_o <= SCRIPT[8*place+:8];
          timer_q  <= SETUP_TIME;
          state_q  <= ST_RAISE_E;
        end
        ST_RAISE_E: begin
          lcd_e_o <= 1'b1;
          timer_q <= PULSE_TIME;
          state_q <= ST_LOWER_E;
        end
        default: begin  // ST_LOWER_E
          lcd_e_o <= 1'b0;
          left_q  <= place;
          state_q <= ST_PRESENT;
          if (!lcd_rs_o && lcd_db_o == WAKE_UP) timer_q <= WAKE_WAIT;
          else if (!lcd_rs_o && lcd_db_o == CLEAR) timer_q <= CLEAR_WAIT;
          else timer_q <= EXECUTE_WAIT;
        end
      endcase
    end
  end
endmodule
