//! Makes combinational blocks follow their inputs, as gates do whatever the sensitivity list says.

use std::collections::BTreeSet;

use super::adapter::ModuleAdapter;
use super::controls::is_same_code;
use super::effects::{Effects, VariableRead};
use super::flow::is_plain_name;
use super::power_on::{CLEARED_FLAG, ICARUS_MACRO, only_for_icarus};
use super::warnings::Habit;
use crate::error::list;
use crate::frontend::verilog::parse::{
    AssignmentSpans, EventControl, ProceduralBlock, ProcessKind, Span, is_net_type,
};

/// The most times that a block is run over, to carry values up to the lines that read them early.
const MAX_PASSES: usize = 8;

impl ModuleAdapter<'_, '_> {
    /// For a module outside the FPGA: Icarus runs its `always @*` at time 0, as Verilator does.
    pub(super) fn start_implicit_lists(&mut self) {
        for (process, analysis) in self.facts.each_process() {
            let is_implicit = process
                .trigger
                .as_ref()
                .is_some_and(|it| it.events.is_empty());
            if is_implicit
                && analysis.is_combinational(process)
                && analysis.effects.pauses.is_empty()
            {
                self.start_implicit_list(process, &analysis.effects);
            }
        }
    }

    pub(super) fn complete_sensitivity_lists(&mut self) {
        for (process, analysis) in self.facts.each_process() {
            let effects = &analysis.effects;
            // A block that only prints is no logic.
            if !analysis.is_combinational(process) || effects.writes.is_empty() {
                continue;
            }
            if let Some(read) = effects.feedback() {
                self.warn_of_loop(read, effects);
                continue;
            }
            match &process.trigger {
                Some(trigger) if trigger.events.is_empty() => {
                    self.start_implicit_list(process, effects);
                }
                Some(trigger) => self.complete_list(process, trigger, effects),
                None if process.kind == ProcessKind::FreeRunning => {
                    self.edits.append(process.keyword, "@*");
                    self.start_implicit_list(process, effects);
                    let message = "this block waits for nothing, which stalls a simulator. It was \
                        run whenever its inputs change";
                    self.warn(Habit::ShortSensitivityList, process.keyword, message.into());
                }
                None => {}
            }
            self.settle_early_reads(process, effects);
            self.assign_at_once(process, effects);
        }
    }

    fn warn_of_loop(&mut self, read: &VariableRead, effects: &Effects) {
        // `delays` tells of a loop with a delay in it, which is an oscillator.
        if effects.pauses.is_empty() && effects.assignment_delays.is_empty() {
            let message = format!(
                "`{}` depends on itself with no clock edge between, which on an FPGA is a loop of \
                 gates. The block was run as its sensitivity list says",
                self.module.variables[read.variable].name
            );
            self.warn(Habit::CombinationalLoop, read.token, message);
        }
    }

    /// Icarus takes the flag that is tested here into the block's `@*`.
    fn start_implicit_list(&mut self, process: &ProceduralBlock, effects: &Effects) {
        let mentions = self.hidden_reads(effects);
        self.edits.wrap(
            &process.body.span,
            &only_for_icarus(&format!("begin {mentions} if (lcdsim_link.{CLEARED_FLAG})")),
            &only_for_icarus("end"),
        );
    }

    /// Icarus runs a function in an `assign` only when an argument changes. Where the function reads
    /// other signals too, a block works out the value.
    pub(super) fn follow_functions_in_assignments(&mut self) {
        let assignments = self.module.assignments.iter().zip(&self.facts.assignments);
        for (index, (assignment, effects)) in assignments.enumerate() {
            let mentions = self.hidden_reads(effects);
            let AssignmentSpans { target, value, .. } = assignment;
            if mentions.is_empty() || !self.tokens[target.end].is("=") {
                continue;
            }
            let Some(data_type) = self.variable_type_for(target) else {
                continue;
            };
            let tokens = self.tokens;
            let is_boundary = |&it: &usize| tokens[it].is("assign") || is_net_type(tokens[it].text);
            let keyword = (self.module.header_end..target.start).rfind(is_boundary);
            let semicolon = (value.end..self.module.span.end).find(|&it| tokens[it].is(";"));
            let (Some(keyword), Some(semicolon)) = (keyword, semicolon) else {
                continue;
            };
            // A generate branch with no `begin` has room for only one item.
            if matches!(tokens[keyword - 1].text, b")" | b"else" | b":") {
                continue;
            }
            let name = format!("lcdsim_value_{index}");
            let (target_code, value_code) = (self.spelling(target), self.spelling(value));
            let block = format!(
                "{data_type} {name}; assign {target_code} = {name}; always @* \
                 begin {mentions} if (lcdsim_link.{CLEARED_FLAG}) {name} = {value_code}; end"
            );
            if !tokens[keyword].is("assign") {
                // A net's declaration keeps its assignment, which drives nothing.
                let floating = format!("`ifdef {ICARUS_MACRO} 'bz `else");
                self.edits.wrap(value, &floating, "`endif");
            } else if keyword + 1 == target.start && value.end == semicolon {
                let unless_icarus = format!("`ifndef {ICARUS_MACRO}");
                self.edits
                    .wrap(&(keyword..semicolon + 1), &unless_icarus, "`endif");
            } else {
                continue;
            }
            self.edits.append(semicolon, &only_for_icarus(&block));
        }
    }

