// Yosys's techmap puts the `flip_flop` of bench.v in place of each of its own.

(* techmap_celltype = "$dff" *)
module plain (CLK, D, Q);
  parameter WIDTH = 1, CLK_POLARITY = 1, _TECHMAP_WIREINIT_Q_ = 0;
  input CLK;
  input [WIDTH-1:0] D;
  output [WIDTH-1:0] Q;
  flip_flop #(.WIDTH(WIDTH), .START(_TECHMAP_WIREINIT_Q_)) _TECHMAP_REPLACE_ (
      .clock(CLK_POLARITY ? CLK : !CLK), .reset(1'b0), .d(D), .q(Q));
endmodule

(* techmap_celltype = "$adff" *)
module with_reset (CLK, ARST, D, Q);
  parameter WIDTH = 1, CLK_POLARITY = 1, ARST_POLARITY = 1, ARST_VALUE = 0, _TECHMAP_WIREINIT_Q_ = 0;
  input CLK, ARST;
  input [WIDTH-1:0] D;
  output [WIDTH-1:0] Q;
  flip_flop #(.WIDTH(WIDTH), .START(_TECHMAP_WIREINIT_Q_), .RESET(ARST_VALUE)) _TECHMAP_REPLACE_ (
      .clock(CLK_POLARITY ? CLK : !CLK), .reset(ARST_POLARITY ? ARST : !ARST), .d(D), .q(Q));
endmodule
