// Jumps over clock cycles in which the design only counts.
//
// The guess is that every `period` cycles each variable moves by as much as it did in the last. The
// twin then proves for how many periods that holds with no pin changing. A bad guess costs time only.

#ifndef LCDSIM_SKIP_H
#define LCDSIM_SKIP_H

#include "line.h"

namespace lcdsim {

struct Jump {
  uint64_t cycles = 0;
  // Left alone, the model would go round the same states for ever, and change no pin.
  bool is_endless = false;
};

class Skipper {
 public:
  explicit Skipper(const Twin& twin);

  bool has_twin() const { return twin_.count != 0; }
  // Call it after a clock edge. It moves the model on by up to `room` cycles.
  Jump visit(uint64_t room);
  // Cycles until the next visit.
  uint64_t pause() const { return pause_; }

 private:
  void listen();
  // How many periods can be skipped.
  uint64_t prove();
  void plan(uint64_t skipped);

  enum class Phase { kListen, kMark, kProve };

  Twin twin_;
  Phase phase_ = Phase::kMark;
  // For each variable, its value a period ago and the guess.
  uint64_t* marks_;
  Line* guesses_;
  // A checksum of the variables in each cycle of `listen`.
  uint64_t* sums_;
  size_t heard_ = 0;
  uint64_t period_ = 1, pause_ = 1, bytes_ = 0;
  // Attempts in a row that lost time, and that won little.
  uint64_t losses_ = 0, small_wins_ = 0, listen_after_;
  // What may still be spent on attempts, in the time of a plain cycle.
  int64_t credit_;
};

}  // namespace lcdsim

#endif
