// The simulator's end of the link to the LCD model. src/sim/link.rs describes the protocol.
// Nothing here depends on the design, so it is compiled once and kept in the cache.

#ifndef LCDSIM_LINK_H
#define LCDSIM_LINK_H

#include <cstddef>
#include <cstdint>
#include <cstdio>

namespace lcdsim {

// A time in units of the simulation's precision, which is 1 ps or finer.
using Ticks = uint64_t;
constexpr Ticks kNever = UINT64_MAX;

// Memory inside the Verilated model.
struct Bytes {
  void* data;
  size_t size;
};

struct Socket {
  Bytes inputs;
  uint8_t* lcd_level;
  uint8_t* lcd_drives;
  // Everything that the design's future depends on. Empty where that cannot be known.
  Bytes whole_state;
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
  Link(const char* stem, int precision, const Socket& socket);

  // kNever if there is no clock.
  Ticks half_period() const { return half_period_ ? half_period_ : kNever; }
  // When `serve` must next be called.
  Ticks due() const { return due_; }
  // Drives the inputs and DB, and sends the heartbeat. Call it before evaluating `now`.
  // Returns whether the LCD acted on DB, after which the pins must be sent even if they look alike.
  bool serve(Ticks now);
  // `pins` holds the levels of E, RS, R/W and DB7-0 in bits 10-0, and which of them float in 21-11.
  void send_pins(Ticks now, uint32_t pins);
  void send_lcd_state(Ticks now, Bytes state, size_t bits);
  Ticks ticks(uint64_t picoseconds) const { return picoseconds * per_ps_; }
  // In cycles. It keeps a slow clock's time from overflowing.
  uint64_t longest_jump() const;
  // How many whole cycles can pass after the edge at `now` before the link acts on the design.
  uint64_t free_cycles(Ticks now) const;
  // Sends the heartbeats that a jump passes, so that the stream is that of a plain run.
  void jump(Ticks from, Ticks to);
  // Whether the link itself will change nothing more.
  bool at_rest() const { return input_at_ == kNever && ask_at_ == kNever && release_at_ == kNever; }
  [[noreturn]] void end(char reason, Ticks now);

 private:
  void send(char kind, Ticks now, const char* payload = nullptr);
  void send_heartbeat(Ticks skipped);
  void apply_inputs();
  void read_input_time();
  void ask(Ticks now);
  void look_for_rest(Ticks now);
  void look_for_repeat(Ticks now);
  void disturb();
  void schedule();

  Socket socket_;
  FILE *setup_, *up_, *down_;
  Ticks per_ps_ = 1;
  Ticks half_period_ = 0, heartbeat_ = 0, read_delay_ = 0, read_hold_ = 0, look_every_;
  Ticks skipped_ = 0, due_ = 0, input_at_ = 0, heartbeat_at_, look_at_;
  Ticks ask_at_ = kNever, release_at_ = kNever;
  uint32_t pins_ = 0;
  bool repeats_ = false;
  Recurrence between_changes_, between_pulses_;
};

}  // namespace lcdsim

#endif
