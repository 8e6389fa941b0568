// Three designs that show the phases of their dividers on DB from time to time.

module divider #(parameter HALF = 1) (input clk, output reg slow = 0);
  reg [19:0] n = 0;
  always @(posedge clk)
    if (n == HALF - 1) {n, slow} <= {20'd0, !slow};
    else n <= n + 1;
endmodule

// Derived clocks and enables with no common factor, beside long dividers.
module coprime (PORTS);
  wire by_6, by_14, by_100, by_868, blink;
  divider #(3) a (clk_1mhz, by_6);
  divider #(7) b (clk_1mhz, by_14);
  divider #(50) c (clk_1mhz, by_100);
  divider #(434) d (clk_1mhz, by_868);
  divider #(123_457) e (clk_1mhz, blink);
  reg [3:0] by_11 = 0, by_13 = 0;
  reg [7:0] sixes = 0, elevens = 0, thirteens = 0, shown = 0;
  reg [12:0] fourteens = 0;
  reg [9:0] hundreds = 0;
  always @(posedge clk_1mhz) begin
    by_11 <= by_11 == 10 ? 0 : by_11 + 1;
    by_13 <= by_13 == 0 ? 12 : by_13 - 1;
    if (by_11 == 0) elevens <= elevens + 3;
    if (by_13 == 5) thirteens <= thirteens - 1;
  end
  always @(posedge by_6) sixes <= sixes + 1;
  always @(negedge by_14) fourteens <= fourteens == 4999 ? 0 : fourteens + 1;
  always @(posedge by_100) begin
    hundreds <= hundreds == 777 ? 0 : hundreds + 1;
    if (hundreds == 777) shown <= sixes + elevens + thirteens + fourteens + {by_868, blink};
  end
  assign lcd_e = 0, lcd_rs = 0, lcd_db = shown;
endmodule

module ripple (PORTS);
  reg [17:0] stage = 0;
  reg [7:0] shown = 0;
  always @(posedge clk_1mhz) stage[0] <= !stage[0];
  for (genvar i = 1; i < 18; i++) always @(posedge stage[i-1]) stage[i] <= !stage[i];
  always @(posedge stage[15]) shown <= stage[17:10] ^ stage[7:0];
  assign lcd_e = 0, lcd_rs = 0, lcd_db = shown;
endmodule

// Decades with a carry chain, and a register that is clocked by a bit of a counter.
module cascade (PORTS);
  reg [3:0] ones = 0, tens = 0, hundreds = 0, thousands = 0;
  reg [2:0] rounds = 0;
  reg [23:0] free = 0;
  reg [7:0] taps = 0, shown = 0;
  wire ten = ones == 9, hundred = ten && tens == 9, thousand = hundred && hundreds == 9;
  always @(posedge clk_1mhz) begin
    free <= free + 1;
    ones <= ten ? 0 : ones + 1;
    if (ten) tens <= hundred ? 0 : tens + 1;
    if (hundred) hundreds <= thousand ? 0 : hundreds + 1;
    if (thousand) thousands <= thousands == 9 ? 0 : thousands + 1;
    if (thousand && thousands == 9) rounds <= rounds + 1;
    if (thousand && thousands == 9 && &rounds) shown <= taps + ones;
  end
  always @(posedge free[4]) taps <= taps + 1;
  assign lcd_e = 0, lcd_rs = 0, lcd_db = shown;
endmodule
