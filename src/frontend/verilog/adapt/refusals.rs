//! Warns of code that a simulator runs, and that FPGA tools may refuse or build otherwise. Nothing
//! is edited, since no copy could behave as every tool's result does.

use super::adapter::ModuleAdapter;
use super::controls::is_same_code;
use super::facts::ProcessEffects;
use super::outputs::OutputCone;
use super::warnings::Habit;
use crate::circuit::Direction;
use crate::frontend::verilog::parse::{
    Event, ProceduralBlock, ProcessKind, Statement, StatementKind, bracket_end, is_net_type,
};
use crate::text::verilog_lexer::{Token, TokenKind};

impl ModuleAdapter<'_, '_> {
    pub(super) fn warn_of_refusals(&mut self, cone: &OutputCone) {
        let module = self.module;
        for (process, analysis) in self.facts.each_process() {
            let effects = &analysis.effects;
            if effects.written().is_disjoint(cone) {
                continue;
            }
            if analysis.is_plainly_clocked(process) {
                self.warn_of_reset_form(cone, process, analysis);
            }
            let is_timed = !effects.waits.is_empty() || !effects.pauses.is_empty();
            if process.kind == ProcessKind::Initial && !is_timed {
                for read in effects.reads.iter().filter(|it| it.is_surely_old()) {
                    self.warn_of_initial_read(cone, read.token);
                }
            }
        }
        let blocks = module.processes.iter().map(|it| &it.body);
        let bodies = blocks.chain(module.subroutines.iter().flat_map(|it| &it.body));
        for statement in bodies.flat_map(Statement::all) {
            self.warn_of_varying_loop(cone, statement);
            self.warn_of_statement(cone, statement);
            self.warn_of_overlap(cone, statement);
        }
        self.warn_of_assigned_inputs();
        self.warn_of_shared_memories(cone);
        for &variable in cone {
            self.warn_of_declaration(cone, variable);
        }
        for token in module.span.clone() {
            if self.tests_for_unknown(token) && self.feeds(cone, token) {
                let what = "this tests for `x` or `z`, which no signal inside an FPGA can be";
                self.warn_of_refusal(Habit::UnknownComparison, token, what);
            }
            if self.names_other_module(token) && (self.is_written(token) || self.feeds(cone, token))
            {
                let what = format!(
                    "this reaches into `{}` by a hierarchical name",
                    self.tokens[token].name()
                );
                self.warn_of_refusal(Habit::HierarchicalName, token, &what);
            }
        }
    }

    pub(super) fn warn_of_refusal(&mut self, habit: Habit, token: usize, what: &str) {
        let message = format!(
            "{what}. FPGA tools may refuse that, or build something else. It was run as it is written"
        );
        self.warn(habit, token, message);
    }

    fn warn_of_assigned_inputs(&mut self) {
        let module = self.module;
        for write in self.all_effects().flat_map(|it| &it.writes) {
            let (port, name) = (&module.variables[write.variable], write.target.start);
            // A default value is no assignment, and a port with members may be an interface.
            if port.direction == Some(Direction::Input)
                && !port.is_local
                && name != port.declaration.declarator.start
                && !self.tokens[write.target.clone()]
                    .iter()
                    .any(|it| it.is("."))
            {
                let what = format!(
                    "this assigns `{}`, which is an input of the module",
                    port.name
                );
                self.warn_of_refusal(Habit::AssignedInput, name, &what);
            }
        }
    }

    /// A memory that a loop steps through is no RAM, so it can have no port in another block. This
    /// holds too where the loop's words cannot be told, and so no second driver is found.
    fn warn_of_shared_memories(&mut self, cone: &OutputCone) {
        let (mut loops, mut ports) = (Vec::new(), Vec::new());
        for (process, analysis) in self.facts.each_process() {
            let writes = &analysis.effects.writes;
            // A counter's start and step have the whole loop as their statement.
            let is_counter = |variable: &usize| {
                let mut own = writes.iter().filter(|it| it.variable == *variable);
                own.any(|it| self.tokens[it.statement.start].is("for"))
            };
            for write in writes.iter().filter(|it| cone.contains(&it.variable)) {
                let declaration = &self.module.variables[write.variable].declaration;
                let open = write.target.start + 1;
                if let (ProcessKind::Clocked, [_]) = (process.kind, &declaration.dimensions[..])
                    && let Some(end) = bracket_end(&self.tokens[..write.target.end], open)
                {
                    let address: Vec<_> = (open..end).filter_map(|it| self.value_at(it)).collect();
                    if !write.is_in_loop && !address.is_empty() {
                        ports.push((process.keyword, write.variable));
                    } else if !address.is_empty() && address.iter().all(is_counter) {
                        loops.push((process.keyword, write));
                    }
                }
            }
        }
        for (block, write) in loops {
            if ports
                .iter()
                .any(|&(other, memory)| other != block && memory == write.variable)
            {
                let what = format!(
                    "this loop writes `{}`, and so does another block",
                    self.module.variables[write.variable].name
                );
                self.warn_of_refusal(Habit::SharedMemory, write.site, &what);
            }
        }
    }

