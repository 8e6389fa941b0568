//! A pin-level model of the HD44780 and its clones. It does no I/O and knows no simulator.
//!
//! Give [`Lcd::apply`] the pins each time they change, and ask [`Lcd::screen`] what the glass
//! shows. The model does what the chip does and judges nothing: [`crate::check`] holds the rules.
//! `docs/model.md` lists the choices made where the datasheet is silent.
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

// How data flows through the files:
//
// 1. `setup` says which module is modelled: a `profile` (timing limits and features), a `glass`
//    (rows and columns) and a `rom` (character set).
// 2. `lcd`, the bus interface, takes the `pins`, finds the edges of E, joins nibbles and keeps the
//    busy flag. It describes each pulse and byte with the types in `transfer`.
// 3. `controller` executes each byte, as `instruction` decodes it, on the registers and memories.
//    `address` has the arithmetic of DDRAM addresses.
// 4. `screen` draws the controller's state as characters and dots.
//
// `units` (time and frequency) and `error` serve all of them.

mod address;
mod controller;
mod error;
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
pub(crate) use controller::{Ram, TransferWarning};
pub use error::ParseError;
pub(crate) use error::closest;
pub use glass::Glass;
pub(crate) use instruction::Instruction;
pub use lcd::Lcd;
pub use pins::{Bus, Level, Pins};
pub use profile::Profile;
pub(crate) use profile::{ExecutionClass, Feature, InitFlow};
pub use rom::Rom;
pub use screen::Screen;
pub use setup::Setup;
pub(crate) use transfer::{Access, BusyCause, BytePart, Edge, Pulse, Transfer};
pub use units::{Frequency, Time};
