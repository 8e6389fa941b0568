//! Moves declarations above their first use. FPGA tools and Verilator take them in any order, and
//! Icarus 13 does not.
//!
//! What is moved goes onto the line of the module's header, so every other line keeps its number.

use std::collections::HashMap;
use std::fs;
use std::ops::Range;

use super::ports::{port_list, to_non_ansi_ports};
use super::syntax::{declared_names, is_direction, is_keyword};
use crate::circuit::Language;
use crate::error::Error;
use crate::project::Sources;
use crate::text::edit::{self, Edit};
use crate::text::verilog_lexer::{Token, TokenKind, code_tokens};

const NET_KEYWORDS: &str = "wire tri tri0 tri1 uwire wand wor supply0 supply1";
const OTHER_KEYWORDS: &str = "reg logic bit byte int shortint longint integer time real realtime \
    string event enum struct genvar parameter localparam typedef input output inout import";
const BLOCK_OPENERS: &str = "begin case casex casez fork function task specify `ifdef `ifndef";
const BLOCK_CLOSERS: &str =
    "end endcase join join_any join_none endfunction endtask endspecify `endif";

/// Rewrites the Verilog copies so that declarations come before their uses. Returns whether any
/// copy changed.
pub(crate) fn hoist_declarations(sources: &Sources) -> Result<bool, Error> {
    let mut changed = false;
    for file in sources.ids(Language::Verilog) {
        // The copy on disk may have been adapted since it was staged.
        let staged = sources.file(file);
        let text = fs::read(sources.folder().join(&staged.staged)).unwrap_or_default();
        let hoisted = edit::apply(&text, edits(&text));
        if hoisted != text {
            let whole = Edit::replace(0..staged.bytes.len(), hoisted);
            changed |= sources.patch_copy(file, vec![whole])?;
        }
    }
    Ok(changed)
}

/// Edits for each module in `source` that uses a name above its declaration.
fn edits(source: &[u8]) -> Vec<Edit> {
    let tokens: Vec<Token> = code_tokens(source).collect();
    let mut edits = Vec::new();
    for part in tokens.split(|token| token.is("endmodule")) {
        if let Some(start) = part.iter().position(|token| token.is("module"))
            && let Some(after_name) = part.get(start + 2..)
        {
            edits.extend(module_edits(after_name).unwrap_or_default());
        }
    }
    edits
}

/// `tokens` follow the module's name. `None` if there is no safe order.
fn module_edits(tokens: &[Token]) -> Option<Vec<Edit>> {
    let header_end = tokens.iter().position(|token| token.is(";"))?;
    let header = &tokens[..header_end];
    let mut hoister = Hoister::new(tokens, header_end + 1);

    // Ports whose widths need the body's parameters are declared after those, in non-ANSI style.
    let mut edits = Vec::new();
    if header.iter().any(is_direction) {
        let ports = declared_names(port_list(header)?);
        for name in mentioned_names(header).filter(|name| !ports.contains(name)) {
            hoister.hoist_name(name);
        }
        if !hoister.hoisted.is_empty() {
            let parameters = hoister.text_of(&hoister.hoisted);
            edits.extend(to_non_ansi_ports(header, &parameters)?);
        }
    }
    let before_ports = hoister.hoisted.len();

    for index in 0..hoister.declarations.len() {
        let span = hoister.declarations[index].clone();
        let names = names_in(&tokens[span.clone()]);
        if mentioned_names(&tokens[header_end..span.start]).any(|used| names.contains(&used)) {
            hoister.hoist(index);
        }
    }
    // Parameters must keep their order, since an instance may set them by position.
    let parameters = hoister
        .hoisted
        .iter()
        .filter(|&&index| hoister.starts_with(index, "parameter"));
    if !parameters.is_sorted() {
        return None;
    }

    let after_header = tokens[header_end].span.end;
    let moved_text = hoister.text_of(&hoister.hoisted[before_ports..]);
    edits.push(Edit::insert(after_header, moved_text));
    for &index in &hoister.hoisted {
        edits.extend(removal(hoister.declaration(index)));
    }
    Some(edits)
}

/// Chooses which of one module's declarations to move, and in what order.
struct Hoister<'a> {
    tokens: &'a [Token<'a>],
    /// The tokens of each declaration outside any block, less its `;`.
    declarations: Vec<Range<usize>>,
    /// The declarations of each name. A port may have two: `output q; reg q;`.
    declarations_of: HashMap<&'a [u8], Vec<usize>>,
    visited: Vec<bool>,
    /// The declarations to move, each after the ones that it needs.
    hoisted: Vec<usize>,
}

