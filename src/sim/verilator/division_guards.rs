//! Makes `/` and `%` by a variable that is 0 an `x`, as the standard says that they are.
//!
//! Verilator gives 0. A guarded division still does while unknown values are taken as 0, and gives
//! all ones while they are taken as 1, because 1 is then subtracted. That needs no copy of the
//! dividend, and suits every type. A constant divisor gets no guard, so it is skipped over as before.

use std::ops::Range;

use super::declared_names::{after_bracket, is_at, is_in_package};
use super::index_guards::{DesignText, can_be_copied};
use crate::text::edit::Edit;
use crate::text::verilog_lexer::TokenKind;

impl DesignText<'_, '_> {
    pub(super) fn guard_divisions(&self, edits: &mut Vec<Edit>) {
        for operator in 0..self.tokens.len() {
            if is_at(self.tokens, operator, "/ %") {
                edits.extend(self.division_guard(operator));
            }
        }
    }

    fn division_guard(&self, operator: usize) -> Option<Edit> {
        let tokens = self.tokens;
        let divisor = self.factor(operator + 1)?;
        let is_variable = |token| {
            self.names
                .at(tokens, token)
                .is_some_and(|it| !it.is_constant)
        };
        if !divisor.clone().any(is_variable) {
            return None;
        }
        // An `x` spreads through the rest of the product, so the guard can follow that.
        let mut end = divisor.end;
        while is_at(tokens, end, "* / %") {
            end = self.factor(end + 1)?.end;
        }
        let is_stepped = end + 1 < tokens.len() && !can_be_copied(&self.text(end..end + 2));
        let divisor = self.text(divisor);
        if is_stepped || !can_be_copied(&divisor) {
            return None;
        }
        let guard = format!(" - (({divisor}) == 0 ? (1'bx ? 2'sd1 : 2'sd0) : 2'sd0) ");
        Some(Edit::insert(tokens[end - 1].span.end, guard))
    }

    /// The tokens from `start` on that bind more tightly than `*`.
    fn factor(&self, start: usize) -> Option<Range<usize>> {
        let mut end = self.operand_end(start)?;
        while is_at(self.tokens, end, "*") && is_at(self.tokens, end + 1, "*") {
            end = self.operand_end(end + 2)?;
        }
        Some(start..end)
    }

    /// The end of a name, a number or a bracket, with its signs, selects, members and arguments.
    fn operand_end(&self, mut next: usize) -> Option<usize> {
        let tokens = self.tokens;
        while is_at(tokens, next, "+ - ! ~ & | ^") {
            next += 1;
        }
        if tokens.get(next)?.kind == TokenKind::Mark && !is_at(tokens, next, "( {") {
            return None;
        }
        next = after_bracket(tokens, next);
        while let Some(token) = tokens.get(next) {
            let last = &tokens[next - 1];
            // A number may be in pieces, as `1e-3` and `8'h FF` are.
            let (lacks_exponent, lacks_digits) = match last.text.to_ascii_lowercase()[..] {
                _ if last.kind != TokenKind::Number => (false, false),
                [.., b'e'] => (!last.text.contains(&b'\''), false),
                [.., b'\'' | b's', b'b' | b'o' | b'd' | b'h'] => (false, true),
                _ => (false, false),
            };
            if is_in_package(tokens, next + 2) {
                next += 3;
            } else if token.is(".") || lacks_exponent {
                next += 2;
            } else if is_at(tokens, next, "( [") || token.text[0] == b'\'' || lacks_digits {
                next = after_bracket(tokens, next);
            } else {
                break;
            }
        }
        if next > tokens.len() {
            return None;
        }
        Some(next)
    }
}

#[cfg(test)]
mod tests {
    use crate::sim::verilator::index_guards::edits;
    use crate::text::edit;

    #[test]
    fn only_a_variable_divisor_is_guarded_and_at_the_end_of_its_product() {
        for (value, expected) in [
            ("a / b + 1", "a / b<b> + 1"),
            (
                "a % -b[1:0] * 8'h F / N ? 1 : 2",
                "a % -b[1:0] * 8'h F / N<-b[1:0]> ? 1 : 2",
            ),
            ("a / (b / a) ** 2", "a / (b / a<a>) ** 2<(b / a) ** 2>"),
            ("a / int'(b) * 1e-3", "a / int'(b) * 1e-3<int'(b)>"),
            ("a / p::f(b) % a", "a / p::f(b) % a<p::f(b)><a>"),
            ("a / 10 % N + b", "a / 10 % N + b"),
            ("a / b++", "a / b++"),
        ] {
            let module = |value| {
                format!(
                    "module m #(parameter N = 4) (input [3:0] a, b); assign q = {value}; endmodule"
                )
            };
            let source = module(value);
            let edited = edit::apply(source.as_bytes(), edits(source.as_bytes(), false));
            let edited = String::from_utf8(edited).unwrap().replace(" - ((", "<");
            let edited = edited.replace(" ) == 0 ? (1'bx ? 2'sd1 : 2'sd0) : 2'sd0) ", ">");
            assert_eq!(edited, module(expected));
        }
    }
}
