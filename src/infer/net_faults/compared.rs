//! Finds the constants that a value which may be X is compared with.
//!
//! An X behind `c == "B"` matters only if it happens to be that letter, so a two-state simulator must
//! try that very value. Names are followed by their spelling alone: a value too many only costs a
//! short run.

use std::collections::{HashMap, HashSet};

use crate::text::verilog_lexer::{Token, TokenKind};

/// How many values are tried.
const MAX_VALUES: usize = 16;

type Name<'a> = &'a [u8];

/// `constants` has the design's parameters, and `undriven` the names of its nets that are X.
pub(super) fn compared_values<'a>(
    tokens: &[Token<'a>],
    constants: HashMap<Name<'a>, u64>,
    undriven: &[Name<'a>],
) -> Vec<u64> {
    let mut search = ComparisonSearch {
        tokens,
        constants,
        ports: HashMap::new(),
        copies: HashMap::new(),
        sources: undriven.to_vec(),
        comparisons: Vec::new(),
    };
    search.read_declarations();
    search.read_statements();

    let mut unknown = HashSet::new();
    while let Some(name) = search.sources.pop() {
        if unknown.insert(name) {
            let targets = search.copies.get(name).into_iter().flatten();
            search.sources.extend(targets);
        }
    }
    let mut values = Vec::new();
    for (operand, value) in search.comparisons {
        let may_be_unknown = operand.is_source || unknown.contains(operand.name);
        let value = value.checked_shl(operand.lowest_bit).unwrap_or(0);
        if may_be_unknown && value != 0 && !values.contains(&value) {
            values.push(value);
        }
    }
    values.truncate(MAX_VALUES);
    values
}

/// A name with its selects or its arguments.
#[derive(Clone, Copy)]
struct ComparedOperand<'a> {
    name: Name<'a>,
    /// Whether an index varies, and so may be out of range.
    is_source: bool,
    lowest_bit: u32,
    end: usize,
}

struct ComparisonSearch<'t, 'a> {
    tokens: &'t [Token<'a>],
    constants: HashMap<Name<'a>, u64>,
    /// The ports of each module, task and function, in order.
    ports: HashMap<Name<'a>, Vec<Name<'a>>>,
    /// The names that take each name's value.
    copies: HashMap<Name<'a>, Vec<Name<'a>>>,
    /// The names that are given an X.
    sources: Vec<Name<'a>>,
    /// Each with a value for which its comparison holds, or only just fails.
    comparisons: Vec<(ComparedOperand<'a>, u64)>,
}

