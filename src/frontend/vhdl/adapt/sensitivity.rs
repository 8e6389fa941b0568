//! Completes sensitivity lists, which a simulator obeys and synthesis ignores.

use std::collections::BTreeSet;
use std::rc::Rc;

use vhdl_lang::TokenSpan;
use vhdl_lang::ast::token_range::WithTokenSpan;
use vhdl_lang::ast::{Mode, Name, SensitivityList};

use super::adaptation::Adaptation;
use super::calls::CalledCode;
use super::unit::UnitAdapter;
use super::variables::KeptVariables;
use crate::circuit::SourceLocation;
use crate::error::list;
use crate::frontend::vhdl::facts::{Assignment, Facts, ProcessFacts, StatementContext};
use crate::frontend::vhdl::scope::{Object, ObjectKind, Read};

/// What wakes a process: its sensitivity list, or the `wait on` that stands for one.
struct WakeList<'a> {
    /// Empty for `all`.
    names: &'a [WithTokenSpan<Name>],
    span: TokenSpan,
}

impl<'a> UnitAdapter<'_, 'a> {
    /// A `wait on` means what it says in a unit that is not in the FPGA.
    pub(super) fn complete_sensitivity_lists(&mut self, packages: &[Facts<'a>], is_in_fpga: bool) {
        for (number, process) in self.facts.processes.iter().enumerate() {
            if let Some(sensitivity) = process.sensitivity {
                let names = match &sensitivity.item {
                    SensitivityList::Names(names) => &names[..],
                    SensitivityList::All => &[],
                };
                let span = sensitivity.span;
                self.settle_process(number, &WakeList { names, span }, packages);
            } else if is_in_fpga && let Some((names, span)) = self.facts.wait_as_list(number) {
                self.settle_process(number, &WakeList { names, span }, packages);
            }
        }
        self.wake_concurrent_calls(packages);
    }

    /// Makes a process follow all that it reads outside its clock edges, as logic does.
    fn settle_process(&mut self, number: usize, wake: &WakeList<'a>, packages: &[Facts<'a>]) {
        let facts = self.facts;
        let process = &facts.processes[number];
        let called = CalledCode::new(facts, packages, |context, _| is_unclocked(context, number));
        let mut missing = Vec::new();
        if !wake.names.is_empty() {
            for read in unclocked_reads(facts, number) {
                if !wake
                    .names
                    .iter()
                    .any(|name| self.covers(name, &read, process))
                {
                    missing.push(read.object);
                }
            }
            for read in called.signals(&process.scope) {
                let mut listed = wake
                    .names
                    .iter()
                    .filter_map(|name| process.scope.object(name.as_ref()));
                if !listed.any(|object| object.id == read.id) {
                    missing.push(read);
                }
            }
        }
        missing.sort_by_key(|object| object.id);
        missing.dedup_by_key(|object| object.id);

        // A combinational loop would never settle once the process woke for it.
        let variables = KeptVariables::of(facts, packages, number);
        let in_loop = missing
            .iter()
            .find(|object| is_in_loop(facts, object, number, &called));
        if let Some(object) = in_loop.or(variables.in_loop.as_ref()) {
            let message = format!(
                "`{}` depends on itself in this process with no clock edge between. It was run by \
                 its sensitivity list, which an FPGA ignores",
                object.name
            );
            self.adaptations.push(Adaptation {
                location: self.text.location(wake.span),
                message,
                help: "put the statements under `if rising_edge(clk)`".into(),
                uncertain: true,
            });
            self.obeyed_lists.insert(number);
            return;
        }
        self.repeat_for_early_reads(process, &variables);
        self.repeat_after_edges(number, wake);

        let names = self.changing_signals(&missing);
        let added: String = names.iter().map(|name| format!(", {name}")).collect();
        if process.sensitivity.is_none() {
            // Logic has its value from the start, so the wait goes last.
            let wait = self.text.statement(wake.span);
            let listed: Vec<_> = wake
                .names
                .iter()
                .map(|name| self.text.spelling(name.span))
                .collect();
            self.edits.replace(wait, "null;");
            self.edits.insert(
                process.end,
                format!(" wait on {}{added}; ", listed.join(", ")),
            );
        } else if let Some(last) = wake.names.last()
            && !names.is_empty()
        {
            self.edits.insert(self.text.range(last.span).end, added);
        }
        if !names.is_empty() {
            let quoted = list(names.iter().map(|name| format!("`{name}`")));
            self.warn(
                self.text.location(wake.span),
                format!("the sensitivity list lacks {quoted}. An FPGA ignores the list, so it was completed"),
                "list every signal that the process reads outside a clock edge",
            );
        }
    }

    /// A clocked process may read a variable above the edge test that loads it. Such a process
    /// runs once more, a delta after each edge or reset, so that it sees the register's output.
    fn repeat_after_edges(&mut self, number: usize, wake: &WakeList<'a>) {
        let facts = self.facts;
        let process = &facts.processes[number];
        let reads = unclocked_reads(facts, number);
        let Some(early) = reads
            .iter()
            .find(|read| is_loaded_later(facts, read, number))
        else {
            return;
        };
        let mut signals = BTreeSet::new();
        for test in facts
            .tests
            .iter()
            .filter(|it| is_unclocked(&it.context, number))
        {
            for read in &test.item.reads {
                if read.object.is_signal() && read.object.class != ObjectKind::Port(Mode::Out) {
                    signals.insert(&read.object.name);
                }
            }
        }
        for signal in signals {
            match wake.names.last() {
                Some(last) if process.sensitivity.is_some() => {
                    self.edits.insert(
                        self.text.range(last.span).end,
                        format!(", {signal}'delayed"),
                    );
                }
                // `all` takes in whatever the process reads.
                _ => self.edits.insert(
                    process.end,
                    format!(" if {signal}'delayed = {signal} then null; end if; "),
                ),
            }
        }
        self.warn(
            self.text.location(early.span),
            format!("`{}` is read above the clock edge that loads it, where a simulator sees it half a cycle late. It was run as a register's output", early.object.name),
            "read the variable after the `end if` of the edge, or make it a signal",
        );
    }

    /// The names of those of `objects` that are signals, and can change.
    fn changing_signals<'o>(&self, objects: &'o [Rc<Object>]) -> Vec<&'o str> {
        let facts = self.facts;
        let passed_on = facts.passed_on();
        let mut names = Vec::new();
        for signal in objects.iter().filter(|object| object.is_signal()) {
            let is_own = facts.objects().any(|own| own.id == signal.id);
            let is_assigned = facts.assignments_to(signal.id).next().is_some();
            if !is_own || is_assigned || passed_on.contains(&signal.id) {
                names.push(signal.name.as_str());
            }
        }
        names
    }

    /// A concurrent statement does not wake for the signals that its subprograms read by
    /// themselves. Such a statement becomes a process that does.
    fn wake_concurrent_calls(&mut self, packages: &[Facts<'a>]) {
        let facts = self.facts;
        if !CalledCode::any_reads_signals(facts, packages) {
            return;
        }
        let assignments = facts
            .assignments
            .iter()
            .map(|it| (it.statement.clone(), &it.context));
        let calls = facts
            .exchanges
            .iter()
            .map(|it| (self.text.statement(it.item.span), &it.context));
        let mut statements: Vec<_> = assignments
            .chain(calls)
            .filter(|(_, it)| it.is_concurrent())
            .collect();
        statements.dedup_by_key(|(range, _)| range.start);
        for (range, context) in statements {
            let is_inside = |span: TokenSpan| range.contains(&self.text.range(span).start);
            let called = CalledCode::new(facts, packages, |context, span| {
                !context.is_clocked() && is_inside(span)
            });
            let mut signals = called.signals(&context.scope);
            let Some(first) = self
                .changing_signals(&signals)
                .first()
                .map(ToString::to_string)
            else {
                continue;
            };
            for (value, context) in facts
                .expressions()
                .filter(|(value, _)| is_inside(value.span))
            {
                signals.extend(
                    context
                        .scope
                        .reads(value)
                        .into_iter()
                        .map(|read| read.object),
                );
            }
            signals.retain(|it| it.is_signal() && it.class != ObjectKind::Port(Mode::Out));
            signals.sort_by_key(|object| object.id);
            signals.dedup_by_key(|object| object.id);
            let names: Vec<_> = signals.iter().map(|it| &*it.name).collect();
            let location = SourceLocation {
                file: self.text.file.id,
                line: self.text.file.line_at(range.start),
            };
            self.edits.wrap(
                range,
                format!("process ({}) begin ", names.join(", ")),
                " end process;",
            );
            self.warn(
                location,
                format!("a subprogram in this statement reads `{first}`, for which a simulator does not wake it. It was run as logic that follows `{first}`"),
                "pass the signal as a parameter",
            );
        }
    }

    /// Whether a name in a sensitivity list is the whole object that `read` reads, or exactly the
    /// same part.
    fn covers(&self, name: &WithTokenSpan<Name>, read: &Read, process: &ProcessFacts<'_>) -> bool {
        if process.scope.meaning(&name.item).is_some()
            && let Some(object) = process.scope.object(name.as_ref())
            && object.id == read.object.id
        {
            return true;
        }
        self.text
            .spelling(name.span)
            .eq_ignore_ascii_case(&self.text.spelling(read.span))
    }
}

