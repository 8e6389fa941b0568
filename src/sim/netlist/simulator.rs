//! Verilator, as the simulator of a netlist.

use crate::circuit::Language;
use crate::error::Error;
use crate::sim::job::Job;
use crate::sim::program::Program;
use crate::sim::simulator::{Installation, Simulator};
use crate::sim::verilator::VerilatorSimulator;
use crate::tools::Cancellation;

/// Gives each build the netlist's own watcher and caveat.
pub(in crate::sim) struct NetlistSimulator;

impl Simulator for NetlistSimulator {
    fn name(&self) -> &'static str {
        VerilatorSimulator.name()
    }

    fn language(&self) -> Language {
        VerilatorSimulator.language()
    }

    fn is_four_state(&self) -> bool {
        VerilatorSimulator.is_four_state()
    }

    fn cycles_per_second(&self) -> u64 {
        VerilatorSimulator.cycles_per_second()
    }

    fn can_skip(&self) -> bool {
        VerilatorSimulator.can_skip()
    }

    fn cycles_per_heartbeat(&self) -> u64 {
        VerilatorSimulator.cycles_per_heartbeat()
    }

    fn installation(&self, cancellation: &Cancellation) -> Result<Installation, Error> {
        VerilatorSimulator.installation(cancellation)
    }

    fn build(&self, job: &Job) -> Result<Program, Error> {
        let mut program = VerilatorSimulator.build(job)?;
        if let Some(netlist) = &job.input.netlist {
            program.watcher = Some(netlist.watcher.clone());
            program.caveats.extend(netlist.caveat.clone());
        }
        Ok(program)
    }
}