impl<'a> ComparisonSearch<'_, 'a> {
    /// Empty outside the text.
    fn text(&self, index: usize) -> Name<'a> {
        match self.tokens.get(index) {
            Some(token) => token.text,
            None => b"",
        }
    }

    fn is_word(&self, index: usize) -> bool {
        let token = self.tokens.get(index);
        token.is_some_and(|it| it.kind == TokenKind::Word)
    }

    /// The index after the token at `start`, or after the bracket that it opens.
    fn after(&self, start: usize) -> usize {
        let mut depth = 0;
        for index in start..self.tokens.len() {
            match self.text(index) {
                b"(" | b"[" | b"{" => depth += 1,
                b")" | b"]" | b"}" => depth -= 1,
                _ => {}
            }
            if depth <= 0 {
                return index + 1;
            }
        }
        start + 1
    }

    /// The end of the expression at `start`.
    fn expression_end(&self, mut next: usize) -> usize {
        while !matches!(self.text(next), b"" | b";" | b"," | b")" | b"}") {
            next = self.after(next);
        }
        next
    }

    /// The start and the end of each item in the bracket at `open`.
    fn items(&self, open: usize) -> Vec<(usize, usize)> {
        let mut items = vec![(open + 1, self.expression_end(open + 1))];
        while let Some(&(_, end)) = items.last()
            && self.text(end) == b","
        {
            items.push((end + 1, self.expression_end(end + 1)));
        }
        items
    }

    fn read_declarations(&mut self) {
        let mut owner: Option<Name> = None;
        for index in 0..self.tokens.len() {
            match self.text(index) {
                b"`define" => {
                    if let Some(value) = self.constant(index + 2) {
                        self.constants.insert(self.text(index + 1), value);
                    }
                }
                b"enum" => self.read_enum(index),
                b"module" | b"function" | b"task" => {
                    let (name, end) = self.header(index);
                    owner = Some(self.text(name));
                    if self.text(end) == b"(" {
                        let items = self.items(end).into_iter();
                        let ports = items.map(|(_, end)| self.text(end - 1)).collect();
                        self.ports.insert(self.text(name), ports);
                        owner = None;
                    }
                }
                b"input" | b"output" if let Some(owner) = owner => {
                    for (_, end) in self.items(index) {
                        let port = self.text(end - 1);
                        self.ports.entry(owner).or_default().push(port);
                    }
                }
                _ => {}
            }
        }
    }

    /// The name of the module, task or function whose keyword is at `start`, and its `(` or `;`.
    fn header(&self, start: usize) -> (usize, usize) {
        let (mut name, mut next) = (start, start + 1);
        while !matches!(self.text(next), b"" | b"(" | b";") {
            if self.is_word(next) {
                name = next;
            }
            next = self.after(next + usize::from(self.text(next) == b"#"));
        }
        (name, next)
    }

    fn read_enum(&mut self, keyword: usize) {
        let Some(open) = (keyword..self.tokens.len()).find(|&it| self.text(it) == b"{") else {
            return;
        };
        let mut value = 0;
        for (name, _) in self.items(open) {
            if self.text(name + 1) == b"=" {
                value = self.constant(name + 2).unwrap_or(value);
            }
            self.constants.insert(self.text(name), value);
            value = value.wrapping_add(1);
        }
    }

    fn read_statements(&mut self) {
        let (mut depth, mut value_end) = (0, 0);
        let mut function: Name = b"";
        for index in 0..self.tokens.len() {
            match self.text(index) {
                b"(" | b"[" => depth += 1,
                b")" | b"]" => depth -= 1,
                b"endmodule" => depth = 0,
                b"function" => function = self.text(self.header(index).0),
                b"return" => value_end = self.assign(&[function], index + 1),
                b"=" if depth == 0 && index >= value_end => {
                    value_end = self.assign(&self.targets(index), index + 1);
                }
                b"case" | b"casez" | b"casex" => self.read_case(index),
                _ => {}
            }
            if self.is_word(index) {
                self.connect(index);
                if depth > 0 || index < value_end {
                    self.read_comparisons(index);
                }
            }
        }
    }

    /// The names before the `=` or `<=` that ends at `operator`.
    fn targets(&self, operator: usize) -> Vec<Name<'a>> {
        let mut targets = Vec::new();
        let (mut selects, mut braces) = (0, 0);
        for index in (0..operator).rev() {
            match self.text(index) {
                b";" => break,
                b"]" => selects += 1,
                b"[" => selects -= 1,
                b"}" => braces += 1,
                b"{" => braces -= 1,
                name if selects == 0 && self.is_word(index) => targets.push(name),
                _ => {}
            }
            if braces == 0 && !targets.is_empty() {
                break;
            }
        }
        targets
    }

    /// Gives `targets` the expression at `start`, and returns its end.
    fn assign(&mut self, targets: &[Name<'a>], start: usize) -> usize {
        let end = self.expression_end(start);
        for index in start..end {
            let is_division = matches!(self.text(index), b"/" | b"%");
            if self.tokens[index].has_x() || is_division && self.constant(index + 1).is_none() {
                self.sources.extend(targets);
            } else if let Some(operand) = self.operand(index) {
                self.copies.entry(operand.name).or_default().extend(targets);
                if operand.is_source {
                    self.sources.extend(targets);
                }
            }
        }
        end
    }

    /// Joins the ports of the instance or the call at `name` to their values, both ways.
    fn connect(&mut self, name: usize) {
        let Some(ports) = self.ports.get(self.text(name)).cloned() else {
            return;
        };
        let open = self.header(name).1;
        let is_call = open == name + 1;
        if self.text(open) != b"(" || !is_call && self.text(name + 1) != b"#" && open != name + 2 {
            return;
        }
        for (position, (mut start, _)) in self.items(open).into_iter().enumerate() {
            let mut port = ports.get(position).copied().unwrap_or_default();
            if self.text(start) == b"." && self.text(start + 2) == b"(" {
                (port, start) = (self.text(start + 1), start + 3);
            }
            self.assign(&[port], start);
            if !is_call && self.is_word(start) {
                let actual = self.text(start);
                self.copies.entry(port).or_default().push(actual);
            }
        }
    }

    fn operand(&self, name: usize) -> Option<ComparedOperand<'a>> {
        if !self.is_word(name) || self.constant(name).is_some() {
            return None;
        }
        let mut operand = ComparedOperand {
            name: self.text(name),
            is_source: false,
            lowest_bit: 0,
            end: name + 1,
        };
        while matches!(self.text(operand.end), b"[" | b"(") {
            let (open, end) = (operand.end, self.after(operand.end));
            let varies = (open..end).any(|it| self.is_word(it) && self.constant(it).is_none());
            if self.text(open) == b"[" && varies {
                operand.is_source = true;
            } else if end == open + 5 && self.text(open + 2) == b":" {
                let lowest = self.constant(open + 3).unwrap_or(0);
                operand.lowest_bit = u32::try_from(lowest).unwrap_or(0);
            }
            operand.end = end;
        }
        Some(operand)
    }

    fn read_comparisons(&mut self, name: usize) {
        let Some(operand) = self.operand(name) else {
            return;
        };
        let is_operator = |&it: &usize| matches!(self.text(it), b"=" | b"!" | b"<" | b">" | b"?");
        let spell =
            |marks: &[usize]| -> Vec<u8> { marks.iter().map(|&it| self.text(it)[0]).collect() };
        let after: Vec<usize> = (operand.end..).take_while(is_operator).collect();
        let mut before: Vec<usize> = (0..name).rev().take_while(is_operator).collect();
        before.reverse();
        let sides = [
            (spell(&after), operand.end + after.len(), 1),
            (spell(&before), name.wrapping_sub(before.len() + 1), -1),
        ];
        for (operator, other, direction) in sides {
            let step = match &operator[..] {
                b"==" | b"!=" | b"===" | b"!==" | b"==?" | b"!=?" | b"<=" | b">=" => 0,
                b">" => direction,
                b"<" => -direction,
                _ => continue,
            };
            if let Some(value) = self.constant(other) {
                self.comparisons
                    .push((operand, value.wrapping_add_signed(step)));
            }
        }
        if self.text(operand.end) == b"inside" {
            for index in operand.end..self.after(operand.end + 1) {
                if let Some(value) = self.constant(index) {
                    self.comparisons.push((operand, value));
                }
            }
        }
    }

    fn read_case(&mut self, keyword: usize) {
        let Some(operand) = self.operand(keyword + 2) else {
            return;
        };
        let mut next = self.after(keyword + 1);
        let (mut nested, mut is_choice) = (0, true);
        while nested >= 0 && next < self.tokens.len() {
            match self.text(next) {
                b"case" | b"casez" | b"casex" => nested += 1,
                b"endcase" => (nested, is_choice) = (nested - 1, true),
                b";" | b"end" => is_choice = true,
                b":" | b"=" => is_choice = false,
                _ if nested == 0 && is_choice => {
                    if let Some(value) = self.constant(next) {
                        self.comparisons.push((operand, value));
                    }
                }
                _ => {}
            }
            next = self.after(next);
        }
    }

    /// The value of a number, a short string, a parameter or a macro.
    fn constant(&self, index: usize) -> Option<u64> {
        let token = self.tokens.get(index)?;
        match (&token.kind, token.text) {
            (TokenKind::String, [_, letters @ .., _]) if letters.len() <= 8 => {
                Some(letters.iter().fold(0, |all, &it| all << 8 | u64::from(it)))
            }
            (TokenKind::Number, _) => number(&self.spelled_number(index)),
            (TokenKind::Directive, [_, name @ ..]) | (_, name) => self.constants.get(name).copied(),
        }
    }

    /// The lexer ends a number at each `?`, and at the space in `8'h FF`.
    fn spelled_number(&self, index: usize) -> String {
        let mut spelled = self.tokens[index].name().to_lowercase();
        for [last, next] in self.tokens[index..].array_windows() {
            let is_based = spelled.contains('\'');
            let base = spelled.rsplit('\'').next().unwrap_or_default();
            let lacks_digits = is_based && base.trim_start_matches('s').len() == 1;
            let is_digit = next.kind != TokenKind::Mark || next.is("?");
            if !(is_based && is_digit && (lacks_digits || last.span.end == next.span.start)) {
                break;
            }
            spelled += &next.name().to_lowercase();
        }
        spelled
    }
}

