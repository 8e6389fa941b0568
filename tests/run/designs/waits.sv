// Waits of about 2,000,000 cycles, one after another, each spelled in its own way.
package waits;
  localparam int LIMITS[0:1] = '{2_000_000, 2_000_001};
  typedef struct {
    logic [3:0] spare;
    int count;
  } pair_t;
  function automatic [20:0] next(input [20:0] count);
    if (&count) return count;
    return count + 1;
  endfunction
endpackage

module apart (input clk, input counts, output done);
  /*verilator no_inline_module*/
  reg [20:0] n = 0;
  always @(posedge clk) if (counts) n <= n + 1;
  assign done = n == 2_000_000;
endmodule

module top (PORTS);
  localparam integer N = 2_000_000, TURNS = 31;
  reg [4:0] turn = 0;
  wire [31:0] done;
  always @(posedge clk_1mhz)
    if (turn < TURNS && done[turn]) begin
      turn <= turn + 1;
      if (turn == TURNS - 1) $display("all done");
    end
  assign lcd_e = 0, lcd_rs = 0, lcd_db = turn;
  assign done[31:TURNS] = 0;

  apart first (clk_1mhz, turn == 0, done[0]);
  apart second (clk_1mhz, turn == 1, done[1]);
  if (1) begin : unit_delay
    reg [20:0] n = 0;
    always @(posedge clk_1mhz) if (turn == 2) n <= #1 n + 1;
    assign done[2] = n == N;
  end
  if (1) begin : modulo
    integer n = 1;
    always @(posedge clk_1mhz) if (turn == 3) n <= n + 1;
    assign done[3] = n % N == 0;
  end
  if (1) begin : quotient
    integer n = 0;
    always @(posedge clk_1mhz) if (turn == 4) n <= n + 1;
    assign done[4] = n / 1000 == N / 1000;
  end
  if (1) begin : short_quotient
    integer n = 0;
    always @(posedge clk_1mhz) if (turn == 5) n <= n + 1;
    assign done[5] = n / 50 == N / 50 && n % 50 == 7;
  end
  if (1) begin : negative_modulo
    integer n = -1;
    always @(posedge clk_1mhz) if (turn == 6) n <= n - 1;
    assign done[6] = n % N == 0;
  end
  if (1) begin : long_modulo
    reg [63:0] n = 64'h1_0000_0000 * N + 1;
    always @(posedge clk_1mhz) if (turn == 7) n <= n + 1;
    assign done[7] = n % N == 0;
  end
  if (1) begin : long_quotient
    longint n = 0;
    always @(posedge clk_1mhz) if (turn == 8) n <= n - 1;
    assign done[8] = n / -1000 >= N / 1000;
  end
  if (1) begin : signed_count
    reg signed [21:0] n = -N / 2;
    always @(posedge clk_1mhz) if (turn == 9) n <= n + 22'sd1;
    assign done[9] = n > N / 2;
  end
  if (1) begin : real_limit
    reg [23:0] n = 0;
    always @(posedge clk_1mhz) if (turn == 10) n <= n + 1;
    assign done[10] = n >= 1e6 * 2.0;
  end
  if (1) begin : real_product
    integer n = 0;
    always @(posedge clk_1mhz) if (turn == 11) n <= n + 1;
    assign done[11] = n * 1e-6 > 2.0;
  end
  if (1) begin : all_ones
    reg [20:0] n = 0;
    always @(posedge clk_1mhz) if (turn == 12) n <= n + 1;
    assign done[12] = &n;
  end
  if (1) begin : high_ones
    reg [20:0] n = 0;
    always @(posedge clk_1mhz) if (turn == 13) n <= n + 1;
    assign done[13] = &n[20:4];
  end
  if (1) begin : some_bits
    reg [20:0] n = 0;
    always @(posedge clk_1mhz) if (turn == 14) n <= n + 1;
    assign done[14] = n[20] & n[19] & n[18] & n[17] & n[0];
  end
  if (1) begin : down_to_zero
    reg [20:0] n = N;
    always @(posedge clk_1mhz) if (turn == 15) n <= n - 1;
    assign done[15] = ~|n;
  end
  if (1) begin : parity
    reg [20:0] n = 0; reg odd = 0;
    always @(posedge clk_1mhz) if (turn == 16) begin n <= n + 1; odd <= ^n; end
    assign done[16] = n > N && odd;
  end
  if (1) begin : digits
    reg [20:0] n = 0; reg [3:0] units = 0;
    always @(posedge clk_1mhz) if (turn == 17) begin n <= n + 1; units <= n % 10; end
    assign done[17] = n > N && units == 3;
  end
  if (1) begin : in_array
    reg [20:0] n [0:3]; initial n[2] = 0;
    always @(posedge clk_1mhz) if (turn == 18) n[turn[1:0] | 2'd2] <= n[turn[1:0] | 2'd2] + 1;
    assign done[18] = n[2] == N || n[3] == N;
  end
  if (1) begin : in_struct
    waits::pair_t n;
    always @(posedge clk_1mhz) if (turn == 19) n.count <= n.count + 1;
    assign done[19] = n.count == N;
  end
  if (1) begin : side_by_side
    struct packed { logic [23:0] up, down; } n = 0;
    always @(posedge clk_1mhz) if (turn == 20) begin n.up <= n.up + 1; n.down <= n.down - 1; end
    assign done[20] = n.up == N && n.down != 0;
  end
  if (1) begin : wide
    reg [99:0] n = 0;
    always @(posedge clk_1mhz) if (turn == 21) n <= n + 1;
    assign done[21] = n == N;
  end
  if (1) begin : wide_carry
    reg [79:0] n = {64{1'b1}} - 80'd1000;
    always @(posedge clk_1mhz) if (turn == 22) n <= n + 1;
    assign done[22] = n > {64{1'b1}} + 80'd1999000;
  end
  if (1) begin : wide_signed
    reg signed [71:0] n = 1000;
    always @(posedge clk_1mhz) if (turn == 23) n <= n - 1;
    assign done[23] = n < -N;
  end
  if (1) begin : wide_modulo
    reg [95:0] n = 1;
    always @(posedge clk_1mhz) if (turn == 24) n <= n + 1;
    assign done[24] = n % N == 0;
  end
  if (1) begin : from_table
    reg [20:0] n = 0;
    always @(posedge clk_1mhz) if (turn == 25) n <= n + 1;
    assign done[25] = n == waits::LIMITS[turn[0]];
  end
  if (1) begin : by_function
    reg [20:0] n = 0;
    always @(posedge clk_1mhz) if (turn == 26) n <= waits::next(n);
    assign done[26] = n == N;
  end
  if (1) begin : by_task
    reg [20:0] n = 0; task count; n <= n + 1; endtask
    always @(posedge clk_1mhz) if (turn == 27) count;
    assign done[27] = n == N;
  end
  if (1) begin : by_case
    reg [20:0] n = 0; reg [3:0] stage = 0;
    always @(posedge clk_1mhz) if (turn == 28) begin
      n <= n + 1;
      case (n)
        10: stage <= 1; 500: stage <= 2; 7000: stage <= 3; 80000: stage <= 4; 90000: stage <= 5;
        100000: stage <= 6; 1000000: stage <= 7; N: stage <= 8;
      endcase
    end
    assign done[28] = stage == 8;
  end
  if (1) begin : blocking
    integer n = 0; reg over = 0;
    always @(posedge clk_1mhz) if (turn == 29) begin n = n + 1; over <= n >= N; end
    assign done[29] = over;
  end
  if (1) begin : prescaled
    reg [12:0] p = 0; reg tick = 0; reg [8:0] n = 0;
    always @(posedge clk_1mhz) if (turn == 30) begin tick <= p == 4999; p <= p == 4999 ? 0 : p + 1; n <= n + tick; end
    assign done[30] = n == 400;
  end
endmodule
