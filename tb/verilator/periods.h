// Watches each slot for some thousand cycles, to find the dividers and what counts behind them.

#ifndef LCDSIM_PERIODS_H
#define LCDSIM_PERIODS_H

#include "model.h"

namespace lcdsim {

struct Rhythm {
  // After this many cycles, the slot's changes repeat. 1 for a slot that mostly stands or counts,
  // and 0 for one that keeps changing with no period.
  uint32_t period = 1;
  // Whether the slot has moved on after a period, and does not come back.
  bool drifts = false;
};

class PeriodFinder {
 public:
  bool is_sampling() const { return samples_ != 0; }
  // Takes the values of one cycle. Returns true after the last.
  bool sample(const std::vector<uint64_t>& values);
  Rhythm rhythm_of(uint32_t slot, int bits) const;

 private:
  size_t samples_ = 0;
  std::vector<uint64_t> first_values_;
  // For each slot, where its values are in `series_`. Only a slot that changes is kept.
  std::vector<size_t> offsets_;
  std::vector<uint64_t> series_;
};

}  // namespace lcdsim

#endif
