// dont_cares.vhd once more, for a netlist. It tells when the LCD takes a bit that the source leaves
// to synthesis. Each vector is E, RS, R/W and DB7 to DB0, and `dashes` marks the bits that are '-'.
module lcdsim_dont_cares (input wire [10:0] levels, dashes, output wire is_taken);
  wire e = levels[10];

  // The pins as they last were while E was high.
  reg [9:0] held = 0, held_dashes = 0;
  always_latch if (e) {held, held_dashes} = {levels[9:0], dashes[9:0]};
  wire rs = held[9], rw = held[8];

  reg is_nibble_mode = 0, has_high_nibble = 0, was_taken = 0;
  reg [3:0] high_nibble = 0, high_dashes = 0;
  wire [7:0] code = has_high_nibble ? {high_nibble, held[7:4]} : held[7:0];
  wire [7:0] code_dashes = has_high_nibble ? {high_dashes, held_dashes[7:4]} : held_dashes[7:0];
  wire is_whole = !is_nibble_mode || has_high_nibble;

  // The bits that matter. The Function Sets of the initialisation only choose the width of the bus.
  wire chooses_width = code[7:4] == 4'b0010 || {code, code_dashes} == 16'h300f;
  wire [7:0] matters =
      rs ? 8'hff :
      !is_nibble_mode && chooses_width ? 8'hf0 :
      code[7:5] == 3'b001 || code[7:4] == 4'b0001 ? 8'hfc :  // Function Set, and the shifts
      code[7:1] == 7'b0000001 ? 8'hfe :  // Return Home
      8'hff;

  always @(negedge e) begin
    has_high_nibble <= !is_whole;
    {high_nibble, high_dashes} <= {held[7:4], held_dashes[7:4]};
    if (held_dashes[9:8] != 0 || is_whole && !rw && (code_dashes & matters) != 0) was_taken <= 1;
    if (is_whole && !rw && !rs && code[7:5] == 3'b001) is_nibble_mode <= !code[4];
  end

  // In a read, the design would drive against the LCD.
  assign is_taken = was_taken || dashes[10] || e && levels[8] && dashes[7:0] != 0;
endmodule
