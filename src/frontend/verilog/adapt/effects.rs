//! What a block reads, writes and waits for, with the tasks and functions that it calls.

use std::collections::{BTreeMap, BTreeSet};

use crate::circuit::Direction;
use crate::frontend::verilog::parse::{
    AssignmentSpans, Module, Operator, Span, Statement, StatementKind, Subroutine, bracket_end,
    split_at_commas,
};
use crate::text::verilog_lexer::Token;

/// How deep calls are followed.
const MAX_CALL_DEPTH: usize = 8;
/// How many calls are followed in one block. After that, only subroutines that are new to it are.
const MAX_CALLS: usize = 2_000;

/// Variables are indices into the module's.
#[derive(Default)]
pub(super) struct Effects {
    pub reads: Vec<VariableRead>,
    pub writes: Vec<Write>,
    /// For each variable that is written, those that decide its value.
    pub inputs: BTreeMap<usize, BTreeSet<usize>>,
    /// The variables that are read, and only then assigned. Each has the token of a read.
    pub read_too_early: BTreeMap<usize, usize>,
    /// What stands before each `<=`.
    pub non_blocking_targets: Vec<Span>,
    pub subroutines: BTreeSet<usize>,
    /// Delays that are statements of their own, and those within an assignment.
    pub pauses: Vec<Span>,
    pub assignment_delays: Vec<Span>,
    /// Whether a loop may go round for ever but for a pause in it.
    pub has_timed_loop: bool,
    /// Event controls and `wait`s.
    pub waits: Vec<Span>,
    /// The token of each system task that is called, and its statement.
    pub system_calls: Vec<(usize, Span)>,
}

pub(super) struct VariableRead {
    pub variable: usize,
    pub token: usize,
    /// Whether the value may be one from before this run of the block.
    pub may_be_old: bool,
    /// Whether the value may be one that this run has assigned with `=`.
    pub may_be_new: bool,
    /// Whether the value only goes back to the variable, as in `q = load ? d : q`.
    pub only_holds: bool,
    pub is_in_subroutine: bool,
}

pub(super) struct Write {
    pub variable: usize,
    /// The name, with its selects.
    pub target: Span,
    /// The statement that holds the write.
    pub statement: Span,
    /// A token of the block's own text: the target, or the call that leads to it.
    pub site: usize,
    pub is_blocking: bool,
    pub is_in_loop: bool,
    /// Whether this run of the block may have written the variable already.
    pub may_overwrite: bool,
}

impl Effects {
    pub(super) fn of_statement(surroundings: Surroundings, statement: &Statement) -> Self {
        let mut walk = EffectWalk::new(surroundings);
        walk.statement(statement);
        walk.effects
    }

    pub(super) fn of_assignment(surroundings: Surroundings, assignment: &AssignmentSpans) -> Self {
        let mut walk = EffectWalk::new(surroundings);
        walk.assignment(assignment, &assignment.target);
        walk.effects
    }

    /// The variables whose values come from outside the block, or from its last run.
    pub(super) fn old_reads(&self) -> BTreeSet<usize> {
        let reads = self.reads.iter().filter(|read| read.may_be_old);
        reads.map(|read| read.variable).collect()
    }

    pub(super) fn written(&self) -> BTreeSet<usize> {
        self.writes.iter().map(|write| write.variable).collect()
    }

    pub(super) fn has_blocking_write(&self, variable: usize) -> bool {
        self.writes
            .iter()
            .any(|write| write.variable == variable && write.is_blocking)
    }

    /// The read by which a variable's new value depends on its old one, if there is any. A variable
    /// that is written in parts does not count, since one part may well follow from another.
    pub(super) fn feedback(&self) -> Option<&VariableRead> {
        let whole_writes = self.writes.iter().filter(|write| write.target.len() == 1);
        let mut unchecked: BTreeSet<usize> = whole_writes.map(|write| write.variable).collect();
        self.reads.iter().find(|read| {
            read.is_surely_old()
                && unchecked.remove(&read.variable)
                && self.depends_on_itself(read.variable)
        })
    }

