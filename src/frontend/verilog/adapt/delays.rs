//! What synthesis leaves out of a block: its delays, and the calls that end a simulation.

use super::adapter::ModuleAdapter;
use super::effects::Effects;
use super::facts::ProcessEffects;
use super::warnings::Habit;
use crate::frontend::verilog::parse::{ProceduralBlock, ProcessKind, Span, StatementKind};

impl ModuleAdapter<'_, '_> {
    pub(super) fn drop_delays(&mut self) {
        let mut dropped: Vec<&Span> = self.module.net_delays.iter().collect();
        for effects in &self.facts.assignments {
            match effects.assignment_delays.first() {
                Some(delay) if effects.feedback().is_some() => self.warn_of_timing(delay),
                delay => dropped.extend(delay),
            }
        }
        for (index, (process, analysis)) in self.facts.each_process().enumerate() {
            let effects = &analysis.effects;
            let mut delays = effects.pauses.iter().chain(&effects.assignment_delays);
            if !self.has_effect(index, effects) {
                continue;
            }
            if let Some(wait) = self.inner_wait(process, effects) {
                self.warn_of_timing(wait);
            } else if !runs_by_time(process, analysis) {
                dropped.extend(delays);
            } else if let Some(first) = delays.next().or(effects.waits.first()) {
                self.warn_of_timing(first);
            }
        }
        dropped.sort_by_key(|delay| delay.start);
        for delay in dropped {
            self.edits.replace(delay, "");
            let message = format!(
                "the delay `{}` cannot be synthesised, so the design was run without it",
                self.spelling(delay)
            );
            self.warn(Habit::Delay, delay.start, message);
        }
    }

    /// The first place where an `always` block waits, other than for the event that starts it.
    fn inner_wait<'e>(&self, process: &ProceduralBlock, effects: &'e Effects) -> Option<&'e Span> {
        let mut waits = effects.waits.iter();
        match process.kind {
            ProcessKind::Initial => None,
            ProcessKind::Clocked | ProcessKind::Combinational => waits.next(),
            ProcessKind::FreeRunning if !effects.pauses.is_empty() => None,
            ProcessKind::FreeRunning => {
                let mut first = &process.body;
                while let StatementKind::Block(statements) = &first.kind
                    && let Some(inner) = statements
                        .iter()
                        .find(|it| !matches!(it.kind, StatementKind::Other))
                {
                    first = inner;
                }
                waits
                    .find(|wait| wait.start != first.span.start || !self.tokens[wait.start].is("@"))
            }
        }
    }

    /// Whether anything outside a block takes a value from it. One that only checks or prints may
    /// keep its delays.
    fn has_effect(&self, process: usize, effects: &Effects) -> bool {
        effects.written().into_iter().any(|variable| {
            let declared = &self.module.variables[variable];
            declared.direction.is_some() && !declared.is_local
                || self
                    .flow
                    .is_used_outside(self.node(variable), (self.index, process))
        })
    }

    fn warn_of_timing(&mut self, control: &Span) {
        let message = format!(
            "this block works only by waiting, as with `{}`, so it cannot be synthesised. It was run \
             as it is written, which no FPGA will do",
            self.spelling(control)
        );
        self.warn(Habit::TimedProcess, control.start, message);
    }

    /// `$fatal` stays, and so does `$stop` in an `initial` block: they are failed checks, which are
    /// never a pass. So does any check at time 0, such as of a parameter.
    pub(super) fn drop_endings(&mut self) {
        for (process, ProcessEffects { effects, .. }) in self.facts.each_process() {
            let is_initial = process.kind == ProcessKind::Initial;
            if is_initial && effects.pauses.is_empty() && effects.waits.is_empty() {
                continue;
            }
            for (name, statement) in &effects.system_calls {
                let task = &self.tokens[*name];
                if task.is("$finish") || task.is("$exit") || task.is("$stop") && !is_initial {
                    self.edits.replace(statement, "begin end");
                    let message = format!(
                        "`{}` does nothing on an FPGA, so the run went on past it",
                        task.name()
                    );
                    self.warn(Habit::Ending, *name, message);
                }
            }
        }
    }
}

/// Whether the block would do nothing, or spin for ever, if it did not wait.
fn runs_by_time(process: &ProceduralBlock, analysis: &ProcessEffects) -> bool {
    let effects = &analysis.effects;
    let has_delays = !effects.pauses.is_empty() || !effects.assignment_delays.is_empty();
    effects.has_timed_loop
        || match process.kind {
            ProcessKind::Initial => true,
            ProcessKind::FreeRunning => !effects.pauses.is_empty() || effects.waits.is_empty(),
            ProcessKind::Combinational => has_delays && effects.feedback().is_some(),
            ProcessKind::Clocked => false,
        }
}
