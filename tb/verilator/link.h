// The simulator's end of the link to lcdsim. src/sim/protocol.rs describes the protocol.
// Nothing here depends on the design, so it is compiled once and kept in the cache.

#ifndef LCDSIM_LINK_H
#define LCDSIM_LINK_H

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <string>

namespace lcdsim {

// A time in units of the simulation's precision, which is 1 ps or finer.
using Ticks = uint64_t;
constexpr Ticks kNever = UINT64_MAX;

// Memory inside the Verilated model.
struct Bytes {
  void* data;
  size_t size;
};

// The inputs of the wrapper around the design, and the model's state.
struct WrapperMemory {
  Bytes inputs;
  // One bit for each watched net: the level that a device drives, and whether it drives.
  Bytes device_level, device_drives;
  // Everything that the design's future depends on. Empty where that cannot be known.
  Bytes whole_state;
};

// A word with one of `0 1 z` for each watched net, the last net first.
struct NetsWord {
  int count = 0;
  uint64_t high = 0, not_z = 0;
};

// Finds a state that recurs in a series (Brent's method), keeping one copy.
class Recurrence {
 public:
  // When `state` was seen before, or kNever.
  Ticks seen_at(Bytes state, Ticks now);
  void forget() { age_ = span_ = 0; }

 private:
  void* copy_ = nullptr;
  Ticks copied_at_ = 0;
  uint64_t age_ = 0, span_ = 0;
};

class Link {
 public:
  Link(const char* stem, int precision, const WrapperMemory& wrapper);

  // kNever if there is no clock.
  Ticks half_period() const { return half_period_ ? half_period_ : kNever; }
  // When `serve` must next be called.
  Ticks due() const { return due_; }
  // Drives the inputs and the watched nets, and sends the heartbeat. Call it before evaluating
  // `now`. Returns whether a device acted on the nets, after which they must be sent even if they
  // look unchanged.
  bool serve(Ticks now);
  // The lower half of `pins` has the level of each watched net, and the upper half which ones float.
  void send_pins(Ticks now, uint64_t pins);
  void send_lcd_state(Ticks now, Bytes state, size_t bits);
  Ticks ticks(uint64_t picoseconds) const { return picoseconds * per_ps_; }
  // The most cycles in one jump. The limit keeps a slow clock's time from overflowing.
  uint64_t max_jump() const;
  // How many whole cycles can pass after the edge at `now` before the link acts on the design.
  uint64_t free_cycles(Ticks now) const;
  // Sends the heartbeats that a jump passes, so that the stream is that of a plain run.
  void jump(Ticks from, Ticks to);
  // Counts work other than the clock's cycles, in units of one cycle.
  void add_work(uint64_t cycles) { work_ += cycles; }
  // What to tell the user once the run has been slow, or null.
  void set_obstacle(const char* text) { obstacle_ = text; }
  // Whether the link itself will change nothing more.
  bool at_rest() const { return next_action() == kNever; }
  [[noreturn]] void end(char reason, Ticks now);

 private:
  void send(char kind, Ticks now, const char* payload = nullptr);
  void send_heartbeat(Ticks skipped);
  bool is_slow(Ticks skipped) const;
  // When the link will next act on the design.
  Ticks next_action() const;
  Ticks read_time(FILE* file) const;
  void read_pattern();
  void read_inputs(FILE* file);
  void read_input_time();
  void read_alarm(FILE* file);
  void ask_for_inputs(Ticks now);
  void ask_for_drive(Ticks now);
  void wake_after(Ticks now);
  void update_drive();
  bool matches_pattern(uint64_t pins) const { return (pins & pattern_mask_) == pattern_; }
  void look_for_rest(Ticks now);
  void look_for_repeat(Ticks now);
  void forget_states();
  void schedule();

  WrapperMemory wrapper_;
  FILE *setup_, *up_, *down_;
  std::string line_;
  Ticks per_ps_ = 1;
  Ticks half_period_ = 0, heartbeat_ = 0, trigger_delay_ = 0, trigger_hold_ = 0, look_every_;
  Ticks skipped_ = 0, due_ = 0, input_at_ = 0, heartbeat_at_, look_at_;
  Ticks ask_at_ = kNever, release_at_ = kNever, alarm_at_ = kNever, wake_at_ = kNever;
  uint64_t work_ = 0;
  const char *obstacle_ = nullptr, *sent_obstacle_ = nullptr;
  int net_count_ = 0;
  // These are laid out as `pins` is.
  uint64_t pins_ = 0, pattern_ = 0, pattern_mask_ = 0, strobe_ = 0, wake_mask_ = 0;
  uint64_t device_level_ = 0, device_drives_ = 0;
  // What is driven in answer to the trigger, and what from one alarm to the next.
  NetsWord trigger_drive_, alarm_drive_;
  bool was_matching_ = false;
  bool repeats_ = false;
  Recurrence between_changes_, between_pulses_;
};

}  // namespace lcdsim

#endif
