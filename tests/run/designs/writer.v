// A correct driver for a 1 MHz clock, for the tests to build on. It waits 15 ms, initialises the LCD
// and writes TEXT, and starts again whenever `restart` is high.
module writer #(parameter [15:0] TEXT = "Hi") (
    input clk, input restart, output reg e = 0, output rs, output [7:0] db, output done);
  reg [13:0] timer = 15000;
  reg [ 3:0] step = 0;
  reg [ 1:0] phase = 0;
  reg [ 8:0] word;
  always @*
    case (step)
      4: word = 9'h00C;
      5: word = 9'h001;
      6: word = {1'b1, TEXT[15:8]};
      7, 8: word = {1'b1, TEXT[7:0]};
      default: word = 9'h038;
    endcase
  assign {rs, db} = word;
  assign done = step == 8;
  always @(posedge clk)
    if (restart) {timer, step, phase, e} <= {14'd15000, 7'd0};
    else if (timer != 0) timer <= timer - 1;
    else if (!done) begin
      phase <= phase + 1;
      e <= phase == 1;
      if (phase == 2) timer <= step == 0 ? 5000 : step == 5 ? 2500 : 200;
      if (phase == 3) step <= step + 1;
    end
endmodule
