//! GHDL, on adapted copies of the sources. The harness is in `tb/ghdl/`.
//!
//! `wrapper.rs` writes the entity around the top, with `writer.rs`, `dut.rs` and `dont_cares.rs`.
//! `messages.rs` reads GHDL's errors, and `watcher.rs` what it prints during a run.
//! `remarks.rs` words the adaptations.

mod dont_cares;
mod dut;
mod encoding;
pub(crate) mod messages;
mod remarks;
#[cfg(test)]
mod sample_tests;
mod watcher;
mod wrapper;
mod writer;

use std::sync::Arc;

pub(crate) use self::encoding::latin1;
use self::messages::Message;
pub(crate) use self::remarks::RemarkTable;
use self::watcher::RunWatcher;
use self::wrapper::{VhdlWrapper, WRAPPER_ENTITY};
use super::job::{DUMP_FILE, Job};
use super::program::Program;
use super::scratch::scratch_folder;
use super::simulator::{Installation, Simulator};
use crate::circuit::{Language, SourceLocation};
use crate::error::Error;
use crate::frontend::vhdl::{Adaptation, Adapted};
use crate::tools::{Cancellation, Ghdl, write_file};

const HARNESS: [(&str, &str); 5] = [
    ("lcdsim_fpga.vhd", include_str!("../../../tb/ghdl/fpga.vhd")),
    (
        "lcdsim_dont_cares.vhd",
        include_str!("../../../tb/ghdl/dont_cares.vhd"),
    ),
    ("lcdsim_link.vhd", include_str!("../../../tb/ghdl/link.vhd")),
    (
        "lcdsim_numbers.vhd",
        include_str!("../../../tb/ghdl/numbers.vhd"),
    ),
    (
        "lcdsim_recurrence.vhd",
        include_str!("../../../tb/ghdl/recurrence.vhd"),
    ),
];
/// The package that gives the harness its number of watched nets.
const SIZES_FILE: &str = "lcdsim_sizes.vhd";
const WRAPPER_FILE: &str = "lcdsim_socket.vhd";
/// What FPGA tools let pass: Synopsys packages, their second `=`, and shared variables.
pub(crate) const LENIENT: [&str; 3] = ["-fsynopsys", "-fexplicit", "-frelaxed"];
const MESSAGES: [&str; 3] = ["-Wbinding", "-Werror=binding", "-fno-caret-diagnostics"];
/// Our own flags for a run. The link needs its lines at once, and VHDL-93 cannot flush a file.
const RUN: [&str; 2] = ["--unbuffered", "--ieee-asserts=disable"];
/// How often adaptations that GHDL refuses are taken back line by line, before all of them are.
const MAX_RETRIES: usize = 8;

pub(super) struct GhdlSimulator;

impl Simulator for GhdlSimulator {
    fn name(&self) -> &'static str {
        "GHDL"
    }

    fn language(&self) -> Language {
        Language::Vhdl
    }

    fn is_four_state(&self) -> bool {
        true
    }

    fn cycles_per_second(&self) -> u64 {
        2_000_000
    }

    fn cycles_per_heartbeat(&self) -> u64 {
        1 << 13
    }

    fn installation(&self, cancellation: &Cancellation) -> Result<Installation, Error> {
        let ghdl = Ghdl::find(cancellation)?;
        let shortcoming = match &ghdl.too_old {
            Some(too_old) => Some(too_old.clone()),
            None => try_synopsys_packages(&ghdl, cancellation).err(),
        };
        Ok(Installation {
            version: ghdl.describe(),
            shortcoming,
        })
    }

    fn build(&self, job: &Job) -> Result<Program, Error> {
        build(job)
    }
}

/// The bundled driver does not use these packages, but most students' VHDL does.
fn try_synopsys_packages(ghdl: &Ghdl, cancellation: &Cancellation) -> Result<(), Error> {
    let folder = scratch_folder()?;
    let source = "library ieee; use ieee.std_logic_unsigned.all; entity trial is end;\n";
    write_file(&folder.path().join("trial.vhd"), source)?;
    let tool = ghdl.tool.clone().folder(folder.path());
    Ghdl::compile(&tool.args(["-s", "-fsynopsys", "trial.vhd"]), cancellation)?;
    Ok(())
}

