// Numbers that stand for a whole run of steps at once. A step is one period of a proof (proof.h).
//
// An Affine is `base + k * slope` at step k, for as long as that can be shown. Each operation works
// out for how many steps its own result keeps to such a line. That limit costs nothing until the
// result decides a branch or is kept in a variable, so `fast && state == DONE` is 0 for as long as
// `state` alone makes it so.

#ifndef LCDSIM_AFFINE_H
#define LCDSIM_AFFINE_H

#include <cstdint>

namespace lcdsim {

constexpr uint64_t kForever = UINT64_MAX;

inline uint64_t ones(int bits) { return UINT64_MAX >> (64 - bits); }

// What limits a number. It guides the next attempt, and no proof rests on it. From the top bit
// down, it has a rank, a slot of the model, and a cadence: the number of steps after which the
// limit comes again, or 0. Of two causes, the lesser is blamed.
using Blame = uint64_t;
constexpr Blame kNoBlame = UINT64_MAX << 16;
inline Blame blame_on(uint64_t slot, uint64_t rank = 0) { return rank << 48 | slot << 16; }
inline uint32_t slot_of(Blame blame) { return blame >> 16; }
inline uint16_t cadence_of(Blame blame) { return blame; }

struct Affine {
  uint64_t base = 0;
  int64_t slope = 0;
  // Below this step the number is exactly on its line, which does not overflow. 0 means that the
  // number is unknown, and kForever that it is a constant.
  uint64_t steps = kForever;
  // At every step, the number differs from its line in these bits at most. A counter that wraps is
  // loose only above its width.
  uint64_t loose = 0;
  Blame blame = kNoBlame;
  // Unknown numbers with the same name, other than 0, are equal.
  uint16_t name = 0;
  // Where the bits are unknown for different reasons: a table of their blames, or 0, and how far
  // they have been shifted since.
  uint16_t blame_table = 0;
  int8_t blame_shift = 0;
  // The greatest depth of a derived slot (proof.h) that the number may depend on, or 0.
  uint8_t depth = 0;

  bool is_constant() const { return steps == kForever; }
};

inline Affine constant(uint64_t value) { return {value}; }
inline Affine unknown(uint64_t bits, Blame blame) { return {0, 0, 0, bits, blame}; }
// `base + k * slope`, wrapping round within `bits`.
Affine counter(uint64_t base, int64_t slope, int bits, Blame blame);

// The steps to which the present proof is confined, because it has relied on some number.
struct Horizon {
  uint64_t steps = kForever;
  Blame blame = kNoBlame;
  // A number with fewer steps than this is not relied on. Both arms of its branch are taken.
  uint64_t min_steps = 2;
  // Whether to take the time to tell apart the blames for the bits of an unknown number.
  bool blames_each_bit = false;
};
extern Horizon horizon;

// Confines the proof to the steps of `a`, if there are enough of them.
bool rely_on(const Affine& a);

// The steps, blame and depth of something that is made from both `a` and `b`.
Affine made_from(const Affine& a, const Affine& b);
// `a` without a slope, for an operation that knows nothing of lines.
Affine held(const Affine& a);

// These work as C++ does on unsigned numbers of `bits` bits. At least one operand is no constant.
Affine sum(const Affine& a, const Affine& b, int bits);
Affine difference(const Affine& a, const Affine& b, int bits);
Affine product(const Affine& a, const Affine& b, int bits);
// The quotient and the modulo are 0 where `b` is, as in Verilator.
Affine quotient(const Affine& a, const Affine& b);
Affine modulo(const Affine& a, const Affine& b);
// These take constants too.
Affine shifted_left(const Affine& a, const Affine& b, int bits);
Affine shifted_right(const Affine& a, const Affine& b, int bits);
Affine bit_and(const Affine& a, const Affine& b);
Affine bit_or(const Affine& a, const Affine& b);
Affine bit_xor(const Affine& a, const Affine& b, int bits);
Affine equal(const Affine& a, const Affine& b);
Affine less(const Affine& a, const Affine& b);
// 1 if `a` is not 0.
Affine truth(const Affine& a);
// `condition ? a : b`, where `condition` is a truth.
Affine choice(const Affine& condition, const Affine& a, const Affine& b);

}  // namespace lcdsim

#endif
