// A synchronous HD44780 for an FPGA, with DB split into an input and an output. It is ready sooner
// than the datasheet's worst case, and wherever that is silent it does what is simplest.

module clocked_lcd #(
    parameter integer CLK_HZ = 50_000_000
) (
    input  wire       clk,
    input  wire       rst_n,
    input  wire       lcd_e,
    input  wire       lcd_rs,
    input  wire       lcd_rw,
    input  wire [7:0] lcd_db_i,
    output wire [7:0] lcd_db_o,
    output wire       lcd_db_oe
);
  localparam integer EXECUTE = CLK_HZ / 1_000_000 * 20;
  localparam integer CLEAR = CLK_HZ / 1_000_000 * 500;

  reg [7:0] ddram[0:127];
  reg [7:0] cgram[ 0:63];

  reg [10:0] pins_q, pins_qq, pins_qqq;
  reg  [ 6:0] ac;
  reg  [ 7:0] wiped;  // Clear blanks one address in each cycle
  reg  [ 3:0] high_half;
  reg  [31:0] cycles_left;
  reg in_cgram, up, eight_bit, two_lines, second_half;

  wire       fell = pins_qqq[10] && !pins_qq[10];
  wire       rs = pins_qqq[9];
  wire       rw = pins_qqq[8];
  wire [7:0] value = eight_bit ? pins_qqq[7:0] : {high_half, pins_qqq[7:4]};
  wire       busy = cycles_left != 0;
  wire [7:0] answer = !lcd_rs ? {busy, ac} : in_cgram ? cgram[ac[5:0]] : ddram[ac];

  assign lcd_db_o  = second_half ? {answer[3:0], 4'h0} : answer;
  assign lcd_db_oe = lcd_e && lcd_rw;

  function [6:0] next(input forward);
    if (!forward) next = ac - 7'd1;
    else if (two_lines && !in_cgram && ac == 7'h27) next = 7'h40;
    else next = ac + 7'd1;
  endfunction

  always @(posedge clk) {pins_qqq, pins_qq, pins_q} <= {pins_qq, pins_q, lcd_e, lcd_rs, lcd_rw, lcd_db_i};

  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      ac          <= 7'h00;
      wiped       <= 8'd0;
      high_half   <= 4'h0;
      cycles_left <= CLEAR;
      in_cgram    <= 1'b0;
      up          <= 1'b1;
      eight_bit   <= 1'b1;
      two_lines   <= 1'b0;
      second_half <= 1'b0;
    end else begin
      if (busy) cycles_left <= cycles_left - 1;
      if (!wiped[7]) begin
        ddram[wiped[6:0]] <= 8'h20;
        wiped             <= wiped + 8'd1;
      end
      if (fell) begin
        second_half <= !eight_bit && !second_half;
        high_half   <= pins_qqq[7:4];
      end
      if (fell && (eight_bit || second_half) && !busy && (rs || !rw)) begin
        cycles_left <= !rs && value < 8'h04 ? CLEAR : EXECUTE;
        if (rs) begin
          if (!rw && in_cgram) cgram[ac[5:0]] <= value;
          if (!rw && !in_cgram) ddram[ac] <= value;
          ac <= next(up);
        end else begin
          casez (value)
            8'b0000_0001: {wiped, ac, in_cgram, up} <= {8'd0, 7'h00, 1'b0, 1'b1};
            8'b0000_001?: {ac, in_cgram} <= {7'h00, 1'b0};
            8'b0000_01??: up <= value[1];
            8'b0001_0???: ac <= next(value[2]);
            8'b001?_????: {eight_bit, two_lines} <= value[4:3];
            8'b01??_????: {ac, in_cgram} <= {value[6:0], 1'b1};
            8'b1???_????: {ac, in_cgram} <= {value[6:0], 1'b0};
            default:      ;
          endcase
        end
      end
    end
endmodule
