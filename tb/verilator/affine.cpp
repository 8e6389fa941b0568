#include "affine.h"

#include <algorithm>
#include <numeric>

namespace lcdsim {

Horizon horizon;

namespace {

constexpr uint64_t kAllBits = UINT64_MAX;
constexpr uint64_t kMaxCadence = 4096;
// Marks the blame for a truth about several unknown bits, such as whether any clock has an edge.
constexpr Blame kVague = Blame{1} << 63;
// Marks the blame that a number has from a branch around its assignment.
constexpr Blame kOfBranch = Blame{1} << 62;

// Verilator keeps the edges of all clocks in one word. These tables tell which clock is to blame
// for each of its bits. They are reused in turn, since a wrong blame costs only time.
constexpr uint16_t kBlameTables = 4096;
Blame blame_tables[kBlameTables + 1][64];
uint16_t last_blame_table = 0;

uint64_t magnitude(int64_t slope) { return slope < 0 ? -uint64_t(slope) : slope; }

// The lowest of `bits` and all above it, which is as far as a carry can reach.
uint64_t upwards(uint64_t bits) { return bits | -bits; }

int64_t sign_extended(uint64_t value, int bits) {
  return int64_t(value << (64 - bits)) >> (64 - bits);
}

// For how many steps something with this `headroom` can move by `speed`.
uint64_t steps_within(uint64_t headroom, uint64_t speed) {
  return std::min(speed == 1 ? headroom : headroom / speed, kForever - 2) + 1;
}

// Limits `result` to the steps in which `value + k * slope` stays between 0 and `max`.
void keep_within(Affine& result, uint64_t value, int64_t slope, uint64_t max) {
  if (!slope) return;
  const uint64_t speed = magnitude(slope);
  const uint64_t steps = steps_within(slope < 0 ? value : max - value, speed);
  if (steps >= result.steps) return;
  // A small part of a long count comes round again and again.
  if (max < kMaxCadence && result.steps != kForever && result.steps / 4 > max) {
    result.blame = (result.blame & kNoBlame) | (max + 1) / std::gcd(max + 1, speed);
  }
  result.steps = steps;
}

// The low `bits` of `a`.
Affine wrapped(Affine a, int bits) {
  const uint64_t mask = ones(bits);
  a.base &= mask;
  a.slope = sign_extended(a.slope, bits);
  a.loose &= mask;
  a.name = 0;
  if (!a.loose) {
    if (!a.slope) return constant(a.base);
    // These bits keep to their line for ever, whatever the others did.
    const uint64_t steps = steps_within(a.slope < 0 ? a.base : mask - a.base, magnitude(a.slope));
    a.steps = std::max(a.steps, steps);
    a.depth = 0;
  }
  keep_within(a, a.base, a.slope, mask);
  if (a.slope) a.loose |= ~mask;
  return a;
}

// The result of arithmetic on `a` and `b`, given its line.
Affine carried(const Affine& a, const Affine& b, uint64_t base, uint64_t slope, int bits) {
  Affine result = made_from(a, b);
  result.base = base;
  result.slope = slope;
  result.loose = upwards(result.loose);
  return wrapped(result, bits);
}

// `a`, where `other` also went into it in some way that no line describes.
Affine also_from(const Affine& a, const Affine& other) {
  if (other.is_constant()) return a;
  Affine result = made_from(a, other);
  result.base = a.base;
  result.slope = a.slope;
  result.loose = kAllBits;
  return result;
}

struct Division {
  Affine quotient, modulo;
};

Division divided(const Affine& a, const Affine& b) {
  const Affine divisor = held(b);
  if (!divisor.base) return {also_from({}, divisor), also_from({}, divisor)};
  // At each step the quotient moves by `whole` and the modulo by `rest`, which is kept small.
  uint64_t whole = magnitude(a.slope) / divisor.base, rest = magnitude(a.slope) % divisor.base;
  if (rest > divisor.base / 2) {
    ++whole;
    rest -= divisor.base;
  }
  Affine result = made_from(a, divisor);
  result.loose = kAllBits;
  result.base = a.base % divisor.base;
  result.slope = a.slope < 0 ? -rest : rest;
  keep_within(result, result.base, result.slope, divisor.base - 1);
  Division division{result, result};
  division.quotient.base = a.base / divisor.base;
  division.quotient.slope = a.slope < 0 ? -whole : whole;
  return division;
}

// `a & mask`, where `a` has a slope.
Affine masked(const Affine& a, uint64_t mask) {
  const uint64_t changing = mask & (a.loose | upwards(a.slope));
  if (!changing) return constant(a.base & mask);
  if (!(mask & (mask + 1))) return wrapped(a, __builtin_popcountll(mask));
  // A run of ones in the mask gives the bits below its top, less the bits below its bottom.
  Affine result = made_from(a, a);
  uint64_t slope = mask >> 63 ? a.slope : 0;
  for (uint64_t edges = (mask ^ mask << 1) & ~uint64_t{1}; edges; edges &= edges - 1) {
    const int bits = __builtin_ctzll(edges);
    const int64_t low_slope = sign_extended(a.slope, bits);
    keep_within(result, a.base & ones(bits), low_slope, ones(bits));
    slope += mask >> bits & 1 ? -uint64_t(low_slope) : low_slope;
  }
  result.base = a.base & mask;
  result.slope = slope;
  result.loose = slope ? kAllBits : changing;
  return result;
}

// `a & b`, where `a` has a slope.
Affine moving_and(const Affine& a, const Affine& b) {
  if (!b.slope) return also_from(masked(a, b.base), b);
  if (__builtin_ctzll(a.slope) < __builtin_ctzll(b.slope)) return moving_and(b, a);
  // Two counters side by side: `a` moves only above the low bits, and `b` should only within them.
  const uint64_t low = ~upwards(a.slope);
  const Affine high_of_b = held(masked(b, ~low));
  const Affine high_part = masked(a, b.base & ~low), low_part = masked(b, a.base & low);
  const Affine parts = also_from(also_from(high_part, high_of_b), made_from(a, b));
  return sum(parts, low_part, 64);
}

// `a + b - count * (a & b)`, which is `a | b` for a count of 1 and `a ^ b` for 2.
Affine sum_without_overlap(const Affine& a, const Affine& b, uint64_t count) {
  const Affine overlap = bit_and(a, b);
  Affine result = made_from(made_from(a, b), overlap);
  result.base = a.base + b.base - count * overlap.base;
  result.slope = uint64_t(a.slope) + b.slope - count * overlap.slope;
  result.loose = kAllBits;
  return result;
}

Blame blame_for_bit(const Affine& a, int bit) {
  if (a.steps || !(a.loose >> bit & 1)) return kNoBlame;
  return a.blame_table ? blame_tables[a.blame_table][(bit - a.blame_shift) & 63] : a.blame;
}

// Gives each bit of the unknown `result` the blame that it has in `a` or `b`, or else `otherwise`.
// With `prefers_otherwise`, that also goes to a bit that is known in one of them, unless an inner
// branch is to blame for it.
void blame_each_bit(Affine& result, const Affine& a, const Affine& b, Blame otherwise,
                    bool prefers_otherwise = false) {
  if (!horizon.blames_each_bit || result.steps || !result.loose) return;
  const uint16_t next_table = last_blame_table % kBlameTables + 1;
  Blame* table = blame_tables[next_table];
  Blame least = kNoBlame, most = 0;
  for (uint64_t bits = result.loose; bits; bits &= bits - 1) {
    const int bit = __builtin_ctzll(bits);
    const Blame in_a = blame_for_bit(a, bit), in_b = blame_for_bit(b, bit);
    const Blame own = std::min(in_a, in_b);
    const bool yields = prefers_otherwise && std::max(in_a, in_b) == kNoBlame && !(own & kOfBranch);
    table[bit] = own == kNoBlame || yields ? otherwise : own;
    least = std::min(least, table[bit]);
    most = std::max(most, table[bit]);
  }
  result.blame = least;
  result.blame_shift = 0;
  result.blame_table = least == most ? 0 : last_blame_table = next_table;
}

enum class Gate { kAnd, kOr, kXor };

// The bits in which `a` may leave the gate's output to its other input.
uint64_t open_bits(Gate gate, uint64_t base, uint64_t loose) {
  if (gate == Gate::kXor) return kAllBits;
  return (gate == Gate::kAnd ? base : ~base) | loose;
}

// A gate for each bit of `a` and `b`, which have no slope.
Affine gates(Gate gate, const Affine& a, const Affine& b) {
  if (a.steps < b.steps) return gates(gate, b, a);
  const uint64_t base = gate == Gate::kAnd  ? a.base & b.base
                        : gate == Gate::kOr ? a.base | b.base
                                            : a.base ^ b.base;
  const uint64_t loose =
      (a.loose | b.loose) & open_bits(gate, a.base, a.loose) & open_bits(gate, b.base, b.loose);
  if (!loose) return constant(base);
  // A word has one limit for all its bits. The lasting bits of `a` must not share a short one.
  if (b.steps < horizon.min_steps && (loose & ~b.loose) && rely_on(a)) {
    return gates(gate, constant(a.base), b);
  }
  Affine result = made_from(a, b);
  result.base = base;
  result.loose = loose;
  if (!(b.loose & open_bits(gate, a.base, 0)) && a.steps > b.steps) {
    result.steps = a.steps;
    result.blame = a.blame;
  }
  blame_each_bit(result, a, b, result.blame);
  return result;
}

// The truth `value` about `a` and `b`, which ends after `steps` at the latest.
Affine verdict(const Affine& a, const Affine& b, bool value, uint64_t steps) {
  Affine result = made_from(a, b);
  if (result.is_constant()) return constant(value);
  if (steps < result.steps) {
    result.steps = steps;
    result.blame = a.slope ? a.blame : b.blame;
  }
  if (a.blame_table || b.blame_table) result.blame |= kVague;
  result.base = value;
  result.loose = 1;
  return result;
}

// For how many steps `a`, which starts `gap` below the point at which it meets `b`, stays below.
uint64_t steps_to_close(const Affine& a, const Affine& b, uint64_t gap) {
  return a.slope > b.slope ? steps_within(gap, uint64_t(a.slope) - b.slope) : kForever;
}

}  // namespace

Affine counter(uint64_t base, int64_t slope, int bits, Blame blame) {
  if (!slope) return constant(base);
  return wrapped({base, slope, kForever, 0, blame}, bits);
}

bool rely_on(const Affine& a) {
  if (a.steps < horizon.min_steps) return false;
  if (a.steps < horizon.steps) {
    horizon.steps = a.steps;
    horizon.blame = a.blame;
  }
  return true;
}

Affine made_from(const Affine& a, const Affine& b) {
  const Affine& weaker = (a.steps != b.steps ? a.steps < b.steps : a.blame < b.blame) ? a : b;
  Affine result{0, 0, weaker.steps, a.loose | b.loose, weaker.blame};
  result.depth = std::max(a.depth, b.depth);
  return result;
}

Affine held(const Affine& a) {
  if (!a.slope) return a;
  Affine result = made_from(a, a);
  result.base = a.base;
  result.steps = std::min<uint64_t>(a.steps, 1);
  result.loose |= upwards(a.slope);
  return result;
}

Affine sum(const Affine& a, const Affine& b, int bits) {
  return carried(a, b, a.base + b.base, uint64_t(a.slope) + b.slope, bits);
}

Affine difference(const Affine& a, const Affine& b, int bits) {
  return carried(a, b, a.base - b.base, uint64_t(a.slope) - b.slope, bits);
}

Affine product(const Affine& a, const Affine& b, int bits) {
  if (a.slope && b.slope) return product(a, held(b), bits);
  return carried(a, b, a.base * b.base, a.slope * b.base + b.slope * a.base, bits);
}

Affine quotient(const Affine& a, const Affine& b) { return divided(a, b).quotient; }

Affine modulo(const Affine& a, const Affine& b) { return divided(a, b).modulo; }

Affine shifted_left(const Affine& a, const Affine& b, int bits) {
  // C++ leaves such a shift to the processor.
  if (b.base >= uint64_t(bits)) return also_from(unknown(ones(bits), b.blame), made_from(a, b));
  Affine result = a;
  result.base <<= b.base;
  result.slope = uint64_t(a.slope) << b.base;
  result.loose <<= b.base;
  result.blame_shift += b.base;
  return wrapped(also_from(result, held(b)), bits);
}

Affine shifted_right(const Affine& a, const Affine& b, int bits) {
  if (b.base >= uint64_t(bits)) return also_from(unknown(ones(bits), b.blame), made_from(a, b));
  const uint64_t divisor = uint64_t{1} << b.base;
  if (a.slope & (divisor - 1)) return also_from(quotient(a, constant(divisor)), held(b));
  Affine result = a;
  result.base >>= b.base;
  result.slope >>= b.base;
  result.loose = a.loose >> b.base | (a.slope ? ~(kAllBits >> b.base) : 0);
  result.name = 0;
  result.blame_shift -= b.base;
  if (!result.loose && !result.slope) result = constant(result.base);
  blame_each_bit(result, Affine{result}, {}, result.blame);
  return also_from(result, held(b));
}

Affine bit_and(const Affine& a, const Affine& b) {
  if (a.slope) return moving_and(a, b);
  if (b.slope) return moving_and(b, a);
  // A mask that hides nothing keeps the number's name.
  if (a.is_constant() && !((b.base | b.loose) & ~a.base)) return b;
  return gates(Gate::kAnd, a, b);
}

Affine bit_or(const Affine& a, const Affine& b) {
  if (a.is_constant() && !a.base) return b;
  if (b.is_constant() && !b.base) return a;
  return a.slope || b.slope ? sum_without_overlap(a, b, 1) : gates(Gate::kOr, a, b);
}

Affine bit_xor(const Affine& a, const Affine& b, int bits) {
  if (!a.slope && !b.slope) return gates(Gate::kXor, a, b);
  if (a.is_constant() && a.base == ones(bits)) return difference(a, b, bits);
  return sum_without_overlap(a, b, 2);
}

Affine equal(const Affine& a, const Affine& b) {
  if (a.base > b.base) return equal(b, a);
  if (a.base == b.base) return verdict(a, b, true, a.slope == b.slope ? kForever : 1);
  const uint64_t changing = a.loose | b.loose | upwards(a.slope | b.slope);
  if ((a.base ^ b.base) & ~changing) return constant(false);
  return verdict(a, b, false, steps_to_close(a, b, b.base - a.base - 1));
}

Affine less(const Affine& a, const Affine& b) {
  if (!a.slope && !b.slope) {
    if ((a.base | a.loose) < (b.base & ~b.loose)) return constant(true);
    if ((a.base & ~a.loose) >= (b.base | b.loose)) return constant(false);
  }
  if (a.base < b.base) return verdict(a, b, true, steps_to_close(a, b, b.base - a.base - 1));
  return verdict(a, b, false, steps_to_close(b, a, a.base - b.base));
}

Affine truth(const Affine& a) {
  if (!a.slope && (a.base & ~a.loose)) return constant(true);
  return less({}, a);
}

Affine choice(const Affine& condition, const Affine& a, const Affine& b) {
  const Affine& chosen = condition.base ? a : b;
  if (condition.is_constant() || (a.name && a.name == b.name)) return chosen;
  const Affine arms = made_from(a, b);
  Affine result = made_from(condition, chosen);
  if (a.slope != b.slope || (a.slope && a.base != b.base)) {
    result.loose = kAllBits;
  } else if (a.base != b.base) {
    result.loose = arms.loose | (a.base ^ b.base);
  } else if (arms.is_constant()) {
    return chosen;
  } else {
    if (arms.steps > result.steps) result = arms;
    result.loose = arms.loose;
  }
  result.base = chosen.base;
  result.slope = chosen.slope;
  result.depth = std::max(condition.depth, arms.depth);
  if (!result.steps) {
    // An unknown number has one form, so that a loop can be seen to change it no further.
    if (result.loose == kAllBits) result.slope = 0;
    if (!result.slope) result.base &= ~result.loose;
    if (!arms.steps) result.blame = arms.blame;
    // What a register waits for matters more than what it would then be given.
    const Blame cause = condition.steps ? result.blame : condition.blame | kOfBranch;
    blame_each_bit(result, a, b, cause, !condition.steps && !(cause & kVague));
  }
  return result;
}

}  // namespace lcdsim
