//! Makes a read past the end of a memory or a vector an `x`, as the standard says that it is.
//!
//! Verilator first cuts an index to the bits that the size needs, so `rom[16]` of 16 words would
//! quietly read `rom[0]`. A guarded read still does that while unknown values are taken as 0, and
//! gives all ones while they are taken as 1.

use std::collections::{HashMap, HashSet};

use crate::text::edit::Edit;
use crate::text::verilog_lexer::{self, Token, TokenKind};

/// The words that start a declaration of plain bits.
const DECLARING: &str =
    "input output inout reg wire logic bit byte integer int parameter localparam genvar";
const CONSTANT: &str = "parameter localparam genvar";
const TYPE_WORDS: &str = "signed unsigned var const static automatic";
/// After one of these, a `<=` outside brackets assigns again.
const BEFORE_STATEMENT: &str = "; begin end";

/// The edits for preprocessed `source`. `verilog_2005` is whether some of it is in that standard.
pub(super) fn edits(source: &[u8], verilog_2005: bool) -> Vec<Edit> {
    let mut tokens = Vec::new();
    let mut directive_line = 0;
    for token in verilog_lexer::code_tokens(source) {
        if token.is("`line") {
            directive_line = token.line;
        }
        if token.line != directive_line {
            tokens.push(token);
        }
    }
    let mut edits = Vec::new();
    for tokens in tokens.split(|token| token.is("endmodule")) {
        let module = ModuleText {
            source,
            tokens,
            names: DeclaredNames::of(tokens),
            verilog_2005,
        };
        module.guard_reads(&mut edits);
    }
    edits
}

fn is_among(token: &Token, words: &str) -> bool {
    words.split(' ').any(|word| token.is(word))
}

/// The index after the bracket that closes the one at `open`.
fn after_bracket(tokens: &[Token], open: usize) -> usize {
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate().skip(open) {
        match token.text {
            b"(" | b"[" | b"{" => depth += 1,
            b")" | b"]" | b"}" => depth -= 1,
            _ => {}
        }
        if depth == 0 {
            return index + 1;
        }
    }
    tokens.len()
}

/// What is between each pair of square brackets that follow each other from `start` on, and the
/// index after the last.
fn brackets_from<'t, 'a>(tokens: &'t [Token<'a>], start: usize) -> (Vec<&'t [Token<'a>]>, usize) {
    let mut insides = Vec::new();
    let mut next = start;
    while tokens.get(next).is_some_and(|token| token.is("[")) {
        let end = after_bracket(tokens, next);
        insides.push(tokens.get(next + 1..end - 1).unwrap_or_default());
        next = end;
    }
    (insides, next)
}

#[derive(Default)]
struct DeclaredNames<'a> {
    /// The number of unpacked dimensions of each name that holds plain bits. `None` where a size is
    /// not fixed, or where two declarations disagree.
    dimensions: HashMap<&'a [u8], Option<usize>>,
    constants: HashSet<&'a [u8]>,
    /// The tokens that declare a name, and do not read it.
    declarators: HashSet<usize>,
}

impl<'a> DeclaredNames<'a> {
    fn of(tokens: &[Token<'a>]) -> Self {
        let mut names = Self::default();
        let mut next = 0;
        while let Some(token) = tokens.get(next) {
            if is_among(token, DECLARING) {
                next = names.read_declaration(tokens, next);
            } else {
                next += 1;
            }
        }
        names
    }

    /// Returns the index after the declaration that begins at `start`.
    fn read_declaration(&mut self, tokens: &[Token<'a>], start: usize) -> usize {
        let mut next = start;
        while let Some(token) = tokens.get(next)
            && (is_among(token, DECLARING) || is_among(token, TYPE_WORDS))
        {
            next += 1;
        }
        next = brackets_from(tokens, next).1;
        while let Some(name) = tokens.get(next)
            && name.kind == TokenKind::Word
            && !is_among(name, DECLARING)
        {
            let (sizes, after) = brackets_from(tokens, next + 1);
            // A second name follows a type such as `string` or the user's own.
            if !tokens
                .get(after)
                .is_some_and(|token| is_among(token, "= , ; )"))
            {
                return after;
            }
            let is_fixed = |size: &&[Token]| {
                size.first()
                    .is_some_and(|first| !is_among(first, "$ * int string"))
            };
            let count = Some(sizes.len()).filter(|_| sizes.iter().all(is_fixed));
            let known = self.dimensions.entry(name.text).or_insert(count);
            if *known != count {
                *known = None;
            }
            if is_among(&tokens[start], CONSTANT) {
                self.constants.insert(name.text);
            }
            self.declarators.insert(next);

            next = after;
            while let Some(token) = tokens.get(next)
                && !is_among(token, ", ; )")
            {
                next = after_bracket(tokens, next);
            }
            if !tokens.get(next).is_some_and(|token| token.is(",")) {
                break;
            }
            next += 1;
        }
        next
    }
}

struct ModuleText<'t, 'a> {
    source: &'a [u8],
    tokens: &'t [Token<'a>],
    names: DeclaredNames<'a>,
    verilog_2005: bool,
}

impl ModuleText<'_, '_> {
    fn guard_reads(&self, edits: &mut Vec<Edit>) {
        let mut depth = 0;
        let mut in_value = false;
        let mut next = 0;
        while let Some(token) = self.tokens.get(next) {
            match token.text {
                b"(" | b"[" => depth += 1,
                b")" | b"]" => depth -= 1,
                b"=" if depth == 0 => in_value = true,
                // `assign a = b, c[i] = d` has constant indices on the left, which get no guard.
                _ if is_among(token, BEFORE_STATEMENT) => in_value = false,
                // An event's signal must stay a signal.
                b"@" => next = after_bracket(self.tokens, next + 1) - 1,
                _ if token.kind == TokenKind::Word && (in_value || depth > 0) => {
                    self.guard_read(next, edits);
                }
                _ => {}
            }
            next += 1;
        }
    }

