// Jumps over clock cycles in which the design only counts.
//
// This header is all that the clock loop sees. Behind it, `model.h` runs the design on the numbers
// of `affine.h`, `proof.h` shows with that how long a guess holds, `prover.h` makes the guesses and
// pays for them, `periods.h` finds the design's dividers, and `skip.cpp` chooses what to prove. A
// bad guess or choice costs only time.

#ifndef LCDSIM_SKIP_H
#define LCDSIM_SKIP_H

#include <cstddef>
#include <cstdint>

#include "link.h"

namespace lcdsim {

// A function of Verilator's runtime, compiled with the design.
using NativeFunction = void (*)(const uint64_t* inputs, uint64_t* outputs);

// The design's symbolic model, as src/sim/verilator/symbolic/ writes it.
struct ModelSource {
  // In the form that `program.rs` describes. Null if the design has no symbolic model.
  const char* text;
  // Where each piece of each variable is in the Verilated model.
  const Bytes* pieces;
  const NativeFunction* functions;
  // For each variable, what to tell the user if it keeps a run from skipping, or null.
  const char* const* obstacles;
  // What to tell the user if the model cannot be used at all.
  const char* obstacle_without_model;
};

// The most cycles that must be simulated after a jump, before the next visit.
constexpr uint64_t kMaxRepair = 3;

// All in clock cycles.
struct Visit {
  // Since the last visit's jump.
  uint64_t elapsed;
  // Until the link next acts on the design.
  uint64_t free;
  uint64_t max_jump;
};

struct Jump {
  uint64_t cycles = 0;
  // The cycles to simulate before the next visit.
  uint64_t pause = 1;
  // The time that the visit took, in units of a plain cycle.
  uint64_t cost = 0;
  // Left alone, the model would never change a pin again.
  bool is_endless = false;
  // What has most kept the run from skipping so far, or null.
  const char* obstacle = nullptr;
};

class Skipper {
 public:
  virtual ~Skipper() = default;
  // Moves the Verilated model on. Call it after a rising edge of the clock.
  virtual Jump visit(const Visit& visit) = 0;
};

// Null if `source` has no model, or one that does not fit its pieces. It lasts until the end.
Skipper* make_skipper(const ModelSource& source);

}  // namespace lcdsim

#endif
