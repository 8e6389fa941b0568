module top (input clk);
  wire w;
  assign = clk;
endmodule
