// An example testbench: lcd_hello writes two lines to the LCD model. Part of lcdsim (MIT licence).
//
// The waits are the LDC2x16 guide's own figures, so that the waveform shows them. They leave no
// margin for a slow module: on a board, keep lcd_hello's defaults.

`timescale 1ns / 1ps

module demo_tb;
  localparam integer CLK_HZ = 50_000_000;
  localparam integer HALF_PERIOD_NS = 500_000_000 / CLK_HZ;

  reg        clk;
  reg        rst_n;
  wire       lcd_e;
  wire       lcd_rs;
  wire       lcd_rw;
  wire [7:0] lcd_db;

  lcd_hello #(
      .CLK_HZ        (CLK_HZ),
      .POWER_ON_US   (15_000),
      .FIRST_WAKE_US (4_100),
      .SECOND_WAKE_US(100),
      .EXECUTE_US    (37),
      .CLEAR_US      (1_520),
      .SETUP_NS      (100),
      .PULSE_NS      (400),
      .HOLD_NS       (100)
  ) u_hello (
      .clk_i    (clk),
      .rst_ni   (rst_n),
      .lcd_e_o  (lcd_e),
      .lcd_rs_o (lcd_rs),
      .lcd_rw_o (lcd_rw),
      .lcd_db_io(lcd_db)
  );

  lcdsim_hd44780 #(
      .PROFILE("ldc2x16")
  ) u_lcd (
      .e_i  (lcd_e),
      .rs_i (lcd_rs),
      .rw_i (lcd_rw),
      .db_io(lcd_db)
  );

  initial begin
    clk = 1'b0;
    forever #(HALF_PERIOD_NS) clk = !clk;
  end

  initial begin
    rst_n = 1'b0;
    #100 rst_n = 1'b1;
  end

  // Characters follow one another every 38 us. Once they have begun, 100 us in which the LCD saw
  // no pin move means that the text is complete and the LCD is idle.
  integer steps_before;
  initial begin
    wait (lcd_rs === 1'b1);
    steps_before = 0;
    while (u_lcd.step_count != steps_before) begin
      steps_before = u_lcd.step_count;
      #100_000;
    end
    $display("|%s|", u_lcd.line1);
    $display("|%s|", u_lcd.line2);
    $finish;
  end
endmodule
