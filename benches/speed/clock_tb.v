// A testbench that only drives the clock, for +ms=N milliseconds.
`timescale 1ns / 1ns
module clock_tb;
  reg clk = 1'b0;
  integer ms;
  wire [10:0] pins;

  refresh driver (
      .clk_50mhz(clk),
      .lcd_e    (pins[10]),
      .lcd_rs   (pins[9]),
      .lcd_rw   (pins[8]),
      .lcd_db   (pins[7:0])
  );

  initial forever #10 clk = !clk;

  initial begin
    if (!$value$plusargs("ms=%d", ms)) $stop;
    repeat (ms) #1_000_000;
    // Print the pins, because a design whose outputs are unused would be optimised away.
    $display("%b", pins);
    $finish;
  end
endmodule