    fn depends_on_itself(&self, variable: usize) -> bool {
        let mut seen = BTreeSet::new();
        let mut pending = vec![variable];
        while let Some(next) = pending.pop() {
            for &input in self.inputs.get(&next).into_iter().flatten() {
                if seen.insert(input) {
                    pending.push(input);
                }
            }
        }
        seen.contains(&variable)
    }
}

impl VariableRead {
    /// Whether the block takes this value in, to make another of it.
    pub(super) fn is_surely_old(&self) -> bool {
        self.may_be_old && !self.may_be_new && !self.only_holds
    }
}

/// What the names in a block may refer to.
#[derive(Clone, Copy)]
pub(super) struct Surroundings<'p, 'a> {
    pub tokens: &'p [Token<'a>],
    pub module: &'p Module,
    /// Every module and package.
    pub all: &'p [Module],
}

/// What is known of the variables on the paths to one statement.
#[derive(Clone, Default)]
struct PathState {
    surely_assigned: BTreeSet<usize>,
    maybe_assigned: BTreeSet<usize>,
    /// With `=` or with `<=`. The two above are of `=` alone.
    maybe_written: BTreeSet<usize>,
    /// Read before any assignment, with the token of that read.
    read_early: BTreeMap<usize, usize>,
}

struct EffectWalk<'p, 'a> {
    tokens: &'p [Token<'a>],
    module: &'p Module,
    all: &'p [Module],
    effects: Effects,
    state: PathState,
    /// The variables in the conditions around the statement.
    guards: Vec<usize>,
    /// The token of each call that is being followed.
    calls: Vec<usize>,
    call_count: usize,
    loop_depth: usize,
}

impl<'p, 'a> EffectWalk<'p, 'a> {
    fn new(surroundings: Surroundings<'p, 'a>) -> Self {
        Self {
            tokens: surroundings.tokens,
            module: surroundings.module,
            all: surroundings.all,
            effects: Effects::default(),
            state: PathState::default(),
            guards: Vec::new(),
            calls: Vec::new(),
            call_count: 0,
            loop_depth: 0,
        }
    }

    fn statement(&mut self, statement: &Statement) {
        let guard_count = self.guards.len();
        match &statement.kind {
            StatementKind::Block(statements) => {
                for inner in statements {
                    self.statement(inner);
                }
            }
            StatementKind::If { arms, otherwise } => self.branches(arms, otherwise.as_deref()),
            StatementKind::Case { selector, arms } => {
                self.guard(selector);
                self.branches(arms, None);
            }
            StatementKind::Loop {
                start,
                condition,
                step,
                body,
            } => {
                for assignment in start {
                    self.assignment(assignment, &statement.span);
                }
                self.repeat(condition, body, step, &statement.span);
            }
            StatementKind::Assignment(assignment) => self.assignment(assignment, &statement.span),
            StatementKind::Delay(delay, inner) => {
                self.effects.pauses.push(delay.clone());
                self.statement(inner);
            }
            StatementKind::Wait(event, inner) => {
                self.effects.waits.push(event.clone());
                self.read(event);
                self.statement(inner);
            }
            StatementKind::Call { name, arguments } => self.call(*name, arguments, &statement.span),
            StatementKind::Other => {
                self.read(&statement.span);
            }
        }
        self.guards.truncate(guard_count);
    }

