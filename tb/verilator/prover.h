// Guesses the slopes for one kind of proof, and decides when another attempt can be afforded.
//
// Work and costs are in units of a plain cycle's time. They are counted and never timed, so that no
// run depends on the machine.

#ifndef LCDSIM_PROVER_H
#define LCDSIM_PROVER_H

#include "proof.h"

namespace lcdsim {

struct Moment {
  // In cycles, skipped or not.
  uint64_t time = 0;
  // The cycles that were simulated, and the cost of all attempts.
  uint64_t work = 0;
};

class Prover {
 public:
  Prover(size_t slot_count, uint64_t period, bool is_of_divider);

  Guess guess;
  Proof proof;

  void set_period(uint64_t period, const Moment& now);
  bool is_live(const Moment& now) const { return now.time < proof.end(); }
  // The plain cycles until the next look at the slots.
  uint64_t wait(const Moment& now) const;
  // The time at which the slots must be looked at for their slopes, or kForever.
  uint64_t deadline(const Moment& now) const;
  // Whether it is one period since the slots were last remembered.
  bool can_guess(const Moment& now) const { return now.time == deadline_; }
  void remember(const std::vector<uint64_t>& values, const Moment& now);
  // Takes each slope from the last period. Returns a followed slot whose slope is new, which makes
  // a proof unlikely, or else kNoSlot.
  uint32_t guess_slopes(const SymbolicModel& model, const std::vector<uint64_t>& values);
  // Whether a proof from here ended too soon to pay, the last time that the slot that ended it had
  // its present value. If so, the prover waits for that end.
  bool waits_out_short_proof(const std::vector<uint64_t>& values, const Moment& now);
  // Returns the cost.
  uint64_t prove(SymbolicModel& model, const std::vector<uint64_t>& values, const Moment& now);
  // Books an attempt that spares `saving` of work, and plans the next.
  void book(uint64_t cost, uint64_t saving, const Moment& now);
  // The attempts in a row that have not paid.
  uint64_t losses() const { return losses_; }

 private:
  struct ShortProof {
    uint32_t slot = kNoSlot;
    uint64_t value = 0, cycles = 0, uses_left = 0;
  };
  static constexpr size_t kShortProofs = 61;

  ShortProof& short_proof_at(uint64_t value) { return short_proofs_[value % kShortProofs]; }

  ShortProof short_proofs_[kShortProofs];
  std::vector<uint64_t> remembered_, proved_slopes_;
  uint64_t deadline_ = kForever, losses_ = 0;
  Moment due_;
  // The work that may still be spent on attempts.
  int64_t credit_;
};

}  // namespace lcdsim

#endif
