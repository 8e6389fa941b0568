//! `lcdsim conform`: drives an HDL model of the LCD itself, and compares it with the Rust model.
//!
//! The HDL model is the device under test (DUT). Messages and the manual call it a "core".
//!
//! [`mod@grade`] goes through the rows of the coverage table, [`features`], and leaves out those
//! whose [`prerequisites`] are not met. For each of the others:
//!
//! 1. [`directed`] and [`random`] write test cases ([`case`]) with a [`builder`], from [`opcodes`]
//!    and, for faults of timing, [`injected_fault`].
//! 2. [`played`] turns a case into pin changes ([`stimulus`]), which do not depend on the DUT's
//!    answers. [`fixture`] simulates them from power-on.
//! 3. [`compare`] finds the first [`divergence`] between the DUT and the model, on the bus or in a
//!    probe ([`views`]). It compares only what the datasheet specifies ([`specified`]). The bundled
//!    LCD must also pass the checks in [`exact`].
//! 4. [`shrink`] cuts a failing case down to a few transfers.
//!
//! [`present`] makes a report of the [`results`], with the table from [`coverage`]. Every step
//! reads what is known about the DUT from [`config`].

mod builder;
mod case;
mod compare;
mod config;
mod coverage;
mod directed;
mod divergence;
mod exact;
mod features;
pub(crate) mod fixture;
mod grade;
mod injected_fault;
mod opcodes;
mod played;
mod prerequisites;
mod present;
mod random;
mod results;
mod shrink;
mod specified;
mod stimulus;
mod views;

pub(crate) use features::TestedFeature;
pub(crate) use grade::{grade, replay};
pub(crate) use present::{ConformReport, is_failure_file};
pub(crate) use results::ConformRequest;
