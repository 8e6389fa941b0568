// Numbers that stand for a whole run of clock cycles at once.
//
// A Line is `value + k * slope` at step k. The design's twin (src/sim/verilator/twin.rs) computes
// with Lines, so one pass through it covers every step from 0 to `last_step`. Each operation lowers
// `last_step` until its result is a Line too and no comparison changes its answer. Whatever is not
// defined here has to convert a Line to a plain number, which is then good for step 0 alone.

#ifndef LCDSIM_LINE_H
#define LCDSIM_LINE_H

#include <cstddef>
#include <cstdint>
#include <type_traits>

namespace lcdsim {

constexpr uint64_t kForever = UINT64_MAX;
extern uint64_t last_step;

// Up to `last_step`, every Line stays within its unsigned width.
struct Line {
  uint64_t value = 0;
  int64_t slope = 0;
  // 32 or 64, as C++ would compute it. Verilator masks a narrower number before its sign can matter.
  int bits = 32;

  operator uint64_t() const;
  explicit operator bool() const;
};

// The low `bits` of `value + k * slope`.
Line wrapped(uint64_t value, uint64_t slope, int bits);

Line sum(const Line& a, const Line& b);
Line difference(const Line& a, const Line& b);
Line product(const Line& a, const Line& b);
// Both are 0 where `b` is, as in Verilator.
Line quotient(const Line& a, const Line& b);
Line modulo(const Line& a, const Line& b);
Line shifted_left(const Line& a, const Line& b);
Line shifted_right(const Line& a, const Line& b);
Line both(const Line& a, const Line& b);
Line either(const Line& a, const Line& b);
Line one_of(const Line& a, const Line& b);
Line operator~(const Line& a);
Line operator-(const Line& a);
// -1, 0 or 1.
int order(const Line& a, const Line& b);
int signed_order(int bits, const Line& a, const Line& b);

// Stands for any call that has an effect, such as $display. Such a cycle is never skipped.
struct Refusal {};
template <class... Arguments>
Line refuse(const Arguments&...) {
  throw Refusal{};
}

inline const Line& line(const Line& same) { return same; }
template <class T, class = std::enable_if_t<std::is_integral_v<T>>>
Line line(T number) {
  // C++ would extend its sign to suit the other operand.
  if (std::is_signed_v<T> && int64_t(number) < 0) refuse();
  return sizeof number == 8 ? Line{uint64_t(number), 0, 64} : Line{uint32_t(number), 0, 32};
}

template <class T>
constexpr bool is_line = std::is_base_of_v<Line, T>;

// What takes the place of `(T)(number)`.
template <class T, class From>
auto cast(const From& number) {
  if constexpr (is_line<From>) return wrapped(number.value, number.slope, 8 * sizeof(T));
  else return static_cast<T>(number);
}

// Gives both arms of a `?:` one type.
template <class T>
auto arm(const T& number) {
  if constexpr (is_line<T> || std::is_integral_v<T>) return Line(line(number));
  else return number;
}

// What takes the place of a variable of type T.
template <class T>
struct Stored : Line {
  template <class From>
  void operator=(const From& number) {
    Line::operator=(line(cast<T>(number)));
  }
};

#define LCDSIM_OPERATOR(symbol, result)                                              \
  template <class A, class B, class = std::enable_if_t<is_line<A> || is_line<B>>>    \
  auto operator symbol(const A& left, const B& right) {                              \
    const Line &a = line(left), &b = line(right);                                    \
    return result;                                                                   \
  }
LCDSIM_OPERATOR(+, sum(a, b))
LCDSIM_OPERATOR(-, difference(a, b))
LCDSIM_OPERATOR(*, product(a, b))
LCDSIM_OPERATOR(<<, shifted_left(a, b))
LCDSIM_OPERATOR(>>, shifted_right(a, b))
LCDSIM_OPERATOR(&, both(a, b))
LCDSIM_OPERATOR(|, either(a, b))
LCDSIM_OPERATOR(^, one_of(a, b))
LCDSIM_OPERATOR(==, order(a, b) == 0)
LCDSIM_OPERATOR(!=, order(a, b) != 0)
LCDSIM_OPERATOR(<, order(a, b) < 0)
LCDSIM_OPERATOR(<=, order(a, b) <= 0)
LCDSIM_OPERATOR(>, order(a, b) > 0)
LCDSIM_OPERATOR(>=, order(a, b) >= 0)
#undef LCDSIM_OPERATOR

// Twins of Verilator's functions that counters often meet.
#define TWIN_VL_LTS_III(bits, a, b) uint32_t{signed_order(bits, line(a), line(b)) < 0}
#define TWIN_VL_LTES_III(bits, a, b) uint32_t{signed_order(bits, line(a), line(b)) <= 0}
#define TWIN_VL_GTS_III(bits, a, b) uint32_t{signed_order(bits, line(a), line(b)) > 0}
#define TWIN_VL_GTES_III(bits, a, b) uint32_t{signed_order(bits, line(a), line(b)) >= 0}
#define TWIN_VL_DIV_III(bits, a, b) quotient(line(a), line(b))
#define TWIN_VL_MODDIV_III(bits, a, b) modulo(line(a), line(b))

// One variable, in the model and in its twin.
struct Variable {
  void* real;
  void* twin;
  size_t size;
  // Otherwise the twin's is a plain copy, such as of a memory.
  bool is_line;
};

template <class Real, class Twin>
Variable paired(Real& real, Twin& twin) {
  return {&real, &twin, sizeof real, is_line<Twin>};
}

struct Twin {
  const Variable* variables;
  size_t count;
  Line* clock;
  const Line* pins;
  void (*evaluate)();
};

// Of the Verilated root at `model`. It has no variables if the design has no twin.
Twin twin_of(void* model);

}  // namespace lcdsim

#endif
