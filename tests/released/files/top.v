// Writes the two characters of `word` each time that `go` rises.
`include "clock.vh"
`ifndef BUS_WIDTH
`define BUS_WIDTH 8
`endif

module top #(parameter CLEAR_US = 2300) (
    input clk, input rst_n, input go, input [15:0] word,
    output lcd_e, output lcd_rs, output lcd_rw, inout [7:0] lcd_db
);
  reg [1:0] sent;
  wire valid = go && sent != 2;
  wire ready;

  always @(posedge clk or negedge rst_n)
    if (!rst_n) sent <= 0;
    else if (!go) sent <= 0;
    else if (valid && ready) sent <= sent + 1;

  lcd_driver #(.CLK_HZ(`CLK_HZ), .BUS_WIDTH(`BUS_WIDTH), .CLEAR_US(CLEAR_US)) u_driver (
      clk, rst_n, valid, ready, 1'b1, sent == 0 ? word[15:8] : word[7:0],
      lcd_e, lcd_rs, lcd_rw, lcd_db
  );
endmodule