    /// A flip-flop with asynchronous resets is one chain of `if`s, which tests each reset first.
    fn warn_of_reset_form(
        &mut self,
        cone: &OutputCone,
        process: &ProceduralBlock,
        analysis: &ProcessEffects,
    ) {
        let Some(trigger) = &process.trigger else {
            return;
        };
        let code = |event: &Event| &self.tokens[event.signal.clone()];
        for (index, event) in trigger.events.iter().enumerate() {
            let mut earlier = trigger.events[..index].iter();
            if earlier.any(|it| it.edge != event.edge && is_same_code(code(it), code(event))) {
                let what = format!(
                    "this block runs at both edges of `{}`, which no flip-flop does",
                    self.spelling(&event.signal)
                );
                return self.warn_of_refusal(Habit::SecondClock, event.signal.start, &what);
            }
        }
        let clocks = analysis.clocks(process);
        let reads = analysis.effects.old_reads();
        let is_read = |event: &&&Event| {
            let variables = self.variables_in(&event.signal);
            variables.iter().any(|it| reads.contains(it))
        };
        if let (2.., Some(event)) = (clocks.len(), clocks.iter().rfind(is_read)) {
            let what = format!(
                "this block waits for an edge of `{}`, but does not start with an `if` on it",
                self.spelling(&event.signal)
            );
            return self.warn_of_refusal(Habit::ResetForm, event.signal.start, &what);
        }
        let listed = self.variables_in(&trigger.span);
        let mut stronger_end = 0;
        for reset in &analysis.resets {
            let name = self.spelling(&trigger.events[reset.event].signal);
            for token in reset.condition.clone() {
                if let Some(variable) = self.value_at(token)
                    && !listed.contains(&variable)
                    && self.flow.can_change(self.node(variable))
                {
                    let what = format!(
                        "the test of the asynchronous reset `{name}` also reads `{}`",
                        self.tokens[token].name()
                    );
                    return self.warn_of_refusal(Habit::ResetForm, token, &what);
                }
            }
            for write in &analysis.effects.writes {
                if write.site >= stronger_end
                    && !reset.chain.contains(&write.site)
                    && cone.contains(&write.variable)
                {
                    let what = format!(
                        "this statement is outside the `if` and `else` of the asynchronous reset \
                         `{name}`, so it also runs at that reset's edge"
                    );
                    return self.warn_of_refusal(Habit::ResetForm, write.site, &what);
                }
            }
            stronger_end = reset.branch_end;
        }
    }

    /// An FPGA's initial values are part of its bitstream, so they cannot follow from a signal.
    fn warn_of_initial_read(&mut self, cone: &OutputCone, token: usize) {
        let Some(variable) = self.value_at(token) else {
            return;
        };
        let is_signal = self.is_net(variable) || self.flow.can_change(self.node(variable));
        if is_signal && self.feeds(cone, token) {
            let what = format!(
                "this initial value reads `{}`, which is no constant",
                self.tokens[token].name()
            );
            self.warn_of_refusal(Habit::VaryingInitialValue, token, &what);
        }
    }

    fn is_net(&self, variable: usize) -> bool {
        let declared = &self.module.variables[variable];
        let data_type = &self.tokens[declared.declaration.data_type.clone()];
        match data_type.first() {
            _ if declared.direction == Some(Direction::Input) => true,
            Some(first) => is_net_type(first.text) || first.is("[") || first.is("signed"),
            None => true,
        }
    }

    fn warn_of_declaration(&mut self, cone: &OutputCone, variable: usize) {
        let declared = &self.module.variables[variable];
        let declarator = &declared.declaration.declarator;
        if !declared.is_local && !self.is_net(variable) {
            for token in declarator.clone().skip(1) {
                self.warn_of_initial_read(cone, token);
            }
        }
        // Tools do work out constants with real numbers, in a function or an `initial` block.
        let is_in_logic = || {
            let blocks = self.facts.each_process();
            let always = blocks.filter(|(process, _)| process.kind != ProcessKind::Initial);
            let mut logic = always
                .map(|(_, it)| &it.effects)
                .chain(&self.facts.assignments);
            self.subroutine_around(declarator.start).is_none()
                && logic.any(|it| {
                    it.inputs.contains_key(&variable) || it.old_reads().contains(&variable)
                })
        };
        let habit = |keyword: &Token| match keyword.text {
            b"real" | b"realtime" | b"shortreal" | b"time" if is_in_logic() => {
                Some((Habit::RealVariable, keyword.name()))
            }
            b"event" => Some((Habit::SimulationStatement, keyword.name())),
            _ => None,
        };
        let data_type = &self.tokens[declared.declaration.data_type.clone()];
        if let Some((habit, keyword)) = data_type.iter().find_map(habit) {
            let what = format!("the logic depends on the `{keyword}` `{}`", declared.name);
            self.warn_of_refusal(habit, declarator.start, &what);
        }
    }

