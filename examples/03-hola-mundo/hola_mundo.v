// The simplest driver that works: it does one thing every 2 ms. A byte takes three of these ticks,
// and 6 ms is longer than any wait that the LCD asks for. R/W is tied to ground on the board.

module hola_mundo #(
    parameter integer CLK_HZ = 1_000_000
) (
    input  wire       clk_i,
    input  wire       rst_ni,
    output reg        lcd_e_o,
    output reg        lcd_rs_o,
    output reg  [7:0] lcd_db_o
);
  localparam integer TICK_CYCLES = (CLK_HZ + 499) / 500;  // 2 ms, rounded up
  localparam [4:0] POWER_ON_TICKS = 5'd25;  // 50 ms
  localparam [4:0] BYTES = 5'd18;

  // RS, then the byte. RS is 0 for an instruction and 1 for a character.
  function [8:0] word_at(input [4:0] index);
    case (index)
      5'd0, 5'd1, 5'd2: word_at = {1'b0, 8'h30};  // wake up, three times
      5'd3:    word_at = {1'b0, 8'h38};  // Function set: 8 bits, two lines
      5'd4:    word_at = {1'b0, 8'h08};  // display off
      5'd5:    word_at = {1'b0, 8'h01};  // Clear
      5'd6:    word_at = {1'b0, 8'h06};  // Entry mode: the cursor moves right
      5'd7:    word_at = {1'b0, 8'h0C};  // display on
      5'd8:    word_at = {1'b1, "H"};
      5'd9:    word_at = {1'b1, "o"};
      5'd10:   word_at = {1'b1, "l"};
      5'd11:   word_at = {1'b1, "a"};
      5'd12:   word_at = {1'b1, " "};
      5'd13:   word_at = {1'b1, "M"};
      5'd14:   word_at = {1'b1, "u"};
      5'd15:   word_at = {1'b1, "n"};
      5'd16:   word_at = {1'b1, "d"};
      default: word_at = {1'b1, "o"};
    endcase
  endfunction

  localparam [1:0] ST_POWER_ON = 2'd0;
  localparam [1:0] ST_PRESENT = 2'd1;
  localparam [1:0] ST_RAISE_E = 2'd2;
  localparam [1:0] ST_LOWER_E = 2'd3;

  reg [31:0] cycles_q;
  reg [ 4:0] ticks_q;
  reg [ 4:0] index_q;
  reg [ 1:0] state_q;

  always @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      cycles_q <= 32'd0;
      ticks_q  <= 5'd0;
      index_q  <= 5'd0;
      state_q  <= ST_POWER_ON;
      lcd_e_o  <= 1'b0;
      lcd_rs_o <= 1'b0;
      lcd_db_o <= 8'h00;
    end else if (cycles_q != TICK_CYCLES - 1) begin
      cycles_q <= cycles_q + 32'd1;
    end else begin
      cycles_q <= 32'd0;
      case (state_q)
        ST_POWER_ON: begin
          ticks_q <= ticks_q + 5'd1;
          if (ticks_q == POWER_ON_TICKS - 5'd1) state_q <= ST_PRESENT;
        end
        ST_PRESENT: begin
          if (index_q != BYTES) begin
            {lcd_rs_o, lcd_db_o} <= word_at(index_q);
            index_q <= index_q + 5'd1;
            state_q <= ST_RAISE_E;
          end
        end
        ST_RAISE_E: begin
          lcd_e_o <= 1'b1;
          state_q <= ST_LOWER_E;
        end
        ST_LOWER_E: begin  // the LCD takes the byte as E falls
          lcd_e_o <= 1'b0;
          state_q <= ST_PRESENT;
        end
      endcase
    end
  end
endmodule