    /// An arm with no condition is a `default`.
    fn branches(&mut self, arms: &[(Span, Statement)], otherwise: Option<&Statement>) {
        let mut outcomes = Vec::new();
        for (condition, body) in arms {
            self.guard(condition);
            let before = self.state.clone();
            self.statement(body);
            outcomes.push(std::mem::replace(&mut self.state, before));
        }
        if let Some(otherwise) = otherwise {
            self.statement(otherwise);
        } else if arms.iter().any(|(condition, _)| condition.is_empty()) {
            self.state = outcomes.pop().unwrap_or_default();
        }
        for outcome in outcomes {
            let state = &mut self.state;
            state
                .surely_assigned
                .retain(|variable| outcome.surely_assigned.contains(variable));
            state.maybe_assigned.extend(outcome.maybe_assigned);
            state.maybe_written.extend(outcome.maybe_written);
            state.read_early.extend(outcome.read_early);
        }
    }

    fn repeat(
        &mut self,
        condition: &Span,
        body: &Statement,
        step: &[AssignmentSpans],
        whole: &Span,
    ) {
        let first_read = self.effects.reads.len();
        let pause_count = self.effects.pauses.len();
        let surely_assigned = self.state.surely_assigned.clone();
        self.guard(condition);
        self.loop_depth += 1;
        self.statement(body);
        for assignment in step {
            self.assignment(assignment, whole);
        }
        self.loop_depth -= 1;
        // The body may not run at all, or may run again after its own assignments.
        self.state.surely_assigned = surely_assigned;
        for read in &mut self.effects.reads[first_read..] {
            read.may_be_new |= self.state.maybe_assigned.contains(&read.variable);
        }
        let is_counted = !step.is_empty() || self.tokens[whole.start].is("repeat");
        self.effects.has_timed_loop |= !is_counted && self.effects.pauses.len() > pause_count;
    }

    fn guard(&mut self, condition: &Span) {
        let variables = self.read(condition);
        self.guards.extend(variables);
    }

    fn assignment(&mut self, assignment: &AssignmentSpans, statement: &Span) {
        self.effects
            .assignment_delays
            .extend(assignment.delay.clone());
        // `q <= @(posedge clk) d`.
        if let Some(at) = assignment.value.clone().find(|&it| self.tokens[it].is("@")) {
            let end = bracket_end(self.tokens, at + 1).unwrap_or(at + 1);
            self.effects.waits.push(assignment.value.start..end);
        }
        let mut held = None;
        if assignment.target.len() == 1 {
            held = self
                .module
                .variable_at(self.tokens, assignment.target.start);
        }
        let mut inputs = self.read_or_hold(&assignment.value, held);
        if assignment.operator == Operator::Compound {
            inputs.extend(self.read(&assignment.target));
        }
        let is_blocking = assignment.operator != Operator::NonBlocking;
        if !is_blocking {
            self.effects
                .non_blocking_targets
                .push(assignment.target.clone());
        }
        self.write(&assignment.target, statement, is_blocking, &inputs);
    }

    fn write(&mut self, target: &Span, statement: &Span, is_blocking: bool, inputs: &[usize]) {
        let mut parts = vec![target.clone()];
        while let Some(part) = parts.pop() {
            if part.is_empty() {
                continue;
            }
            if self.tokens[part.start].is("{") {
                parts.extend(split_at_commas(self.tokens, part.start + 1..part.end - 1));
                continue;
            }
            let indices = self.read(&(part.start + 1..part.end));
            let Some(variable) = self.module.variable_at(self.tokens, part.start) else {
                continue;
            };
            let all_inputs = self.effects.inputs.entry(variable).or_default();
            all_inputs.extend(inputs.iter().chain(&indices).chain(&self.guards));
            if is_blocking {
                self.state.maybe_assigned.insert(variable);
            }
            if is_blocking && part.len() == 1 {
                self.state.surely_assigned.insert(variable);
            }
            if part.len() == 1
                && let Some(&token) = self.state.read_early.get(&variable)
            {
                self.effects.read_too_early.entry(variable).or_insert(token);
            }
            self.effects.writes.push(Write {
                variable,
                site: self.calls.first().copied().unwrap_or(part.start),
                target: part,
                statement: statement.clone(),
                is_blocking,
                is_in_loop: self.loop_depth > 0,
                may_overwrite: !self.state.maybe_written.insert(variable),
            });
        }
    }

