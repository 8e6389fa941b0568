#include "proof.h"

#include <algorithm>

namespace lcdsim {
namespace {

// An end that no run reaches, and that can be added to.
constexpr uint64_t kFarAway = uint64_t{1} << 60;
// Following a branch is worth it if its condition lasts for this many cycles.
constexpr uint64_t kMinCyclesToRelyOn = 128;
constexpr size_t kChangesKept = 3;
constexpr uint64_t kForkCost = 2;
constexpr uint64_t kSlotsPerCost = 8;

Affine unknown_slot(const SymbolicModel& model, uint32_t slot, const SlotGuess& guess) {
  Affine number = unknown(ones(model.slots()[slot].bits), blame_on(slot, guess.rank));
  if (slot < UINT16_MAX) number.name = slot + 1;
  if (guess.role == Role::kDerived) number.depth = guess.depth;
  return number;
}

}  // namespace

void Proof::run(SymbolicModel& model, const Guess& guess, const uint64_t* values, uint64_t now) {
  start_ = now;
  cost_ = 0;
  run_period(model, guess, values, false);
  if (!gaps_.empty()) run_period(model, guess, values, true);
  if (guess.is_of_divider) find_steady_slots();
}

void Proof::run_period(SymbolicModel& model, const Guess& guess, const uint64_t* values,
                       bool blames_each_bit) {
  const uint64_t min_steps = std::max<uint64_t>(2, kMinCyclesToRelyOn / guess.period);
  horizon = {kForever, kNoBlame, min_steps, blames_each_bit};
  start(model, guess, values);
  while (cycles_run_ < period_ && end_ >= start_ + cycles_run_) {
    ++cycles_run_;
    for (int edge = 0; edge < 2; ++edge) {
      model.run_edge();
      if (!guess.is_of_divider) check_pins(model, values[model.pins_slot()]);
    }
    if (!guess.is_of_divider) {
      const Affine& effect = model.effect();
      require(effect, kNoSlot);
      if (effect.base) limit(0, effect.blame);
    }
    for (Track& track : tracks_) follow(model, track);
    if (guess.is_of_divider) count_changes(model);
    renew_unknowns(model, guess);
    limit(horizon.steps, horizon.blame);
  }
  cost_ += cycles_run_ * (kSymbolicCycleCost + guess.slots.size() / kSlotsPerCost);
  cost_ += model.forks() * kForkCost;
}

void Proof::start(SymbolicModel& model, const Guess& guess, const uint64_t* values) {
  period_ = guess.period;
  end_ = kForever;
  cycles_run_ = 0;
  blame_ = kNoBlame;
  underived_slot_ = kNoSlot;
  gaps_.clear();
  tracks_.clear();
  lines_.clear();
  unknown_slots_.clear();
  if (guess.is_of_divider) changes_.assign(kChangesKept * guess.slots.size(), 0);
  model.begin(guess.is_of_divider);
  for (uint32_t number = 0; number < guess.slots.size(); ++number) {
    const Slot& slot = model.slots()[number];
    const SlotGuess& its = guess.slots[number];
    if (its.role == Role::kFollowed) {
      // A bit that shares its cell cannot have a slope of its own.
      const uint64_t slope = slot.is_part ? 0 : its.slope;
      tracks_.push_back({number, {values[number], slope}, kOneLine});
      model.put(slot, counter(values[number], slope, slot.bits, blame_on(number)));
    } else if (its.role == Role::kHeld) {
      model.put(slot, constant(values[number]));
      model.hold(slot);
    } else {
      unknown_slots_.push_back(number);
      model.put(slot, unknown_slot(model, number, its));
    }
  }
}

// The cycle that has just been run is known for so many steps only.
void Proof::limit(uint64_t steps, Blame blame) {
  if (steps == kForever) return;
  uint64_t cycles;
  if (__builtin_mul_overflow(steps, period_, &cycles) || cycles > kFarAway) cycles = kFarAway;
  const uint64_t last_time = start_ + cycles + cycles_run_ - 1;
  if (last_time >= end_) return;
  end_ = last_time;
  blame_ = blame;
}

void Proof::require(const Affine& number, uint32_t slot) {
  if (!number.steps) gaps_.push_back({slot, number.blame});
  limit(number.steps, number.blame);
}

void Proof::check_pins(const SymbolicModel& model, uint64_t pins) {
  const Affine number = model.get(model.slots()[model.pins_slot()]);
  require(number, model.pins_slot());
  if (number.base != pins || number.slope) limit(0, blame_on(model.pins_slot()));
}

void Proof::follow(const SymbolicModel& model, Track& track) {
  const Slot& slot = model.slots()[track.slot];
  const Affine number = model.get(slot);
  const uint64_t mask = ones(slot.bits);
  if (number.loose & mask) require(number, track.slot);
  const Line line{number.base & mask, number.slope & mask};
  const Line& first = track.first;
  if (cycles_run_ == period_) {
    const uint64_t next_base = (first.base + first.slope) & mask;
    if (line.slope != first.slope || line.base != next_base) limit(0, blame_on(track.slot));
    return;
  }
  if (track.lines == kOneLine) {
    if (line.base == first.base && line.slope == first.slope) return;
    track.lines = lines_.size();
    lines_.resize(lines_.size() + period_, first);
  }
  lines_[track.lines + cycles_run_] = line;
}

// No cycle takes anything over from the one before but the followed slots. So the proof holds from
// any moment at which those are right, whatever has happened before.
void Proof::renew_unknowns(SymbolicModel& model, const Guess& guess) {
  for (const uint32_t number : unknown_slots_) {
    const Slot& slot = model.slots()[number];
    const SlotGuess& its = guess.slots[number];
    if (its.role == Role::kDerived && model.get(slot).depth >= its.depth) {
      underived_slot_ = number;
      limit(0, blame_on(number));
    }
    model.put(slot, unknown_slot(model, number, its));
  }
}

void Proof::count_changes(SymbolicModel& model) {
  for (size_t slot = 0; slot < model.slots().size(); ++slot) {
    if (!model.take_change(model.slots()[slot])) continue;
    uint32_t* cycle = &changes_[kChangesKept * slot];
    for (size_t kept = 1; *cycle && kept < kChangesKept; ++kept) ++cycle;
    *cycle = cycles_run_;
  }
}

void Proof::find_steady_slots() {
  steady_slots_.clear();
  wakes_.clear();
  for (size_t first = 0; first < changes_.size(); first += kChangesKept) {
    if (changes_[first + kChangesKept - 1]) continue;
    steady_slots_.push_back(first / kChangesKept);
    for (const uint32_t* cycle = &changes_[first]; *cycle; ++cycle) {
      if (std::find(wakes_.begin(), wakes_.end(), *cycle) == wakes_.end()) wakes_.push_back(*cycle);
    }
  }
}

uint64_t Proof::steady_until(uint64_t now) const {
  const uint64_t phase = (now - start_) % period_;
  uint64_t until = end_;
  for (const uint32_t wake : wakes_) {
    until = std::min(until, now + (wake - 1 + period_ - phase) % period_);
  }
  return until;
}

uint64_t Proof::value_at(const Track& track, uint64_t step, uint64_t phase) const {
  const Line& line = track.lines == kOneLine ? track.first : lines_[track.lines + phase];
  return line.base + step * line.slope;
}

bool Proof::is_true_of(const SymbolicModel& model, uint64_t now) const {
  const uint64_t step = (now - start_) / period_, phase = (now - start_) % period_;
  for (const Track& track : tracks_) {
    const Slot& slot = model.slots()[track.slot];
    if ((value_at(track, step, phase) & ones(slot.bits)) != slot.read()) return false;
  }
  return true;
}

void Proof::land(const SymbolicModel& model, uint64_t time) const {
  const uint64_t step = (time - start_) / period_, phase = (time - start_) % period_;
  for (const Track& track : tracks_) {
    const bool moves = track.first.slope || track.lines != kOneLine;
    if (moves) model.slots()[track.slot].write(value_at(track, step, phase));
  }
}

}  // namespace lcdsim
