//! Makes a read past the end of a memory or a vector an `x`, as the standard says that it is.
//!
//! Verilator first cuts an index to the bits that the size needs, so `rom[16]` of 16 words would
//! quietly read `rom[0]`. A guarded read still does that while unknown values are taken as 0, and
//! gives an unknown value otherwise.

use std::ops::Range;

use super::declared_names::{
    DeclaredNames, after_bracket, brackets_from, is_among, is_at, is_in_package,
};
use super::output_arguments;
use crate::text::edit::Edit;
use crate::text::verilog_lexer::{self, Token, TokenKind};

/// The methods of an enum, which look like members.
const ENUM_METHODS: &str = "name next prev first last num";
/// After one of these, a `<=` outside brackets assigns again.
const BEFORE_STATEMENT: &str = "; begin end";

/// The guards of reads and divisions for preprocessed `source`. `verilog_2005` is whether some of it
/// is in that standard.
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
    let design = DesignText {
        source,
        tokens: &tokens,
        names: DeclaredNames::of(&tokens),
        verilog_2005,
    };
    let mut edits = Vec::new();
    design.guard_reads(&mut edits);
    design.guard_divisions(&mut edits);
    edits
}

/// Whether `code` has no side effect and no directive in it.
pub(super) fn can_be_copied(code: &str) -> bool {
    let parts = ["`", "++", "--", "$random", "$urandom", "$f"];
    !parts.iter().any(|part| code.contains(part))
}

pub(super) struct DesignText<'t, 'a> {
    source: &'a [u8],
    pub tokens: &'t [Token<'a>],
    pub names: DeclaredNames<'a>,
    verilog_2005: bool,
}

/// A bit's index, or `base +: width`, or `base -: width`. The parts are indices of tokens.
struct Select {
    base: Range<usize>,
    width: Option<Range<usize>>,
}

impl DesignText<'_, '_> {
    fn guard_reads(&self, edits: &mut Vec<Edit>) {
        let mut depth = 0;
        let mut in_value = false;
        let mut next = 0;
        let outputs = output_arguments::first_tokens(self.tokens);
        while let Some(token) = self.tokens.get(next) {
            match token.text {
                b"(" | b"[" => depth += 1,
                b")" | b"]" => depth -= 1,
                b"endmodule" => (depth, in_value) = (0, false),
                b"return" => in_value = true,
                b"=" if depth == 0 => in_value = true,
                // `assign a = b, c[i] = d` has constant indices on the left, which get no guard.
                _ if is_among(token, BEFORE_STATEMENT) => in_value = false,
                // An event's signal must stay a signal, and a loop's array an array.
                b"@" | b"foreach" => next = after_bracket(self.tokens, next + 1) - 1,
                _ if outputs.contains(&next) => {}
                _ if token.kind == TokenKind::Word && (in_value || depth > 0) => {
                    self.guard_read(next, edits);
                }
                _ => {}
            }
            next += 1;
        }
    }

    /// Guards the selection of the name at the token `name`, if an index of it can vary.
    fn guard_read(&self, name: usize, edits: &mut Vec<Edit>) {
        let tokens = self.tokens;
        let Some(dimensions) = self.names.at(tokens, name).and_then(|it| it.dimensions) else {
            return;
        };
        let is_member = name > 0 && tokens[name - 1].is(".");
        let (insides, mut end) = brackets_from(tokens, name + 1);
        if is_member || self.names.declarators.contains(&name) || insides.len() < dimensions {
            return;
        }
        let start = name - if is_in_package(tokens, name) { 3 } else { 0 };
        let array = self.text(start..name + 1);
        let mut conditions = Vec::new();
        let mut slice = None;
        let mut open = name + 1;
        for (inside, dimension) in insides.into_iter().zip(1..) {
            let select = self.select(open + 1..open + 1 + inside.len());
            open += inside.len() + 2;
            if select.base.clone().any(|token| self.is_variable(token)) {
                conditions.push(self.is_outside(&array, dimension, &select));
                slice = Some((dimension, select));
            }
        }
        while is_at(tokens, end, ".") && end + 1 < tokens.len() {
            if is_at(tokens, end + 1, ENUM_METHODS) {
                return;
            }
            end = brackets_from(tokens, end + 2).1;
        }
        let Some((dimension, select)) = slice else {
            return;
        };
        let read = self.text(start..end);
        if !can_be_copied(&read) {
            return;
        }
        let condition = conditions.join(" || ");
        let ones = format!("{read} | ~{read}");
        // A signed mask leaves the read as signed as it is.
        let bits = self.system_function("$bits");
        let unknown = format!("({ones}) & $signed({{{bits}({read}){{1'bx}}}})");
        let mut guard = format!("(({condition}) ? (1'bx ? {unknown} : {read}) : ");
        if let Some((sticks_out, mask)) = self.overhang(&array, dimension, &select, &ones) {
            guard += &format!("{sticks_out} ? (1'bx ? ({read} | {mask}) : {read}) : ");
        }
        edits.push(Edit::insert(tokens[start].span.start, guard));
        edits.push(Edit::insert(tokens[end - 1].span.end, ")"));
    }

    fn is_variable(&self, index: usize) -> bool {
        let token = &self.tokens[index];
        let declared = self.names.at(self.tokens, index);
        token.kind == TokenKind::Word
            && !token.text.starts_with(b"$")
            && !is_in_package(self.tokens, index + 3)
            && !declared.is_some_and(|it| it.is_constant)
    }