impl<'a> Hoister<'a> {
    fn new(tokens: &'a [Token<'a>], body_start: usize) -> Self {
        let declarations = find_declarations(tokens, body_start);
        let mut declarations_of: HashMap<_, Vec<_>> = HashMap::new();
        for (index, span) in declarations.iter().enumerate() {
            for name in names_in(&tokens[span.clone()]) {
                declarations_of.entry(name).or_default().push(index);
            }
        }
        let visited = vec![false; declarations.len()];
        Self {
            tokens,
            declarations,
            declarations_of,
            visited,
            hoisted: Vec::new(),
        }
    }

    /// The tokens of a declaration, with its `;`.
    fn declaration(&self, index: usize) -> &'a [Token<'a>] {
        let span = &self.declarations[index];
        &self.tokens[span.start..=span.end]
    }

    fn starts_with(&self, index: usize, keyword: &str) -> bool {
        self.declaration(index)[0].is(keyword)
    }

    fn hoist_name(&mut self, name: &[u8]) {
        for index in self.declarations_of.get(name).cloned().unwrap_or_default() {
            self.hoist(index);
        }
    }

    fn hoist(&mut self, index: usize) {
        if self.visited[index] {
            return;
        }
        self.visited[index] = true;
        for earlier in 0..index {
            let both_parameters =
                self.starts_with(earlier, "parameter") && self.starts_with(index, "parameter");
            if both_parameters || self.starts_with(earlier, "import") {
                self.hoist(earlier);
            }
        }
        let moved = moved_part(self.declaration(index));
        let own = names_in(&moved);
        for name in mentioned_names(&moved).filter(|name| !own.contains(name)) {
            self.hoist_name(name);
        }
        self.hoisted.push(index);
    }

    fn text_of(&self, indices: &[usize]) -> String {
        let mut text = String::new();
        for &index in indices {
            let mut previous_end = None;
            for token in moved_part(self.declaration(index)) {
                // The lexer splits `<<` and its like into single marks, which must stay together.
                if previous_end != Some(token.span.start) {
                    text.push(' ');
                }
                text.push_str(&String::from_utf8_lossy(token.text));
                previous_end = Some(token.span.end);
            }
        }
        text
    }
}

fn find_declarations(tokens: &[Token], body_start: usize) -> Vec<Range<usize>> {
    let mut declarations: Vec<Range<usize>> = Vec::new();
    let (mut depth, mut at) = (0, body_start);
    while let Some(token) = tokens.get(at) {
        let declares = is_one_of(token, NET_KEYWORDS)
            || is_one_of(token, OTHER_KEYWORDS)
            || has_named_type(&tokens[at..]);
        if depth == 0 && declares && starts_an_item(&tokens[..at]) {
            let Some(end) = next_outside_brackets(tokens, at, ";") else {
                break;
            };
            declarations.push(at..end);
            at = end;
        } else if token.is("(") || is_one_of(token, BLOCK_OPENERS) {
            depth += 1;
        } else if token.is(")") || is_one_of(token, BLOCK_CLOSERS) {
            depth -= 1;
        }
        at += 1;
    }
    declarations
}

/// Whether `tokens` start like `state_t state;`, where the type is a name.
fn has_named_type(tokens: &[Token]) -> bool {
    let [kind, name, after, ..] = tokens else {
        return false;
    };
    let is_name = |token: &Token| token.kind == TokenKind::Word && !is_keyword(token);
    is_name(kind) && is_name(name) && is_one_of(after, "; , =")
}

/// Whether what follows `before` is an item of the module, and not part of a statement or of a
/// generate `if`.
fn starts_an_item(before: &[Token]) -> bool {
    let [.., second_last, last] = before else {
        return true;
    };
    let ends_attribute = second_last.is("*") && last.is(")");
    let ends_label_or_include = second_last.is(":") || second_last.is("`include");
    ends_attribute
        || ends_label_or_include
        || is_one_of(last, "; generate endgenerate")
        || is_one_of(last, BLOCK_CLOSERS)
}

/// The index of the first `mark` from `start` on that is in no bracket.
fn next_outside_brackets(tokens: &[Token], start: usize, mark: &str) -> Option<usize> {
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate().skip(start) {
        match token.text {
            b"(" | b"[" | b"{" => depth += 1,
            b")" | b"]" | b"}" => depth -= 1,
            _ if depth == 0 && token.is(mark) => return Some(index),
            _ => {}
        }
    }
    None
}

/// In `wire a = x, b, c = y;`, the tokens of `a = x` and `c = y`. Such values stay where they are,
/// as assignments, since they may read anything. The value of a variable or a parameter is a
/// constant, and moves with it.
fn net_assignments(declaration: &[Token]) -> Vec<Range<usize>> {
    let mut assignments = Vec::new();
    if !is_one_of(&declaration[0], NET_KEYWORDS) {
        return assignments;
    }
    let mut start = 0;
    while let Some(equals) = next_outside_brackets(declaration, start, "=") {
        start = next_outside_brackets(declaration, equals, ",").unwrap_or(declaration.len() - 1);
        assignments.push(equals - 1..start);
    }
    assignments
}