/// A digit that matches anything counts as 0.
fn number(spelled: &str) -> Option<u64> {
    let spelled = spelled.replace('_', "").replace(['x', 'z', '?'], "0");
    let Some((_, based)) = spelled.split_once('\'') else {
        return spelled.parse().ok();
    };
    let (base, digits) = based.trim_start_matches('s').split_at_checked(1)?;
    let radix = match base {
        "b" => 2,
        "o" => 8,
        "d" => 10,
        "h" => 16,
        _ => return None,
    };
    u64::from_str_radix(digits, radix).ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::verilog_lexer::code_tokens;

    #[test]
    fn only_the_constants_that_an_x_may_meet_are_tried() {
        for (body, expected) in [
            (
                "c = 8'hxx; y = \"B\" == c || c != 8'h 43;",
                &[0x42, 0x43][..],
            ),
            ("c = 8'h01; if (c == 7) c <= 9;", &[]),
            (
                "c <= rom[i]; d <= c; if (d > 9 && P > d) d <= 5;",
                &[10, 19],
            ),
            ("if (rom[i] == 3 || rom[P] == 4) y = 1;", &[3]),
            ("{a, c} = n / m; y = c[7:4] == 3; z = n == 8;", &[0x30]),
            (
                "c = 'x; casez (c) 1, P: y = 7; 4'b1?1?: case (y) 2: y = 8; endcase 3: ; endcase",
                &[1, 20, 10, 3],
            ),
            (
                "`define K 6\n enum {A, B = 4, C} s; s = 'x; y = s == C || s inside {`K};",
                &[5, 6],
            ),
            (
                "function f; input [7:0] a, b; f = a == 1 || b == 2; endfunction y = f(0, 'bx);",
                &[2],
            ),
            (
                "module s #(N = 1) (input a, output b); assign b = 'x; y = a == 1; endmodule
                 s #(2) u(b, v); s w(.b(t)); y = v == 2 || t == 3;",
                &[1, 2, 3],
            ),
            ("y = open == 12;", &[12]),
        ] {
            let tokens: Vec<_> = code_tokens(body.as_bytes()).collect();
            let constants = HashMap::from([(&b"P"[..], 20)]);
            let values = compared_values(&tokens, constants, &[b"open"]);
            assert_eq!(values, expected, "{body}");
        }
    }
}
