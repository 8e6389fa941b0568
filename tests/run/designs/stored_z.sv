// The ways to keep `z` in a register. Each variant gets 16 steps of `n` on the pins.
`define RELEASED 8'bzzzz_zzzz
package nibbles;
  localparam logic [3:0] OFF = 4'hz;
endpackage

module top #(parameter [7:0] IDLE = 'bz) (input clk_1mhz, output lcd_e, lcd_rs, output [7:0] lcd_db);
  localparam WIDTH = 8, NOTHING = {WIDTH{1'bz}};
  reg [7:0] n = 0;
  always @(posedge clk_1mhz) if (n != 255) n <= n + 1;
  assign lcd_e = 0;

  reg [7:0] whole = 8'bz, parts, choice, named, blocking, copy, shifted, latch, from_below, by_task;
  reg [0:7] ascending;
  logic [7:0] cased, listed;
  reg [7:0] memory [0:3];
  reg single, tested;
  wire [7:0] below, old_style;
  initial shifted = 8'b0z1z_zz10;
  task release_bus; by_task <= `RELEASED; endtask

  always @(posedge clk_1mhz) begin
    if (n[1:0] == 2) whole <= n; else if (n[1:0] == 3) whole <= 'z;
    parts[3:0] <= n[0] ? nibbles::OFF : n[4:1];
    if (n[1]) parts[7:4] <= 4'b1z0z; else parts[4 + n[3:2]] <= n[0];
    {single, choice} <= n[1] ? {1'bz, n[3:0], 4'bz} : n[2] ? {n[0], {2{2'bz, ~n[1:0]}}} : 9'h1A5;
    named <= n[1] ? IDLE : n[0] ? NOTHING : n + 1;
    copy <= n[2] ? copy : whole;
    shifted <= {shifted[6:0], shifted[7]};
    ascending <= n[0] ? 4'bz : 8'hz5;
    from_below <= below;
    memory[n[1:0]] <= n[2] ? 8'bz : n;
    if (n[0]) release_bus; else by_task <= n;
    case (whole)
      0: tested <= 1;
      default: if (whole == 0 || parts[3:0] < 2) tested <= 1; else if (whole[1]) tested <= whole !== 6; else tested <= 0;
    endcase
  end
  always @(posedge clk_1mhz) begin blocking = 8'bz; if (n[0]) blocking[5:2] = n[3:0]; end
  always_comb casez (n[2:0]) 3'b1z?: cased = '0; 3'b01z: cased = 'z; default: cased = blocking; endcase
  always @(n[0] or whole) if (n[0]) listed = whole; else listed = memory[n[2:1]];
  always @* if (n[1]) latch = n[2] ? 8'dz : 8'h81;
  stage low(.clk(clk_1mhz), .rst(n == 0), .n, .q(below));
  old_stage other(clk_1mhz, n, old_style);

  reg [7:0] chosen;
  always @* case (n[7:4])
    0: chosen = whole;
    1: chosen = parts;
    2: chosen = choice;
    3: chosen = named;
    4: chosen = copy;
    5: chosen = shifted;
    6: chosen = ascending;
    7: chosen = from_below;
    8: chosen = by_task;
    9: chosen = cased;
    10: chosen = listed;
    11: chosen = latch;
    default: chosen = {7'd0, tested};
  endcase
  wire [7:0] passed_on = old_style;
  assign lcd_db = n[7:4] == 12 ? passed_on : n[7:4] == 13 ? {below[3:0], blocking[3:0]} : chosen;
  assign lcd_rs = single;
endmodule

module stage(input clk, rst, input [7:0] n, output logic [7:0] q);
  always_ff @(posedge clk or posedge rst) if (rst) q <= 8'bz; else q <= #1 n[1] ? n : 8'hzz;
endmodule

module old_stage(clk, n, q);
  input clk;
  input [7:0] n;
  output [7:0] q;
  reg [7:0] q = 8'h3z;
  always @(negedge clk) if (n[2]) q = n[0] ? ~n : 8'bZ;
endmodule
