#include "prover.h"

#include <algorithm>

namespace lcdsim {
namespace {

constexpr int64_t kMaxCredit = 200000;
// Where nothing can be skipped, a prover takes one part in this many of the work.
constexpr uint64_t kWorkPerCredit = 64;
// A proof ends just before something happens, which takes a few periods to pass.
constexpr uint64_t kLossesWithoutWaiting = 6;
constexpr uint64_t kMaxDoublings = 5;
// After this many times, a short proof is tried again.
constexpr uint64_t kUsesOfShortProof = 64;

}  // namespace

Prover::Prover(size_t slot_count, uint64_t period, bool is_of_divider)
    : guess{period, is_of_divider, std::vector<SlotGuess>(slot_count)},
      proved_slopes_(slot_count),
      credit_{kMaxCredit} {}

void Prover::set_period(uint64_t period, const Moment& now) {
  // Attempts with a shorter period are cheaper, and need not wait as long.
  if (due_.work > now.work && period < guess.period) {
    due_.work = now.work + (due_.work - now.work) / guess.period * period;
  }
  guess.period = period;
  deadline_ = kForever;
  losses_ = due_.time = 0;
}

uint64_t Prover::wait(const Moment& now) const {
  if (deadline(now) != kForever) return deadline_ - now.time;
  const uint64_t for_time = due_.time > now.time ? due_.time - now.time : 0;
  return std::max(for_time, due_.work > now.work ? due_.work - now.work : 0);
}

uint64_t Prover::deadline(const Moment& now) const {
  return deadline_ >= now.time ? deadline_ : kForever;
}

void Prover::remember(const std::vector<uint64_t>& values, const Moment& now) {
  remembered_ = values;
  deadline_ = now.time + guess.period;
}

uint32_t Prover::guess_slopes(const SymbolicModel& model, const std::vector<uint64_t>& values) {
  uint32_t newest = kNoSlot;
  bool is_as_proved = true;
  for (uint32_t slot = 0; slot < values.size(); ++slot) {
    const int bits = model.slots()[slot].bits;
    const uint64_t slope = (values[slot] - remembered_[slot]) & ones(bits);
    SlotGuess& its = guess.slots[slot];
    if (its.role == Role::kFollowed) {
      is_as_proved &= slope == proved_slopes_[slot];
      // The widest of them is likely to be the cause of the others.
      const bool is_wider = newest == kNoSlot || newest == model.pins_slot() ||
                            (slot != model.pins_slot() && bits > model.slots()[newest].bits);
      if (slope != its.slope && is_wider) newest = slot;
    }
    its.slope = slope;
  }
  deadline_ = kForever;
  return is_as_proved ? kNoSlot : newest;
}

bool Prover::waits_out_short_proof(const std::vector<uint64_t>& values, const Moment& now) {
  const uint32_t slot = slot_of(proof.blame());
  if (slot >= values.size()) return false;
  ShortProof& known = short_proof_at(values[slot]);
  if (known.slot != slot || known.value != values[slot] || !known.uses_left) return false;
  --known.uses_left;
  due_.time = now.time + known.cycles + 1;
  return true;
}

uint64_t Prover::prove(SymbolicModel& model, const std::vector<uint64_t>& values,
                       const Moment& now) {
  proof.run(model, guess, values.data(), now.time);
  if (proof.end() >= now.time + guess.period) {
    for (size_t slot = 0; slot < values.size(); ++slot) {
      proved_slopes_[slot] = guess.slots[slot].slope;
    }
  }
  const uint32_t slot = slot_of(proof.blame());
  const uint64_t cycles = proof.end() - now.time;
  if (cycles && cycles < kSymbolicCycleCost && slot < values.size()) {
    short_proof_at(values[slot]) = {slot, values[slot], cycles, kUsesOfShortProof};
  }
  return proof.cost();
}

void Prover::book(uint64_t cost, uint64_t saving, const Moment& now) {
  losses_ = saving < cost ? losses_ + 1 : 0;
  const int64_t earned = std::min<uint64_t>(saving / 2, kMaxCredit + cost);
  credit_ = std::min(credit_ + earned - int64_t(cost), kMaxCredit);
  if (credit_ < 0) {
    due_.work = now.work + uint64_t(-credit_) * kWorkPerCredit;
    credit_ = 0;
  }
  due_.time = now.time;
  if (losses_ > kLossesWithoutWaiting) {
    due_.time += guess.period << std::min(losses_ - kLossesWithoutWaiting, kMaxDoublings);
  }
}

}  // namespace lcdsim
