//! An elaborated design, in terms that every front end shares.
//!
//! A front end fills a [`Design`] with plain facts, and `infer` alone draws conclusions from them.
//!
//! - `unit`: the design, and its modules or entities with their constants and instances.
//! - `net`: ports and signals, their ranges and their bits.
//! - `logic`: what drives each net, and the edges and branches of each clocked process.
//! - `dependency`: all that each assignment's target may depend on.
//! - `write`: who gives each net a value.
//! - `annotations`: the comments and macros that elaboration drops.
//! - `location` and `selection`: how a line of source and a part of a net are named.
//! - `parameter`: a value that passes from one language to the other.
//! - `remark`: where the copy that runs differs from the source.
//! - `wiring`: the result of inference, which is how the design is connected to the board.

mod annotations;
mod dependency;
mod location;
mod logic;
mod net;
mod parameter;
mod remark;
mod selection;
mod unit;
mod wiring;
mod write;

pub use annotations::{Annotations, CommentLine};
pub use dependency::{Dependency, DependencyKind, SignalRef};
pub use location::{FileId, SourceLocation};
pub use logic::{
    Branch, ClockEdge, ClockedProcess, Condition, ConstantDriver, Driver, DriverKind,
    LoadedRegister, Loads, ProcessStyle,
};
pub use net::{Bit, Direction, Net, Range};
pub use parameter::ParameterValue;
pub use remark::Remark;
pub use selection::Selection;
pub use unit::{
    ClockSource, Constant, ConstantValue, Design, InputDefault, Instance, Language, SimulatorNeeds,
    Unit, UnitOutline,
};
pub use wiring::{
    Change, Clock, Enable, HdlLcd, Pin, PinMap, Reset, ResetCertainty, ResetPath, Wiring,
};
pub use write::{MAX_LOOP_ROUNDS, NetWrite, WriteKind};

/// The bundled HDL model of the LCD.
pub const BUNDLED_LCD: &str = "lcdsim_hd44780";
