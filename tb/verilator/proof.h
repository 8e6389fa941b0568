// Shows for how many cycles a guess about the design holds.
//
// The guess is that in every `period` cycles, each followed slot moves by its slope. The symbolic
// model runs one period. If that leads from step k of the guess to step k + 1, then by induction the
// design goes through all the steps for which the run's numbers last.
//
// A slot that is not followed is unknown in the run, so the proof holds whatever that slot does.
// That is how dividers with unrelated periods are kept apart: each has a proof of its own.

#ifndef LCDSIM_PROOF_H
#define LCDSIM_PROOF_H

#include "model.h"

namespace lcdsim {

enum class Role : uint8_t {
  kFollowed,
  kIgnored,
  // Another proof shows that the slot does not change.
  kHeld,
  // The slot keeps to no line, but each cycle makes it afresh, as it does a counter's parity. So a
  // few plain cycles after a jump put it right.
  kDerived,
};

struct SlotGuess {
  Role role = Role::kFollowed;
  // Of an ignored slot: its rank in a blame. Of a derived one: the cycles that put it right.
  uint8_t rank = 0, depth = 0;
  uint64_t slope = 0;
};

struct Guess {
  uint64_t period = 1;
  // A divider's proof says nothing of the pins or of effects, and outlasts changes to other slots.
  bool is_of_divider = false;
  std::vector<SlotGuess> slots;
};

constexpr uint32_t kNoSlot = UINT32_MAX;
// About what one cycle of the symbolic model costs, in units of a plain cycle's time.
constexpr uint64_t kSymbolicCycleCost = 50;

// Times are counted in clock cycles from the start of the simulation.
class Proof {
 public:
  // A slot that had to be known and was not, or kNoSlot for an effect.
  struct Gap {
    uint32_t slot;
    Blame blame;
  };

  // `values` has the present value of each slot.
  void run(SymbolicModel& model, const Guess& guess, const uint64_t* values, uint64_t now);

  // The last time for which the followed slots are known, or kForever.
  uint64_t end() const { return end_; }
  void end_by(uint64_t time) { end_ = time < end_ ? time : end_; }
  // Why the proof goes no further.
  Blame blame() const { return blame_; }
  const std::vector<Gap>& gaps() const { return gaps_; }
  // A slot that was not derived after all, or kNoSlot.
  uint32_t underived_slot() const { return underived_slot_; }
  uint64_t cost() const { return cost_; }

  bool is_true_of(const SymbolicModel& model, uint64_t now) const;
  // Gives the followed slots their values at `time`.
  void land(const SymbolicModel& model, uint64_t time) const;

  // Of a divider: the slots, followed or not, that change at most twice in a period.
  const std::vector<uint32_t>& steady_slots() const { return steady_slots_; }
  // The last time up to which none of them changes.
  uint64_t steady_until(uint64_t now) const;

 private:
  struct Line {
    uint64_t base, slope;
  };
  struct Track {
    uint32_t slot;
    Line first;
    // Where the slot's line for each cycle of the period starts in `lines_`, unless all are `first`.
    size_t lines;
  };
  static constexpr size_t kOneLine = SIZE_MAX;

  void run_period(SymbolicModel& model, const Guess& guess, const uint64_t* values,
                  bool blames_each_bit);
  void start(SymbolicModel& model, const Guess& guess, const uint64_t* values);
  void limit(uint64_t steps, Blame blame);
  void require(const Affine& number, uint32_t slot);
  void check_pins(const SymbolicModel& model, uint64_t pins);
  void follow(const SymbolicModel& model, Track& track);
  void renew_unknowns(SymbolicModel& model, const Guess& guess);
  void count_changes(SymbolicModel& model);
  void find_steady_slots();
  uint64_t value_at(const Track& track, uint64_t step, uint64_t phase) const;

  uint64_t start_ = 0, end_ = 0, period_ = 1, cycles_run_ = 0, cost_ = 0;
  Blame blame_ = kNoBlame;
  uint32_t underived_slot_ = kNoSlot;
  std::vector<Gap> gaps_;
  std::vector<Track> tracks_;
  std::vector<Line> lines_;
  // The slots that are ignored or derived.
  std::vector<uint32_t> unknown_slots_;
  std::vector<uint32_t> steady_slots_;
  // For each slot, three cycles of the period in which it changed, or 0.
  std::vector<uint32_t> changes_;
  // The cycles of the period, from 1, in which a steady slot may change.
  std::vector<uint32_t> wakes_;
};

}  // namespace lcdsim

#endif
