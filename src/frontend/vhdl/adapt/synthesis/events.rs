//! Says in conditions when each process runs. GHDL's synthesis ignores sensitivity lists, takes
//! `wait until` for a plain `if`, and knows `'event` in only one form.

use std::collections::BTreeSet;

use vhdl_lang::TokenSpan;
use vhdl_lang::ast::{
    AttributeDesignator, Name, Operator, SensitivityList, SignalAttribute, WaitStatement,
};

use crate::frontend::vhdl::adapt::markers::EVENT;
use crate::frontend::vhdl::adapt::unit::UnitAdapter;
use crate::frontend::vhdl::scope::Scope;
use crate::frontend::vhdl::syntax;

impl UnitAdapter<'_, '_> {
    pub(super) fn mark_events(&mut self) {
        let expressions = self.facts.expressions();
        let mut names: Vec<_> = expressions.flat_map(|(it, _)| syntax::names(it)).collect();
        names.sort_by_key(|name| (name.span.start_token, name.span.end_token));
        names.dedup_by_key(|name| name.span);
        for name in names {
            let Name::Attribute(attribute) = name.item else {
                continue;
            };
            let (AttributeDesignator::Signal(kind), None) = (&attribute.attr.item, &attribute.expr)
            else {
                continue;
            };
            let signal = self.text.spelling(attribute.name.span);
            let text = match kind {
                SignalAttribute::Event => has_changed(&signal),
                SignalAttribute::Stable => format!("(not {})", has_changed(&signal)),
                // As in `clk'event and clk = '1' and clk'last_value = '0'`.
                SignalAttribute::LastValue => format!("(not {signal})"),
                _ => continue,
            };
            self.edits.replace(self.text.range(name.span), text);
        }
    }

    pub(super) fn mark_wakings(&mut self) {
        let facts = self.facts;
        if let Some(wait) = facts.waits.iter().find(|it| it.context.in_subprogram) {
            let location = self.text.location(wait.item.span);
            self.synthesis.refuse(location, "it waits in a procedure");
        }
        for (number, process) in facts.processes.iter().enumerate() {
            let condition = match process.sensitivity.map(|list| &list.item) {
                Some(SensitivityList::Names(names)) if self.obeyed_lists.contains(&number) => {
                    let mut signals = BTreeSet::from([EVENT.to_owned()]);
                    signals.extend(names.iter().map(|name| self.text.spelling(name.span)));
                    any_has_changed(&signals)
                }
                Some(_) => continue,
                None => match self.take_out_wait(number) {
                    Some(condition) => condition,
                    None => continue,
                },
            };
            // GHDL wants a process with no list to start with a wait.
            let wait = match process.sensitivity {
                Some(_) => "",
                None => "wait until true;",
            };
            self.edits
                .insert(process.begin.end, format!(" {wait} if {condition} then "));
            self.edits.insert(process.end, " end if; ");
        }
    }

    /// Removes the one wait of a process, and returns the condition under which the process runs.
    fn take_out_wait(&mut self, number: usize) -> Option<String> {
        let facts = self.facts;
        let process = &facts.processes[number];
        let all = facts.waits.iter();
        let waits: Vec<_> = all
            .filter(|it| it.context.process == Some(number))
            .collect();
        let (first, last) = (process.statements.first()?, process.statements.last()?);
        let is_at = |end: TokenSpan| waits.len() == 1 && waits[0].item.span == end;
        let runs_at_power_on = !is_at(first.statement.span);
        if runs_at_power_on && !is_at(last.statement.span)
            || waits[0].item.item.timeout_clause.is_some()
        {
            let why = "a process waits for more than its clock";
            self.synthesis
                .refuse(self.text.location(first.statement.span), why);
            return None;
        }
        let mut condition = "true".to_owned();
        if facts.wait_as_list(number).is_none() || self.obeyed_lists.contains(&number) {
            condition = self.awaited(waits[0].item.item, &process.inner_scope);
            if runs_at_power_on {
                condition = format!("({condition}) or {}", has_changed(EVENT));
            }
        }
        self.edits
            .replace(self.text.statement(waits[0].item.span), "null;");
        Some(condition)
    }

    /// The condition that ends a wait.
    fn awaited(&self, wait: &WaitStatement, scope: &Scope) -> String {
        let listed = wait.sensitivity_clause.iter().flatten();
        let mut signals: BTreeSet<_> = listed.map(|it| self.text.spelling(it.span)).collect();
        let Some(condition) = wait.condition_clause.as_ref().map(|it| it.as_ref()) else {
            return any_has_changed(&signals);
        };
        let text = self.edits.spelling(self.text.range(condition.span));
        let terms = syntax::terms(condition, Operator::And);
        let mut names = terms.into_iter().filter_map(syntax::as_name);
        if signals.is_empty() {
            if names.any(|name| {
                !matches!(name.item, Name::Attribute(_)) && syntax::edge_clock(name).is_some()
            }) {
                return text;
            }
            for read in scope.reads(condition) {
                if read.object.is_signal() {
                    let spelling = self.text.spelling(read.span);
                    signals.extend(spelling.split('\'').next().map(String::from));
                }
            }
        }
        format!("({}) and ({text})", any_has_changed(&signals))
    }
}

fn has_changed(signal: &str) -> String {
    format!("({EVENT} = ({signal} = {signal}))")
}

fn any_has_changed(signals: &BTreeSet<String>) -> String {
    let mut terms = vec!["false".to_owned()];
    terms.extend(signals.iter().map(|signal| has_changed(signal)));
    terms.join(" or ")
}
