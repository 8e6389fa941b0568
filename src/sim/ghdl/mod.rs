//! GHDL, on adapted copies of the sources. The harness is in `tb/ghdl/`.

pub(crate) mod messages;
mod rig;
#[cfg(test)]
mod sample_tests;
mod socket;
mod watcher;

use self::messages::Message;
use self::socket::{SOCKET, Socket};
use self::watcher::RunWatcher;
use super::Job;
use crate::board::DUMP_FILE;
use crate::circuit::SourceLocation;
use crate::error::Error;
use crate::frontend::vhdl::{Adaptation, Adapted};
use crate::sim::program::Program;
use crate::tools::{Ghdl, write_file};

const HARNESS: [(&str, &str); 4] = [
    ("lcdsim_fpga.vhd", include_str!("../../../tb/ghdl/fpga.vhd")),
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
const SOCKET_FILE: &str = "lcdsim_socket.vhd";
/// What FPGA tools let pass: Synopsys packages, their second `=`, and shared variables.
pub(crate) const LENIENT: [&str; 3] = ["-fsynopsys", "-fexplicit", "-frelaxed"];
const MESSAGES: [&str; 3] = ["-Wbinding", "-Werror=binding", "-fno-caret-diagnostics"];
/// Our own flags for a run. The link needs its lines at once, and VHDL-93 cannot flush a file.
const RUN: [&str; 2] = ["--unbuffered", "--ieee-asserts=disable"];
/// How often adaptations that GHDL refuses are taken back line by line, before all of them are.
const MAX_RETRIES: usize = 8;

pub(crate) fn build(job: &Job) -> Result<Program, Error> {
    let (plan, folder) = (job.plan, job.plan.sources.folder());
    let ghdl = Ghdl::find(job.cancellation)?;
    let mut adapted = Adapted::new(&plan.sources, &plan.design, &plan.params)?;
    let socket = Socket::new(job, &mut adapted)?;
    while !job.may_skip && adapted.give_up_a_shortcut() {}
    for (name, text) in HARNESS {
        write_file(&folder.join(name), text)?;
    }
    let mut compiler = Compiler {
        job,
        ghdl,
        socket: &socket,
        adapted,
    };
    let standard = compiler.compile().map_err(|mut error| {
        if let Some(too_old) = &compiler.ghdl.too_old {
            error.help = format!(
                "{}. Besides, {}; {}",
                error.help, too_old.message, too_old.help
            );
        }
        error
    })?;
    let Compiler { ghdl, adapted, .. } = compiler;

    let tool = ghdl
        .tool
        .clone()
        .args(["-r", standard])
        .args(LENIENT)
        .args(ghdl.elaboration_flag());
    let tool = tool.arg(SOCKET).args(RUN);
    let dump = job.window.map(|window| {
        [
            format!("--vcd={DUMP_FILE}"),
            format!("--stop-time={}ps", window.to),
        ]
    });
    let tool = tool.args(dump.into_iter().flatten());
    let mut program = Program::new(tool, "-glcdsim_stem=", folder);
    program.version = ghdl.version;
    program.caveats.extend(
        ghdl.too_old
            .map(|too_old| format!("{}; {}", too_old.message, too_old.help)),
    );
    program.has_delays = adapted.has_delays;
    program.watcher = Some(Box::new(RunWatcher::new(&plan.sources, adapted)));
    Ok(program)
}

struct Compiler<'a> {
    job: &'a Job<'a>,
    ghdl: Ghdl,
    socket: &'a Socket,
    adapted: Adapted,
}

impl Compiler<'_> {
    /// Returns the flag of the standard under which the design compiles.
    ///
    /// The adaptations rest on a partial reading of VHDL. Where GHDL refuses one, the source's own text is tried, so
    /// that an error is always the user's own.
    fn compile(&mut self) -> Result<&'static str, Error> {
        let standards = standards(&self.adapted);
        let mut withdrawn: Vec<SourceLocation> = Vec::new();
        let mut retries = 0;
        loop {
            let errors = self.attempt(standards[0])?;
            if !errors.is_empty() && self.adapted.give_up_a_shortcut() {
                continue;
            }
            let compiles = match errors.is_empty() {
                true => Some(standards[0]),
                false => self
                    .attempt(standards[1])?
                    .is_empty()
                    .then_some(standards[1]),
            };
            if let Some(standard) = compiles {
                self.adapted
                    .adaptations
                    .extend(withdrawn.first().map(|&place| not_adapted(place)));
                return Ok(standard);
            }
            let places = errors
                .iter()
                .filter_map(|error| error.place(&self.job.plan.sources));
            let mut changed: Vec<_> = places
                .filter(|&place| retries < MAX_RETRIES && self.adapted.withdraw(Some(place)))
                .collect();
            if changed.is_empty() && self.adapted.withdraw(None) {
                let first = errors
                    .iter()
                    .find_map(|error| error.place(&self.job.plan.sources));
                changed.push(first.unwrap_or(self.job.plan.design.top().place));
            }
            if changed.is_empty() {
                return Err(messages::refusal(&errors, &self.job.plan.sources));
            }
            withdrawn.extend(changed);
            retries += 1;
        }
    }

    /// GHDL's errors; none if it compiles.
    fn attempt(&self, standard: &str) -> Result<Vec<Message>, Error> {
        let sources = &self.job.plan.sources;
        let mut files: Vec<&str> = HARNESS.iter().map(|(name, _)| *name).collect();
        for (id, text) in self.adapted.copies() {
            files.push(&sources.file(id).staged);
            write_file(&sources.folder().join(&sources.file(id).staged), text)?;
        }
        files.push(SOCKET_FILE);
        write_file(
            &sources.folder().join(SOCKET_FILE),
            self.socket.text(&self.adapted),
        )?;
        let ghdl = self.ghdl.tool.clone().folder(sources.folder());
        let command = |name| {
            ghdl.clone()
                .args([name, standard])
                .args(LENIENT)
                .args(MESSAGES)
        };
        let analyse = command("-a").arg("-Wno-binding").args(files);
        let elaborate = command("-e").args(self.ghdl.elaboration_flag()).arg(SOCKET);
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

/// Text as GHDL reads it.
pub(crate) fn latin1(text: &str) -> Vec<u8> {
    text.chars()
        .map(|letter| u8::try_from(letter).unwrap_or(b'?'))
        .collect()
}

fn not_adapted(place: SourceLocation) -> Adaptation {
    Adaptation {
        place,
        message:
            "GHDL refused this design as adapted, so some of it was run as a simulator reads it, whatever the other \
                  warnings say"
                .into(),
        help: "give every register an initial value, and keep every integer within its range".into(),
        uncertain: true,
    }
}