    /// The name of a function that Verilog-2005 lacks.
    fn system_function(&self, name: &str) -> String {
        if self.verilog_2005 {
            return format!("`begin_keywords \"1800-2017\" {name} `end_keywords ");
        }
        name.into()
    }

    /// A call of `$low` or its like.
    fn bound(&self, function: &str, array: &str, dimension: usize) -> String {
        format!("{}({array}, {dimension})", self.system_function(function))
    }

    /// A negative index becomes a large one here, so a range with a negative bound is left alone.
    fn is_outside(&self, array: &str, dimension: usize, select: &Select) -> String {
        let [low, high] = ["$low", "$high"].map(|it| self.bound(it, array, dimension));
        let index = format!("$unsigned({})", self.text(select.base.clone()));
        // This is constant, so an index that is too narrow to pass the end leaves no X in the design.
        let bits = self.system_function("$bits");
        let can_be_outside = format!("({low} > 0 || ({high} + 1) >> {bits}({index}) == 0)");
        format!("{low} >= 0 && {can_be_outside} && ({index} < {low} || {index} > {high})")
    }

    /// For a slice whose base is inside: whether its far end is outside, and the mask of the bits
    /// that are. `ones` has the slice's width.
    fn overhang(
        &self,
        array: &str,
        dimension: usize,
        select: &Select,
        ones: &str,
    ) -> Option<(String, String)> {
        let width = format!("({})", self.text(select.width.clone()?));
        let base = format!("$unsigned({})", self.text(select.base.clone()));
        let [low, high, left] =
            ["$low", "$high", "$left"].map(|it| self.bound(it, array, dimension));
        let (inside, far_end) = if self.tokens[select.base.end].is("+") {
            (format!("({high} - {base} + 1)"), high)
        } else {
            (format!("({base} - {low} + 1)"), low.clone())
        };
        let ones = format!("{{{ones}}}");
        let mask =
            format!("({far_end} == {left} ? {{{ones} << {inside}}} : {{{ones} >> {inside}}})");
        Some((format!("{low} >= 0 && {inside} < {width}"), mask))
    }

    /// Reads what is between square brackets. A range has constant bounds, and gives an empty base.
    fn select(&self, inside: Range<usize>) -> Select {
        let mut open_conditions = 0;
        let mut next = inside.start;
        while next < inside.end {
            let token = &self.tokens[next];
            if is_in_package(self.tokens, next + 2) {
                next += 1;
            } else if token.is("?") {
                open_conditions += 1;
            } else if token.is(":") && open_conditions > 0 {
                open_conditions -= 1;
            } else if token.is(":") {
                let is_indexed = is_among(&self.tokens[next - 1], "+ -") && next + 1 < inside.end;
                return Select {
                    base: inside.start..if is_indexed { next - 1 } else { inside.start },
                    width: Some(next + 1..inside.end),
                };
            }
            next = after_bracket(self.tokens, next);
        }
        Select {
            base: inside,
            width: None,
        }
    }

    /// The text of some tokens on one line, with the space after it that an escaped name needs.
    pub(super) fn text(&self, tokens: Range<usize>) -> String {
        let span = self.tokens[tokens.start].span.start..self.tokens[tokens.end - 1].span.end;
        String::from_utf8_lossy(&self.source[span]).replace('\n', " ") + " "
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::edit;

    /// The selections that get a guard in a module with `body`.
    fn guarded(body: &str) -> Vec<String> {
        let source = format!(
            "package p; localparam [7:0] M [2] = '{{1, 2}}; typedef logic [7:0] char_t; endpackage
             module first; endmodule
             module m #(parameter N = 4, TEXT = \"ab\") (input [3:0] i, j, output reg [7:0] q);
             reg [7:0] rom [0:N], grid [0:1][0:3]; string names [2]; int queue [$]; genvar g;
             {body} endmodule"
        );
        let edited = edit::apply(source.as_bytes(), edits(source.as_bytes(), false));
        let edited = String::from_utf8(edited).unwrap();
        let reads = edited.split("1'bx ? (").skip(1);
        let reads = reads.map(|rest| rest.split("  | ").next().unwrap().to_owned());
        let mut reads: Vec<String> = reads.collect();
        // A slice has a second guard for its far end.
        reads.dedup();
        reads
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
            (
                "task t(input a, output [7:0] b, c); endtask initial t(rom[j], rom[i], .c(q[i]));",
                &["rom[j]"],
            ),
            ("initial foreach (rom[k]) q = rom[k];", &["rom[k]"]),
            ("assign q = M[i] + p::M[j];", &["M[i]", "p::M[j]"]),
            (
                "p::char_t a [2]; typedef char_t row_t [4]; row_t b; assign q = a[i] + b[j];",
                &["a[i]", "b[j]"],
            ),
            (
                "typedef struct packed {logic x, y;} s_t; s_t s [2]; assign q = s[i].y;",
                &["s[i].y"],
            ),
            (
                "function f(input [7:0] grid); return grid[i]; endfunction assign q = grid[i][j];",
                &["grid[i]", "grid[i][j]"],
            ),
            (
                "if (N) begin reg rom [2][2]; assign q = rom[i][j]; end assign q = rom[j];",
                &["rom[i][j]", "rom[j]"],
            ),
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
