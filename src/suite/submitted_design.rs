//! What a submission could arrange in its own favour, checked in the process that runs it.
//!
//! The search for the top has already passed over the student's testbench. What is left is the
//! clock, the LCD's settings and the end of the run. Each is refused or named beside the verdict.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use crate::check::{Outcome, Rule};
use crate::circuit::{BUNDLED_LCD, FileId, Language};
use crate::error::Error;
use crate::flags::{Flags, SubmissionFlag};
use crate::infer::{Plan, is_named_like_a_testbench};
use crate::model::Setup;
use crate::sim::setup_of_hdl_lcd;
use crate::text::verilog_lexer::code_tokens;

const BUNDLED_TEXTS: [&str; 2] = [
    include_str!("../../hdl/lcdsim_hd44780.v"),
    include_str!("../../hdl/lcdsim_hd44780.vhd"),
];
const ENDING_TASKS: [&str; 3] = ["$finish", "$stop", "$exit"];
/// How the front ends' `source-adapted` warnings speak of a process that keeps its own time, and of
/// a call that they took out because it ends the simulation.
const KEEPS_OWN_TIME: &str = "works only by waiting";
const ENDING_REMOVED: &str = "does nothing on an FPGA";
const OUTSIDE_CODE: [&str; 4] = ["$system", "$c", "\"DPI-C\"", "\"DPI\""];

pub(crate) struct SubmittedDesign<'a> {
    plan: &'a Plan,
    flags: &'a Flags,
    submission: &'a SubmissionFlag,
}

impl<'a> SubmittedDesign<'a> {
    /// `None` unless a submission is being graded.
    pub(crate) fn of(plan: &'a Plan, flags: &'a Flags) -> Option<Self> {
        Some(Self {
            plan,
            flags,
            submission: flags.submission.as_ref()?,
        })
    }

    /// Fails if a run could not be a fair one.
    pub(crate) fn check_before_run(&self) -> Result<(), Error> {
        let top = &self.plan.design.top().name;
        let mut files = self.plan.sources.files().iter();
        if self.built_files().is_empty() && files.any(|file| self.submission.holds(&file.path)) {
            return Err(Error::new(
                format!("`{top}` holds nothing that was handed in"),
                "check the names of the submission's units against those that the suite expects",
            ));
        }
        if self.is_own_testbench() {
            return Ok(());
        }
        if self.has_submitted_top() && self.plan.wiring.clock.is_none() {
            return Err(Error::new(
                format!("`{top}` takes no clock, so it sets its own pace as a testbench does"),
                "hand in the design that goes on the FPGA, with its clock as an input",
            ));
        }
        self.check_hdl_lcds()
    }

    /// What the submission had a say in, during the run.
    pub(crate) fn review(&self, outcome: &Outcome) -> Result<ReviewNotes, Error> {
        let top = &self.plan.design.top().name;
        let mut notes = ReviewNotes::default();
        if self.is_own_testbench() {
            notes.caveats.push(format!(
                "`{top}` is the submission's own testbench, which sets the clock, the inputs and \
                 the end of the run"
            ));
            notes.caveats.extend(self.own_lcd_settings()?);
        } else if let Some(place) = self.adapted_places(outcome, KEEPS_OWN_TIME).first() {
            notes.error = Some(Error::new(
                format!("{place}: the submission keeps time by delays, as a testbench does"),
                "hand in the design that goes on the FPGA, which counts clock cycles to wait",
            ));
        } else if outcome.context().was_ended_by_the_design() && self.may_end_the_run(outcome) {
            notes.error = Some(Error::new(
                "the submission ended the simulation, so what the FPGA does next is not known",
                "remove $finish, $stop or VHDL's finish and stop from the design",
            ));
        }
        notes.caveats.extend(self.own_clock_rate(outcome));
        if let Some(word) = self.first_verilog_word(&OUTSIDE_CODE) {
            notes.caveats.push(format!(
                "the submission uses {word}, and so may have run code outside the simulation"
            ));
        }
        Ok(notes)
    }

    fn is_submitted(&self, file: FileId) -> bool {
        self.submission.holds(&self.plan.sources.file(file).path)
    }

    fn has_submitted_top(&self) -> bool {
        self.is_submitted(self.plan.design.top().location.file)
    }

    /// The student's testbench is the top only where the suite has asked for it.
    fn is_own_testbench(&self) -> bool {
        let design = &self.plan.design;
        let has_no_clock = self.plan.wiring.clock.is_none();
        let is_named = self.flags.top.is_some() && is_named_like_a_testbench(&design.top().name);
        self.has_submitted_top() && (design.is_testbench() || (has_no_clock && is_named))
    }

    /// The student's files that are part of the design, but for a true copy of the bundled LCD.
    fn built_files(&self) -> BTreeSet<FileId> {
        let sources = &self.plan.sources;
        let mut files = sources.with_includes(self.plan.design.files.iter().copied());
        files.retain(|&file| self.is_submitted(file) && !is_bundled_lcd(&sources.file(file).text));
        files
    }

