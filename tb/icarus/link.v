// Icarus Verilog's end of the link to lcdsim. src/sim/protocol.rs describes the protocol.
// It is plain Verilog-2005, since the design may need that standard.

`resetall
`timescale 1ps / 1ps

module lcdsim_link;
  // Written for each design. It defines InputBits, NetCount, StateBits, RegisterBits (0 if the
  // registers are not the design's whole state), `registers`, and the tasks that clear and copy them.
  `include "lcdsim_design.vh"

  reg                  clock = 1'b0;
  reg  [InputBits-1:0] inputs;
  wire [ NetCount-1:0] device_out;
  wire [ NetCount-1:0] pins;
  wire [  StateBits:0] lcd_state;

  lcdsim_socket socket (
      .clock     (clock),
      .inputs    (inputs),
      .device_out(device_out),
      .pins      (pins),
      .lcd_state (lcd_state)
  );

  localparam [NetCount-1:0] Undriven = {NetCount{1'bz}};

  // What is driven in answer to the trigger, and what from one alarm to the next.
  reg [NetCount-1:0] trigger_drive = Undriven, alarm_drive = Undriven;
  assign device_out = trigger_drive;
  assign device_out = alarm_drive;

  reg [8*64-1:0] stem;
  integer setup, up, down;
  time half_period, heartbeat, trigger_delay, trigger_hold;
  // The trigger's pattern, and the nets that it is about. Nothing matches until the setup is read.
  reg [NetCount-1:0] pattern = {NetCount{1'b1}}, pattern_mask = 0;
  reg [NetCount-1:0] wake_mask = 0;
  // Timers. Each of `alarm`, `wake`, `ask` and `let_go` is given its time when that time comes, and
  // counts only if that is still the time wanted.
  time alarm, alarm_at = 0, wake, wake_at = 0, ask, ask_at = 0, let_go, let_go_at = 0;
  // Counts whatever acts on the design from outside, or comes out of it.
  integer disturbances = 0;
  reg inputs_pending = 1'b1;

  initial begin
    if (!$value$plusargs("lcdsim_link=%s", stem)) $stop;
    setup = $fopen({stem, ".setup"}, "r");
    up = $fopen({stem, ".up"}, "w");
    down = $fopen({stem, ".down"}, "r");
    read_settings;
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

  task read_settings;
    time first_alarm;
    integer strobe, net;
    reg [NetCount-1:0] word, mask;
    begin
      if ($fscanf(setup, "%d %d %d %d %d %d %b %b", half_period, heartbeat, trigger_delay,
                  trigger_hold, first_alarm, strobe, word, wake_mask) != 8) $stop;
      for (net = 0; net < NetCount; net = net + 1) mask[net] = word[net] !== 1'bz;
      pattern_mask = mask;
      pattern = word & mask;
      set_alarm(first_alarm);
    end
  endtask

  task set_alarm(input [63:0] at);
    if (at != alarm_at) begin
      alarm_at = at;
      if (at != 0) alarm <= #(at - $time) at;
    end
  endtask

  wire [NetCount-1:0] wake_levels = pins & wake_mask;

  always @(wake_levels)
    if (wake_mask != 0 && !inputs_pending) begin
      wake_at = $time + 1;
      if (half_period != 0 && wake_at % half_period == 0) wake_at = wake_at + 1;
      wake <= #(wake_at - $time) wake_at;
    end

  always @(alarm or wake)
    if (alarm_at == $time || wake_at == $time) begin : ask_for_inputs
      reg [InputBits-1:0] bits;
      reg [NetCount-1:0] levels;
      time next_alarm;
      $fdisplay(up, "A %0d", $time);
      $fflush(up);
      if ($fscanf(down, "%b %b %d", bits, levels, next_alarm) != 3) $stop;
      inputs = bits;
      alarm_drive = levels;
      disturbances = disturbances + 1;
      set_alarm(next_alarm);
    end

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
    reg [NetCount-1:0] own;
    integer net;
    forever begin
      own = pins;
      // Where the wire follows a device, the design is taken to have let go of it.
      if (device_out !== Undriven)
        for (net = 0; net < NetCount; net = net + 1)
          if (own[net] === device_out[net]) own[net] = 1'bz;
      $fdisplay(up, "P %0d %b", $time, own);
      disturbances = disturbances + 1;
      @(pins or device_out);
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

  wire is_matching = (pins & pattern_mask) === pattern;

  // `is_matching` as it settled in the last time step.
  reg was_matching = 1'b0;
  always @(is_matching) was_matching <= #1 is_matching;

  always @(is_matching)
    if (trigger_delay != 0) begin
      if (!is_matching) begin
        let_go_at = $time + trigger_hold;
        let_go <= #trigger_hold let_go_at;
      end else if (was_matching) begin
        // A glitch within one time step does not end the match.
        let_go_at = 0;
      end else begin
        ask_at = $time + trigger_delay;
        ask <= #trigger_delay ask_at;
      end
    end

  always @(ask)
    if (is_matching && ask_at == $time) begin : ask_for_drive
      reg [NetCount-1:0] answer;
      time again, next_alarm;
      $fdisplay(up, "Q %0d", $time);
      $fflush(up);
      if ($fscanf(down, "%b %d %d", answer, again, next_alarm) != 3) $stop;
      trigger_drive = answer;
      set_alarm(next_alarm);
      ask_at = $time + again;
      if (again != 0) ask <= #again ask_at;
    end

  always @(let_go) if (let_go_at == $time) trigger_drive = Undriven;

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
        if (RegisterBits != 0 && !inputs_pending && alarm_at == 0 && wake_at < $time &&
            ask_at < $time && let_go_at < $time) begin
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
