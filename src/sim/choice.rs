//! The three simulators, and which to use for a design.

use std::fmt;

use super::{Job, icarus, verilator};
use crate::circuit::Language;
use crate::error::Error;
use crate::infer::Plan;
use crate::sim::program::Program;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Simulator {
    Verilator,
    Icarus,
    Ghdl,
}

impl Simulator {
    pub(crate) const ALL: [Self; 3] = [Self::Verilator, Self::Icarus, Self::Ghdl];

    pub(crate) fn build(self, job: &Job) -> Result<Program, Error> {
        match self {
            Self::Verilator => verilator::build(job),
            Self::Icarus => icarus::build(job),
            Self::Ghdl => super::ghdl::build(job),
        }
    }

    pub(crate) fn language(self) -> Language {
        if self == Self::Ghdl {
            Language::Vhdl
        } else {
            Language::Verilog
        }
    }

    /// Roughly, for a small design. It is a constant so that where a run ends does not depend on the machine.
    pub(crate) fn cycles_per_second(self) -> u64 {
        match self {
            Self::Verilator => 20_000_000,
            Self::Icarus => 1_000_000,
            Self::Ghdl => 2_000_000,
        }
    }

    /// Some milliseconds of work. A power of two, so that a free-running divider is in the same state at each heartbeat.
    pub(crate) fn cycles_per_heartbeat(self) -> u64 {
        if self == Self::Verilator {
            1 << 16
        } else {
            1 << 13
        }
    }
}

impl fmt::Display for Simulator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Verilator => "Verilator",
            Self::Icarus => "Icarus",
            Self::Ghdl => "GHDL",
        })
    }
}

/// A design built for one simulator.
pub(crate) struct Built {
    pub simulator: Simulator,
    pub program: Program,
    /// Why this simulator, unless the user chose it or there is no other.
    pub reason: Option<String>,
}

/// Builds for the simulator that the user `wants`, or else for the best one that takes the design.
pub(crate) fn build(job: &Job, wants: Option<Simulator>) -> Result<Built, Error> {
    let Plan {
        design, sources, ..
    } = job.plan;
    let stored_z = design
        .needs
        .stored_z
        .map(|place| format!("{} keeps `z` in a register", sources.describe(place)));
    let attempt = |simulator: Simulator, reason: Option<String>| {
        let mut program = simulator.build(job)?;
        if let Some(stored_z) = stored_z
            .as_ref()
            .filter(|_| simulator == Simulator::Verilator)
        {
            program.caveats.push(format!(
                "{stored_z}, which Verilator cannot: the pins may be wrong; --sim icarus can tell"
            ));
        }
        Ok(Built {
            simulator,
            program,
            reason,
        })
    };
    let (first, reason) = match (wants, design.language) {
        (Some(wanted), language) if wanted.language() != language => {
            return Err(Error::new(
                format!("{wanted} cannot run {language}"),
                "leave --sim out",
            ));
        }
        (Some(wanted), _) => return attempt(wanted, None),
        (None, Language::Vhdl) => return attempt(Simulator::Ghdl, None),
        (None, Language::Verilog) => match design
            .needs
            .verilator_refusal
            .as_ref()
            .or(stored_z.as_ref())
        {
            Some(why) => (Simulator::Icarus, why.clone()),
            None => (Simulator::Verilator, "the fastest".into()),
        },
    };
    attempt(first, Some(reason)).or_else(|refusal: Error| {
        job.cancellation.check()?;
        let second = if first == Simulator::Icarus {
            Simulator::Verilator
        } else {
            Simulator::Icarus
        };
        let reason = refusal
            .message
            .lines()
            .next()
            .map(|line| line.trim_end_matches(':').to_owned());
        attempt(second, reason).map_err(|_| job.cancellation.check().err().unwrap_or(refusal))
    })
}
