//! Single statements that GHDL's synthesis lacks.

use vhdl_lang::ast::{Expression, IterationScheme, Operator};

use crate::circuit::SourceLocation;
use crate::frontend::vhdl::adapt::edits::EditPurpose;
use crate::frontend::vhdl::adapt::markers::{NEVER, SEEN};
use crate::frontend::vhdl::adapt::unit::UnitAdapter;
use crate::frontend::vhdl::scope::Scope;
use crate::frontend::vhdl::syntax;
use crate::frontend::vhdl::syntax::Expr;

/// The package in `tb/ghdl/synthesis.vhd`.
const FPGA: &str = "work.lcdsim_fpga";
/// The procedures of `textio` that only print.
const PRINTING: [&str; 7] = [
    "write",
    "writeline",
    "hwrite",
    "owrite",
    "bwrite",
    "swrite",
    "flush",
];
/// How often a loop with no fixed end is unrolled. A netlist stops if that is not enough.
const MAX_PASSES: usize = 64;

impl UnitAdapter<'_, '_> {
    pub(super) fn remove_printing(&mut self) {
        let facts = self.facts;
        if !self.text.mentions(&["writeline"]) || self.text.mentions(&["readline"]) {
            return;
        }
        for (call, context) in facts.procedure_calls() {
            let name = syntax::last_word(&call.item.name.item).unwrap_or_default();
            let is_own = facts.subprograms.iter().any(|it| it.key == name);
            if PRINTING.contains(&&*name) && !is_own && !context.is_concurrent() {
                self.edits.replace(self.text.statement(call.span), "null;");
            }
        }
        for declaration in &facts.declarations {
            let mark = &declaration.subtype.type_mark;
            if syntax::words(&mark.item)
                .last()
                .is_some_and(|it| it == "line")
            {
                self.edits.replace(self.text.range(mark.span), "bit");
            }
        }
    }

    pub(super) fn replace_unaffected(&mut self) {
        for (offset, word) in self.text.words_in(&self.text.extent()) {
            if word == "unaffected" {
                let target = self.unaffected(offset, true);
                self.edits.replace(offset..offset + word.len(), target);
            }
        }
    }

    /// Keeps only the assertions and reports that would stop a simulator, and of those no message.
    pub(super) fn settle_assertions(&mut self) {
        let words = self.text.words_in(&self.text.extent());
        for statement in words.split_inclusive(|(_, word)| word == ";") {
            let find = |wanted: &[&str]| {
                let mut words = statement.iter();
                words.position(|(_, word)| wanted.contains(&word.as_str()))
            };
            let (Some(first), Some(tail), Some((last, _))) = (
                find(&["assert", "report"]),
                find(&["report", "severity", ";"]),
                statement.last(),
            ) else {
                continue;
            };
            let whole = statement[first].0..last + 1;
            let severity = match find(&["severity"]) {
                Some(keyword) => statement[keyword..].get(1),
                None => None,
            };
            if severity.is_none_or(|(_, it)| ["note", "warning", "error"].contains(&it.as_str())) {
                let nothing = match self.is_in_process(whole.start) {
                    true => "null;",
                    false => "assert true;",
                };
                self.edits.replace(whole, nothing);
                continue;
            }
            let (open, close) = self.stop_unless(whole.start);
            if first == tail {
                self.edits.replace(whole, format!("{open}false{close}"));
            } else {
                self.edits
                    .replace(whole.start..whole.start + "assert".len(), open);
                self.edits.replace(statement[tail].0..whole.end, close);
            }
        }
    }

    /// The text before and after a condition, for a statement at `offset` that stops the netlist
    /// unless the condition holds.
    fn stop_unless(&self, offset: usize) -> (String, String) {
        if self.is_in_process(offset) {
            let (file, line) = (self.text.file.id.0, self.text.file.line_at(offset));
            let stop = format!("{SEEN} := {SEEN} + {FPGA}.stop({file}, {line}, {NEVER});");
            return ("if ".into(), format!(" then null; else {stop} end if;"));
        }
        let live = self.varying_false(offset);
        ("assert (".into(), format!(") or {live} severity failure;"))
    }

    /// Whether `offset` is in a process's own statements, where GHDL 2.0 crashes on an assertion.
    fn is_in_process(&self, offset: usize) -> bool {
        let mut processes = self.facts.processes.iter();
        processes.any(|it| (it.begin.end..it.end).contains(&offset))
    }

    pub(super) fn find_integer_arithmetic(&mut self) {
        for (value, context) in self.facts.expressions() {
            for part in syntax::search(value, |_| true) {
                if let Expression::Binary(symbol, ..) = part.item
                    && matches!(
                        symbol.item.item,
                        Operator::Plus | Operator::Minus | Operator::Times
                    )
                    && !is_vector(part, &context.scope)
                {
                    let location = self.text.location(symbol.token);
                    self.synthesis.integer_arithmetic.insert(location);
                }
            }
        }
    }

    /// Records the edits that unroll each loop, for when GHDL finds that its end is no constant.
    pub(super) fn prepare_to_unroll_loops(&mut self) {
        let facts = self.facts;
        for repeat in &facts.loops {
            let condition = match &repeat.item.item.iteration_scheme {
                Some(IterationScheme::For(..)) => continue,
                Some(IterationScheme::While(condition)) => Some(condition.span),
                None => None,
            };
            let words = self.text.words_in(&self.text.range(repeat.item.span));
            let find = |wanted: &[&str]| words.iter().find(|(_, it)| wanted.contains(&&**it));
            let (Some(&(start, _)), Some(&(last, _))) = (find(&["while", "loop"]), find(&["loop"]))
            else {
                continue;
            };
            let (goes_on, place) = match condition {
                Some(span) => (
                    self.edits.spelling(self.text.range(span)),
                    self.text.range(span).start,
                ),
                None => ("true".into(), start),
            };
            self.edits.purpose = EditPurpose::Remedy(SourceLocation {
                file: self.text.file.id,
                line: self.text.file.line_at(place),
            });
            let (open, close) = self.stop_unless(start);
            let head = format!(
                "for lcdsim_pass in 0 to {MAX_PASSES} loop exit when not ({goes_on}); \
                 {open}lcdsim_pass < {MAX_PASSES} or not ({goes_on}){close}"
            );
            self.edits.replace(start..last + "loop".len(), head);
        }
    }
}

/// Whether an operand of the sum or product is plainly a vector.
fn is_vector(value: Expr<'_>, scope: &Scope) -> bool {
    const CONVERSIONS: [&str; 5] = ["unsigned", "signed", "resize", "to_unsigned", "to_signed"];
    let mut parts = syntax::search(value, |it| !matches!(it.item, Expression::Name(_)));
    parts.any(|part| {
        syntax::as_name(part).is_some_and(|name| {
            scope.type_of(name.item).array().is_some()
                || scope
                    .callee(name)
                    .is_some_and(|it| CONVERSIONS.contains(&&*it))
        })
    })
}
