//! A pin-level model of the HD44780 and its clones. It does no I/O and knows no simulator.
//!
//! Give [`Lcd::apply`] the pins each time they change, and ask [`Lcd::screen`] what the glass shows. The model does what the chip
//! does and judges nothing: [`crate::check`] holds the rules. `docs/model.md` lists the choices made where the datasheet is silent.
//!
//! ```
//! use lcdsim::model::{Lcd, Pins, Setup, Time};
//!
//! let mut lcd = Lcd::new(Setup::default());
//! let mut now = Time::from_ms(15);
//! for (rs, byte) in [(false, 0x38), (false, 0x0C), (true, b'H'), (true, b'i')] {
//!     for e in [false, true, false] {
//!         lcd.apply(now, Pins::write(e, rs, byte));
//!         now += Time::from_us(20);
//!     }
//! }
//! assert_eq!(lcd.screen().rows()[0], "Hi              ");
//! ```

mod address;
mod controller;
mod glass;
mod instruction;
mod lcd;
mod pins;
mod profile;
mod rom;
mod screen;
mod setup;
#[cfg(test)]
mod tests;
mod transfer;
mod units;

pub use controller::Controller;
pub(crate) use controller::{Ram, Remark};
pub use glass::Glass;
pub(crate) use instruction::Instruction;
pub use lcd::Lcd;
pub use pins::{Bus, Level, Pins};
pub use profile::Profile;
pub(crate) use profile::{Feature, Flow, Work};
pub use rom::Rom;
pub use screen::Screen;
pub use setup::Setup;
pub(crate) use transfer::{Access, Blocker, Edge, Part, Pulse, Transfer};
pub use units::{Frequency, Time};

/// Text that is not a valid time, frequency, size, ROM name or profile. Its message says what would be.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ParseError(pub(crate) String);

/// The known name that `given` is most likely a misspelling of.
pub(crate) fn closest<'a>(
    given: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    // No name is near this long, and the comparison takes time in proportion.
    let given: String = given.chars().take(64).collect::<String>().to_lowercase();
    known
        .into_iter()
        .map(|name| (strsim::normalized_damerau_levenshtein(&given, name), name))
        .filter(|(likeness, _)| *likeness >= 0.55)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, name)| name)
}
