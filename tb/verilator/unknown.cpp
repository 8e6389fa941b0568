// Verilator has no X, and asks one of these functions for a value in place of each. lcdsim runs the
// design with every such bit 0, and again with every such bit 1, and compares the two. It comes
// before the Verilated design in its translation unit.

// main.cpp sets this before it makes the model.
bool lcdsim_unknown_is_high = false;

static QData lcdsim_unknown(int bits) { return lcdsim_unknown_is_high ? VL_MASK_Q(bits) : 0; }

template <typename Words>
static WDataOutP lcdsim_unknown_words(int bits, Words& words) {
  for (int word = 0; word < VL_WORDS_I(bits); ++word) {
    words[word] = lcdsim_unknown(std::min(VL_EDATASIZE, bits - word * VL_EDATASIZE));
  }
  return words;
}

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
