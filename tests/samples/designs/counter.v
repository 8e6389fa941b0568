module counter #(parameter CLK_HZ = 1_000_000) (input clk, input rst_n, output tick, inout [7:0] bus);
  reg [7:0] table_of_codes[0:3];
  wire [1:0] index;
  stepper u_step (.clock(clk), .clear(!rst_n), .count(index));
  assign tick = index[1];
  assign bus = tick ? table_of_codes[index] : 8'bz;
  initial begin
    $readmemh("codes.hex", table_of_codes);
    $dumpvars;
  end
endmodule

module stepper (input clock, input clear, output reg [1:0] count);
  always @(posedge clock or posedge clear)
    if (clear) count <= 0;
    else count <= count + 1;
endmodule
