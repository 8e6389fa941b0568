// A typical coursework driver at 50 MHz: it initialises the LCD, and then rewrites "Pass " and a
// letter for ever. A byte goes out every GAP_US microseconds. The letter changes on each pass, so
// the design is never idle.
module refresh #(
    parameter integer GAP_US = 60
) (
    input  wire       clk_50mhz,
    output reg        lcd_e,
    output wire       lcd_rs,
    output wire       lcd_rw,
    output wire [7:0] lcd_db
);
  reg [21:0] timer = 22'd0;
  reg [ 3:0] step = 4'd0;
  reg [31:0] passes = 32'd0;
  reg [ 8:0] word;

  always @* begin
    case (step)
      4'd5: word = 9'h00C;
      4'd6: word = 9'h001;
      4'd7: word = 9'h006;
      4'd8: word = 9'h080;
      4'd9: word = {1'b1, "P"};
      4'd10: word = {1'b1, "a"};
      4'd11, 4'd12: word = {1'b1, "s"};
      4'd13: word = {1'b1, " "};
      4'd14: word = {5'h14, passes[3:0] ^ passes[31:28]};
      default: word = 9'h038;
    endcase
  end
  assign {lcd_rs, lcd_db} = word;
  assign lcd_rw = 1'b0;

  wire [21:0] length = step == 4'd0 ? 22'd2_000_000 : step < 4'd7 ? 22'd250_000 : GAP_US[21:0] * 22'd50;

  always @(posedge clk_50mhz) begin
    lcd_e <= step != 4'd0 && timer >= 22'd10 && timer < 22'd40;
    timer <= timer + 22'd1;
    if (timer == length) begin
      timer <= 22'd0;
      step  <= step == 4'd14 ? 4'd8 : step + 4'd1;
      if (step == 4'd14) passes <= passes + 32'd1;
    end
  end
endmodule
