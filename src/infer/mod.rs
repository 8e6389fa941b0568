//! From an elaborated design to the way to run it, with the evidence for each choice.
//!
//! Inference reads the circuit, and the project's constraints and text for the clock's rate. It
//! knows no front end. The steps, in order:
//!
//! 1. `top` chooses the top, and says so if it had to be left out.
//! 2. `controls` decides which signals of each unit are clocks and resets, and `graph` follows
//!    every bit across the hierarchy. `side` says what the top's ports are for.
//! 3. `connections` asks `pins`, `clock`, `rate`, `reset` and `inputs` in turn. They share `names`,
//!    which says what a signal's name suggests.
//! 4. `plan` puts their answers together.

mod clock;
mod connections;
mod controls;
mod graph;
mod inputs;
mod names;
mod pins;
mod plan;
mod rate;
mod reset;
mod side;
#[cfg(test)]
mod tests;
mod top;

pub use self::connections::{BusConnection, connections};
#[cfg(test)]
pub use self::controls::Controls;
pub use self::names::Name;
pub use self::pins::{find_lcd_inputs, find_pins};
pub use self::plan::Plan;
pub use self::side::{BusSide, TopRole};
pub use self::top::{Top, choose_top, is_named_like_a_testbench};
