// Icarus Verilog's end of the link to the LCD model. src/sim/link.rs describes the protocol.
// It is plain Verilog-2005, since the design may need that standard.

`resetall
`timescale 1ps / 1ps

module lcdsim_link;
  // Written for each design. It defines InputBits, StateBits, RegisterBits (0 if the registers are
  // not the design's whole state), `registers`, and the tasks that clear and copy them.
  `include "lcdsim_design.vh"

  reg                  clock = 1'b0;
  reg  [InputBits-1:0] inputs;
  reg  [          7:0] lcd = 8'bz;
  wire [         10:0] pins;
  wire [  StateBits:0] lcd_state;

  lcdsim_socket socket (
      .clock    (clock),
      .inputs   (inputs),
      .lcd      (lcd),
      .pins     (pins),
      .lcd_state(lcd_state)
  );

  reg [8*64-1:0] stem;
  integer setup, up, down;
  time half_period, heartbeat, read_delay, read_hold;
  // Counts whatever acts on the design from outside, or comes out of it.
  integer disturbances = 0;
  reg inputs_pending = 1'b1;

  initial begin
    if (!$value$plusargs("lcdsim_link=%s", stem)) $stop;
    setup = $fopen({stem, ".setup"}, "r");
    up = $fopen({stem, ".up"}, "w");
    down = $fopen({stem, ".down"}, "r");
    if ($fscanf(setup, "%d %d %d %d", half_period, heartbeat, read_delay, read_hold) != 4) $stop;
    fork
      drive_inputs;
      #0 clear_unknown_registers;
      if (half_period != 0)
        forever begin
          #half_period clock = 1'b1;
          #half_period clock = 1'b0;
        end
      send_pins;
      if (StateBits != 0) send_lcd_state;
      send_heartbeats;
    join
  end

`ifdef LCDSIM_HAS_FINAL
  final $fdisplay(up, "F %0d", $time);
`endif

  task drive_inputs;
    time at;
    reg [InputBits-1:0] bits;
    begin
      while ($fscanf(setup, "%d %b", at, bits) == 2) begin
        if (at != 0) #(at - $time);
        inputs = bits;
        disturbances = disturbances + 1;
      end
      inputs_pending = 1'b0;
    end
  endtask

  task send_pins;
    reg [10:0] own;
    integer line;
    forever begin
      own = pins;
      // Where the wire follows the LCD, the design is taken to have let go of it.
      if (lcd !== 8'bz)
        for (line = 0; line < 8; line = line + 1) if (own[line] === lcd[line]) own[line] = 1'bz;
      $fdisplay(up, "P %0d %b", $time, own);
      disturbances = disturbances + 1;
      @(pins or lcd);
    end
  endtask

  task send_lcd_state;
    time sent_at;
    forever begin
      if (sent_at !== $time) $fstrobe(up, "S %0d %b", $time, lcd_state);
      sent_at = $time;
      disturbances = disturbances + 1;
      @(lcd_state);
    end
  endtask

  // Reads. `ask` and `let_go` are alarms, which count only if their time is still the one wanted.
  wire reading = pins[10] === 1'b1 && pins[8] === 1'b1;
  time ask, ask_at = 0, let_go, let_go_at = 0, again;
  reg [7:0] answer;

  // `reading` as it settled in the last time step.
  reg was_reading = 1'b0;
  always @(reading) was_reading <= #1 reading;

  always @(reading)
    if (read_delay != 0) begin
      if (!reading) begin
        let_go_at = $time + read_hold;
        let_go <= #read_hold let_go_at;
      end else if (was_reading) begin
        // A glitch within one time step does not end the read.
        let_go_at = 0;
      end else begin
        ask_at = $time + read_delay;
        ask <= #read_delay ask_at;
      end
    end

  always @(ask)
    if (reading && ask_at == $time) begin
      $fdisplay(up, "Q %0d", $time);
      $fflush(up);
      if ($fscanf(down, "%b %d", answer, again) != 2) $stop;
      lcd = answer;
      ask_at = $time + again;
      if (again != 0) ask <= #again ask_at;
    end

  always @(let_go) if (let_go_at == $time) lcd = 8'bz;

  // Registers that recur with no disturbance in between will recur for ever (Brent's method).
  task send_heartbeats;
    reg [RegisterBits:0] earlier;
    integer age, span, disturbances_then;
    begin
      disturbances_then = -1;
      // Off the clock's edges, where every register has settled.
      #1;
      forever begin
        #heartbeat $fdisplay(up, "T %0d", $time);
        if (RegisterBits != 0 && !inputs_pending && ask_at < $time && let_go_at < $time) begin
          copy_registers;
          if (disturbances != disturbances_then) begin
            disturbances_then = disturbances;
            age = 0;
            span = 0;
          end else if (registers === earlier) $fdisplay(up, "I %0d", $time);
          age = age + 1;
          if (age >= span) begin
            earlier = registers;
            age = 0;
            span = 2 * span + 1;
          end
        end
        $fflush(up);
        $fflush(1);
      end
    end
  endtask
endmodule
