// Chooses what to prove, and jumps.
//
// A jump needs a main proof, which shows that no pin changes. There are two: the fine one has a
// period of one cycle, and the coarse one that of the prescalers that the pins wait on. A slot with
// any other period is left to the proof of its divider, which is made once and lasts.

#include "skip.h"

#include <algorithm>
#include <numeric>

#include "periods.h"
#include "prover.h"

namespace lcdsim {
namespace {

constexpr uint64_t kMaxPeriod = 8192;
constexpr uint64_t kMinJump = 8;
constexpr uint64_t kMaxPause = 1 << 22;
constexpr size_t kMaxDividers = 32;
constexpr int kMaxRoundsOfGrowth = 64;
constexpr uint64_t kMaxCostOfGrowth = 1 << 20;
constexpr uint8_t kMaxDepth = kMaxRepair;
constexpr uint64_t kSlotsPerLook = 24;
// Periods are measured when the work is more than one part in this many of the cycles: first after
// so much work, and then ever more seldom.
constexpr uint64_t kCyclesPerWork = 64;
constexpr uint64_t kFirstMeasurement = 1024;
constexpr uint64_t kMinMeasurementGap = 1 << 16, kMaxMeasurementGap = 1 << 22;
constexpr uint64_t kLongWait = 1 << 19, kGapAfterLongWait = 1 << 13;
// The work in which a coarse period should have paid: so many periods, and so much more.
constexpr uint64_t kPatientPeriods = 16, kMinPatience = 1 << 13;
// One attempt may fail because it met an event. This many in a row have a lasting cause.
constexpr uint64_t kStrikes = 3;
// A divider whose proof lasts this long makes those within it needless.
constexpr uint64_t kLongLife = 1 << 22;
// About what the fine proof spends on each round of a prescaler.
constexpr uint64_t kFineCostPerRound = 2 * kSymbolicCycleCost;

// How the fine proof deals with a divider's slots. Each way is tried when the one before has failed.
enum class Treatment {
  kIgnored,
  // Ignored, but its steady slots are held until the next of them changes.
  kPaced,
  kFollowed,
};

struct Divider {
  Prover prover;
  Rhythm rhythm;
  Treatment treatment = Treatment::kIgnored;
  bool is_within_another = false;

  bool follows(uint32_t slot) const { return prover.guess.slots[slot].role == Role::kFollowed; }
};

struct MainProver {
  Prover prover;
  // The dividers that its proof leaves slots to.
  std::vector<const Divider*> dividers;
  // The plain cycles that must follow a jump, for its derived slots.
  uint64_t repair = 0;
  // The attempts in a row that met an unknown slot, and that ended soon at a cadence.
  uint64_t gap_strikes = 0, cadence_strikes = 0;
};

struct SlotHabit {
  Rhythm rhythm;
  // Not 0 if the slot is taken to be derived.
  uint8_t depth = 0;
  bool is_known_underived = false;
};

class ModelSkipper final : public Skipper {
 public:
  ModelSkipper(Program& program, const char* const* obstacles)
      : model_{program},
        slot_count_{program.slots.size()},
        obstacles_{obstacles},
        values_(slot_count_),
        habits_(slot_count_),
        blamed_work_(program.variables.size()),
        fine_{{slot_count_, 1, false}},
        coarse_{{slot_count_, 1, false}} {
    // The main provers point into it.
    dividers_.reserve(kMaxDividers);
  }

  Jump visit(const Visit& visit) override {
    now_.time += visit.elapsed;
    now_.work += visit.elapsed;
    const uint64_t work_before = now_.work;
    has_values_ = false;
    Jump jump;
    if (finder_.is_sampling() || (!usable_main() && should_measure())) {
      if (finder_.sample(values())) adopt_periods();
    } else {
      for (Divider& divider : dividers_) tend(divider);
      if (coarse_period() > 1) jump.is_endless |= tend(coarse_, visit.free);
      if (!is_usable(coarse_)) jump.is_endless |= tend(fine_, visit.free);
      if (const MainProver* main = usable_main()) {
        jump.cycles = jump_by(*main, visit.max_jump);
        jump.pause = jump.cycles ? std::max<uint64_t>(main->repair, 1) : 1;
      } else {
        jump.pause = pause();
      }
    }
    jump.cost = now_.work - work_before;
    jump.obstacle = obstacle_;
    return jump;
  }