    /// Returns the variables that the value of `expression` follows from.
    fn read(&mut self, expression: &Span) -> Vec<usize> {
        self.read_or_hold(expression, None)
    }

    /// `target` is the variable that the whole expression is assigned to.
    fn read_or_hold(&mut self, expression: &Span, target: Option<usize>) -> Vec<usize> {
        let first_read = self.effects.reads.len();
        for token in expression.clone() {
            let Some(variable) = self.module.variable_at(self.tokens, token) else {
                self.follow_call(token);
                continue;
            };
            let read = VariableRead {
                variable,
                token,
                may_be_old: !self.state.surely_assigned.contains(&variable),
                may_be_new: self.state.maybe_assigned.contains(&variable),
                only_holds: target == Some(variable) && self.is_whole_choice(token, expression),
                is_in_subroutine: !self.calls.is_empty(),
            };
            if self.module.variables[variable].is_local {
                // A local's value can only come from this block, so only what feeds it matters.
                self.effects.reads.push(VariableRead {
                    may_be_old: false,
                    ..read
                });
                continue;
            }
            if read.is_surely_old() {
                self.state.read_early.entry(variable).or_insert(token);
            }
            self.effects.reads.push(read);
        }
        let reads = self.effects.reads[first_read..].iter();
        let inputs = reads.filter(|read| !read.only_holds);
        inputs.map(|read| read.variable).collect()
    }

    /// Whether `token` is all of `expression`, or all of one arm of a `?:` in it.
    fn is_whole_choice(&self, token: usize, expression: &Span) -> bool {
        let starts =
            token == expression.start || matches!(self.tokens[token - 1].text, b"?" | b":");
        let ends =
            token + 1 == expression.end || matches!(self.tokens[token + 1].text, b":" | b")");
        starts && ends
    }

    fn call(&mut self, name: usize, arguments: &[Span], statement: &Span) {
        if self.tokens[name].text.starts_with(b"$") {
            self.effects.system_calls.push((name, statement.clone()));
        }
        let mut inputs = Vec::new();
        let mut outputs = Vec::new();
        for (position, argument) in arguments.iter().enumerate() {
            let direction = self.direction_of(name, position);
            if direction != Direction::Output {
                inputs.extend(self.read(argument));
            }
            if direction != Direction::Input {
                outputs.push(argument);
            }
        }
        self.guards.extend(inputs);
        self.follow_call(name);
        for output in outputs {
            self.write(output, statement, true, &[]);
        }
    }

    fn direction_of(&self, task: usize, position: usize) -> Direction {
        let name = self.tokens[task].text;
        let is_loaded = match name {
            b"$readmemh" | b"$readmemb" => position == 1,
            b"$sformat" | b"$swrite" | b"$cast" => position == 0,
            _ => false,
        };
        if is_loaded {
            return Direction::Output;
        }
        // A task that is not the module's own is from a package.
        let own = self.module.subroutines.iter();
        let mut tasks = own.chain(self.all.iter().flat_map(|module| &module.subroutines));
        match tasks.find(|task| self.tokens[task.name].text == name) {
            Some(Subroutine { directions, .. }) if position < directions.len() => {
                directions[position]
            }
            _ => Direction::Input,
        }
    }

    /// Walks the task or function that `token` names, if it names one.
    fn follow_call(&mut self, token: usize) {
        let module = self.module;
        let Some(index) = module.subroutine_at(self.tokens, token) else {
            return;
        };
        let subroutine = &module.subroutines[index];
        // Within a function, its name stands for its result.
        if subroutine.span.contains(&token) || self.calls.len() >= MAX_CALL_DEPTH {
            return;
        }
        self.call_count += 1;
        if !self.effects.subroutines.insert(index) && self.call_count > MAX_CALLS {
            return;
        }
        self.calls.push(token);
        for statement in &subroutine.body {
            self.statement(statement);
        }
        self.calls.pop();
    }
}
