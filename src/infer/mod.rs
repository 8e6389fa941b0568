//! From an elaborated design to the way to run it, with the evidence for each choice.
//!
//! Inference reads the circuit, and the project's constraints and text for the clock's rate. It
//! knows no front end. The steps, in order:
//!
//! 1. `top` chooses the top, and says so if it had to be left out.
//! 2. `controls` decides which signals of each unit are clocks and resets, and `graph` follows
//!    every copy of a bit across the hierarchy. `reach` says what may affect a bit in any way.
//!    `side` says what the top's ports are for.
//! 3. `connections` asks `pins`, `clock`, `rate`, `inputs`, `reset` and `idle` in turn. They share
//!    `names`, which says what a signal's name suggests, and `resting`, which says where the board
//!    holds an input. `boards` knows the pins of the common course boards, and `inouts` finds the
//!    `inout` bits that serve as inputs.
//! 4. `plan` puts their answers together. `mixed` says which parts of a mixed design it needs.

mod boards;
mod clock;
mod connections;
mod controls;
mod graph;
mod idle;
mod init_files;
mod inouts;
mod inputs;
mod mixed;
mod names;
mod net_faults;
mod pins;
mod plan;
mod rate;
mod reach;
mod reset;
mod resting;
mod side;
#[cfg(test)]
mod tests;
mod top;

pub use self::connections::{BusConnection, connections};
#[cfg(test)]
pub use self::controls::Controls;
pub use self::idle::UndrivenInput;
pub use self::mixed::live_nets;
pub use self::names::Name;
pub use self::pins::{find_lcd_inputs, find_pins};
pub use self::plan::{MixedPlan, Plan};
pub use self::side::{BusSide, TopRole};
pub use self::top::{Top, choose_top, is_named_like_a_testbench};