/// Whether `context` is in the given process and under no clock edge.
fn is_unclocked(context: &StatementContext<'_>, process: usize) -> bool {
    context.process == Some(process) && !context.is_clocked() && !context.in_subprogram
}

/// Whether `read` is of a variable that the process may assign further down, at a clock edge.
fn is_loaded_later(facts: &Facts<'_>, read: &Read, process: usize) -> bool {
    if read.object.class != ObjectKind::Variable
        || !facts.tests_an_edge(process)
        || facts.is_scratch(&read.object)
    {
        return false;
    }
    let is_later = |span: TokenSpan, context: &StatementContext<'_>| {
        context.process == Some(process)
            && (context.in_subprogram
                || context.is_clocked() && span.start_token > read.span.start_token)
    };
    let mut steps = facts.assignments_to(read.object.id);
    let mut arguments = facts
        .other_values
        .iter()
        .filter(|it| is_later(it.item.span, &it.context));
    steps.any(|step| is_later(step.target.span, &step.context))
        || arguments.any(|it| {
            it.context
                .scope
                .reads(it.item)
                .iter()
                .any(|passed| passed.object.id == read.object.id)
        })
}

/// What a process reads outside its clock edges.
fn unclocked_reads(facts: &Facts<'_>, process: usize) -> Vec<Read> {
    let mut reads = Vec::new();
    for assignment in &facts.assignments {
        if is_unclocked(&assignment.context, process) && !assignment.only_holds() {
            reads.extend_from_slice(&assignment.reads);
        }
    }
    for test in &facts.tests {
        if is_unclocked(&test.context, process) && test.item.edge.is_none() {
            reads.extend_from_slice(&test.item.reads);
        }
    }
    for value in &facts.other_values {
        if is_unclocked(&value.context, process) {
            let passed = value.context.scope.reads(value.item).into_iter();
            reads.extend(passed.filter(|read| read.object.class != ObjectKind::Port(Mode::Out)));
        }
    }
    reads
}

