module pen (clk, text, a, b, c);
  parameter CLOCK_HZ = 50_000_000;
  input clk;
  input [15:0] text;
  output reg a = 0, b = 0;
  output reg [7:0] c = 0;
  wire [79:0] bytes = {64'h38383838_0801060C, text};
  integer step = 0, ticks = 0;
  always @(posedge clk) if (step < 13) begin
    ticks <= ticks + 1;
    if (ticks == CLOCK_HZ / 125) begin ticks <= 0; step <= step + 1; end
    if (ticks == 0 && step >= 3) begin c <= bytes[8 * (12 - step) +: 8]; b <= step > 10; end
    a <= ticks == 2 && step >= 3;
  end
endmodule

module settings #(parameter OFFSET = 1, NAME = "abc", NEGATE = 0, parameter real GAIN = 1.0,
                  parameter WIDTH = 4, parameter [WIDTH-1:0] INIT = 0)
                 (output [7:0] total, output [WIDTH-1:0] pattern);
  localparam integer SUM = OFFSET + $rtoi(GAIN * 10.0) + NAME[7:0];
  assign total = NEGATE ? -SUM : SUM;
  assign pattern = INIT;
endmodule

module adder (input [3:0] a, b, count, output [4:0] sum, output signed [3:0] less, output is_odd);
  assign sum = a + b;
  assign less = count - 5;
  assign is_odd = sum[0];
endmodule

module talker (input enable, inout [3:0] line, output [3:0] heard);
  assign line = enable ? 4'h9 : 4'bz;
  assign heard = line;
endmodule
