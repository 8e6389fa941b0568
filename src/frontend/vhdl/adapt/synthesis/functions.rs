//! GHDL's synthesis takes a call with constant arguments for a constant, whatever else the function
//! reads or assigns. So such a function gets one more parameter, whose default is no constant.

use std::collections::BTreeSet;

use vhdl_lang::ast::{LabeledSequentialStatement, SequentialStatement};

use crate::frontend::vhdl::adapt::markers::NEVER;
use crate::frontend::vhdl::adapt::unit::UnitAdapter;
use crate::frontend::vhdl::facts::Subprogram;

impl UnitAdapter<'_, '_> {
    pub(super) fn keep_calls_varying(&mut self) {
        let impure = self.impure_subprograms();
        let parameter = format!("lcdsim_varying : boolean := {NEVER}");
        let words = self.text.words_in(&self.text.extent());
        // The words are searched, so that a declaration with no body gets the parameter too.
        for (index, [(_, before), (_, keyword), (start, name), (_, next)]) in
            words.array_windows().enumerate()
        {
            if keyword != "function" || before == "end" || !impure.contains(name.as_str()) {
                continue;
            }
            if next == "return" {
                self.edits
                    .insert(start + name.chars().count(), format!(" ({parameter}) "));
            } else if next == "(" {
                let mut pairs = words[index..].array_windows();
                if let Some([(bracket, _), _]) = pairs.find(|[_, (_, it)]| it == "return") {
                    self.edits.insert(*bracket, format!("; {parameter}"));
                }
            }
        }
    }

    /// GHDL's synthesis takes a function's last `return` as unconditional, where its simulation stops.
    pub(super) fn refuse_missing_returns(&mut self) {
        for body in &self.facts.subprograms {
            if body.result.is_some()
                && !always_returns(body.statements)
                && let Some(last) = body.statements.last()
            {
                let location = self.text.location(last.statement.span.start_token);
                self.synthesis
                    .refuse(location, "a function may reach its end with no `return`");
            }
        }
    }

    pub(super) fn find_local_variables(&mut self) {
        for declaration in &self.facts.declarations {
            if self
                .facts
                .subprogram_at(declaration.subtype.type_mark.span)
                .is_some()
            {
                for object in &declaration.objects {
                    let variable = (object.location, object.name.to_lowercase());
                    self.synthesis.local_variables.insert(variable);
                }
            }
        }
    }

    /// The names of the subprograms that use a signal or a variable from outside themselves, or
    /// that name one which does.
    fn impure_subprograms(&self) -> BTreeSet<String> {
        let mut impure = BTreeSet::new();
        let (mut found, mut rest): (Vec<_>, Vec<_>) = self
            .facts
            .subprograms
            .iter()
            .partition(|body| self.uses_outer_object(body));
        while let Some(callee) = found.pop() {
            impure.insert(callee.key.clone());
            found.extend(rest.extract_if(.., |caller| {
                let words = self.text.words_in(&caller.range);
                words.iter().any(|(_, word)| *word == callee.key)
            }));
        }
        // An operator has a fixed number of parameters.
        impure.retain(|name| !name.starts_with('"'));
        impure
    }

    fn uses_outer_object(&self, body: &Subprogram<'_>) -> bool {
        let facts = self.facts;
        let is_inside = |span| body.range.contains(&self.text.range(span).start);
        let mut used = Vec::new();
        for (value, context) in facts.expressions().filter(|(it, _)| is_inside(it.span)) {
            used.extend(context.scope.reads(value).iter().map(|read| read.object.id));
        }
        for initial in facts.declarations.iter().filter_map(|it| it.initial) {
            if is_inside(initial.span) {
                let reads = body.context.scope.reads(initial);
                used.extend(reads.iter().map(|read| read.object.id));
            }
        }
        let steps = facts.assignments.iter();
        used.extend(
            steps
                .filter(|it| is_inside(it.target.span))
                .map(|it| it.object.id),
        );
        used.iter()
            .any(|(file, offset)| *file != self.text.file.id || !body.range.contains(offset))
    }
}

fn always_returns(statements: &[LabeledSequentialStatement]) -> bool {
    statements.iter().any(|it| match &it.statement.item {
        SequentialStatement::Return(_) => true,
        SequentialStatement::If(branches) => {
            let mut arms = branches.conds.conditionals.iter();
            let otherwise = branches.conds.else_item.as_ref();
            arms.all(|arm| always_returns(&arm.item))
                && otherwise.is_some_and(|(body, _)| always_returns(body))
        }
        SequentialStatement::Case(case) => case
            .alternatives
            .iter()
            .all(|arm| always_returns(&arm.item)),
        _ => false,
    })
}