/// Whether `object` depends on itself in a process with no clock edge between.
fn is_in_loop(
    facts: &Facts<'_>,
    object: &Object,
    process: usize,
    called: &CalledCode<'_, '_>,
) -> bool {
    // `KeptVariables` follows each branch, and so knows better.
    let is_own = facts
        .declaration_of(object)
        .is_some_and(|it| it.process == Some(process));
    if is_own && !facts.tests_an_edge(process) {
        return false;
    }
    let runs =
        |step: &Assignment<'_>| is_unclocked(&step.context, process) || called.runs(facts, step);
    // In `n <= next_n;`, the function may read `n`.
    let mut steps = facts.assignments_to(object.id).filter(|step| runs(step));
    if steps.any(|step| called.is_read_by(step, object)) {
        return true;
    }
    (object.is_signal() || is_computed_from_itself(facts, object, process))
        && !facts.is_scratch(object)
        && facts.depends_on_itself(object.id, runs)
}

/// Whether the process computes a variable from its own value, rather than only branching on it.
fn is_computed_from_itself(facts: &Facts<'_>, variable: &Object, process: usize) -> bool {
    facts.assignments_to(variable.id).any(|step| {
        step.context.process == Some(process)
            && step.reads.iter().any(|read| read.object.id == variable.id)
    })
}
