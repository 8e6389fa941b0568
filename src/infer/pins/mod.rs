//! Which signals are the LCD's pins.
//!
//! `design` and `signal_list` choose the scopes to look in: the first for an elaborated design, the
//! second for a plain list of nets. Each scope's nets become `signal`s, and `matching` picks E, RS,
//! R/W and DB among them by name. In a design, `logic` checks each choice against the circuit.
//! `bus` knows the shapes of DB, `read_write` finds an R/W that is no port, `overrides` holds what `--pin` has
//! settled, `error` says why nothing matched, and `text` prints pins.

mod bus;
mod design;
mod error;
mod logic;
mod matching;
mod overrides;
mod read_write;
mod signal;
mod signal_list;
mod text;

pub use self::design::{infer, is_lcd};
pub use self::signal_list::{find_lcd_inputs, find_pins};
pub use self::text::flag_text;
