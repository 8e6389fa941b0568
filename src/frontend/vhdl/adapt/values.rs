//! The parts of an assignment that synthesis does not take literally: `'-'` and `after`.

use super::unit::UnitAdapter;
use crate::frontend::vhdl::facts::{Assignment, Facts};
use crate::frontend::vhdl::syntax;
use crate::frontend::vhdl::syntax::Expr;

impl UnitAdapter<'_, '_> {
    pub(super) fn zero_dont_cares(&mut self) {
        let facts = self.facts;
        let assigned = facts
            .assignments
            .iter()
            .filter(|step| step.context.scope.type_of(step.target.item).is_logic());
        // A scalar or vector constant may be a pattern for `std_match`, which needs its dashes.
        let declared = facts.declarations.iter().filter(|declared| {
            declared.kind.is_logic() && !self.text.mentions(&["std_match", "?=", "?"])
        });
        let values: Vec<Expr<'_>> = assigned
            .map(|step| step.value)
            .chain(declared.filter_map(|declared| declared.initial))
            .collect();
        let dashed: Vec<_> = values
            .into_iter()
            .flat_map(syntax::literals)
            .filter(|literal| syntax::letters(literal.item).contains(&b'-'))
            .collect();
        for literal in &dashed {
            self.edits.replace(
                self.text.range(literal.span),
                self.text.spelling(literal.span).replace('-', "0"),
            );
        }
        if let Some(first) = dashed.iter().min_by_key(|literal| literal.span.start_token) {
            let message = format!(
                "`{}` leaves bits to synthesis, which may choose 0 or 1. Each `-` was run as 0",
                self.text.spelling(first.span)
            );
            self.warn(
                self.text.location(first.span),
                message,
                "write the levels out wherever the LCD looks at them",
            );
        }
    }

    pub(super) fn remove_delays(&mut self) {
        let facts = self.facts;
        let mut first = None;
        for step in &facts.assignments {
            if let Some(delay) = step.delay
                && !is_oscillator(facts, step)
            {
                self.edits.replace(
                    self.text.range(step.value.span).end..self.text.range(delay.span).end,
                    "",
                );
                first.get_or_insert(delay.span);
            }
        }
        if let Some(delay) = first {
            let message = format!(
                "`after {}` makes no delay on an FPGA, so this unit was run without its delays",
                self.text.spelling(delay)
            );
            self.warn(
                self.text.location(delay),
                message,
                "count clock cycles to wait",
            );
        }
    }
}

/// Whether an assignment stands in for an oscillator, as `clk <= not clk after 10 ns` does.
fn is_oscillator(facts: &Facts<'_>, assignment: &Assignment<'_>) -> bool {
    !assignment.context.is_clocked()
        && facts.depends_on_itself(assignment.object.id, |other| !other.context.is_clocked())
}
