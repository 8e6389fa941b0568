module top (input clk);
  no_such_part u (.clk(clk));
endmodule
