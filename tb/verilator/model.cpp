#include "model.h"

#include <algorithm>

namespace lcdsim {
namespace {

// The rounds of all loops in one time step. A round that may or may not happen counts for many.
constexpr uint64_t kMaxRounds = 1 << 18;
constexpr uint64_t kRoundsPerDoubtfulRound = 256;

// A run gives up after about a second, since lcdsim would take a long silence for a hang. Effort is
// counted in nodes.
constexpr uint64_t kMaxEffort = 300000000, kForkEffort = 200, kRoundEffort = 20;

bool is_memory(const Variable& variable) {
  return variable.storage == Storage::kRom || variable.storage == Storage::kRam;
}

bool is_same(const Affine& a, const Affine& b) {
  return a.base == b.base && a.slope == b.slope && a.steps == b.steps && a.loose == b.loose &&
         a.depth == b.depth && a.name == b.name;
}

// The run proves nothing.
void give_up() {
  horizon.steps = 0;
  horizon.blame = kNoBlame;
}

}  // namespace

uint64_t read_number(const void* address, size_t bytes) {
  switch (bytes) {
    case 1: return *static_cast<const uint8_t*>(address);
    case 2: return *static_cast<const uint16_t*>(address);
    case 4: return *static_cast<const uint32_t*>(address);
    default: return *static_cast<const uint64_t*>(address);
  }
}

void Slot::write(uint64_t value) const {
  value = (value & ones(bits)) << shift;
  if (is_part) value |= read_number(address, bytes) & ~(ones(bits) << shift);
  switch (bytes) {
    case 1: *static_cast<uint8_t*>(address) = value; break;
    case 2: *static_cast<uint16_t*>(address) = value; break;
    case 4: *static_cast<uint32_t*>(address) = value; break;
    default: *static_cast<uint64_t*>(address) = value;
  }
}

SymbolicModel::SymbolicModel(Program& program)
    : program_{program},
      held_bits_(program.cells.size()),
      changed_bits_(program.cells.size()),
      if_true_(program.cells.size()),
      if_false_(program.cells.size()) {}

void SymbolicModel::begin(bool lasting) {
  for (const Slot& slot : program_.slots) {
    held_bits_[slot.cell] = changed_bits_[slot.cell] = 0;
    if (slot.is_part) program_.cells[slot.cell] = {};
  }
  program_.cells.back() = {};
  is_careful_ = is_lasting_ = lasting;
  forks_ = effort_ = 0;
}

Affine SymbolicModel::get(const Slot& slot) const {
  const Affine& cell = program_.cells[slot.cell];
  if (!slot.is_part) return cell;
  return bit_and(constant(1), shifted_right(held(cell), constant(slot.shift), 64));
}

void SymbolicModel::put(const Slot& slot, const Affine& value) {
  Affine& cell = program_.cells[slot.cell];
  if (slot.is_part) {
    const Affine others = bit_and(constant(~(uint64_t{1} << slot.shift)), cell);
    cell = bit_or(others, shifted_left(value, constant(slot.shift), 64));
  } else {
    cell = value;
  }
}

void SymbolicModel::hold(const Slot& slot) {
  held_bits_[slot.cell] |= slot.is_part ? uint64_t{1} << slot.shift : UINT64_MAX;
  is_careful_ = true;
}

bool SymbolicModel::take_change(const Slot& slot) {
  const uint64_t bits = changed_bits_[slot.cell] & ones(slot.bits) << slot.shift;
  changed_bits_[slot.cell] &= ~bits;
  return bits != 0;
}

void SymbolicModel::run_edge() {
  const uint32_t clock = program_.slots[program_.clock_slot].cell;
  program_.cells[clock].base ^= 1;
  changed_bits_[clock] = 1;
  rounds_left_ = kMaxRounds;
  run(program_.time_step);
  effort_ += program_.node_count / 2 + 4 * program_.slots.size();
  if (effort_ > kMaxEffort) give_up();
}

const Affine& SymbolicModel::evaluate(Node* node) {
  if (node->operation == Operation::kChoose) return node->result = evaluate_choice(node);
  const Affine& a = value_of(node->a);
  if (node->operation == Operation::kLoad) return node->result = read_element(node->variable, a);
  const Affine& b = value_of(node->b);
  if ((a.steps & b.steps) != kForever) return node->result = evaluate_binary(node, a, b);
  // Most numbers are constants, which need none of the rules for lines.
  uint64_t value;
  switch (node->operation) {
    case Operation::kAdd: value = (a.base + b.base) & ones(node->bits); break;
    case Operation::kSubtract: value = (a.base - b.base) & ones(node->bits); break;
    case Operation::kMultiply: value = a.base * b.base & ones(node->bits); break;
    case Operation::kDivide: value = b.base ? a.base / b.base : 0; break;
    case Operation::kModulo: value = b.base ? a.base % b.base : 0; break;
    case Operation::kAnd: value = a.base & b.base; break;
    case Operation::kOr: value = a.base | b.base; break;
    case Operation::kXor: value = a.base ^ b.base; break;
    case Operation::kEqual: value = a.base == b.base; break;
    case Operation::kLess: value = a.base < b.base; break;
    default:
      if (b.base >= node->bits) return node->result = evaluate_binary(node, a, b);
      value = node->operation == Operation::kShiftLeft ? a.base << b.base & ones(node->bits)
                                                       : a.base >> b.base;
  }
  if (!node->result.is_constant()) node->result = {};
  node->result.base = value;
  return node->result;
}

Affine SymbolicModel::evaluate_binary(const Node* node, const Affine& a, const Affine& b) {
  switch (node->operation) {
    case Operation::kAdd: return sum(a, b, node->bits);
    case Operation::kSubtract: return difference(a, b, node->bits);
    case Operation::kMultiply: return product(a, b, node->bits);
    case Operation::kDivide: return quotient(a, b);
    case Operation::kModulo: return modulo(a, b);
    case Operation::kShiftLeft: return shifted_left(a, b, node->bits);
    case Operation::kShiftRight: return shifted_right(a, b, node->bits);
    case Operation::kAnd: return bit_and(a, b);
    case Operation::kOr: return bit_or(a, b);
    case Operation::kXor: return bit_xor(a, b, node->bits);
    case Operation::kEqual: return equal(a, b);
    default: return less(a, b);
  }
}

Affine SymbolicModel::evaluate_choice(Node* node) {
  const Affine& value = value_of(node->a);
  if (value.is_constant()) return value_of(value.base ? node->b : node->c);
  const Affine condition = truth(value);
  if (rely_on(condition)) return value_of(condition.base ? node->b : node->c);
  return choice(condition, value_of(node->b), value_of(node->c));
}

Affine SymbolicModel::read_element(uint32_t number, const Affine& index) {
  const Variable& variable = program_.variables[number];
  const Affine position = held(index);
  const bool is_reliable = rely_on(position);
  Affine element = unknown(UINT64_MAX, position.blame);
  if (!is_memory(variable)) {
    const Affine* cells = &program_.cells[variable.first_cell];
    if (position.base < variable.count) element = cells[position.base];
    for (uint32_t other = 0; !is_reliable && other < variable.count; ++other) {
      element.depth = std::max(element.depth, cells[other].depth);
    }
  } else if (position.base < variable.count &&
             (variable.storage == Storage::kRom || !is_lasting_)) {
    const size_t bytes = variable.memory.size / variable.count;
    const char* words = static_cast<const char*>(variable.memory.data);
    element = constant(read_number(words + position.base * bytes, bytes));
  }
  if (is_reliable) return element;
  Affine result = made_from(element, position);
  result.base = element.base;
  result.slope = element.slope;
  result.loose = UINT64_MAX;
  return result;
}

void SymbolicModel::run(Node* statement) {
  for (; statement; statement = statement->next) {
    switch (statement->operation) {
      case Operation::kStore:
        if (statement->place) {
          store(statement->place, value_of(statement->b));
        } else {
          write_element(statement->variable, value_of(statement->a), value_of(statement->b));
        }
        break;
      case Operation::kIf: {
        const Affine& value = value_of(statement->a);
        if (!value.is_constant()) {
          run_branch(value, statement);
        } else if (Node* arm = value.base ? statement->b : statement->c) {
          run(arm);
        }
        break;
      }
      case Operation::kWhile: run_loop(statement); break;
      case Operation::kNative: run_native(statement); break;
      default: have_effect(constant(true), statement->variable);
    }
  }
}

void SymbolicModel::run_branch(const Affine& value, Node* statement) {
  const Affine condition = truth(value);
  if (rely_on(condition)) {
    run(condition.base ? statement->b : statement->c);
  } else {
    run_both(condition, statement->b, statement->c);
  }
}

// A round that may or may not happen is joined with the state before it, until that adds nothing.
void SymbolicModel::run_loop(Node* statement) {
  while (rounds_left_ >= kRoundsPerDoubtfulRound) {
    const Affine& value = value_of(statement->a);
    if (value.is_constant() || rely_on(truth(value))) {
      if (!value.base) return;
      --rounds_left_;
      effort_ += kRoundEffort;
      run(statement->b);
    } else {
      rounds_left_ -= kRoundsPerDoubtfulRound;
      if (!run_both(truth(value), statement->b, nullptr)) return;
    }
  }
  give_up();
}

// Returns whether any cell has changed.
bool SymbolicModel::run_both(const Affine& condition, Node* if_true, Node* if_false) {
  const size_t mark = overwritten_.size(), first = outcomes_.size();
  const bool was_careful = is_careful_;
  is_careful_ = true;
  ++forks_;
  effort_ += kForkEffort;
  ++open_forks_;
  run(if_true);
  take_back(mark);
  const size_t first_false = outcomes_.size();
  run(if_false);
  take_back(mark);
  --open_forks_;
  is_careful_ = was_careful;

  const Affine* cells = program_.cells.data();
  for (size_t index = first; index < outcomes_.size(); ++index) {
    const Affine* cell = outcomes_[index].cell;
    if_true_[cell - cells] = if_false_[cell - cells] = *cell;
  }
  for (size_t index = first; index < outcomes_.size(); ++index) {
    const Write& outcome = outcomes_[index];
    (index < first_false ? if_true_ : if_false_)[outcome.cell - cells] = outcome.value;
  }
  bool has_changed = false;
  for (size_t index = first; index < outcomes_.size(); ++index) {
    Affine* cell = outcomes_[index].cell;
    const Affine joined = choice(condition, if_true_[cell - cells], if_false_[cell - cells]);
    if (is_same(joined, *cell)) continue;
    has_changed = true;
    store(cell, joined);
  }
  outcomes_.resize(first);
  return has_changed;
}

// Undoes an arm's writes, and keeps what they came to.
void SymbolicModel::take_back(size_t mark) {
  for (size_t index = mark; index < overwritten_.size(); ++index) {
    outcomes_.push_back({overwritten_[index].cell, *overwritten_[index].cell});
  }
  for (; overwritten_.size() > mark; overwritten_.pop_back()) {
    *overwritten_.back().cell = overwritten_.back().value;
  }
}

// The outputs stand for as long as the inputs do. Where one input moves and the function is
// monotone in it, the first step with another output is found by bisection.
void SymbolicModel::run_native(const Node* statement) {
  Affine all, moving;
  size_t moving_position = 0;
  native_inputs_.clear();
  for (Node* node = statement->a; node; node = node->next) {
    const Affine& input = value_of(node);
    const size_t position = native_inputs_.size();
    const bool is_monotone = position < 64 && (statement->monotone_inputs >> position & 1);
    if (input.slope && is_monotone && !moving.slope) {
      moving = input;
      moving_position = position;
      all = made_from(all, input);
    } else {
      all = made_from(all, held(input));
    }
    native_inputs_.push_back(input.base);
  }
  const Variable& outputs = program_.variables[statement->variable];
  native_outputs_.assign(outputs.count, 0);
  if (all.steps) statement->function(native_inputs_.data(), native_outputs_.data());
  for (uint64_t same = 0; moving.slope && same + 1 < all.steps;) {
    const uint64_t step = same + (all.steps - same) / 2;
    uint64_t output;
    native_inputs_[moving_position] = moving.base + step * moving.slope;
    statement->function(native_inputs_.data(), &output);
    (output == native_outputs_[0] ? same : all.steps) = step;
  }
  all.loose = all.is_constant() ? 0 : UINT64_MAX;
  for (uint32_t index = 0; index < outputs.count; ++index) {
    all.base = native_outputs_[index];
    store(&program_.cells[outputs.first_cell + index], all);
  }
}

void SymbolicModel::write_element(uint32_t number, const Affine& index, const Affine& value) {
  const Variable& variable = program_.variables[number];
  if (is_memory(variable)) {
    const Affine is_kept = equal(value, read_element(number, index));
    have_effect(bit_xor(constant(1), is_kept, 1), number);
    return;
  }
  // Both may be cells that are about to be written.
  const Affine position = held(index), written = value;
  Affine* cells = &program_.cells[variable.first_cell];
  if (!rely_on(position)) {
    for (uint32_t element = 0; element < variable.count; ++element) {
      store(cells + element, choice(equal(position, constant(element)), written, cells[element]));
    }
  } else if (position.base < variable.count) {
    store(cells + position.base, written);
  } else {
    have_effect(constant(true), number);
  }
}

void SymbolicModel::have_effect(const Affine& condition, uint32_t variable) {
  if (effect().is_constant() && effect().base) return;
  Affine happened = constant(true);
  happened.blame = blame_on(program_.slots.size() + variable);
  store(&program_.cells.back(), choice(condition, happened, effect()));
}

void SymbolicModel::store_carefully(Affine* cell, Affine value) {
  const size_t index = cell - program_.cells.data();
  if (const uint64_t held_bits = held_bits_[index]) {
    value = bit_or(bit_and(constant(~held_bits), value), constant(cell->base & held_bits));
  }
  if (is_lasting_ && !(value.name && value.name == cell->name)) {
    const uint64_t moved = value.slope || cell->slope ? UINT64_MAX : value.base ^ cell->base;
    changed_bits_[index] |= moved | value.loose | cell->loose;
  }
  if (open_forks_) overwritten_.push_back({cell, *cell});
  *cell = value;
}

}  // namespace lcdsim