 private:
  const std::vector<uint64_t>& values() {
    if (has_values_) return values_;
    for (size_t slot = 0; slot < slot_count_; ++slot) values_[slot] = model_.slots()[slot].read();
    has_values_ = true;
    now_.work += 1 + slot_count_ / kSlotsPerLook;
    return values_;
  }

  uint64_t look_cost() const { return 2 * (1 + slot_count_ / kSlotsPerLook); }
  uint64_t coarse_period() const { return coarse_.prover.guess.period; }

  bool fits(uint32_t slot, uint64_t period) const {
    const uint32_t own = habits_[slot].rhythm.period;
    return own == 1 || (own && period % own == 0);
  }

  bool is_usable(const MainProver& main) const {
    const auto is_live = [&](const Divider* divider) { return divider->prover.is_live(now_); };
    return main.prover.is_live(now_) &&
           std::all_of(main.dividers.begin(), main.dividers.end(), is_live);
  }

  const MainProver* usable_main() const {
    return is_usable(coarse_) ? &coarse_ : is_usable(fine_) ? &fine_ : nullptr;
  }

  bool is_wanted(const Divider& divider) const {
    const bool is_left_to_coarse = divider.treatment == Treatment::kFollowed &&
                                   coarse_period() % divider.prover.guess.period == 0;
    return !divider.is_within_another && !is_left_to_coarse;
  }

  // Calls `act` with each prover that may make another attempt.
  template <class Action>
  void for_each_prover(Action act) const {
    act(fine_.prover);
    if (coarse_period() > 1) act(coarse_.prover);
    for (const Divider& divider : dividers_) {
      if (is_wanted(divider)) act(divider.prover);
    }
  }

  uint64_t jump_by(const MainProver& main, uint64_t max_jump) {
    const uint64_t end = main.prover.proof.end();
    uint64_t landing = std::min(end - std::min(end, main.repair), now_.time + max_jump);
    for (const Divider* divider : main.dividers) {
      landing = std::min(landing, divider->prover.proof.end());
    }
    const uint64_t plain_cycles = std::max<uint64_t>(main.repair, 1);
    for_each_prover([&](const Prover& other) {
      const uint64_t deadline = other.deadline(now_);
      if (&other != &fine_.prover) {
        landing = std::min(landing, deadline - std::min(deadline, plain_cycles));
      }
    });
    if (landing <= now_.time) return 0;
    main.prover.proof.land(model_, landing);
    for (const Divider* divider : main.dividers) divider->prover.proof.land(model_, landing);
    const uint64_t cycles = landing - now_.time;
    now_.time = landing;
    return cycles;
  }

  uint64_t pause() const {
    uint64_t cycles = std::min(kMaxPause, measured_at_.work + measurement_gap_ - now_.work);
    for_each_prover([&](const Prover& prover) {
      const bool is_live = prover.is_live(now_);
      cycles = std::min(cycles, is_live ? prover.proof.end() - now_.time : prover.wait(now_));
    });
    return std::max<uint64_t>(cycles, 1);
  }

  // Whether `prover` has no proof, and now knows how the slots moved in a period.
  bool is_ready(Prover& prover) {
    // In the cycle after a proof's end, something happens that the slopes should not be taken from.
    if (now_.time <= prover.proof.end() || prover.wait(now_)) return false;
    if (prover.can_guess(now_)) return true;
    prover.remember(values(), now_);
    return false;
  }

  void book(Prover& prover, uint64_t cost, uint64_t saving) {
    now_.work += cost;
    if (&prover != &fine_.prover) {
      // These costs come seldom, and are no sign that the periods are wrong.
      measured_at_.work += cost;
      coarse_hopeful_at_ += cost;
    }
    prover.book(cost + look_cost(), saving, now_);
    if (!prover.is_live(now_) && !prover.wait(now_)) prover.remember(values(), now_);
  }

