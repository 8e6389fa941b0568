//! Builds a design for a simulator, starts it, and talks to it.
//!
//! A [`Job`] (`job.rs`) says what to build: the design, and the nets to watch (`nets.rs`).
//! `choice.rs` picks an implementation of [`Simulator`] (`simulator.rs`); there is one in each of
//! `verilator/`, `icarus/` and `ghdl/`. Each writes a wrapper around the user's top, compiles it
//! with its harness from `tb/`, and returns a [`Program`]. A [`Link`] starts that program and
//! exchanges the lines of `protocol.rs` with it.
//!
//! `verilog/` holds what Verilator and Icarus share, `netlist/` turns VHDL into Verilog, and
//! `cache.rs` keeps builds between runs. `probes.rs` and `dut.rs` describe the inner signals that
//! a wrapper reports when the design has, or is, an LCD written in HDL.

mod cache;
mod choice;
mod dut;
mod ghdl;
mod icarus;
mod job;
mod link;
mod netlist;
mod nets;
mod probes;
mod program;
mod protocol;
mod scratch;
mod simulator;
mod verilator;
mod verilog;

pub(crate) use self::cache::{Cache, MAX_CACHE_BYTES};
pub(crate) use self::choice::{Built, SimulatorName, build};
pub(crate) use self::dut::{DutWiring, StateSignal};
pub(crate) use self::job::{BuildInput, DUMP_FILE, Job, Window};
pub(crate) use self::link::{Link, Received, named_pipe};
pub(crate) use self::netlist::{netlists_of_parts, no_netlist, verilog_of};
pub(crate) use self::nets::{MAX_WATCHED_NETS, OutputEnable, WatchedNet};
pub(crate) use self::probes::{
    ProbeFlag, Probes, byte, nets_under, setup_of_hdl_lcd, word_indices,
};
pub(crate) use self::program::Program;
pub(crate) use self::protocol::{Drive, InputLine, LinkMessage, LinkSetup, Trigger};
pub(crate) use self::scratch::scratch_folder;
pub(crate) use self::simulator::{Installation, Simulator};
