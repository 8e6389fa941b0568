// Shows "Ok". A check that fails flips one bit of that text.
module board #(parameter BASE = 0) (input CLOCK, output lcd_e, output lcd_rs, output [7:0] lcd_data);
  localparam CLOCK_HZ = 10_000;
  wire [15:0] good;
  WRITER pen (.CLK(CLOCK), .Text("Ok" ^ ~good), .strobe(lcd_e), .MODE(lcd_rs), .\byte (lcd_data));

  // Generics of each type, by name, by position, by defparam and left to their defaults.
  wire [7:0] plain, by_name, by_position, by_defparam;
  wire [11:0] wide;
  settings u0 (.total(plain), .pattern());
  settings #(.Offset(BASE * 2), .NAME("Two HDLs"), .negate(0), .gain(2.5), .width(12), .init(12'hA5C))
    u1 (.total(by_name), .pattern(wide));
  settings #(-4, "A", 1) u2 (by_position, );
  settings u3 (.total(by_defparam));
  defparam u3.OFFSET = 20, u3.negate = "true";
  assign good[0] = plain == 1 + 3 + 10 + "c";
  assign good[1] = by_name == 6 + 8 + 25 + "s" && wide == 12'hA5C;
  assign good[2] = by_position == 256 - (-4 + 1 + 10 + "A");
  assign good[3] = by_defparam == 256 - (20 + 3 + 10 + "c");

  // Ascending and offset ranges, integers and booleans, and an input that is left to its default.
  wire [3:0] turned, held;
  wire signed [15:0] less;
  wire is_big;
  shapes u4 (.rising(4'b1100), .count(9), .enable(1'b0), .offset(held), .less(), .is_big());
  shapes u5 (.rising(4'b1100), .count(3), .offset(turned), .less(less), .is_big(is_big));
  assign good[4] = turned == 4'b0011 && held == 0;
  assign good[5] = less == -2 && !is_big;

  // A generate loop, over VHDL that holds Verilog that holds VHDL.
  genvar i;
  generate
    for (i = 0; i < 2; i = i + 1) begin : lane
      wire [4 + i:0] sum;
      relay #(.bits(5 + i), .step(i + 1)) u (.clk(CLOCK), .sum(sum));
      assign good[6 + i] = sum == 2 * (i + 1) + 14;
    end
  endgenerate

  // A port with no bounds, and one whose bounds a function gives.
  wire [5:0] six = 6'b100000;
  wire [2:0] length;
  measure u6 (.value(six), .length(length));
  assign good[8] = length == 6;

  // One bus with drivers in both languages.
  wire [3:0] shared;
  reg turn = 0;
  reg [1:0] seen = 0;
  always @(posedge CLOCK) begin
    turn <= !turn;
    if (shared == (turn ? 4'h9 : 4'h6)) seen[turn] <= 1;
  end
  talker #(4'h9) u7 (turn, shared);
  talker #(4'h6) u8 (!turn, shared);
  assign good[9] = &seen;

  // An array of instances, and a string of SystemVerilog's.
  wire [7:0] both, named;
  talker #(4'h5) u9 [1:0] (1'b1, both);
  assign good[10] = both == 8'h55;
  localparam string NAME = "sv";
  settings #(.name(NAME), .offset(-8'sd3)) u10 (.total(named));
  assign good[11] = named == -3 + 2 + 10 + "v";

  assign good[15:12] = ~0;
endmodule

module doubler #(parameter W = 1, STEP = 0) (input clk, output reg [W-1:0] q = 0);
  wire [7:0] total;
  settings #(.offset(2 * STEP), .name("!")) inner (.total(total));
  always @(posedge clk) q <= total - 30;
endmodule
