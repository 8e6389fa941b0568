// Verilator has no X, and asks one of these functions for a value in place of each. lcdsim runs the
// design with several such values, and compares the runs. This file comes before the Verilated
// design in its translation unit.

// Every byte of an unknown value. main.cpp sets this before it makes the model.
uint8_t lcdsim_unknown_byte = 0;

static QData lcdsim_unknown(int bits) {
  // The runtime's own values, for an `x` in a memory's file, become ones.
  if (lcdsim_unknown_byte) Verilated::randReset(1);
  // A lone bit may be a guard's, which lets the unknown value through.
  if (bits == 1) return lcdsim_unknown_byte != 0;
  // A whole value that the design compares with, in place of the bytes.
  static const char* const value = std::getenv("LCDSIM_UNKNOWN_VALUE");
  if (value && lcdsim_unknown_byte) return std::strtoull(value, nullptr, 10) & VL_MASK_Q(bits);
  return lcdsim_unknown_byte * 0x0101010101010101ULL & VL_MASK_Q(bits);
}

template <typename Words>
static WDataOutP lcdsim_unknown_words(int bits, Words& words) {
  for (int word = 0; word < VL_WORDS_I(bits); ++word) {
    words[word] = lcdsim_unknown(std::min(VL_EDATASIZE, bits - word * VL_EDATASIZE));
  }
  return words;
}

// lcdsim looks for this file, which tells that the design has taken an unknown value.
static bool lcdsim_take_unknown() {
  if (std::FILE* file = std::fopen("lcdsim_unknown_taken", "w")) std::fclose(file);
  return true;
}

static bool lcdsim_has_taken_unknown = false;

static inline void lcdsim_note_unknown() {
  if (VL_UNLIKELY(!lcdsim_has_taken_unknown)) lcdsim_has_taken_unknown = lcdsim_take_unknown();
}

// lcdsim puts this around each read of an unknown value.
#define LCDSIM_TAKEN(variable) (lcdsim_note_unknown(), variable)

// The functions' names differ between Verilator's releases.
#define VL_RAND_RESET_I(bits) static_cast<IData>(lcdsim_unknown(bits))
#define VL_RAND_RESET_Q(bits) lcdsim_unknown(bits)
#define VL_RAND_RESET_W(bits, words) lcdsim_unknown_words(bits, words)
#define VL_RAND_RESET_ASSIGN_I(bits) VL_RAND_RESET_I(bits)
#define VL_RAND_RESET_ASSIGN_Q(bits) VL_RAND_RESET_Q(bits)
#define VL_RAND_RESET_ASSIGN_W(bits, words) VL_RAND_RESET_W(bits, words)
#define VL_SCOPED_RAND_RESET_ASSIGN_I(bits, ...) VL_RAND_RESET_I(bits)
#define VL_SCOPED_RAND_RESET_ASSIGN_Q(bits, ...) VL_RAND_RESET_Q(bits)
#define VL_SCOPED_RAND_RESET_ASSIGN_W(bits, words, ...) VL_RAND_RESET_W(bits, words)
