//! The value that synthesis does not take literally: `'-'`.

use super::unit::UnitAdapter;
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
}
