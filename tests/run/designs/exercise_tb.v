`timescale 1ns / 1ps
module exercise_tb;
  reg lcd_e = 0, lcd_rs = 0, lcd_rw = 0;
  reg  [7:0] out = 0;
  wire [7:0] lcd_db = lcd_rw ? 8'bz : out;
  lcdsim_hd44780 u_lcd (.e_i(lcd_e), .rs_i(lcd_rs), .rw_i(lcd_rw), .db_io(lcd_db));

  task pulse(input rs, input rw, input [7:0] value, input integer width);
    begin
      {lcd_rs, lcd_rw, out} = {rs, rw, value};
      #100 lcd_e = 1;
      #width lcd_e = 0;
      #5_000_000;
    end
  endtask

  task instruction(input [7:0] value);
    pulse(0, 0, value, 500);
  endtask

  task data(input [7:0] value);
    pulse(1, 0, value, 500);
  endtask

  initial begin
    #15_000_000;
    repeat (3) instruction(8'h38);
    instruction(8'hA7); data("A");  // from the end of one row to the other
    instruction(8'hE7); data("B");  // and back
    instruction(8'h01);
    instruction(8'h04); instruction(8'h85); data("C");  // leftwards
    pulse(0, 0, 8'h0C, 229);  // a nanosecond short
    instruction(8'h02);
    instruction(8'h40); data(8'h1F);
    instruction(8'h85); pulse(1, 1, 0, 500);  // reads the C
    pulse(0, 1, 0, 500);
    instruction(8'h80);
    $finish;
  end
endmodule
