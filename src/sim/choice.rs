//! The simulators by name, and which one to use for a design.

use super::ghdl::GhdlSimulator;
use super::icarus::IcarusSimulator;
use super::job::Job;
use super::netlist::NetlistSimulator;
use super::program::Program;
use super::simulator::Simulator;
use super::verilator::VerilatorSimulator;
use crate::circuit::Language;
use crate::error::Error;

/// The value of `--sim`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum SimulatorName {
    Verilator,
    Icarus,
    Ghdl,
}

impl SimulatorName {
    pub(crate) const ALL: [Self; 3] = [Self::Verilator, Self::Icarus, Self::Ghdl];

    pub(crate) fn simulator(self) -> &'static dyn Simulator {
        match self {
            Self::Verilator => &VerilatorSimulator,
            Self::Icarus => &IcarusSimulator,
            Self::Ghdl => &GhdlSimulator,
        }
    }

    pub(crate) fn language(self) -> Language {
        self.simulator().language()
    }
}

/// A design built for one simulator.
pub(crate) struct Built {
    pub simulator: &'static dyn Simulator,
    pub program: Program,
    /// Why this simulator, unless the user chose it or there is no other.
    pub reason: Option<String>,
}

impl Built {
    pub(crate) fn new(
        name: SimulatorName,
        job: &Job,
        reason: Option<String>,
    ) -> Result<Self, Error> {
        let simulator = match (name, &job.input.netlist) {
            (SimulatorName::Verilator, Some(_)) => &NetlistSimulator,
            _ => name.simulator(),
        };
        let mut program = simulator.build(job)?;
        if !simulator.is_four_state()
            && let Some(stored_z) = describe_stored_z(job)
        {
            program.caveats.push(format!(
                "{stored_z}, which {} cannot: the pins may be wrong; --sim icarus can tell",
                simulator.name()
            ));
        }
        Ok(Self {
            simulator,
            program,
            reason,
        })
    }

    /// The same build with other values for each X, if the simulator took any as 0.
    pub(crate) fn with_other_unknowns(&self) -> Vec<Self> {
        let original = &self.program;
        let mut builds = Vec::new();
        for tool in &original.tools_with_other_unknowns {
            let mut program = Program::new(tool.clone(), original.link_flag, &original.folder);
            program.can_answer = original.can_answer;
            builds.push(Self {
                simulator: self.simulator,
                program,
                reason: None,
            });
        }
        builds
    }
}

/// Builds for the simulator that the user `wants`, or else for the best one that takes the design.
pub(crate) fn build(job: &Job, wants: Option<SimulatorName>) -> Result<Built, Error> {
    use SimulatorName::{Ghdl, Icarus, Verilator};

    let design = &job.input.design;
    if let Some(wanted) = wants {
        if wanted.language() != design.language {
            let name = wanted.simulator().name();
            let message = format!("{name} cannot run {}", design.language);
            return Err(Error::new(message, "leave --sim out"));
        }
        return Built::new(wanted, job, None);
    }
    if design.language == Language::Vhdl {
        return Built::new(Ghdl, job, None);
    }
    let refusal = design.needs.verilator_refusal.clone();
    match refusal.or(describe_stored_z(job)) {
        Some(reason) => build_with_fallback(job, [Icarus, Verilator], reason),
        None => build_with_fallback(job, [Verilator, Icarus], "the fastest".into()),
    }
}

/// If both simulators refuse the design, the error is the first one's.
fn build_with_fallback(
    job: &Job,
    [first, second]: [SimulatorName; 2],
    reason: String,
) -> Result<Built, Error> {
    let refusal = match Built::new(first, job, Some(reason)) {
        Ok(built) => return Ok(built),
        Err(refusal) => refusal,
    };
    job.cancellation.check()?;
    let message = refusal.located_message();
    let first_line = message.lines().next();
    let reason = first_line.map(|line| line.trim_end_matches(':').to_owned());
    if let Ok(built) = Built::new(second, job, reason) {
        return Ok(built);
    }
    job.cancellation.check()?;
    Err(refusal)
}

fn describe_stored_z(job: &Job) -> Option<String> {
    let location = job.input.design.needs.stored_z?;
    let location = job.plan().sources.describe(location);
    Some(format!("{location} keeps `z` in a register"))
}
