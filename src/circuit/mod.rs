//! An elaborated design, in terms that every front end shares.

mod location;
mod selection;
mod unit;
mod wiring;

pub use location::{FileId, SourceLocation};
pub use selection::{Range, Selection};
pub use unit::{
    ClockSource, Constant, ConstantValue, Design, Direction, Instance, Language, Link, LinkKind,
    Needs, Net, Outline, Role, Unit, Use,
};
pub use wiring::{Bit, Change, Clock, Enable, HdlLcd, Pin, PinMap, Reset, Wiring};

/// The bundled HDL model of the LCD.
pub const BUNDLED_LCD: &str = "lcdsim_hd44780";