  // Makes a new main proof if it is time to. Returns whether that proof has no end.
  bool tend(MainProver& main, uint64_t free_cycles) {
    Prover& prover = main.prover;
    for (const Divider* divider : main.dividers) {
      const bool is_lost = divider->prover.losses() || !is_wanted(*divider);
      if (!divider->prover.is_live(now_) && is_lost) prover.proof.end_by(now_.time - 1);
    }
    if (!is_ready(prover)) return false;
    const uint64_t steady_until = assign_roles(main);
    const uint64_t last_time = std::min(steady_until, now_.time + free_cycles);
    const uint32_t unsteady_slot = prover.guess_slopes(model_, values());
    const bool pins_move = prover.guess.slots[model_.pins_slot()].slope != 0;
    if (unsteady_slot != kNoSlot || pins_move || last_time < now_.time + kMinJump) {
      if (&main == &fine_) blame(unsteady_slot);
      book(prover, 0, 0);
      return false;
    }
    if (prover.waits_out_short_proof(values(), now_)) return false;
    const uint64_t cost = prover.prove(model_, values(), now_);
    const bool is_endless = prover.proof.end() == kForever && steady_until == kForever;
    learn_from(main, cost);
    if (&main == &fine_) blame(slot_of(prover.proof.blame()));
    prover.proof.end_by(last_time);
    // Where the fine proof works, the coarse one saves only what that would have cost.
    uint64_t saving = prover.proof.end() - now_.time;
    if (fine_.prover.losses() <= kStrikes && prover.guess.period > kFineCostPerRound) {
      saving = saving / prover.guess.period * kFineCostPerRound;
    }
    book(prover, cost, saving);
    if (&main == &coarse_ && !prover.losses()) coarse_hopeful_at_ = now_.work;
    // After a long wait the design may do something new, and can afford to have that measured.
    if (prover.proof.end() - now_.time >= kLongWait) {
      measured_at_ = {prover.proof.end(), now_.work};
      measurement_gap_ = kGapAfterLongWait;
    }
    return is_endless;
  }

  // Returns the last time for which the held slots are known to stand still.
  uint64_t assign_roles(MainProver& main) {
    Guess& guess = main.prover.guess;
    for (uint32_t slot = 0; slot < slot_count_; ++slot) {
      const uint8_t depth = habits_[slot].depth;
      const bool is_derived = depth && !fits(slot, guess.period);
      guess.slots[slot].role = is_derived ? Role::kDerived : Role::kFollowed;
      guess.slots[slot].depth = depth;
      // A wait is more likely to end with a count than with a tick.
      guess.slots[slot].rank = !habits_[slot].rhythm.drifts;
    }
    main.dividers.clear();
    for (const Divider& divider : dividers_) {
      const bool is_followed = &main == &fine_ && divider.treatment == Treatment::kFollowed;
      if (is_followed || !divider.prover.is_live(now_)) continue;
      for (uint32_t slot = 0; slot < slot_count_; ++slot) {
        if (!divider.follows(slot) || fits(slot, guess.period)) continue;
        guess.slots[slot].role = Role::kIgnored;
        if (main.dividers.empty() || main.dividers.back() != &divider) {
          main.dividers.push_back(&divider);
        }
      }
    }
    uint64_t steady_until = kForever;
    for (const Divider* divider : main.dividers) {
      if (&main != &fine_ || divider->treatment != Treatment::kPaced) continue;
      const Proof& proof = divider->prover.proof;
      for (const uint32_t slot : proof.steady_slots()) guess.slots[slot].role = Role::kHeld;
      steady_until = std::min(steady_until, proof.steady_until(now_.time));
    }
    main.repair = 0;
    for (const SlotGuess& slot : guess.slots) {
      if (slot.role == Role::kDerived) main.repair = std::max<uint64_t>(main.repair, slot.depth);
    }
    return steady_until;
  }