    /// The type of a variable that can hold `target`, if that is a whole vector with no delay.
    fn variable_type_for(&self, target: &Span) -> Option<String> {
        let variable = self.module.variable_at(self.tokens, target.start)?;
        let declaration = &self.module.variables[variable].declaration;
        let mut data_type = declaration.data_type.clone();
        data_type.start +=
            usize::from(!data_type.is_empty() && is_net_type(self.tokens[data_type.start].text));
        let words = &self.tokens[data_type.clone()];
        let is_intricate = words.iter().any(|it| it.is("#") || it.is("{"));
        if target.len() > 1 || !declaration.dimensions.is_empty() || is_intricate {
            return None;
        }
        let is_implicit = words.first().is_none_or(|it| it.is("[") || it.is("signed"));
        let keyword = if is_implicit { "reg" } else { "" };
        Some(format!("{keyword} {}", self.spelling(&data_type)))
    }

    /// Statements that name what the tasks and functions read, since Icarus does not look into those.
    fn hidden_reads(&self, effects: &Effects) -> String {
        let flag = format!("lcdsim_link.{CLEARED_FLAG}");
        let reads = effects.reads.iter();
        let hidden = reads.filter(|read| read.is_in_subroutine && read.is_surely_old());
        let mut mentions = String::new();
        for variable in hidden.map(|read| read.variable).collect::<BTreeSet<_>>() {
            // With an index that is no constant, every word of an array counts.
            let dimensions = &self.module.variables[variable].declaration.dimensions;
            let indices = format!("[{flag}]").repeat(dimensions.len());
            mentions += &format!("if ({}{indices}) begin end ", self.code_name(variable));
        }
        mentions
    }

    fn complete_list(
        &mut self,
        process: &ProceduralBlock,
        trigger: &EventControl,
        effects: &Effects,
    ) {
        let mut missing = BTreeSet::new();
        for read in &effects.reads {
            if read.is_surely_old() && !self.is_listed(read, trigger) {
                missing.insert(read.variable);
            }
        }
        let variables = &self.module.variables;
        let is_array = |&variable: &usize| !variables[variable].declaration.dimensions.is_empty();
        let changes = |&variable: &usize| self.flow.can_change(self.node(variable));
        if missing.iter().any(|it| is_array(it) && changes(it)) {
            self.edits.replace(&trigger.span, "@*");
            self.start_implicit_list(process, effects);
        } else {
            // Under Icarus, two `@*` blocks that share a loop's counter would wake each other for
            // ever. So there the list stays a list.
            let flag = format!("lcdsim_link.{CLEARED_FLAG}");
            let mut entries = vec![flag.clone()];
            entries.extend(trigger.events.iter().map(|it| self.spelling(&it.signal)));
            let added = missing.iter().filter(|it| !is_array(it));
            entries.extend(added.map(|&it| self.code_name(it)));
            let list = entries.join(" or ");
            self.edits.replace(
                &trigger.span,
                &format!("`ifdef {ICARUS_MACRO} @({list}) `else @* `endif"),
            );
            self.edits.wrap(
                &process.body.span,
                &only_for_icarus(&format!("begin if ({flag})")),
                &only_for_icarus("end"),
            );
        }

        missing.retain(|&variable| {
            self.flow.can_change(self.node(variable))
                && !(effects.read_too_early.contains_key(&variable)
                    && effects.has_blocking_write(variable))
        });
        if !missing.is_empty() {
            let names = missing
                .iter()
                .map(|&it| format!("`{}`", variables[it].name));
            let message = format!(
                "this sensitivity list lacks {}. An FPGA ignores the list, so it was completed",
                list(names)
            );
            self.warn(Habit::ShortSensitivityList, trigger.span.start, message);
        }
    }

    /// Whether the list has the whole variable that is read, or the very part of it.
    fn is_listed(&self, read: &VariableRead, trigger: &EventControl) -> bool {
        trigger.events.iter().any(|event| {
            let entry = &self.tokens[event.signal.clone()];
            let as_read = self.tokens.get(read.token..read.token + entry.len());
            is_plain_name(self.tokens, &event.signal)
                && as_read.is_some_and(|as_read| is_same_code(as_read, entry))
        })
    }

    /// Under Icarus, logic that is written with `<=` would lag behind a divided clock. `=` means the
    /// same, unless the block could then read a value that it goes on to replace.
    fn assign_at_once(&mut self, process: &ProceduralBlock, effects: &Effects) {
        let replaced = effects
            .writes
            .iter()
            .filter(|it| it.may_overwrite || it.is_in_loop);
        let replaced: BTreeSet<usize> = replaced.map(|write| write.variable).collect();
        let mut must_wait: BTreeSet<usize> = effects.reads.iter().map(|it| it.variable).collect();
        must_wait.retain(|variable| replaced.contains(variable));
        for target in &effects.non_blocking_targets {
            let mut writes = effects
                .writes
                .iter()
                .filter(|it| target.contains(&it.target.start));
            if process.body.span.contains(&target.start)
                && writes.all(|it| !must_wait.contains(&it.variable))
            {
                self.edits.replace(&(target.end..target.end + 1), "");
            }
        }
    }

    /// A block's own assignments do not wake it, so a line that reads what a later one assigns would
    /// keep the value from before.
    fn settle_early_reads(&mut self, process: &ProceduralBlock, effects: &Effects) {
        if effects.read_too_early.is_empty() {
            return;
        }
        let passes = MAX_PASSES.min(effects.read_too_early.len() + 1);
        self.edits
            .wrap(&process.body.span, &format!("repeat ({passes})"), "");
        // By the standard a `<=` does wake the block, so that is no fault, though Verilator needs help.
        let mut early = effects.read_too_early.iter();
        let Some((&variable, &token)) = early.find(|(it, _)| effects.has_blocking_write(**it))
        else {
            return;
        };
        let message = format!(
            "`{}` is read here, and only then assigned. Gates have no order, so it was read with \
             its new value",
            self.module.variables[variable].name
        );
        self.warn(Habit::ReadBeforeWrite, token, message);
    }
}
