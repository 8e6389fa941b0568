// Jumps over clock cycles in which the design only counts.
//
// The guess is that every `period` cycles each variable moves by as much as it did in the last. The
// symbolic model then proves for how many periods that holds with no pin changing. A bad guess
// costs time only.

#ifndef LCDSIM_SKIP_H
#define LCDSIM_SKIP_H

#include "affine.h"

namespace lcdsim {

struct Jump {
  uint64_t cycles = 0;
  // Left alone, the model would go round the same states for ever, and change no pin.
  bool is_endless = false;
  // The time that the visit took, in units of a plain cycle.
  uint64_t cost = 0;
};

class Skipper {
 public:
  explicit Skipper(const SymbolicModel& model);

  bool has_symbolic_model() const { return model_.count != 0; }
  // Moves the Verilated model on by up to `max_cycles` cycles. Call it after a clock edge.
  Jump visit(uint64_t max_cycles);
  // Cycles until the next visit.
  uint64_t pause() const { return pause_; }

 private:
  void sample_for_period();
  // How many periods can be skipped.
  uint64_t prove();
  uint64_t cost_of_attempt() const;
  void schedule_next_attempt(uint64_t skipped);

  enum class Phase { kFindPeriod, kSnapshot, kProve };

  SymbolicModel model_;
  Phase phase_ = Phase::kSnapshot;
  // For each variable, its value a period ago and the guess.
  uint64_t* snapshot_;
  Affine* guesses_;
  // A checksum of the variables in each cycle of `sample_for_period`.
  uint64_t* checksums_;
  size_t samples_ = 0;
  uint64_t period_ = 1, pause_ = 1, bytes_ = 0;
  // Attempts in a row that lost time, and that won little.
  uint64_t losses_ = 0, small_wins_ = 0;
  // After this many small wins, the period is measured again.
  uint64_t find_period_after_;
  // The time that may still be spent on attempts, in units of a plain cycle.
  int64_t credit_;
};

}  // namespace lcdsim

#endif
