#include "skip.h"

#include <algorithm>
#include <cstring>

namespace lcdsim {
namespace {

// Costs are in units of a plain cycle's time. They are constants, so that no run depends on the
// machine.
constexpr uint64_t kSymbolicCycleCost = 30;
constexpr uint64_t kSampleCost = 3;
constexpr uint64_t kBytesPerCost = 256;
constexpr int64_t kMaxCredit = 200000;
// Where nothing can be skipped, attempts take one part in this many of the run.
constexpr int64_t kCyclesPerCredit = 64;
constexpr uint64_t kMaxPause = 1 << 22;
// Twice the longest period that can be found.
constexpr size_t kWindow = 4096;
constexpr uint64_t kFirstFindPeriodAfter = 12;

uint64_t value_of(const Variable& variable) {
  switch (variable.size) {
    case 1: return *static_cast<uint8_t*>(variable.concrete);
    case 2: return *static_cast<uint16_t*>(variable.concrete);
    case 4: return *static_cast<uint32_t*>(variable.concrete);
    default: return *static_cast<uint64_t*>(variable.concrete);
  }
}

void set_value(const Variable& variable, uint64_t value) {
  switch (variable.size) {
    case 1: *static_cast<uint8_t*>(variable.concrete) = value; break;
    case 2: *static_cast<uint16_t*>(variable.concrete) = value; break;
    case 4: *static_cast<uint32_t*>(variable.concrete) = value; break;
    default: *static_cast<uint64_t*>(variable.concrete) = value;
  }
}

// The shortest period of the steps from each checksum to the next, by Knuth, Morris and Pratt's
// borders.
size_t period_of_steps(const uint64_t* checksums) {
  const auto step = [&](size_t index) { return checksums[index + 1] - checksums[index]; };
  uint16_t borders[kWindow] = {};
  size_t border = 0;
  for (size_t index = 1; index < kWindow; ++index) {
    while (border && step(index) != step(border)) border = borders[border - 1];
    if (step(index) == step(border)) ++border;
    borders[index] = border;
  }
  return kWindow - borders[kWindow - 1];
}

}  // namespace

// A design's symbolic model, where there is one, replaces this definition.
__attribute__((weak)) SymbolicModel symbolic_model_of(void*) { return {}; }

Skipper::Skipper(const SymbolicModel& model)
    : model_{model},
      snapshot_{new uint64_t[model.count]},
      guesses_{new Affine[model.count]},
      checksums_{new uint64_t[kWindow + 1]},
      find_period_after_{kFirstFindPeriodAfter},
      credit_{kMaxCredit} {
  for (size_t index = 0; index < model_.count; ++index) bytes_ += model_.variables[index].size;
}

Jump Skipper::visit(uint64_t max_cycles) {
  if (phase_ == Phase::kFindPeriod) {
    sample_for_period();
    return {0, false, kSampleCost};
  }
  if (phase_ == Phase::kSnapshot) {
    for (size_t index = 0; index < model_.count; ++index) {
      if (model_.variables[index].is_affine) snapshot_[index] = value_of(model_.variables[index]);
    }
    phase_ = Phase::kProve;
    pause_ = period_;
    return {};
  }
  const uint64_t proved = prove();
  const uint64_t periods = std::min(proved, max_cycles / period_);
  for (size_t index = 0; periods && index < model_.count; ++index) {
    const Variable& variable = model_.variables[index];
    const uint64_t value = guesses_[index].value + periods * guesses_[index].slope;
    if (variable.is_affine) set_value(variable, value);
  }
  const uint64_t skipped = periods * period_;
  schedule_next_attempt(skipped);
  return {skipped, proved == kForever, cost_of_attempt()};
}

// Behind a clock divider, the counter that matters moves only once in a period.
void Skipper::sample_for_period() {
  uint64_t checksum = 0;
  for (size_t index = 0; index < model_.count; ++index) {
    const Variable& variable = model_.variables[index];
    if (variable.is_affine) checksum = checksum * 0x9E3779B97F4A7C15 + value_of(variable);
  }
  checksums_[samples_++] = checksum;
  pause_ = 1;
  if (samples_ <= kWindow) return;
  const size_t period = period_of_steps(checksums_);
  period_ = 2 * period <= kWindow ? period : 1;
  find_period_after_ =
      period_ > 1 ? kFirstFindPeriodAfter : std::min<uint64_t>(2 * find_period_after_, 4096);
  credit_ -= kWindow * kSampleCost;
  samples_ = losses_ = small_wins_ = 0;
  phase_ = Phase::kSnapshot;
}

// If a period leads from step k of the guess to step k + 1, for each k up to `last_step`, then by
// induction the model goes through them all.
uint64_t Skipper::prove() {
  last_step = kForever;
  for (size_t index = 0; index < model_.count; ++index) {
    const Variable& variable = model_.variables[index];
    if (variable.is_affine) {
      const uint64_t value = value_of(variable);
      guesses_[index] = wrapped(value, value - snapshot_[index], 8 * variable.size);
      *static_cast<Affine*>(variable.symbolic) = guesses_[index];
    } else {
      std::memcpy(variable.symbolic, variable.concrete, variable.size);
    }
  }
  const uint64_t pins = model_.pins->value;
  try {
    for (uint64_t edge = 0; edge < 2 * period_; ++edge) {
      model_.clock->value ^= 1;
      model_.evaluate();
      if (!last_step || model_.pins->value != pins || model_.pins->slope) return 0;
    }
  } catch (Refusal) {
    return 0;
  }
  for (size_t index = 0; index < model_.count; ++index) {
    const Variable& variable = model_.variables[index];
    if (variable.is_affine) {
      const Affine &guess = guesses_[index], &next = *static_cast<Affine*>(variable.symbolic);
      if (next.slope != guess.slope || next.value != guess.value + guess.slope) return 0;
    } else if (std::memcmp(variable.symbolic, variable.concrete, variable.size) != 0) {
      return 0;
    }
  }
  const bool moves = std::any_of(guesses_, guesses_ + model_.count,
                                 [](const Affine& guess) { return guess.slope; });
  return moves ? std::min(last_step, kForever - 2) + 1 : kForever;
}

uint64_t Skipper::cost_of_attempt() const {
  return (period_ + 1) * kSymbolicCycleCost + bytes_ / kBytesPerCost;
}

void Skipper::schedule_next_attempt(uint64_t skipped) {
  const uint64_t cost = cost_of_attempt();
  losses_ = skipped < cost ? losses_ + 1 : 0;
  small_wins_ = skipped < 8 * cost ? small_wins_ + 1 : 0;
  credit_ = std::min<int64_t>(credit_ + skipped - cost, kMaxCredit);
  // A jump ends just before something happens, which takes a few cycles to pass.
  const uint64_t backoff = period_ << std::min<uint64_t>(losses_ + 1, 7);
  pause_ = std::max<int64_t>(backoff, -credit_ * kCyclesPerCredit);
  pause_ = std::min(pause_, kMaxPause);
  credit_ += pause_ / kCyclesPerCredit;
  phase_ = small_wins_ >= find_period_after_ ? Phase::kFindPeriod : Phase::kSnapshot;
}

}  // namespace lcdsim
