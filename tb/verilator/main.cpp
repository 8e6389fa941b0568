// The clock loop. It follows the Verilated design in one translation unit, so that the two are
// optimised together. lcdsim defines these before it:
//
//   LCDSIM_TIMING          the design has delays
//   LCDSIM_SELF_CONTAINED  its future depends on nothing but its variables and inputs
//   LCDSIM_STATE_BITS      the width of an HDL LCD's state, or 0
//   LCDSIM_EVAL(top)       evaluates one time step
//   lcdsim_model(symbols)  gives the design's ModelSource
//   LCDSIM_DUMP            if defined, the file for the design's signals
//
// The arguments are MAY_SKIP (0 or 1), the byte that unknown values are made of, the window to dump
// as FROM and TO in picoseconds, and the link's stem.

#include "link.h"
#include "skip.h"

int main(int argc, char** argv) {
  using namespace lcdsim;
  if (argc < 6) return 1;
  const bool may_skip = argv[1][0] == '1';
  lcdsim_unknown_byte = std::atoi(argv[2]);
  VerilatedContext context;
  context.threads(1);
  context.commandArgs(argc, argv);
  Vsocket top{&context};
  auto& wrapper = *top.rootp;

  const size_t state_size = LCDSIM_SELF_CONTAINED && may_skip ? sizeof *wrapper.vlSymsp : 0;
  const Bytes whole_state{wrapper.vlSymsp, state_size};
  const WrapperMemory memory{{&wrapper.inputs, sizeof wrapper.inputs},
                             {&wrapper.device_level, sizeof wrapper.device_level},
                             {&wrapper.device_drives, sizeof wrapper.device_drives},
                             whole_state};
  Link link{argv[5], context.timeprecision(), memory};
  const Ticks half_period = link.half_period();
  const ModelSource model = lcdsim_model(*wrapper.vlSymsp);
  Skipper* const skipper = may_skip ? make_skipper(model) : nullptr;
  if (may_skip && !skipper) link.set_obstacle(model.obstacle_without_model);
  const uint64_t max_jump = skipper && half_period != kNever ? link.max_jump() : 0;
  Ticks now = 0, edge_at = half_period;
  Ticks visit_at = skipper ? half_period : kNever;
  uint64_t pause = 1;
  auto pins = wrapper.pins;
  auto lcd_state = wrapper.lcd_state;

#ifdef LCDSIM_DUMP
  const Ticks dump_from = link.ticks(std::strtoull(argv[3], nullptr, 10));
  const Ticks dump_to = link.ticks(std::strtoull(argv[4], nullptr, 10));
  VerilatedVcdC dump;
  context.traceEverOn(true);
  top.trace(&dump, 99);
  dump.open(LCDSIM_DUMP);
#endif

  const auto end = [&](char reason) {
#ifdef LCDSIM_DUMP
    dump.dump(std::max(now, dump_from) + 1);
    dump.close();
#endif
    link.end(reason, context.time());
  };

  const auto send_changes = [&](bool all) {
    if (VL_UNLIKELY(all || wrapper.pins != pins)) link.send_pins(now, pins = wrapper.pins);
    if (LCDSIM_STATE_BITS &&
        (all || std::memcmp(&lcd_state, &wrapper.lcd_state, sizeof lcd_state))) {
      lcd_state = wrapper.lcd_state;
      link.send_lcd_state(now, {&lcd_state, sizeof lcd_state}, 1 + LCDSIM_STATE_BITS);
    }
#ifdef LCDSIM_DUMP
    if (now >= dump_from) dump.dump(now);
    if (now >= dump_to) end('F');
#endif
  };

  link.serve(now);
  top.eval();
  send_changes(true);
  while (VL_LIKELY(!context.gotFinish())) {
    Ticks next = std::min(edge_at, link.due());
#ifdef LCDSIM_DUMP
    next = std::min(next, now < dump_from ? dump_from : dump_to);
#endif
#if LCDSIM_TIMING
    // A time step with delays takes about as long as two plain cycles.
    link.add_work(2);
    if (top.eventsPending()) {
      next = std::min<Ticks>(next, top.nextTimeSlot());
    } else if (edge_at == kNever && link.at_rest()) {
      end('I');
    }
#endif
    context.time(now = next);
    const bool device_acted = VL_UNLIKELY(now == link.due()) && link.serve(now);
    if (now == edge_at) {
      wrapper.clock = !wrapper.clock;
      edge_at += half_period;
    }
    LCDSIM_EVAL(top);
    send_changes(device_acted);
    if (VL_UNLIKELY(now == visit_at)) {
      const Jump jump = skipper->visit({pause, link.free_cycles(now), max_jump});
      if (jump.is_endless && link.at_rest()) end('I');
      link.add_work(jump.cost);
      link.set_obstacle(jump.obstacle);
      const Ticks landing = now + 2 * half_period * jump.cycles;
      link.jump(now, landing);
      now = landing;
      edge_at = now + half_period;
      pause = std::min(jump.pause, std::max(max_jump, kMaxRepair));
      visit_at = now + pause * 2 * half_period;
    }
  }
  top.final();
  end('F');
}
