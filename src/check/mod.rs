//! Judges what a driver does to the LCD's pins: the rules, the margins, and the comparison with an
//! HDL model.
//!
//! A [`Judge`] takes pin changes from any source and ends in an [`Outcome`].
//!
//! ```
//! use lcdsim::check::{Judge, Options, Rule, Verdict};
//! use lcdsim::model::{Pins, Time};
//!
//! let mut judge = Judge::new(Options::default());
//! let mut now = Time::from_ms(15);
//! // Clear Display takes 1.52 ms, and this driver waits 60 µs.
//! for (rs, byte) in [(false, 0x0C), (false, 0x01), (true, b'H')] {
//!     for e in [false, true, false] {
//!         judge.set_pins(now, Pins::write(e, rs, byte));
//!         now += Time::from_us(20);
//!     }
//! }
//! let outcome = judge.finish(now);
//! assert_eq!(outcome.verdict(), Verdict::Fail);
//! assert_eq!(outcome.findings()[0].rule, Rule::WriteWhileBusy);
//! ```

// How data flows through the files:
//
// 1. `judge` waits for each time step to settle, keeps it in `history`, and passes it to `checker`.
// 2. `checker` runs the model and gives the step to each check: `timing` (the bus), `waits`
//    (power-on and execution times), `levels` (X and contention), `init`, `usage` and `nibbles`
//    (what the transfers mean), `expect` (the screen), `reference` (a script) and `lockstep` (an
//    HDL LCD). `settle` tells when the run may stop, and fills the `screen_log`, from which
//    `screen_choice` takes the screen to report.
// 3. A check adds each `fault`, with its `details`, to the `fault_log`, which also keeps the timing
//    `margins`. Every fault belongs to one `rule`.
// 4. At the end, `portability` and `restart` replay the history on other LCDs for the `outlook`.
//    `causes` sorts the faults, and `wording` makes a `finding` of each for the `outcome`.
// 5. `unknowns` compares two runs of a two-state simulator, and may add one more finding.
//
// Steps 1 to 3 run once for each pin change, so they must stay cheap.

mod causes;
mod checker;
mod context;
mod details;
mod expect;
mod fault;
mod fault_log;
mod finding;
mod history;
mod init;
mod judge;
mod levels;
mod lockstep;
mod margins;
mod nibbles;
mod options;
mod outcome;
mod outlook;
mod portability;
mod reference;
mod restart;
mod rule;
mod screen_choice;
mod screen_log;
mod settle;
#[cfg(test)]
mod tests;
mod timing;
mod unknowns;
mod usage;
mod waits;
mod wording;

pub use finding::Finding;
pub use judge::Judge;
pub use options::Options;
pub use outcome::{Outcome, Verdict};
pub use rule::{Rule, Severity};
#[cfg_attr(not(feature = "cli"), allow(unused_imports))]
pub(crate) use {
    context::{Context, Inference, Table},
    finding::TransferEffect,
    history::{History, PinChange},
    lockstep::Probe,
    margins::{Interval, Limit, Margin},
    options::DataBus,
    outlook::{OrUnknown, Portability},
    screen_choice::{ScreenChoice, ScreenReason},
    settle::{IdleTimeouts, StopPoint, StopReason},
    unknowns::{HiddenUnknown, PolledRun, SentTransfers},
    wording::{count_of, with_commas},
};
