#include "periods.h"

namespace lcdsim {
namespace {

// Twice the longest period of steps that can be found.
constexpr size_t kWindow = 4096;
constexpr size_t kMaxSeries = 256;
constexpr size_t kNoSeries = SIZE_MAX;
// A slot with no period is uneven if its step is a new one this often in the window.
constexpr size_t kUnevenSteps = 128;

// The shortest period of `count` steps, by Knuth, Morris and Pratt's borders.
size_t period_of(const uint64_t* steps, size_t count) {
  uint16_t borders[kWindow] = {};
  size_t border = 0;
  for (size_t index = 1; index < count; ++index) {
    while (border && steps[index] != steps[border]) border = borders[border - 1];
    if (steps[index] == steps[border]) ++border;
    borders[index] = border;
  }
  return count - borders[count - 1];
}

// The rhythm of `values`, whose steps have this `period`.
Rhythm rhythm(uint32_t period, const uint64_t* values, int bits) {
  const uint64_t drift = (values[period] - values[0]) & ones(bits);
  // A bit that toggles only looks like a counter.
  if (drift == uint64_t{1} << (bits - 1)) return {2 * period, false};
  return {period, period > 1 && drift};
}

}  // namespace

bool PeriodFinder::sample(const std::vector<uint64_t>& values) {
  if (!samples_) {
    first_values_ = values;
    offsets_.assign(values.size(), kNoSeries);
    series_.clear();
  }
  for (size_t slot = 0; slot < values.size(); ++slot) {
    if (offsets_[slot] == kNoSeries) {
      if (values[slot] == first_values_[slot] || series_.size() > kMaxSeries * kWindow) continue;
      offsets_[slot] = series_.size();
      series_.resize(series_.size() + kWindow + 1, first_values_[slot]);
    }
    series_[offsets_[slot] + samples_] = values[slot];
  }
  samples_ = samples_ == kWindow ? 0 : samples_ + 1;
  return !samples_;
}

Rhythm PeriodFinder::rhythm_of(uint32_t slot, int bits) const {
  if (offsets_[slot] == kNoSeries) return {};
  const uint64_t* values = &series_[offsets_[slot]];
  uint64_t steps[kWindow];
  size_t new_steps = 0;
  for (size_t index = 0; index < kWindow; ++index) {
    steps[index] = (values[index + 1] - values[index]) & ones(bits);
    new_steps += index && steps[index] != steps[index - 1];
  }
  const uint32_t period = period_of(steps, kWindow);
  if (2 * period <= kWindow) return rhythm(period, values, bits);
  // Something rare has broken the rhythm, such as the end of a count.
  constexpr size_t kPart = kWindow / 4;
  for (size_t first = 0; first < kWindow; first += kPart) {
    const uint32_t part_period = period_of(steps + first, kPart);
    if (part_period > 1 && 4 * part_period <= kPart) {
      return rhythm(part_period, values + first, bits);
    }
  }
  return {new_steps < kUnevenSteps ? 1u : 0u, false};
}

}  // namespace lcdsim