    /// The first of `words` in the Verilog that is built. Those copies no longer hold unused
    /// modules, or what synthesis leaves out.
    fn first_verilog_word(&self, words: &[&'static str]) -> Option<&'static str> {
        for file in self.built_files() {
            let source = self.plan.sources.file(file);
            if source.language != Language::Verilog {
                continue;
            }
            let copy = fs::read(self.plan.sources.folder().join(&source.staged));
            for token in code_tokens(copy.as_ref().unwrap_or(&source.bytes)) {
                if let Some(word) = words.iter().find(|word| token.is(word)) {
                    return Some(word);
                }
            }
        }
        None
    }

    /// The places in the submission of the `source-adapted` findings that say `words`.
    fn adapted_places<'o>(&self, outcome: &'o Outcome, words: &str) -> Vec<&'o str> {
        let mut places = Vec::new();
        for finding in outcome.findings() {
            if finding.rule == Rule::SourceAdapted
                && finding.message.contains(words)
                && let Some(place) = &finding.place
                && self.submission.holds(file_of(place))
            {
                places.push(place.as_str());
            }
        }
        places
    }

    /// Under the teacher's testbench, a simulator does not say whose statement ended the run. So it
    /// counts as the student's if such a statement is left in their code.
    fn may_end_the_run(&self, outcome: &Outcome) -> bool {
        if self.has_submitted_top() || self.first_verilog_word(&ENDING_TASKS).is_some() {
            return true;
        }
        let removed = self.adapted_places(outcome, ENDING_REMOVED);
        self.built_files().into_iter().any(|file| {
            let source = self.plan.sources.file(file);
            source.language == Language::Vhdl
                && uses_std_env(&source.text)
                && removed.iter().all(|place| file_of(place) != source.path)
        })
    }

    /// The parameters of an HDL LCD set the model's too, so they must be the teacher's.
    fn check_hdl_lcds(&self) -> Result<(), Error> {
        let design = &self.plan.design;
        let lcds = &self.plan.wiring.hdl_lcds;
        if lcds.len() < 2 && self.own_lcd_settings()?.is_none() {
            return Ok(());
        }
        for unit in &design.units {
            let source = self.plan.sources.file(unit.location.file);
            let is_edited_copy =
                unit.name.eq_ignore_ascii_case(BUNDLED_LCD) && !is_bundled_lcd(&source.text);
            let mut instances = unit.instances.iter();
            let holds_lcd =
                instances.any(|instance| lcds.iter().any(|lcd| lcd.unit == instance.unit));
            if (is_edited_copy || holds_lcd) && self.is_submitted(unit.location.file) {
                let error = Error::new(
                    format!("the submission's `{BUNDLED_LCD}` would decide how fast the LCD is"),
                    "leave the LCD's model out of the design that is handed in",
                );
                return Err(error.at_line(&source.path, unit.location.line));
            }
        }
        Ok(())
    }

    /// A caveat, if an HDL LCD asks for other settings than the usual ones.
    fn own_lcd_settings(&self) -> Result<Option<String>, Error> {
        let describe = |setup: &Setup| {
            format!(
                "{} at {}, powered for {}",
                setup.profile.name(),
                setup.oscillator,
                setup.powered_for
            )
        };
        let asked = describe(&setup_of_hdl_lcd(self.plan)?);
        if asked == describe(&Setup::default()) {
            return Ok(None);
        }
        Ok(Some(format!(
            "the submission's LCD is {asked}, where the suite does not say otherwise"
        )))
    }

    /// A slower clock makes every wait longer, so a rate that the student states is worth a look.
    fn own_clock_rate(&self, outcome: &Outcome) -> Option<String> {
        let input = &self.plan.wiring.clock.as_ref()?.input;
        let flag = self.flags.clock.clone().unwrap_or_default();
        if input.is_none() || flag.rate.is_some() || !self.has_submitted_top() {
            return None;
        }
        let mut inferred = outcome.context().inferred.iter();
        let clock = inferred.find(|inference| inference.what == "clock")?;
        Some(format!(
            "the suite gives no clock rate, so the submission could choose its own: {}; \
             set `clock` to the board's",
            clock.value
        ))
    }
}

/// What a review adds to a run's report.
#[derive(Default)]
pub(crate) struct ReviewNotes {
    pub caveats: Vec<String>,
    /// Why the run gives no verdict.
    pub error: Option<Error>,
}

fn is_bundled_lcd(text: &str) -> bool {
    BUNDLED_TEXTS
        .iter()
        .any(|bundled| bundled.lines().eq(text.lines()))
}

/// The path in a finding's `path:line`.
fn file_of(place: &str) -> &Path {
    match place.rsplit_once(':') {
        Some((file, _)) => Path::new(file),
        None => Path::new(place),
    }
}

/// Whether VHDL names the package that has `finish` and `stop`.
fn uses_std_env(text: &str) -> bool {
    let mut code = String::new();
    for line in text.lines() {
        code.extend(line.split("--").take(1).flat_map(str::split_whitespace));
    }
    let code = code.to_lowercase();
    code.contains("std.env") || code.contains("std.all")
}