    /// Guards the selection that starts with the name at `start`, if an index of it can vary.
    fn guard_read(&self, start: usize, edits: &mut Vec<Edit>) {
        let name = &self.tokens[start];
        let Some(&Some(dimensions)) = self.names.dimensions.get(name.text) else {
            return;
        };
        let is_member = start > 0 && self.tokens[start - 1].is(".");
        let (selects, end) = brackets_from(self.tokens, start + 1);
        if is_member || self.names.declarators.contains(&start) || selects.len() < dimensions {
            return;
        }
        let mut conditions = Vec::new();
        for (select, dimension) in selects.into_iter().zip(1..) {
            let index = without_width(select);
            if index.iter().any(|token| self.is_variable(token)) {
                conditions.push(self.is_outside(name, dimension, index));
            }
        }
        if conditions.is_empty() {
            return;
        }
        // The selection is copied, so it must have no side effect and no directive in it.
        let read = self.text(&self.tokens[start..end]);
        if ["`", "++", "--", "$random", "$urandom", "$f"]
            .iter()
            .any(|part| read.contains(part))
        {
            return;
        }
        let condition = conditions.join(" || ");
        let guard = format!("(({condition}) && 1'bx ? {read} | ~{read} : ");
        edits.push(Edit::insert(name.span.start, guard));
        edits.push(Edit::insert(self.tokens[end - 1].span.end, ")"));
    }

    fn is_variable(&self, token: &Token) -> bool {
        token.kind == TokenKind::Word
            && !token.text.starts_with(b"$")
            && !self.names.constants.contains(token.text)
    }

    /// A negative index becomes a large one here, so a range with a negative bound is left alone.
    fn is_outside(&self, name: &Token, dimension: usize, index: &[Token]) -> String {
        let name = self.text(std::slice::from_ref(name));
        let bound = |function: &str| {
            if self.verilog_2005 {
                return format!(
                    "`begin_keywords \"1800-2017\" {function} `end_keywords ({name}, {dimension})"
                );
            }
            format!("{function}({name}, {dimension})")
        };
        let (low, high) = (bound("$low"), bound("$high"));
        let index = format!("$unsigned({})", self.text(index));
        format!("{low} >= 0 && ({index} < {low} || {index} > {high})")
    }

    /// The text of some tokens on one line, with the space after it that an escaped name needs.
    fn text(&self, tokens: &[Token]) -> String {
        let span = tokens[0].span.start..tokens[tokens.len() - 1].span.end;
        String::from_utf8_lossy(&self.source[span]).replace('\n', " ") + " "
    }
}

/// The index of a bit, or the base of `base +: width`. A range has constant bounds, and gives none.
fn without_width<'t, 'a>(select: &'t [Token<'a>]) -> &'t [Token<'a>] {
    let mut open_conditions = 0;
    let mut next = 0;
    while let Some(token) = select.get(next) {
        if token.is("?") {
            open_conditions += 1;
        } else if token.is(":") && open_conditions > 0 {
            open_conditions -= 1;
        } else if token.is(":") {
            let is_indexed = next > 0 && is_among(&select[next - 1], "+ -");
            return if is_indexed { &select[..next - 1] } else { &[] };
        }
        next = after_bracket(select, next);
    }
    select
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::edit;

    /// The selections that get a guard in a module with `body`.
    fn guarded(body: &str) -> Vec<String> {
        let source = format!(
            "module m #(parameter N = 4, TEXT = \"ab\") (input [3:0] i, j, output reg [7:0] q);
             reg [7:0] rom [0:N], grid [0:1][0:3]; string names [2]; int queue [$]; genvar g;
             {body} endmodule"
        );
        let edited = edit::apply(source.as_bytes(), edits(source.as_bytes(), false));
        let edited = String::from_utf8(edited).unwrap();
        let reads = edited.split("1'bx ? ").skip(1);
        reads
            .map(|rest| rest.split("  | ").next().unwrap().to_owned())
            .collect()
    }

    #[test]
    fn a_read_with_a_variable_index_is_guarded_wherever_it_stands() {
        for (body, expected) in [
            ("assign q = rom[i];", &["rom[i]"][..]),
            (
                "always @* if (rom[i] <= 3) q <= TEXT[8*j +: 8];",
                &["rom[i]", "TEXT[8*j +: 8]"],
            ),
            ("sub u(.rom(grid[i][j][7:4]));", &["grid[i][j][7:4]"]),
            (
                "always @* rom[q[i]] = rom[j ? 1 : 2];",
                &["q[i]", "rom[j ? 1 : 2]"],
            ),
            ("wire [7:0] w = rom[rom[i]];", &["rom[rom[i]]", "rom[i]"]),
        ] {
            assert_eq!(guarded(body), expected, "{body}");
        }
    }

    #[test]
    fn targets_constants_events_and_other_types_are_left_alone() {
        for body in [
            "always @(posedge q[i]) begin rom[i] <= 0; {rom[j], q[i]} = 0; end",
            "assign q = rom[N - 1] + rom[g][N:1];",
            "initial $display(names[i], queue[i], other.rom[i], grid[i], rom[i++]);",
            "function f(input [7:0] k, input [7:0] table_in [0:i]); endfunction",
        ] {
            assert_eq!(guarded(body), [""; 0], "{body}");
        }
    }
}
