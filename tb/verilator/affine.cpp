#include "affine.h"

#include <algorithm>

namespace lcdsim {

uint64_t last_step;

namespace {

uint64_t ones(int bits) { return UINT64_MAX >> (64 - bits); }

uint64_t magnitude(int64_t slope) { return slope < 0 ? -uint64_t(slope) : slope; }

// Stops at the last step at which `value + k * slope` is still between 0 and `max`.
void keep_within(uint64_t value, int64_t slope, uint64_t max) {
  if (!slope) return;
  const uint64_t headroom = slope < 0 ? value : max - value;
  last_step = std::min(last_step, headroom / magnitude(slope));
}

int max_bits(const Affine& a, const Affine& b) { return std::max(a.bits, b.bits); }

Affine masked(const Affine& a, uint64_t mask, int bits) {
  if (mask && a.slope && !(mask & (mask + 1))) {
    const Affine low = wrapped(a.value, a.slope, __builtin_popcountll(mask));
    return {low.value, low.slope, bits};
  }
  // Bits below the slope's lowest never change. The mask's other bits must be kept from changing.
  const uint64_t changing = mask & (uint64_t(a.slope) | -uint64_t(a.slope));
  if (changing) {
    const uint64_t below = (changing & -changing) - 1;
    keep_within(a.value & below, a.slope, below);
  }
  return {a.value & mask, 0, bits};
}

uint64_t power_of_two(const Affine& exponent, int bits) {
  // C++ leaves such a shift to the processor.
  if (exponent.value >= uint64_t(bits)) refuse();
  return uint64_t{1} << uint64_t(exponent);
}

}  // namespace

Affine::operator uint64_t() const {
  if (slope) last_step = 0;
  return value;
}

Affine::operator bool() const { return compare(*this, Affine{}) != 0; }

Affine wrapped(uint64_t value, uint64_t slope, int bits) {
  const int unused_bits = 64 - bits;
  const int64_t signed_slope = int64_t(slope << unused_bits) >> unused_bits;
  const Affine result{value & ones(bits), signed_slope, bits > 32 ? 64 : 32};
  keep_within(result.value, result.slope, ones(bits));
  return result;
}

Affine sum(const Affine& a, const Affine& b) {
  return wrapped(a.value + b.value, uint64_t(a.slope) + b.slope, max_bits(a, b));
}

Affine difference(const Affine& a, const Affine& b) {
  return wrapped(a.value - b.value, uint64_t(a.slope) - b.slope, max_bits(a, b));
}

Affine product(const Affine& a, const Affine& b) {
  if (a.slope && b.slope) last_step = 0;
  return wrapped(a.value * b.value, a.slope * b.value + b.slope * a.value, max_bits(a, b));
}

Affine quotient(const Affine& a, const Affine& b) {
  const uint64_t divisor = b;
  if (!divisor) return {0, 0, max_bits(a, b)};
  if (magnitude(a.slope) % divisor == 0) {
    const uint64_t step = magnitude(a.slope) / divisor;
    return {a.value / divisor, int64_t(a.slope < 0 ? -step : step), max_bits(a, b)};
  }
  keep_within(a.value % divisor, a.slope, divisor - 1);
  return {a.value / divisor, 0, max_bits(a, b)};
}

Affine modulo(const Affine& a, const Affine& b) {
  const Affine whole = product(quotient(a, b), b);
  return b.value ? difference(a, whole) : whole;
}

Affine shifted_left(const Affine& a, const Affine& b) {
  return product(a, {power_of_two(b, a.bits), 0, a.bits});
}

Affine shifted_right(const Affine& a, const Affine& b) {
  return quotient(a, {power_of_two(b, a.bits), 0, a.bits});
}

Affine bit_and(const Affine& a, const Affine& b) {
  if (a.slope) return masked(a, uint64_t(b), max_bits(a, b));
  return masked(b, a.value, max_bits(a, b));
}

Affine bit_or(const Affine& a, const Affine& b) {
  return difference(sum(a, b), bit_and(a, b));
}

Affine bit_xor(const Affine& a, const Affine& b) {
  return difference(bit_or(a, b), bit_and(a, b));
}

Affine operator~(const Affine& a) { return wrapped(~a.value, -uint64_t(a.slope), a.bits); }

Affine operator-(const Affine& a) { return difference(Affine{}, a); }

int compare(const Affine& a, const Affine& b) {
  if (a.value > b.value) return -compare(b, a);
  if (a.value == b.value) {
    if (a.slope != b.slope) last_step = 0;
    return 0;
  }
  if (a.slope > b.slope) {
    const uint64_t closing_rate = uint64_t(a.slope) - b.slope;
    last_step = std::min(last_step, (b.value - a.value - 1) / closing_rate);
  }
  return -1;
}

int signed_compare(int bits, const Affine& a, const Affine& b) {
  const uint64_t sign = uint64_t{1} << (bits - 1);
  return compare(wrapped(a.value + sign, a.slope, bits), wrapped(b.value + sign, b.slope, bits));
}

}  // namespace lcdsim
