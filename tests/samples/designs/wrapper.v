// Stands for the wrapper and the harness that lcdsim puts around a design.
module lcdsim_socket;
  counter top (.clk(1'b0), .rst_n(1'b1), .tick(), .bus());
  initial $dumpfile("lcdsim_dump.vcd");
endmodule
