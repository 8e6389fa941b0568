// Reads the text of a symbolic model. src/sim/verilator/symbolic/program.rs describes its form.

#include <cstdlib>
#include <cstring>

#include "model.h"

namespace lcdsim {
namespace {

const char* const kStorageNames[] = {"local", "input", "state", "bits", "rom", "ram"};
const char* const kOperationNames[] = {
    "add",   "subtract", "multiply", "divide", "modulo", "left",    "right", "and",
    "or",    "xor",      "equal",    "less",   "number", "unknown", "load",  "choose",
    "store", "if",       "while",    "native", "effect", "end"};

class Loader {
 public:
  Loader(const ModelSource& source, Program& program)
      : source_{source}, program_{program}, text_{source.text}, piece_{source.pieces} {}

  bool load() {
    for (uint64_t left = number(); left; --left) {
      if (!read_variable()) return false;
    }
    program_.cells.resize(cell_count_ + 1);
    program_.clock_slot = slot_of_variable(number());
    program_.pins_slot = slot_of_variable(number());
    program_.time_step = read_list();
    return true;
  }

 private:
  uint64_t number() {
    char* end;
    const uint64_t value = std::strtoull(text_, &end, 10);
    text_ = end;
    return value;
  }

  // The position of the next word among `names`.
  template <size_t kCount>
  size_t word(const char* const (&names)[kCount]) {
    text_ += std::strspn(text_, " \n");
    const size_t length = std::strcspn(text_, " \n");
    size_t position = 0;
    while (std::strncmp(names[position], text_, length) != 0 || names[position][length]) {
      if (++position == kCount) std::abort();
    }
    text_ += length;
    return position;
  }

  bool read_variable() {
    Variable variable{Storage(word(kStorageNames)), cell_count_, 0, {}};
    for (uint64_t left = number(); left; --left) {
      const uint64_t count = number(), bytes = number(), bits = number();
      variable.count += count;
      if (variable.storage == Storage::kLocal) {
        cell_count_ += count;
        continue;
      }
      variable.memory = *piece_++;
      if (variable.memory.size != count * bytes) return false;
      if (variable.storage == Storage::kRom || variable.storage == Storage::kRam) continue;
      for (uint64_t element = 0; element < count; ++element) {
        add_cell(variable, static_cast<char*>(variable.memory.data) + element * bytes, bytes, bits);
      }
    }
    program_.variables.push_back(variable);
    return true;
  }

  void add_cell(const Variable& variable, void* address, uint8_t bytes, uint8_t bits) {
    const bool is_split = variable.storage == Storage::kBits;
    const bool is_input = variable.storage == Storage::kInput;
    const uint32_t number_of_variable = program_.variables.size();
    const uint8_t width = is_split ? 1 : bits;
    for (uint8_t shift = 0; shift < bits; shift += width) {
      program_.slots.push_back(
          {address, cell_count_, number_of_variable, bytes, shift, width, is_split, is_input});
    }
    ++cell_count_;
  }

  uint32_t slot_of_variable(uint64_t variable) const {
    uint32_t slot = 0;
    while (program_.slots[slot].variable != variable) ++slot;
    return slot;
  }

  Node* read_list() {
    Node* first = nullptr;
    for (Node** link = &first; (*link = read_node()); link = &(*link)->next) {
    }
    return first;
  }

  // Null at the end of a list.
  Node* read_node() {
    const auto operation = Operation(word(kOperationNames));
    if (operation == Operation::kEnd) return nullptr;
    Node* node = new Node{operation};
    ++program_.node_count;
    switch (operation) {
      case Operation::kConstant:
        node->result = constant(number());
        node->place = &node->result;
        break;
      case Operation::kUnknown:
        node->result = unknown(number(), kNoBlame);
        node->place = &node->result;
        break;
      case Operation::kLoad: read_element(node); break;
      case Operation::kStore:
        read_element(node);
        node->b = read_node();
        break;
      case Operation::kChoose:
        node->a = read_node();
        node->b = read_node();
        node->c = read_node();
        break;
      case Operation::kIf:
        node->a = read_node();
        node->b = read_list();
        node->c = read_list();
        break;
      case Operation::kWhile:
        node->a = read_node();
        node->b = read_list();
        break;
      case Operation::kNative:
        node->function = source_.functions[number()];
        node->monotone_inputs = number();
        node->variable = number();
        node->a = read_list();
        break;
      case Operation::kEffect: node->variable = number(); break;
      default:
        node->bits = number();
        node->a = read_node();
        node->b = read_node();
    }
    return node;
  }

  void read_element(Node* node) {
    node->variable = number();
    node->a = read_node();
    const Variable& variable = program_.variables[node->variable];
    const bool has_cells = variable.storage != Storage::kRom && variable.storage != Storage::kRam;
    const uint64_t index = node->a->result.base;
    if (has_cells && node->a->operation == Operation::kConstant && index < variable.count) {
      node->place = &program_.cells[variable.first_cell + index];
    }
  }

  const ModelSource& source_;
  Program& program_;
  const char* text_;
  const Bytes* piece_;
  uint32_t cell_count_ = 0;
};

}  // namespace

bool load(const ModelSource& source, Program& program) { return Loader{source, program}.load(); }

}  // namespace lcdsim
