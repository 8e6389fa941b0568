// The symbolic model: one time step of the Verilated design, interpreted on Affine numbers.
//
// A branch on a number that lasts is simply followed, and confines the proof to that number's
// steps. At any other branch both arms are run, and their results are joined.

#ifndef LCDSIM_MODEL_H
#define LCDSIM_MODEL_H

#include <vector>

#include "affine.h"
#include "skip.h"

namespace lcdsim {

uint64_t read_number(const void* address, size_t bytes);

// A number of the design's state that is followed by itself: a register, a word of a wide one or of
// a small array, or one stage of a ripple counter.
struct Slot {
  void* address;
  uint32_t cell, variable;
  uint8_t bytes, shift, bits;
  // Whether other slots share the cell.
  bool is_part;
  bool is_input;

  uint64_t read() const { return read_number(address, bytes) >> shift & ones(bits); }
  void write(uint64_t value) const;
};

enum class Storage {
  kLocal,
  kInput,
  kState,
  // State with a slot for each bit.
  kBits,
  // Memories have no cells, and are read in the Verilated model.
  kRom,
  kRam,
};

struct Variable {
  Storage storage;
  uint32_t first_cell, count;
  // Of a memory.
  Bytes memory;
};

// In the order of `kOperationNames` in loader.cpp.
enum class Operation : uint8_t {
  kAdd,
  kSubtract,
  kMultiply,
  kDivide,
  kModulo,
  kShiftLeft,
  kShiftRight,
  kAnd,
  kOr,
  kXor,
  kEqual,
  kLess,
  kConstant,
  kUnknown,
  kLoad,
  kChoose,
  kStore,
  kIf,
  kWhile,
  kNative,
  kEffect,
  kEnd,
};

// An expression or a statement.
struct Node {
  Operation operation;
  uint8_t bits = 0;
  uint32_t variable = 0;
  // Where the value is, if that need not be worked out, or where it is always stored.
  Affine* place = nullptr;
  Node *a = nullptr, *b = nullptr, *c = nullptr;
  // The next statement, or the next input of a native function.
  Node* next = nullptr;
  NativeFunction function = nullptr;
  // The inputs in which `function` only rises or only falls.
  uint64_t monotone_inputs = 0;
  Affine result;
};

// What loader.cpp makes of a ModelSource.
struct Program {
  std::vector<Variable> variables;
  std::vector<Slot> slots;
  // The last one is not 0 once a statement has had an effect that the model does not hold.
  std::vector<Affine> cells;
  uint32_t clock_slot = 0, pins_slot = 0;
  Node* time_step = nullptr;
  uint64_t node_count = 0;
};

// Returns false if the variables are not of the sizes that the model takes them to have.
bool load(const ModelSource& source, Program& program);

class SymbolicModel {
 public:
  explicit SymbolicModel(Program& program);

  const std::vector<Slot>& slots() const { return program_.slots; }
  uint32_t clock_slot() const { return program_.clock_slot; }
  uint32_t pins_slot() const { return program_.pins_slot; }

  // Starts a run, for which every slot must then be put. A `lasting` run must hold whatever is
  // written to memories later, and records what changes.
  void begin(bool lasting);
  Affine get(const Slot& slot) const;
  void put(const Slot& slot, const Affine& value);
  // Ignores all that the run writes to a constant `slot`, which is known not to change.
  void hold(const Slot& slot);
  // Whether `slot` may have changed, even for a moment, since this was last asked.
  bool take_change(const Slot& slot);
  // Toggles the clock, and runs a time step.
  void run_edge();
  // An effect is blamed on a slot past the last, by the number of a variable.
  const Affine& effect() const { return program_.cells.back(); }
  // How often both arms of a branch were run since `begin`.
  uint64_t forks() const { return forks_; }

 private:
  struct Write {
    Affine* cell;
    Affine value;
  };

  const Affine& value_of(Node* node) { return node->place ? *node->place : evaluate(node); }
  const Affine& evaluate(Node* node);
  Affine evaluate_binary(const Node* node, const Affine& a, const Affine& b);
  Affine evaluate_choice(Node* node);
  Affine read_element(uint32_t variable, const Affine& index);
  void run(Node* statement);
  void run_branch(const Affine& value, Node* statement);
  void run_loop(Node* statement);
  bool run_both(const Affine& condition, Node* if_true, Node* if_false);
  void take_back(size_t mark);
  void run_native(const Node* statement);
  void write_element(uint32_t variable, const Affine& index, const Affine& value);
  void have_effect(const Affine& condition, uint32_t variable);
  void store(Affine* cell, const Affine& value) {
    if (is_careful_) {
      store_carefully(cell, value);
    } else {
      *cell = value;
    }
  }
  void store_carefully(Affine* cell, Affine value);

  Program& program_;
  // For each cell.
  std::vector<uint64_t> held_bits_, changed_bits_;
  std::vector<Affine> if_true_, if_false_;
  // What the arms that are being run have overwritten, and what finished arms came to.
  std::vector<Write> overwritten_, outcomes_;
  std::vector<uint64_t> native_inputs_, native_outputs_;
  bool is_lasting_ = false, is_careful_ = false;
  // The number of forks that the present statement is within.
  uint32_t open_forks_ = 0;
  uint64_t forks_ = 0, effort_ = 0, rounds_left_ = 0;
};

}  // namespace lcdsim

#endif
