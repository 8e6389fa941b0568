#include "line.h"

#include <algorithm>

namespace lcdsim {

uint64_t last_step;

namespace {

uint64_t ones(int bits) { return UINT64_MAX >> (64 - bits); }

uint64_t speed(int64_t slope) { return slope < 0 ? -uint64_t(slope) : slope; }

// Stops at the last step at which `value + k * slope` is still between 0 and `most`.
void keep_within(uint64_t value, int64_t slope, uint64_t most) {
  if (slope) last_step = std::min(last_step, (slope < 0 ? value : most - value) / speed(slope));
}

int wider(const Line& a, const Line& b) { return std::max(a.bits, b.bits); }

Line masked(const Line& a, uint64_t mask, int bits) {
  if (mask && a.slope && !(mask & (mask + 1))) {
    const Line low = wrapped(a.value, a.slope, __builtin_popcountll(mask));
    return {low.value, low.slope, bits};
  }
  // Bits below the slope's lowest never change. The mask's others must be kept from changing.
  const uint64_t watched = mask & (uint64_t(a.slope) | -uint64_t(a.slope));
  if (watched) {
    const uint64_t below = (watched & -watched) - 1;
    keep_within(a.value & below, a.slope, below);
  }
  return {a.value & mask, 0, bits};
}

uint64_t power_of_two(const Line& exponent, int bits) {
  // C++ leaves such a shift to the processor.
  if (exponent.value >= uint64_t(bits)) refuse();
  return uint64_t{1} << uint64_t(exponent);
}

}  // namespace

Line::operator uint64_t() const {
  if (slope) last_step = 0;
  return value;
}

Line::operator bool() const { return order(*this, Line{}) != 0; }

Line wrapped(uint64_t value, uint64_t slope, int bits) {
  const int spare = 64 - bits;
  const Line result{value & ones(bits), int64_t(slope << spare) >> spare, bits > 32 ? 64 : 32};
  keep_within(result.value, result.slope, ones(bits));
  return result;
}

Line sum(const Line& a, const Line& b) {
  return wrapped(a.value + b.value, uint64_t(a.slope) + b.slope, wider(a, b));
}

Line difference(const Line& a, const Line& b) {
  return wrapped(a.value - b.value, uint64_t(a.slope) - b.slope, wider(a, b));
}

Line product(const Line& a, const Line& b) {
  if (a.slope && b.slope) last_step = 0;
  return wrapped(a.value * b.value, a.slope * b.value + b.slope * a.value, wider(a, b));
}

Line quotient(const Line& a, const Line& b) {
  const uint64_t divisor = b;
  if (!divisor) return {0, 0, wider(a, b)};
  if (speed(a.slope) % divisor == 0) {
    const uint64_t slower = speed(a.slope) / divisor;
    return {a.value / divisor, int64_t(a.slope < 0 ? -slower : slower), wider(a, b)};
  }
  keep_within(a.value % divisor, a.slope, divisor - 1);
  return {a.value / divisor, 0, wider(a, b)};
}

Line modulo(const Line& a, const Line& b) {
  const Line whole = product(quotient(a, b), b);
  return b.value ? difference(a, whole) : whole;
}

Line shifted_left(const Line& a, const Line& b) { return product(a, {power_of_two(b, a.bits), 0, a.bits}); }

Line shifted_right(const Line& a, const Line& b) { return quotient(a, {power_of_two(b, a.bits), 0, a.bits}); }

Line both(const Line& a, const Line& b) {
  return a.slope ? masked(a, uint64_t(b), wider(a, b)) : masked(b, a.value, wider(a, b));
}

Line either(const Line& a, const Line& b) { return difference(sum(a, b), both(a, b)); }

Line one_of(const Line& a, const Line& b) { return difference(either(a, b), both(a, b)); }

Line operator~(const Line& a) { return wrapped(~a.value, -uint64_t(a.slope), a.bits); }

Line operator-(const Line& a) { return difference(Line{}, a); }

int order(const Line& a, const Line& b) {
  if (a.value > b.value) return -order(b, a);
  if (a.value == b.value) {
    if (a.slope != b.slope) last_step = 0;
    return 0;
  }
  if (a.slope > b.slope) last_step = std::min(last_step, (b.value - a.value - 1) / (uint64_t(a.slope) - b.slope));
  return -1;
}

int signed_order(int bits, const Line& a, const Line& b) {
  const uint64_t sign = uint64_t{1} << (bits - 1);
  return order(wrapped(a.value + sign, a.slope, bits), wrapped(b.value + sign, b.slope, bits));
}

}  // namespace lcdsim