  // Changes the plan if the last proofs of `main` have all been stopped in the same way.
  void learn_from(MainProver& main, uint64_t cost) {
    const Proof& proof = main.prover.proof;
    if (proof.underived_slot() != kNoSlot) underive(proof.underived_slot());
    const uint64_t cadence = cadence_of(proof.blame());
    const bool is_short = proof.end() - now_.time < 16 * cost;
    if (!is_short) main.cadence_strikes = 0;
    if (is_short && cadence > 1 && ++main.cadence_strikes % kStrikes == 0) {
      suggest_coarse_period(main, cadence * main.prover.guess.period);
    }
    main.gap_strikes = proof.gaps().empty() ? 0 : main.gap_strikes + 1;
    if (main.gap_strikes < kStrikes) return;
    main.gap_strikes = 0;
    close_gap(main, proof.gaps().front());
  }

  void close_gap(const MainProver& main, const Proof::Gap& gap) {
    const std::vector<SlotGuess>& guesses = main.prover.guess.slots;
    // A copy of a ripple counter looks like a plain counter, and needs all of its stages.
    if (gap.slot != kNoSlot && guesses[gap.slot].slope && habits_[gap.slot].rhythm.period == 1 &&
        !habits_[gap.slot].is_known_underived) {
      habits_[gap.slot] = {{0, false}, kMaxDepth, false};
      return;
    }
    const uint32_t cause = slot_of(gap.blame);
    if (cause >= slot_count_) return;
    if (guesses[cause].role == Role::kDerived) underive(cause);
    suggest_coarse_period(main, habits_[cause].rhythm.period);
    if (&main == &coarse_) return;
    for (Divider& divider : dividers_) {
      if (!divider.follows(cause) || !divider.prover.is_live(now_)) continue;
      const bool can_pace = divider.treatment == Treatment::kIgnored &&
                            divider.prover.guess.period > kFineCostPerRound;
      divider.treatment = can_pace ? Treatment::kPaced : Treatment::kFollowed;
    }
  }

  void underive(uint32_t slot) {
    SlotHabit& habit = habits_[slot];
    habit.depth = 0;
    habit.is_known_underived = true;
    if (!habit.rhythm.period) habit.rhythm.period = 1;
  }

  // The coarse proof has itself turned out to need this `period` too.
  void extend_coarse_period(uint64_t period) {
    const uint64_t extended = std::lcm(coarse_period(), period);
    if (extended > coarse_period() && extended <= kMaxPeriod) set_coarse_period(extended);
  }

  // Takes a `period` that stops `main`. What stops the fine proof counts only once the coarse one
  // has had time to pay, and has not.
  void suggest_coarse_period(const MainProver& main, uint64_t period) {
    if (&main == &coarse_) {
      extend_coarse_period(period);
    } else if (period > 1 && period <= kMaxPeriod && period != coarse_period() &&
               (coarse_period() == 1 ||
                now_.work > coarse_hopeful_at_ + kPatientPeriods * coarse_period() + kMinPatience)) {
      set_coarse_period(period);
    }
  }

  void set_coarse_period(uint64_t period) {
    coarse_.prover.set_period(period, now_);
    coarse_hopeful_at_ = now_.work;
  }

  // Charges the work since the last charge to the variable of `slot`.
  void blame(uint32_t slot) {
    const size_t variable = slot < slot_count_ ? model_.slots()[slot].variable : slot - slot_count_;
    if (variable >= blamed_work_.size() || !obstacles_[variable]) return;
    blamed_work_[variable] += now_.work - blamed_at_;
    blamed_at_ = now_.work;
    if (blamed_work_[variable] <= most_blamed_work_) return;
    most_blamed_work_ = blamed_work_[variable];
    obstacle_ = obstacles_[variable];
  }

