// Six wires, as a microcontroller would use them: E, RS and DB7-4. One table holds the
// initialisation, and a second the text, which ends with a zero.

module four_bit_table #(
    parameter integer CLK_HZ = 1_000_000
) (
    input  wire       clk_i,
    input  wire       rst_ni,
    output reg        lcd_e_o,
    output reg        lcd_rs_o,
    output reg  [7:4] lcd_db_o
);
  localparam integer US = (CLK_HZ + 999_999) / 1_000_000;  // cycles, rounded up
  localparam [4:0] INSTRUCTIONS = 5'd10;
  localparam HALF = 1'b0, WHOLE = 1'b1;

  // How much to send, the byte, and the wait afterwards in us. The LCD starts in 8-bit mode, where
  // one pulse is a whole instruction, so the first four are sent as their high half alone.
  function [24:0] instruction_at(input [4:0] index);
    case (index)
      5'd0:    instruction_at = {HALF, 8'h30, 16'd5_000};
      5'd1:    instruction_at = {HALF, 8'h30, 16'd1_000};
      5'd2:    instruction_at = {HALF, 8'h30, 16'd60};
      5'd3:    instruction_at = {HALF, 8'h20, 16'd60};  // from here on the bus has 4 bits
      5'd4:    instruction_at = {WHOLE, 8'h28, 16'd60};  // Function set: two lines
      5'd5:    instruction_at = {WHOLE, 8'h08, 16'd60};  // display off
      5'd6:    instruction_at = {WHOLE, 8'h01, 16'd2_300};  // Clear
      5'd7:    instruction_at = {WHOLE, 8'h06, 16'd60};  // Entry mode: the cursor moves right
      5'd8:    instruction_at = {WHOLE, 8'h0C, 16'd60};  // display on
      default: instruction_at = {WHOLE, 8'h83, 16'd60};  // Set DDRAM address 03
    endcase
  endfunction

  localparam integer TEXT_BYTES = 10;
  localparam [8*TEXT_BYTES-1:0] TEXT = {"Four bits", 8'h00};

  function [7:0] character_at(input [4:0] index);
    character_at = TEXT[8*(TEXT_BYTES-1)-8*index+:8];
  endfunction

  localparam [1:0] ST_PRESENT = 2'd0;
  localparam [1:0] ST_RAISE_E = 2'd1;
  localparam [1:0] ST_LOWER_E = 2'd2;

  reg [ 1:0] state_q;
  reg [31:0] timer_q;
  reg [ 4:0] index_q;
  reg        low_half_q;

  wire        in_text = index_q >= INSTRUCTIONS;
  wire        size;
  wire [ 7:0] value;
  wire [15:0] wait_us;
  assign {size, value, wait_us} =
      in_text ? {WHOLE, character_at(index_q - INSTRUCTIONS), 16'd60} : instruction_at(index_q);
  wire done = in_text && value == 8'h00;

  always @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      state_q    <= ST_PRESENT;
      timer_q    <= 15_000 * US;  // the LCD is still starting up
      index_q    <= 5'd0;
      low_half_q <= 1'b0;
      lcd_e_o    <= 1'b0;
      lcd_rs_o   <= 1'b0;
      lcd_db_o   <= 4'h0;
    end else if (timer_q != 32'd0) begin
      timer_q <= timer_q - 32'd1;
    end else if (!done) begin
      timer_q <= US;
      case (state_q)
        ST_PRESENT: begin
          lcd_rs_o <= in_text;
          lcd_db_o <= low_half_q ? value[3:0] : value[7:4];
          state_q  <= ST_RAISE_E;
        end
        ST_RAISE_E: begin
          lcd_e_o <= 1'b1;
          state_q <= ST_LOWER_E;
        end
        default: begin  // ST_LOWER_E
          lcd_e_o <= 1'b0;
          state_q <= ST_PRESENT;
          if (size == WHOLE && !low_half_q) begin
            low_half_q <= 1'b1;  // nothing executes between the halves, so there is no wait
          end else begin
            low_half_q <= 1'b0;
            timer_q    <= wait_us * US;
            index_q    <= index_q + 5'd1;
          end
        end
      endcase
    end
  end
endmodule
