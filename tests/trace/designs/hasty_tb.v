`timescale 1ns / 1ps

// Dumps to +dump=FILE. With +pause, dumping is off for a while between two transfers.
// With +stop, the simulation stops near its end with the file still open.
module hasty_tb;
  reg clk = 1'b0;
  /* verilator lint_off UNUSEDSIGNAL */
  wire e, rs, rw;
  wire [7:0] db;
  /* verilator lint_on UNUSEDSIGNAL */
  real volts = 5.0;
  reg [8*16-1:0] file;

  hasty dut (
      .clk_100khz(clk),
      .lcd_e(e),
      .lcd_rs(rs),
      .lcd_rw(rw),
      .lcd_data(db)
  );

  always #5000 clk <= !clk;

  initial begin
    if ($value$plusargs("dump=%s", file)) $dumpfile(file);
    $dumpvars;
    #(64'd20_700_000) volts = volts - 0.1;
    if ($test$plusargs("pause")) $dumpoff;
    #(64'd500_000);
    if ($test$plusargs("pause")) $dumpon;
    #(64'd2_000_000) $dumpflush;
    #(64'd1_000_000);
    if ($test$plusargs("stop")) begin
      $display("stopping");
      $fflush;
      $stop;
    end
    $finish;
  end
endmodule
