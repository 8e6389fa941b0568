#include "skip.h"

#include <algorithm>
#include <cstring>

namespace lcdsim {
namespace {

// Costs are in the time of a plain cycle. They are constants, so that no run depends on the machine.
constexpr uint64_t kTwinCycleCost = 30;
constexpr uint64_t kListeningCost = 3;
constexpr uint64_t kBytesPerCost = 256;
constexpr int64_t kMostCredit = 200000;
// Where nothing can be skipped, trying takes one part in this many.
constexpr int64_t kCyclesPerCredit = 64;
constexpr uint64_t kLongestPause = 1 << 22;
// Twice the longest period that can be found.
constexpr size_t kWindow = 4096;
constexpr uint64_t kFirstListenAfter = 12;

uint64_t value_of(const Variable& variable) {
  switch (variable.size) {
    case 1: return *static_cast<uint8_t*>(variable.real);
    case 2: return *static_cast<uint16_t*>(variable.real);
    case 4: return *static_cast<uint32_t*>(variable.real);
    default: return *static_cast<uint64_t*>(variable.real);
  }
}

void set_value(const Variable& variable, uint64_t value) {
  switch (variable.size) {
    case 1: *static_cast<uint8_t*>(variable.real) = value; break;
    case 2: *static_cast<uint16_t*>(variable.real) = value; break;
    case 4: *static_cast<uint32_t*>(variable.real) = value; break;
    default: *static_cast<uint64_t*>(variable.real) = value;
  }
}

// The shortest period of the steps from each sum to the next, by Knuth, Morris and Pratt's borders.
size_t period_of_steps(const uint64_t* sums) {
  const auto step = [&](size_t at) { return sums[at + 1] - sums[at]; };
  uint16_t borders[kWindow] = {};
  for (size_t at = 1, border = 0; at < kWindow; borders[at++] = border) {
    while (border && step(at) != step(border)) border = borders[border - 1];
    border += step(at) == step(border);
  }
  return kWindow - borders[kWindow - 1];
}

}  // namespace

// A design's twin, where there is one, replaces this.
__attribute__((weak)) Twin twin_of(void*) { return {}; }

Skipper::Skipper(const Twin& twin)
    : twin_{twin},
      marks_{new uint64_t[twin.count]},
      guesses_{new Line[twin.count]},
      sums_{new uint64_t[kWindow + 1]},
      listen_after_{kFirstListenAfter},
      credit_{kMostCredit} {
  for (size_t at = 0; at < twin_.count; ++at) bytes_ += twin_.variables[at].size;
}

Jump Skipper::visit(uint64_t room) {
  if (phase_ == Phase::kListen) {
    listen();
    return {};
  }
  if (phase_ == Phase::kMark) {
    for (size_t at = 0; at < twin_.count; ++at) {
      if (twin_.variables[at].is_line) marks_[at] = value_of(twin_.variables[at]);
    }
    phase_ = Phase::kProve;
    pause_ = period_;
    return {};
  }
  const uint64_t proved = prove();
  const uint64_t periods = std::min(proved, room / period_);
  for (size_t at = 0; periods && at < twin_.count; ++at) {
    const Variable& variable = twin_.variables[at];
    const uint64_t value = guesses_[at].value + periods * guesses_[at].slope;
    if (variable.is_line) set_value(variable, value);
  }
  const uint64_t skipped = periods * period_;
  plan(skipped);
  return {skipped, proved == kForever};
}

// Behind a clock divider, the counter that matters moves only once in a period.
void Skipper::listen() {
  uint64_t checksum = 0;
  for (size_t at = 0; at < twin_.count; ++at) {
    if (twin_.variables[at].is_line) checksum = checksum * 0x9E3779B97F4A7C15 + value_of(twin_.variables[at]);
  }
  sums_[heard_++] = checksum;
  pause_ = 1;
  if (heard_ <= kWindow) return;
  const size_t period = period_of_steps(sums_);
  period_ = 2 * period <= kWindow ? period : 1;
  listen_after_ = period_ > 1 ? kFirstListenAfter : std::min<uint64_t>(2 * listen_after_, 4096);
  credit_ -= kWindow * kListeningCost;
  heard_ = losses_ = small_wins_ = 0;
  phase_ = Phase::kMark;
}

// If a period leads from step k of the guess to step k + 1, for each k up to `last_step`, then by
// induction the model goes through them all.
uint64_t Skipper::prove() {
  last_step = kForever;
  for (size_t at = 0; at < twin_.count; ++at) {
    const Variable& variable = twin_.variables[at];
    if (variable.is_line) {
      const uint64_t value = value_of(variable);
      *static_cast<Line*>(variable.twin) = guesses_[at] = wrapped(value, value - marks_[at], 8 * variable.size);
    } else {
      std::memcpy(variable.twin, variable.real, variable.size);
    }
  }
  const uint64_t pins = twin_.pins->value;
  try {
    for (uint64_t edge = 0; edge < 2 * period_; ++edge) {
      twin_.clock->value ^= 1;
      twin_.evaluate();
      if (!last_step || twin_.pins->value != pins || twin_.pins->slope) return 0;
    }
  } catch (Refusal) {
    return 0;
  }
  for (size_t at = 0; at < twin_.count; ++at) {
    const Variable& variable = twin_.variables[at];
    if (variable.is_line) {
      const Line &guess = guesses_[at], &next = *static_cast<Line*>(variable.twin);
      if (next.slope != guess.slope || next.value != guess.value + guess.slope) return 0;
    } else if (std::memcmp(variable.twin, variable.real, variable.size) != 0) {
      return 0;
    }
  }
  const bool moves = std::any_of(guesses_, guesses_ + twin_.count, [](const Line& guess) { return guess.slope; });
  return moves ? std::min(last_step, kForever - 2) + 1 : kForever;
}

void Skipper::plan(uint64_t skipped) {
  const uint64_t cost = (period_ + 1) * kTwinCycleCost + bytes_ / kBytesPerCost;
  losses_ = skipped < cost ? losses_ + 1 : 0;
  small_wins_ = skipped < 8 * cost ? small_wins_ + 1 : 0;
  credit_ = std::min<int64_t>(credit_ + skipped - cost, kMostCredit);
  // A jump ends just before something happens, which takes a few cycles to pass.
  pause_ = std::max<int64_t>(period_ << std::min<uint64_t>(losses_ + 1, 7), -credit_ * kCyclesPerCredit);
  pause_ = std::min(pause_, kLongestPause);
  credit_ += pause_ / kCyclesPerCredit;
  phase_ = small_wins_ >= listen_after_ ? Phase::kListen : Phase::kMark;
}

}  // namespace lcdsim
