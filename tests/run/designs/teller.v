// Rewrites one character every 10 ms, for ever. `story` chooses how that character changes.
module teller (input clk_50mhz, input [2:0] story, input sw,
               output lcd_e, output lcd_rs, output [7:0] lcd_db);
  localparam SPLASH = 0, SPLASH_AND_UPTIME = 1, CLOCK = 2, TWO_PAGES = 3, SWITCH = 4, DIGITS = 5,
      COUNTDOWN = 6;
  reg [15:0] cycle = 0;
  reg [4:0] step = 0;
  reg [31:0] ms = 0;
  reg [7:0] character = " ";
  wire stops = story == SWITCH || (story == SPLASH && ms == 2500)
      || (story == COUNTDOWN && ms == 25000);
  wire wraps = (story == TWO_PAGES && ms == 7999) || (story == DIGITS && ms == 999);

  always @(posedge clk_50mhz)
    if (cycle != 49999) cycle <= cycle + 1;
    else begin
      cycle <= 0;
      step <= step == 31 ? 22 : step + 1;
      if (!stops) ms <= wraps ? 0 : ms + 1;
      case (story)
        SPLASH, SPLASH_AND_UPTIME: character <= ms < 2500 ? "A" : "B";
        CLOCK, COUNTDOWN: character <= "0" + 8'(ms / 1000);
        TWO_PAGES: character <= ms < 3000 ? "A" : "B";
        SWITCH: character <= "0" + 8'(sw);
        default: character <= "0" + 8'(ms / 100);
      endcase
    end

  // At the end of its first minute the clock clears the display, and does not wait long enough.
  wire [8:0] address = story == CLOCK && ms == 60002 ? 9'h001 : 9'h080;
  assign {lcd_rs, lcd_db} = step == 20 ? 9'h038 : step == 21 ? 9'h00C
      : step == 22 ? address : {1'b1, character};
  assign lcd_e = step >= 20 && step <= 23 && cycle >= 100 && cycle < 200;
endmodule
