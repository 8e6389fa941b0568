// A top level for a board: it writes two lines of text, once. Part of lcdsim (MIT licence).
//
// lcd_driver knows the LCD's timing. All that is left to do here is to offer it one byte after
// another: the address of row 1, its characters, the address of row 2, its characters.
//
// lcd_hello.vhd is the same top level in VHDL, in the same order and with the same names.

`timescale 1ns / 1ps

module lcd_hello #(
    parameter integer CLK_HZ    = 50_000_000,
    parameter integer BUS_WIDTH = 8,  // 8, or 4 to use DB7-4 only
    parameter integer POLL_BUSY = 0,  // 1 reads the busy flag; 0 waits

    parameter [8*40-1:0] LINE1 = "Hola Mundo",  // up to 40 characters each
    parameter [8*40-1:0] LINE2 = "LDC2x16 lcdsim",

    // The waits, as in lcd_driver.
    parameter integer POWER_ON_US    = 50_000,
    parameter integer FIRST_WAKE_US  = 5_000,
    parameter integer SECOND_WAKE_US = 150,
    parameter integer EXECUTE_US     = 70,
    parameter integer CLEAR_US       = 2_300,
    parameter integer SETUP_NS       = 200,
    parameter integer PULSE_NS       = 500,
    parameter integer HOLD_NS        = 600
) (
    input wire clk_i,
    input wire rst_ni,

    output wire       lcd_e_o,
    output wire       lcd_rs_o,
    output wire       lcd_rw_o,
    inout  wire [7:0] lcd_db_io
);
  // A Verilog string is a number: its last character is in bits 7-0, and zeros fill the left.
  // So a character is a slice, but the length has to be counted.
  function [6:0] length_of(input [8*40-1:0] text);
    reg [6:0] i;
    begin
      length_of = 7'd0;
      for (i = 7'd0; i < 7'd40; i = i + 7'd1) if (text[8*i+:8] != 8'h00) length_of = i + 7'd1;
    end
  endfunction

  // Positions in the list of bytes to send.
  localparam [6:0] ROW_1 = 7'd0;
  localparam [6:0] ROW_2 = ROW_1 + 7'd1 + length_of(LINE1);
  localparam [6:0] DONE = ROW_2 + 7'd1 + length_of(LINE2);

  reg  [6:0] index_q;
  wire [6:0] to_go;
  reg        rs;
  reg  [7:0] value;
  wire       valid;
  wire       ready;

  assign valid = index_q != DONE;

  // How many characters of this row come after the present one.
  assign to_go = (index_q < ROW_2 ? ROW_2 : DONE) - 7'd1 - index_q;

  // The byte on offer.
  always @* begin
    if (index_q == ROW_1) begin
      rs    = 1'b0;
      value = 8'h80;  // Set DDRAM address 00
    end else if (index_q < ROW_2) begin
      rs    = 1'b1;
      value = LINE1[8*to_go+:8];
    end else if (index_q == ROW_2) begin
      rs    = 1'b0;
      value = 8'hC0;  // Set DDRAM address 40
    end else if (index_q < DONE) begin
      rs    = 1'b1;
      value = LINE2[8*to_go+:8];
    end else begin
      rs    = 1'b0;
      value = 8'h00;
    end
  end

  // Go on to the next byte when the driver takes this one.
  always @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      index_q <= ROW_1;
    end else begin
      if (valid && ready) begin
        index_q <= index_q + 7'd1;
      end
    end
  end

  lcd_driver #(
      .CLK_HZ        (CLK_HZ),
      .BUS_WIDTH     (BUS_WIDTH),
      .POLL_BUSY     (POLL_BUSY),
      .POWER_ON_US   (POWER_ON_US),
      .FIRST_WAKE_US (FIRST_WAKE_US),
      .SECOND_WAKE_US(SECOND_WAKE_US),
      .EXECUTE_US    (EXECUTE_US),
      .CLEAR_US      (CLEAR_US),
      .SETUP_NS      (SETUP_NS),
      .PULSE_NS      (PULSE_NS),
      .HOLD_NS       (HOLD_NS)
  ) u_driver (
      .clk_i    (clk_i),
      .rst_ni   (rst_ni),
      .valid_i  (valid),
      .ready_o  (ready),
      .rs_i     (rs),
      .byte_i   (value),
      .lcd_e_o  (lcd_e_o),
      .lcd_rs_o (lcd_rs_o),
      .lcd_rw_o (lcd_rw_o),
      .lcd_db_io(lcd_db_io)
  );
endmodule
