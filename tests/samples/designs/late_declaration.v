module top (input clk);
  always @(posedge clk) warm <= 1;
  reg warm;
endmodule
