//! Reference scripts, and the waveform of a correct driver for each.
//!
//! A [`Script`] is a list of [`Step`]s (`step`). It is built in code, or read from a file:
//!
//! 1. `words` takes a line apart, and `parse` makes steps of the words. `instructions` has the
//!    instructions that go by name. `source` keeps the text, so that an error can show its line.
//! 2. `plan` turns the steps into transfers on the bus.
//! 3. `driver` gives each edge of those transfers its time, at the margin and clock in `pace`.
//! 4. The result is a [`Waveform`] (`waveform`): pin changes for the judge, or for a testbench.

mod driver;
mod instructions;
mod pace;
mod parse;
mod plan;
mod source;
mod step;
#[cfg(test)]
mod tests;
mod waveform;
mod words;

pub(crate) use pace::{Pace, Percent};
pub(crate) use source::{Source, writes};
pub(crate) use step::{Refusal, Script, ScriptPart, Step, Width};
pub(crate) use waveform::Waveform;