fn build(job: &Job) -> Result<Program, Error> {
    let sources = &job.plan().sources;
    let folder = sources.folder();
    let ghdl = Ghdl::find(job.cancellation)?;
    let mut adapted = Adapted::new(
        sources,
        &job.input.design,
        job.input.params,
        &dont_cares::lcd_nets(job),
    )?;
    let wrapper = VhdlWrapper::new(job, &mut adapted)?;
    while !job.may_skip && adapted.withdraw_speedup() {}
    for (name, text) in HARNESS {
        write_file(&folder.join(name), text)?;
    }
    let sizes = format!(
        "package lcdsim_sizes is constant net_count : positive := {}; end;\n",
        job.nets.len()
    );
    write_file(&folder.join(SIZES_FILE), sizes)?;

    let mut compiler = VhdlCompiler {
        job,
        ghdl,
        wrapper: &wrapper,
        adapted,
    };
    let compiled = compiler.compile();
    let VhdlCompiler { ghdl, adapted, .. } = compiler;
    let too_old = ghdl.too_old.as_ref();
    let too_old = too_old.map(|error| format!("{}; {}", error.message, error.help));
    let standard = match compiled {
        Ok(standard) => standard,
        Err(mut error) => {
            if let Some(too_old) = too_old {
                error.help = format!("{}. Besides, {too_old}", error.help);
            }
            return Err(error);
        }
    };

    let mut tool = ghdl
        .tool
        .clone()
        .args(["-r", standard])
        .args(LENIENT)
        .args(ghdl.elaboration_flag())
        .arg(WRAPPER_ENTITY)
        .args(RUN);
    if let Some(window) = job.window {
        tool = tool
            .arg(format!("--vcd={DUMP_FILE}"))
            .arg(format!("--stop-time={}ps", window.to));
    }
    let mut program = Program::new(tool, "-glcdsim_stem=", folder);
    program.version = ghdl.version;
    program.caveats.extend(too_old);
    program.has_delays = adapted.has_delays;
    program.watcher = Some(Arc::new(RunWatcher::new(sources, &adapted)));
    Ok(program)
}

struct VhdlCompiler<'a> {
    job: &'a Job<'a>,
    ghdl: Ghdl,
    wrapper: &'a VhdlWrapper,
    adapted: Adapted,
}

impl VhdlCompiler<'_> {
    /// Returns the flag of the standard under which the design compiles.
    ///
    /// The adaptations rest on a partial reading of VHDL. Where GHDL refuses one, the source's own
    /// text is tried, so that an error is always the user's own.
    fn compile(&mut self) -> Result<&'static str, Error> {
        let sources = &self.job.plan().sources;
        let [likelier, other] = standards(&self.adapted);
        let mut withdrawn: Vec<SourceLocation> = Vec::new();
        let mut retries = 0;
        let standard = loop {
            let errors = self.attempt(likelier)?;
            if errors.is_empty() {
                break likelier;
            }
            if self.adapted.withdraw_speedup() {
                continue;
            }
            if self.attempt(other)?.is_empty() {
                break other;
            }
            let locations: Vec<_> = errors
                .iter()
                .filter_map(|error| error.location(sources))
                .collect();
            let withdrawn_before = withdrawn.len();
            for &location in &locations {
                if retries < MAX_RETRIES && self.adapted.withdraw(Some(location)) {
                    withdrawn.push(location);
                }
            }
            if withdrawn.len() == withdrawn_before {
                if !self.adapted.withdraw(None) {
                    return Err(messages::refusal(&errors, sources));
                }
                let top = self.job.input.design.top();
                withdrawn.push(locations.first().copied().unwrap_or(top.location));
            }
            retries += 1;
        };
        if let Some(&location) = withdrawn.first() {
            self.adapted.adaptations.push(not_adapted(location));
        }
        Ok(standard)
    }

    /// GHDL's errors; none if it compiles.
    fn attempt(&self, standard: &str) -> Result<Vec<Message>, Error> {
        let sources = &self.job.plan().sources;
        let mut files = vec![SIZES_FILE];
        files.extend(HARNESS.map(|(name, _)| name));
        for (id, text) in self.adapted.copies() {
            files.push(&sources.file(id).staged);
            write_file(&sources.folder().join(&sources.file(id).staged), text)?;
        }
        files.push(WRAPPER_FILE);
        write_file(
            &sources.folder().join(WRAPPER_FILE),
            self.wrapper.text(&self.adapted),
        )?;
        let ghdl = self.ghdl.tool.clone().folder(sources.folder());
        let command = |name| {
            ghdl.clone()
                .args([name, standard])
                .args(LENIENT)
                .args(MESSAGES)
        };
        let analyse = command("-a").arg("-Wno-binding").args(files);
        let elaborate = command("-e")
            .args(self.ghdl.elaboration_flag())
            .arg(WRAPPER_ENTITY);
        for call in [analyse, elaborate] {
            let finished = Ghdl::compile(&call, self.job.cancellation)?;
            if !finished.status.success() {
                return Ok(messages::errors(&(finished.stderr + &finished.stdout)));
            }
        }
        Ok(Vec::new())
    }
}

/// The flags of the standards to try, the likelier first.
pub(crate) fn standards(adapted: &Adapted) -> [&'static str; 2] {
    if adapted.needs_93 {
        ["--std=93c", "--std=08"]
    } else {
        ["--std=08", "--std=93c"]
    }
}

fn not_adapted(location: SourceLocation) -> Adaptation {
    let message = "GHDL refused this design as adapted, so some of it was run as a simulator \
                   reads it, whatever the other warnings say";
    let help = "give every register an initial value, and keep every integer within its range";
    Adaptation {
        location,
        message: message.into(),
        help: help.into(),
        uncertain: true,
    }
}
