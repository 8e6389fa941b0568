// The clock loop. It follows the Verilated design in one translation unit, so that the two are
// optimised together. lcdsim defines these before it:
//
//   LCDSIM_TIMING          the design has delays
//   LCDSIM_SELF_CONTAINED  its future depends on nothing but its variables and inputs
//   LCDSIM_STATE_BITS      the width of an HDL LCD's state, or 0
//   LCDSIM_EVAL(top)       evaluates one time step

#include "link.h"

int main(int argc, char** argv) {
  using namespace lcdsim;
  if (argc < 2) return 1;
  VerilatedContext context;
  context.threads(1);
  context.commandArgs(argc, argv);
  Vsocket top{&context};
  auto& socket = *top.rootp;

  const Bytes whole_state{socket.vlSymsp, LCDSIM_SELF_CONTAINED ? sizeof *socket.vlSymsp : 0};
  Link link{argv[1], context.timeprecision(),
            {{&socket.inputs, sizeof socket.inputs}, &socket.lcd_level, &socket.lcd_drives, whole_state}};
  const Ticks half_period = link.half_period();
  Ticks now = 0, edge_at = half_period;
  uint32_t pins = 0;
  auto lcd_state = socket.lcd_state;

  const auto send_changes = [&](bool all) {
    if (VL_UNLIKELY(all || socket.pins != pins)) link.send_pins(now, pins = socket.pins);
    if (LCDSIM_STATE_BITS && (all || std::memcmp(&lcd_state, &socket.lcd_state, sizeof lcd_state))) {
      lcd_state = socket.lcd_state;
      link.send_lcd_state(now, {&lcd_state, sizeof lcd_state}, LCDSIM_STATE_BITS);
    }
  };

  link.serve(now);
  top.eval();
  send_changes(true);
  while (VL_LIKELY(!context.gotFinish())) {
    now = std::min(edge_at, link.due());
#if LCDSIM_TIMING
    if (top.eventsPending()) {
      now = std::min<Ticks>(now, top.nextTimeSlot());
    } else if (edge_at == kNever && link.at_rest()) {
      link.end('I', context.time());
    }
#endif
    context.time(now);
    const bool lcd_acted = VL_UNLIKELY(now == link.due()) && link.serve(now);
    if (now == edge_at) {
      socket.clock = !socket.clock;
      edge_at += half_period;
    }
    LCDSIM_EVAL(top);
    send_changes(lcd_acted);
  }
  top.final();
  link.end('F', now);
}