/// A declaration without the values that stay behind as assignments.
fn moved_part<'a>(declaration: &[Token<'a>]) -> Vec<Token<'a>> {
    let mut moved = declaration.to_vec();
    for assignment in net_assignments(declaration).into_iter().rev() {
        moved.drain(assignment.start + 1..assignment.end);
    }
    moved
}

/// Edits that take a declaration away, token by token so that its line breaks stay.
fn removal(declaration: &[Token]) -> Vec<Edit> {
    let assignments = net_assignments(declaration);
    let mut edits = Vec::new();
    for (index, token) in declaration.iter().enumerate() {
        if assignments.iter().any(|range| range.start == index) {
            edits.push(Edit::insert(token.span.start, "assign "));
        } else if assignments.iter().any(|range| range.end == index) {
            edits.push(Edit::replace(token.span.clone(), "; "));
        } else if !assignments.iter().any(|range| range.contains(&index)) {
            edits.push(Edit::delete(token.span.clone()));
        }
    }
    edits
}

/// The names that a declaration brings in, an enum's values among them.
fn names_in<'a>(declaration: &[Token<'a>]) -> Vec<&'a [u8]> {
    let mut names = declared_names(declaration);
    if declaration.iter().any(|token| token.is("enum")) {
        for [previous, value] in declaration.array_windows() {
            if previous.is("{") || previous.is(",") {
                names.push(value.text);
            }
        }
    }
    names
}

/// The names in `tokens`, except those after a dot, which belong to another scope.
fn mentioned_names<'a>(tokens: &[Token<'a>]) -> impl Iterator<Item = &'a [u8]> {
    let pairs = tokens
        .windows(2)
        .filter(|pair| pair[1].kind == TokenKind::Word && !pair[0].is("."));
    tokens
        .iter()
        .take(1)
        .chain(pairs.map(|pair| &pair[1]))
        .map(|token| token.text)
}

fn is_one_of(token: &Token, words: &str) -> bool {
    words.split_ascii_whitespace().any(|word| token.is(word))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The lines of `source` after hoisting, with single spaces.
    fn hoisted(source: &str) -> Vec<String> {
        let source = source.as_bytes();
        let text = String::from_utf8(edit::apply(source, edits(source))).unwrap();
        text.split('\n')
            .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "))
            .collect()
    }

    #[test]
    fn a_late_declaration_moves_up_after_what_it_needs_and_no_line_moves() {
        let source = "module m;\nlocalparam W = 1<<2;\nalways @(posedge c) n <= 1;\n\
                      reg [W:0]\n n = 0; // late\nendmodule";
        let wanted = [
            "module m; localparam W = 1<<2; reg [W:0] n = 0;",
            "",
            "always @(posedge c) n <= 1;",
            "",
            "// late",
            "endmodule",
        ];
        assert_eq!(hoisted(source), wanted);
    }

    #[test]
    fn a_nets_value_stays_behind_as_an_assignment() {
        let source = "module m;\nsub u(.b(a));\nwire a = f(x, y), b, c = a;\nendmodule";
        assert_eq!(
            hoisted(source),
            [
                "module m; wire a , b, c ;",
                "sub u(.b(a));",
                "assign a = f(x, y); assign c = a;",
                "endmodule"
            ]
        );
    }

    #[test]
    fn an_enum_moves_with_its_type() {
        let source = "module m;\ninitial s = B;\ntypedef enum {A, B} t;\nt s;\nendmodule";
        assert_eq!(hoisted(source)[0], "module m; typedef enum {A, B} t; t s;");
    }

    #[test]
    fn ports_follow_the_parameters_that_they_need() {
        let source =
            "module m(input [W:0] a,\noutput b);\nparameter V = 1;\nparameter W = 2;\nendmodule";
        let wanted = [
            "module m(a , b ); parameter V = 1; parameter W = 2; input [W:0] a;",
            "output b ;",
            "",
            "",
            "endmodule",
        ];
        assert_eq!(hoisted(source), wanted);
    }

    #[test]
    fn what_cannot_move_safely_stays() {
        let sources = [
            "module m;\nreg c;\nalways #T c = ~c;\nendmodule",
            "module m;\nwire [A:0] w;\nparameter A = B;\nparameter B = 1;\nendmodule",
            "module m;\ninitial n = 1;\n`ifdef WIDE\nreg [7:0] n;\n`endif\nendmodule",
            "module m;\ninitial n = 1;\ninitial begin : own\nreg n;\nend\nendmodule",
            "module m;\nreg n;\ninitial n = 1;\nendmodule",
        ];
        for source in sources {
            assert_eq!(hoisted(source).join("\n"), source);
        }
    }
}
