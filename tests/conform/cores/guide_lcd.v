// A write-only LCD in the manner of the LDC2x16 guide. It has no clock and no input latches: it
// acts on the pins as they stand 30 us after E falls, and shows its state on output ports.

`timescale 1ns / 1ps

module guide_lcd (
    input  wire         RS,
    input  wire         RW,
    input  wire         E,
    input  wire [  7:0] DB,
    output wire [  6:0] address,
    output wire [639:0] memory,
    output wire [127:0] upper,
    output wire [127:0] lower
);
  reg     [7:0] ram[0:79];
  reg     [6:0] place;  // 0 to 79
  reg           up;
  reg           lit;
  integer       i;

  assign address = place < 7'd40 ? place : place + 7'd24;

  genvar n;
  generate
    for (n = 0; n < 80; n = n + 1) begin : g_memory
      assign memory[8*n+:8] = ram[n];
    end
    for (n = 0; n < 16; n = n + 1) begin : g_glass
      assign upper[127-8*n-:8] = lit ? ram[n] : "-";
      assign lower[127-8*n-:8] = lit ? ram[40+n] : "-";
    end
  endgenerate

  function [6:0] next(input forward);
    if (forward) next = place == 7'd79 ? 7'd0 : place + 7'd1;
    else next = place == 7'd0 ? 7'd0 : place - 7'd1;
  endfunction

  initial
    forever begin
      @(posedge E);
      @(negedge E);
      #30_000;
      if (!RW && RS) begin
        ram[place] = DB;
        place      = next(up);
      end else if (!RW) begin
        casez (DB)
          8'b0000_0001: begin
            for (i = 0; i < 80; i = i + 1) ram[i] = " ";
            place = 7'd0;
            up    = 1'b1;
          end
          8'b0000_001?: place = 7'd0;
          8'b0000_01??: up = DB[1];
          8'b0000_1???: lit = DB[2];
          8'b0001_0???: place = next(DB[2]);
          8'b1???_????: place = DB[6] ? DB[6:0] - 7'd24 : DB[6:0];
          default:      ;
        endcase
      end
    end
endmodule
