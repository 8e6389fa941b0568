//! The simulators.

pub(crate) mod cache;
pub(crate) mod choice;
pub(crate) mod ghdl;
pub(crate) mod icarus;
pub(crate) mod link;
pub(crate) mod netlist;
pub(crate) mod probes;
pub(crate) mod program;
pub(crate) mod verilator;
pub(crate) mod verilog;

pub(crate) use self::cache::{BOUND, Cache};
pub(crate) use self::choice::{Built, Simulator};
pub(crate) use self::link::{Link, LinkSetup, Message, Received, named_pipe};
pub(crate) use self::netlist::{no_netlist, verilog_of};
pub(crate) use self::probes::{
    ProbeFlag, Probes, byte, nets_under, setup_of_hdl_lcd, word_indices,
};
pub(crate) use self::program::Program;
use crate::board::Window;
use crate::conform::fixture::Fixture;
use crate::infer::Plan;
use crate::tools::Cancellation;

/// What a simulator is to build.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub plan: &'a Plan,
    /// Set if the design has an HDL LCD, which then answers its reads.
    pub probes: Option<&'a Probes>,
    /// Set if the design is itself an LCD, whose pins are inputs.
    pub rig: Option<&'a Fixture>,
    /// Whether time may be jumped over, or the run ended early, where that is proved to change no pin.
    pub may_skip: bool,
    /// Set if the design's signals are to be dumped, in a run that ends with the window.
    pub window: Option<Window>,
    pub cancellation: &'a Cancellation,
}
