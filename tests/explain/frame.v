// A driver around one example from docs/rules.md. The test fills in the three files that it includes.
`timescale 1ns / 1ns

module frame;
  reg e = 0, rs = 0, rw = 0;
  reg [7:0] db = 0, value;
  reg four_lines = 0, sending_text = 0;

  // The clock runs only for the examples that use it, which keeps the others quick.
  reg clk = 0, clocked = 0;
  always wait (clocked) #10 clk = !clk;

  reg next_rs;
  reg [7:0] next_db;
  integer t = -1;
  always @(posedge clk) begin
    `include "clocked.v"
    if (t >= 0) t <= t + 1;
  end

  wire lcd_e = e, lcd_rw = rw;
  wire [7:0] lcd_db;
`ifndef OWN_RS
  wire lcd_rs = rs;
`endif
  `include "items.v"
`ifndef OWN_DB
  assign lcd_db = rw ? 8'bz : four_lines ? {db[7:4], 4'bz} : db;
`endif
`ifndef OWN_DUMP
  initial begin
    $dumpfile("lcd.vcd");
    $dumpvars(0, lcd_e, lcd_rs, lcd_rw, lcd_db);
  end
`endif

  task wait_us(input integer us);
    #(us * 1000);
  endtask

  task pulse(input [1:0] kind, input [7:0] bits);
    begin
      {rs, rw, db} = {kind, bits};
      #1000 e = 1;
      #1000 e = 0;
      #1000;
    end
  endtask

  // The pulse's own 3 us come out of the wait, so that waits run from one fall of E to the next.
  task send(input [1:0] kind, input [7:0] bits, input integer us);
    begin
      pulse(kind, bits);
      if (four_lines) pulse(kind, bits << 4);
      wait_us(us - 3);
    end
  endtask

  task cmd(input [7:0] bits, input integer us);
    send(2'b00, bits, us);
  endtask

  task data(input [7:0] bits, input integer us);
    send(2'b10, bits, us);
  endtask

  task read_data(output [7:0] bits);
    begin
      send(2'b11, db, 60);
      bits = lcd_db;
    end
  endtask

  task nibble(input [3:0] bits, input integer us);
    begin
      four_lines = 1;
      pulse(2'b00, {bits, 4'h0});
      wait_us(us - 3);
    end
  endtask

  task print(input [8*32-1:0] text);
    integer i;
    for (i = 31; i >= 0; i = i - 1) if (text[8*i+:8] != 0) data(text[8*i+:8], 60);
  endtask

  // The steps that follow the Function set.
  task start;
    begin
      cmd(8'h08, 60);
      cmd(8'h01, 2200);
      cmd(8'h06, 60);
      cmd(8'h0C, 60);
    end
  endtask

  task init;
    begin
      cmd(8'h30, 4100);
      cmd(8'h30, 100);
      cmd(8'h30, 60);
      cmd(8'h38, 60);
      start;
    end
  endtask

  // One transfer through the clocked example.
  task clock_out(input [8:0] word);
    begin
      {next_rs, next_db} = word;
      {t, clocked} = {32'd0, 1'b1};
      wait_us(60);
      clocked = 0;
    end
  endtask

  initial begin
    `include "steps.v"
    wait_us(100);
    $finish;
  end
endmodule
