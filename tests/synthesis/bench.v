// Runs a netlist as a board would, and prints its pins in the middle of each half cycle.
`timescale 1ps / 1ps

// It takes a moment to act, so the gates before it have settled whatever the simulator's order is.
module flip_flop #(parameter WIDTH = 1, START = 0, RESET = 0) (
    input clock, input reset, input [WIDTH-1:0] d, output reg [WIDTH-1:0] q = START);
  always @(posedge clock) if ($time > 100) #1 if (!reset) q <= d;
  always begin
    #1 if (reset) q <= RESET;
    @(reset);
  end
endmodule

module bench;
  reg clk = 0, rst_n = 1;
  wire e, rs;
  wire [7:0] db;
  top top (clk, rst_n, e, rs, db);

  always #500_000 clk = !clk;

  initial begin
    #250_000;
    if (`PRESS_RESET) begin
      rst_n = 0;
      #9_700_000 rst_n = 1;
      #300_000;
    end
    repeat (`SAMPLES) begin
      $display("%b%b%b", e, rs, db);
      #500_000;
    end
    $finish;
  end
endmodule
