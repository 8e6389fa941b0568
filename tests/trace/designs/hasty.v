`timescale 1ns / 1ps

// Writes one byte each millisecond, and so "H" while Clear Display still runs.
module hasty (
    input  wire       clk_100khz,
    output wire       lcd_e,
    output wire       lcd_rs,
    output wire       lcd_rw,
    output reg  [7:0] lcd_data
);
  reg [6:0] cycle = 7'd0;
  reg [4:0] millisecond = 5'd0;

  always @(posedge clk_100khz) begin
    cycle <= cycle == 7'd99 ? 7'd0 : cycle + 7'd1;
    if (cycle == 7'd99 && millisecond < 5'd23) millisecond <= millisecond + 5'd1;
  end

  always @* begin
    case (millisecond)
      5'd16:   lcd_data = 8'h38;
      5'd17:   lcd_data = 8'h0C;
      5'd18:   lcd_data = 8'h01;
      5'd19:   lcd_data = "H";
      5'd20:   lcd_data = "o";
      5'd21:   lcd_data = "l";
      default: lcd_data = "a";
    endcase
  end

  assign lcd_e  = millisecond >= 5'd16 && millisecond <= 5'd22 && cycle == 7'd50;
  assign lcd_rs = millisecond >= 5'd19;
  assign lcd_rw = 1'b0;
endmodule