  // Checks that the divider is where its proof says, or makes a new proof if it is time to.
  void tend(Divider& divider) {
    Prover& prover = divider.prover;
    if (prover.is_live(now_) && !prover.proof.is_true_of(model_, now_.time)) {
      prover.proof.end_by(now_.time - 1);
    }
    if (!is_wanted(divider) || !is_ready(prover)) return;
    uint64_t cost = 0;
    if (prover.guess_slopes(model_, values()) == kNoSlot) {
      const uint64_t period = prover.guess.period;
      for (int round = 0; round < kMaxRoundsOfGrowth && period == prover.guess.period; ++round) {
        rank_slots(prover.guess);
        cost += prover.prove(model_, values(), now_);
        if (!grow(divider) || cost > kMaxCostOfGrowth) break;
      }
    }
    // Less than a whole period tells nothing about which slots are steady.
    if (!prover.proof.gaps().empty() || prover.proof.end() < now_.time + prover.guess.period) {
      prover.proof.end_by(now_.time - 1);
    }
    const uint64_t life = prover.is_live(now_) ? prover.proof.end() - now_.time : 0;
    book(prover, cost, life);
    // A divider that is bound up with the rest of the design is part of what the pins wait on.
    if (prover.losses() == 2 * kStrikes) extend_coarse_period(prover.guess.period);
    if (life >= kLongLife) retire_dividers_within(divider);
  }

  // A divider had best depend on slots with its own rhythm, and then on those that stand or count.
  void rank_slots(Guess& guess) const {
    for (uint32_t slot = 0; slot < slot_count_; ++slot) {
      const bool is_periodic = habits_[slot].rhythm.period > 1;
      guess.slots[slot].rank = !is_periodic ? 1 : fits(slot, guess.period) ? 0 : 2;
    }
  }

  // Follows the slots that the divider has turned out to depend on. Returns whether there are any.
  bool grow(Divider& divider) {
    Prover& prover = divider.prover;
    bool has_grown = false;
    for (const Proof::Gap& gap : prover.proof.gaps()) {
      const uint32_t cause = slot_of(gap.blame);
      if (cause >= slot_count_ || divider.follows(cause)) continue;
      const uint64_t own = std::max<uint64_t>(habits_[cause].rhythm.period, 1);
      const uint64_t period = std::lcm(prover.guess.period, own);
      if (period > kMaxPeriod) continue;
      if (period != prover.guess.period) prover.set_period(period, now_);
      prover.guess.slots[cause].role = Role::kFollowed;
      follow_slots_like(cause, prover.guess);
      has_grown = true;
    }
    return has_grown;
  }

  // The stages of one divider may each be needed only late in its period, at the cost of a run each.
  void follow_slots_like(uint32_t cause, Guess& guess) const {
    const Rhythm rhythm = habits_[cause].rhythm;
    for (uint32_t slot = 0; rhythm.period > 1 && !rhythm.drifts && slot < slot_count_; ++slot) {
      const Rhythm other = habits_[slot].rhythm;
      if (other.period == rhythm.period && !other.drifts && !habits_[slot].depth) {
        guess.slots[slot].role = Role::kFollowed;
      }
    }
  }

  void retire_dividers_within(const Divider& outer) {
    for (Divider& inner : dividers_) {
      bool is_within = &inner != &outer &&
                       outer.prover.guess.period % inner.prover.guess.period == 0;
      for (uint32_t slot = 0; is_within && slot < slot_count_; ++slot) {
        is_within = !inner.follows(slot) || outer.follows(slot);
      }
      if (!is_within) continue;
      inner.is_within_another = true;
      inner.prover.proof.end_by(now_.time - 1);
    }
  }

  bool should_measure() {
    const uint64_t work = now_.work - measured_at_.work;
    if (work < measurement_gap_) return false;
    const bool is_slow = measured_at_.time + work * kCyclesPerWork > now_.time;
    measured_at_ = now_;
    return is_slow;
  }

