// Numbers that stand for a whole run of clock cycles at once.
//
// An Affine is `value + k * slope` at step k. The design's symbolic model
// (src/sim/verilator/symbolic.rs) computes with these numbers, so one pass through it covers every
// step from 0 to `last_step`. Each operation lowers `last_step` until its result is affine too and
// no comparison changes its answer. An operation that is not defined here has to convert an Affine
// to a plain number, which is then good for step 0 alone.

#ifndef LCDSIM_AFFINE_H
#define LCDSIM_AFFINE_H

#include <cstddef>
#include <cstdint>
#include <type_traits>

namespace lcdsim {

constexpr uint64_t kForever = UINT64_MAX;
extern uint64_t last_step;

// Up to `last_step`, every Affine stays within its unsigned width.
struct Affine {
  uint64_t value = 0;
  int64_t slope = 0;
  // 32 or 64, as C++ would compute it. Verilator masks a narrower number before its sign can
  // matter.
  int bits = 32;

  operator uint64_t() const;
  explicit operator bool() const;
};

// The low `bits` of `value + k * slope`.
Affine wrapped(uint64_t value, uint64_t slope, int bits);

Affine sum(const Affine& a, const Affine& b);
Affine difference(const Affine& a, const Affine& b);
Affine product(const Affine& a, const Affine& b);
// The quotient and the modulo are 0 where `b` is, as in Verilator.
Affine quotient(const Affine& a, const Affine& b);
Affine modulo(const Affine& a, const Affine& b);
Affine shifted_left(const Affine& a, const Affine& b);
Affine shifted_right(const Affine& a, const Affine& b);
Affine bit_and(const Affine& a, const Affine& b);
Affine bit_or(const Affine& a, const Affine& b);
Affine bit_xor(const Affine& a, const Affine& b);
Affine operator~(const Affine& a);
Affine operator-(const Affine& a);
// -1 if a < b, 0 if a == b, and 1 if a > b.
int compare(const Affine& a, const Affine& b);
int signed_compare(int bits, const Affine& a, const Affine& b);

// Stands for any call that has an effect, such as $display. Such a cycle is never skipped.
struct Refusal {};
template <class... Arguments>
Affine refuse(const Arguments&...) {
  throw Refusal{};
}

inline const Affine& affine(const Affine& same) { return same; }
template <class T, class = std::enable_if_t<std::is_integral_v<T>>>
Affine affine(T number) {
  // C++ would extend a negative number's sign to suit the other operand.
  if (std::is_signed_v<T> && int64_t(number) < 0) refuse();
  return sizeof number == 8 ? Affine{uint64_t(number), 0, 64} : Affine{uint32_t(number), 0, 32};
}

template <class T>
constexpr bool is_affine = std::is_base_of_v<Affine, T>;

// The replacement for `(T)(number)`.
template <class T, class From>
auto cast(const From& number) {
  if constexpr (is_affine<From>) return wrapped(number.value, number.slope, 8 * sizeof(T));
  else return static_cast<T>(number);
}

// Gives both arms of a `?:` one type.
template <class T>
auto arm(const T& number) {
  if constexpr (is_affine<T> || std::is_integral_v<T>) return Affine(affine(number));
  else return number;
}

// The replacement for a variable of type T.
template <class T>
struct Stored : Affine {
  template <class From>
  void operator=(const From& number) {
    Affine::operator=(affine(cast<T>(number)));
  }
};

#define LCDSIM_OPERATOR(symbol, result)                                               \
  template <class A, class B, class = std::enable_if_t<is_affine<A> || is_affine<B>>> \
  auto operator symbol(const A& left, const B& right) {                               \
    const Affine &a = affine(left), &b = affine(right);                               \
    return result;                                                                    \
  }
LCDSIM_OPERATOR(+, sum(a, b))
LCDSIM_OPERATOR(-, difference(a, b))
LCDSIM_OPERATOR(*, product(a, b))
LCDSIM_OPERATOR(<<, shifted_left(a, b))
LCDSIM_OPERATOR(>>, shifted_right(a, b))
LCDSIM_OPERATOR(&, bit_and(a, b))
LCDSIM_OPERATOR(|, bit_or(a, b))
LCDSIM_OPERATOR(^, bit_xor(a, b))
LCDSIM_OPERATOR(==, compare(a, b) == 0)
LCDSIM_OPERATOR(!=, compare(a, b) != 0)
LCDSIM_OPERATOR(<, compare(a, b) < 0)
LCDSIM_OPERATOR(<=, compare(a, b) <= 0)
LCDSIM_OPERATOR(>, compare(a, b) > 0)
LCDSIM_OPERATOR(>=, compare(a, b) >= 0)
#undef LCDSIM_OPERATOR

// Symbolic versions of Verilator's functions that counters often meet.
#define SYMBOLIC_VL_LTS_III(bits, a, b) \
  uint32_t{signed_compare(bits, affine(a), affine(b)) < 0}
#define SYMBOLIC_VL_LTES_III(bits, a, b) \
  uint32_t{signed_compare(bits, affine(a), affine(b)) <= 0}
#define SYMBOLIC_VL_GTS_III(bits, a, b) \
  uint32_t{signed_compare(bits, affine(a), affine(b)) > 0}
#define SYMBOLIC_VL_GTES_III(bits, a, b) \
  uint32_t{signed_compare(bits, affine(a), affine(b)) >= 0}
#define SYMBOLIC_VL_DIV_III(bits, a, b) quotient(affine(a), affine(b))
#define SYMBOLIC_VL_MODDIV_III(bits, a, b) modulo(affine(a), affine(b))

// One variable, in the Verilated model and in the symbolic one.
struct Variable {
  void* concrete;
  void* symbolic;
  size_t size;
  // If false, the symbolic variable is a plain copy, such as of a memory.
  bool is_affine;
};

template <class Concrete, class Symbolic>
Variable paired(Concrete& concrete, Symbolic& symbolic) {
  return {&concrete, &symbolic, sizeof concrete, is_affine<Symbolic>};
}

struct SymbolicModel {
  const Variable* variables;
  size_t count;
  Affine* clock;
  const Affine* pins;
  void (*evaluate)();
};

// The symbolic model of the Verilated `root`. Its `count` is 0 if the design has none.
SymbolicModel symbolic_model_of(void* root);

}  // namespace lcdsim

#endif
