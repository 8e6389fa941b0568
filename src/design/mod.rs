//! A user's HDL design: its files, its units and ports, and the role of each port.
//!
//! [`Sources`] finds and stages the files. A front end turns one top into a [`Design`], and inference turns that
//! into a [`Plan`]. `sim::elaborate::plan` takes these steps in order.

mod error;
mod flags;
mod infer;
mod selection;
mod sources;
mod stimulus;
#[cfg(test)]
mod tests;
mod unit;
mod value;
pub mod vhdl;
mod wiring;

pub use error::{Error, ErrorKind, list};
pub use flags::{DefineFlag, Flags, ParamFlag, PinFlag, PinName, PinTarget, ResetFlag, SetFlag};
pub use infer::{BUNDLED_LCD, FrontEnd, Name, Plan, Top, choose_top, find_pins};
pub use selection::{Range, Selection};
pub use sources::{Closure, FileId, Instantiation, Place, Project, Sources, lexer};
pub use stimulus::ExpectedScreen;
pub use unit::{
    ClockSource, Constant, ConstantValue, Design, Direction, Instance, Language, Link, LinkKind, Needs, Net, Outline,
    Role, Unit, Use,
};
pub use value::Value;
pub use wiring::{Bit, Change, Clock, Enable, HdlLcd, Pin, PinMap, Reset, Wiring};