  void adopt_periods() {
    for (uint32_t slot = 0; slot < slot_count_; ++slot) {
      const Rhythm rhythm = finder_.rhythm_of(slot, model_.slots()[slot].bits);
      // A period that is not seen again may only have been disturbed.
      Rhythm& known = habits_[slot].rhythm;
      if (slot != model_.pins_slot() && (rhythm.period > 1 || known.period == 1)) known = rhythm;
    }
    find_derived_slots();
    for (MainProver* main : {&fine_, &coarse_}) {
      main->prover.proof.end_by(now_.time - 1);
      main->dividers.clear();
    }
    if (coarse_.prover.losses() > kStrikes) {
      // The fine proof tells which period to try only while it ignores the dividers.
      set_coarse_period(1);
      for (Divider& divider : dividers_) {
        if (divider.treatment == Treatment::kFollowed) divider.treatment = Treatment::kIgnored;
      }
    }
    const auto is_dead = [&](const Divider& divider) { return !divider.prover.is_live(now_); };
    dividers_.erase(std::remove_if(dividers_.begin(), dividers_.end(), is_dead), dividers_.end());
    const size_t kept = dividers_.size();
    for (uint32_t slot = 0; slot < slot_count_; ++slot) {
      if (habits_[slot].rhythm.period > 1 && !habits_[slot].depth) add_to_divider(slot, kept);
    }
    coarse_hopeful_at_ = now_.work;
    measured_at_ = now_;
    measurement_gap_ = std::clamp(2 * measurement_gap_, kMinMeasurementGap, kMaxMeasurementGap);
  }

  // Runs one cycle for each depth, to see which of the unsteady slots do not depend on their past.
  void find_derived_slots() {
    for (SlotHabit& habit : habits_) habit.depth = 0;
    for (uint8_t depth = 1; depth <= kMaxDepth; ++depth) {
      horizon = {};
      model_.begin(false);
      for (uint32_t slot = 0; slot < slot_count_; ++slot) {
        const Slot& its = model_.slots()[slot];
        Affine number = unknown(ones(its.bits), kNoBlame);
        number.depth = habits_[slot].depth ? habits_[slot].depth : kMaxDepth;
        model_.put(its, fits(slot, 1) ? constant(values()[slot]) : number);
      }
      model_.run_edge();
      model_.run_edge();
      for (uint32_t slot = 0; slot < slot_count_; ++slot) {
        SlotHabit& habit = habits_[slot];
        const bool is_open = !fits(slot, 1) && !habit.depth && !habit.is_known_underived;
        if (is_open && model_.get(model_.slots()[slot]).depth < depth) habit.depth = depth;
      }
    }
  }

  // The first `kept` dividers have proofs, and take no more slots.
  void add_to_divider(uint32_t slot, size_t kept) {
    const Rhythm rhythm = habits_[slot].rhythm;
    for (size_t index = 0; index < dividers_.size(); ++index) {
      Divider& divider = dividers_[index];
      if (index < kept && divider.follows(slot)) return;
      if (index >= kept && divider.rhythm.period == rhythm.period &&
          divider.rhythm.drifts == rhythm.drifts) {
        divider.prover.guess.slots[slot].role = Role::kFollowed;
        return;
      }
    }
    if (dividers_.size() == kMaxDividers) return;
    dividers_.push_back({{slot_count_, rhythm.period, true}, rhythm});
    for (uint32_t other = 0; other < slot_count_; ++other) {
      const bool is_followed = other == slot || model_.slots()[other].is_input;
      SlotGuess& guess = dividers_.back().prover.guess.slots[other];
      guess.role = is_followed ? Role::kFollowed : Role::kIgnored;
    }
  }

  SymbolicModel model_;
  const size_t slot_count_;
  const char* const* obstacles_;
  Moment now_;
  std::vector<uint64_t> values_;
  bool has_values_ = false;

  PeriodFinder finder_;
  Moment measured_at_;
  uint64_t measurement_gap_ = kFirstMeasurement;
  std::vector<SlotHabit> habits_;

  std::vector<uint64_t> blamed_work_;
  uint64_t blamed_at_ = 0, most_blamed_work_ = 0;
  const char* obstacle_ = nullptr;

  MainProver fine_, coarse_;
  // The work when the coarse proof last paid, or was given a new period.
  uint64_t coarse_hopeful_at_ = 0;
  std::vector<Divider> dividers_;
};

}  // namespace

Skipper* make_skipper(const ModelSource& source) {
  static Program program;
  if (!source.text || !load(source, program)) return nullptr;
  return new ModelSkipper{program, source.obstacles};
}

}  // namespace lcdsim