    fn warn_of_statement(&mut self, cone: &OutputCone, statement: &Statement) {
        let start = statement.span.start;
        let is_refused = if self.starts_with(statement, "fork") {
            self.feeds(cone, start)
        } else if self.starts_with(statement, "force") || self.starts_with(statement, "assign") {
            let target = self.module.variable_at(self.tokens, start + 1);
            target.is_none_or(|it| cone.contains(&it))
        } else {
            false
        };
        if is_refused {
            let what = format!(
                "`{}` in a block is meant for testbenches",
                self.tokens[start].name()
            );
            self.warn_of_refusal(Habit::SimulationStatement, start, &what);
        }
    }

    /// Whether `token` is `$isunknown`, or a number with `x` or `z` beside `==`, `!=`, `===` or `!==`.
    fn tests_for_unknown(&self, token: usize) -> bool {
        let tokens = self.tokens;
        if !has_unknown_digit(&tokens[token]) {
            return tokens[token].is("$isunknown");
        }
        // The number may be repeated, as in `{8{1'bz}}`.
        let before = tokens[..token].iter().rev();
        let before = before.skip_while(|it| it.is("{") || it.kind == TokenKind::Number);
        let after = tokens[token + 1..].iter().skip_while(|it| it.is("}"));
        let before: Vec<&[u8]> = before.take(2).map(|it| it.text).collect();
        let after: Vec<&[u8]> = after.take(3).map(|it| it.text).collect();
        matches!(before[..], [b"=", b"=" | b"!"])
            || matches!(after[..], [b"=" | b"!", b"=", next] if next != b"?")
    }

    /// Whether `token` names a module or an instance of one, and a `.` follows. The members of
    /// structures, interfaces and generate blocks are ordinary code.
    fn names_other_module(&self, token: usize) -> bool {
        let tokens = self.tokens;
        if tokens[token].kind != TokenKind::Word {
            return false;
        }
        let mut next = token + 1;
        while tokens[next].is("[")
            && let Some(end) = bracket_end(&tokens[..self.module.span.end], next)
        {
            next = end;
        }
        if !tokens[next].is(".") {
            return false;
        }
        let name = tokens[token].name();
        let is_module = |name: &str| self.design.index_of(name).is_some();
        let mut own = self.module.instances.iter();
        if let Some(instance) = own.find(|it| tokens[it.span.start].name() == name) {
            return is_module(&instance.module);
        }
        let is_label = |at: usize| tokens[at].is("begin") && tokens[at + 1].is(":");
        let mut labels = self.module.span.clone().filter(|&it| is_label(it));
        if tokens[token - 1].is(".")
            || self.module.variable_at(tokens, token).is_some()
            || self.module.ports.contains(&name)
            || labels.any(|it| tokens.get(it + 2).is_some_and(|label| label.name() == name))
        {
            return false;
        }
        let modules = self.design.modules.iter();
        let mut instances = modules.flat_map(|it| &it.module.instances);
        name == "$root"
            || is_module(&name)
            || instances.any(|it| tokens[it.span.start].name() == name && is_module(&it.module))
    }

    /// Whether `token` is in what an assignment or a `$readmemh` writes.
    fn is_written(&self, token: usize) -> bool {
        let mut continuous = self.module.assignments.iter();
        let statements = self.statements_beside(token);
        continuous.any(|it| it.target.contains(&token))
            || statements.iter().any(|statement| match &statement.kind {
                StatementKind::Assignment(assignment) => assignment.target.contains(&token),
                StatementKind::Call { name, .. } => {
                    statement.span.contains(&token)
                        && self.tokens[*name].text.starts_with(b"$readmem")
                }
                _ => false,
            })
    }
}

fn has_unknown_digit(token: &Token) -> bool {
    let mut digits = token.text.iter().skip_while(|&&it| it != b'\'');
    token.kind == TokenKind::Number && digits.any(|it| b"xXzZ".contains(it))
}
