//! The names that hold plain bits in preprocessed Verilog, each with its scope and its dimensions.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use crate::text::verilog_lexer::{Token, TokenKind};

/// The words that start a declaration of plain bits.
const DECLARING: &str =
    "input output inout reg wire logic bit byte integer int parameter localparam genvar";
const CONSTANT: &str = "parameter localparam genvar";
const TYPE_WORDS: &str = "signed unsigned var const static automatic";

pub(super) fn is_among(token: &Token, words: &str) -> bool {
    words.split(' ').any(|word| token.is(word))
}

pub(super) fn is_at(tokens: &[Token], index: usize, words: &str) -> bool {
    tokens.get(index).is_some_and(|it| is_among(it, words))
}

/// The index after the bracket that closes the one at `open`.
pub(super) fn after_bracket(tokens: &[Token], open: usize) -> usize {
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
pub(super) fn brackets_from<'t, 'a>(
    tokens: &'t [Token<'a>],
    start: usize,
) -> (Vec<&'t [Token<'a>]>, usize) {
    let mut insides = Vec::new();
    let mut next = start;
    while is_at(tokens, next, "[") {
        let end = after_bracket(tokens, next);
        insides.push(tokens.get(next + 1..end - 1).unwrap_or_default());
        next = end;
    }
    (insides, next)
}

/// Whether the token at `index` is the name in `package::name`.
pub(super) fn is_in_package(tokens: &[Token], index: usize) -> bool {
    index >= 3 && is_at(tokens, index - 1, ":") && is_at(tokens, index - 2, ":")
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct DeclaredName {
    /// The number of unpacked dimensions. `None` where a size is not fixed, the type is not made of
    /// bits, or two declarations disagree.
    pub dimensions: Option<usize>,
    pub is_constant: bool,
}

#[derive(Default)]
pub(super) struct DeclaredNames<'a> {
    /// Each declaration of a name, with the index of its scope.
    declarations: HashMap<&'a [u8], Vec<(usize, DeclaredName)>>,
    /// The tokens of each scope. The first holds all, and has what packages declare.
    scopes: Vec<Range<usize>>,
    /// The unpacked dimensions of each `typedef` of plain bits.
    types: HashMap<&'a [u8], Option<usize>>,
    /// The tokens that declare a name, and do not read it.
    pub declarators: HashSet<usize>,
}

impl<'a> DeclaredNames<'a> {
    pub(super) fn of(tokens: &[Token<'a>]) -> Self {
        let mut names = Self::default();
        names.scopes.push(0..tokens.len());
        let mut open = Vec::new();
        let mut next = 0;
        while let Some(token) = tokens.get(next) {
            let start = next;
            next += 1;
            match token.text {
                b"module" | b"macromodule" | b"begin" | b"function" | b"task" => {
                    // A module is in no other scope, whatever was left open.
                    if token.text.ends_with(b"module") {
                        open.clear();
                    }
                    open.push(names.scopes.len());
                    names.scopes.push(start..tokens.len());
                }
                b"end" | b"endfunction" | b"endtask" => {
                    if let Some(scope) = open.pop() {
                        names.scopes[scope].end = next;
                    }
                }
                b"endmodule" => {
                    for scope in open.drain(..) {
                        names.scopes[scope].end = next;
                    }
                }
                b"typedef" => next = names.read_typedef(tokens, next),
                _ => {
                    let scope = open.last().copied().unwrap_or_default();
                    next = next.max(names.read_declaration(tokens, start, scope));
                }
            }
        }
        names
    }

    /// What the name at the token `index` stands for.
    pub(super) fn at(&self, tokens: &[Token], index: usize) -> Option<DeclaredName> {
        let declarations = self.declarations.get(tokens[index].text)?.iter();
        let visible = declarations.filter(|(scope, _)| {
            self.scopes[*scope].contains(&index) && (*scope == 0 || !is_in_package(tokens, index))
        });
        // Of two scopes around a token, the later is the inner.
        Some(visible.max_by_key(|(scope, _)| scope)?.1)
    }

    /// The index after a type of plain bits that begins at `start`, and its unpacked dimensions.
    fn read_type(&self, tokens: &[Token], start: usize) -> Option<(usize, Option<usize>)> {
        let mut next = start;
        while is_at(tokens, next, DECLARING) || is_at(tokens, next, TYPE_WORDS) {
            next += 1;
        }
        let mut dimensions = Some(0);
        let name = next
            + if is_in_package(tokens, next + 3) {
                3
            } else {
                0
            };
        if let Some(own) = self.types.get(tokens.get(name)?.text) {
            (next, dimensions) = (name + 1, *own);
        } else if is_at(tokens, next, "enum struct union") {
            if !is_at(tokens, next, "enum") && !is_at(tokens, next + 1, "packed") {
                dimensions = None;
            }
            let open = (next..tokens.len()).find(|&index| is_at(tokens, index, "{ ;"))?;
            next = after_bracket(tokens, open);
        }
        if next == start {
            return None;
        }
        Some((brackets_from(tokens, next).1, dimensions))
    }

    /// Returns the index after the type that begins at `start` and its new name.
    fn read_typedef(&mut self, tokens: &[Token<'a>], start: usize) -> usize {
        let Some((next, of_type)) = self.read_type(tokens, start) else {
            return start;
        };
        let Some(name) = tokens.get(next) else {
            return next;
        };
        let (sizes, after) = brackets_from(tokens, next + 1);
        let dimensions = count_dimensions(of_type, &sizes);
        let known = self.types.entry(name.text).or_insert(dimensions);
        if *known != dimensions {
            *known = None;
        }
        self.declarators.insert(next);
        after
    }

    /// Returns the index after the declaration that begins at `start`, if one does.
    fn read_declaration(&mut self, tokens: &[Token<'a>], start: usize, scope: usize) -> usize {
        let Some((mut next, of_type)) = self.read_type(tokens, start) else {
            return start;
        };
        while let Some(name) = tokens.get(next)
            && name.kind == TokenKind::Word
            && !is_among(name, DECLARING)
        {
            let (sizes, after) = brackets_from(tokens, next + 1);
            // A second name follows a type such as `string`.
            if !is_at(tokens, after, "= , ; )") {
                return next;
            }
            let declared = DeclaredName {
                dimensions: count_dimensions(of_type, &sizes),
                is_constant: is_among(&tokens[start], CONSTANT),
            };
            let namesakes = self.declarations.entry(name.text).or_default();
            match namesakes.iter_mut().find(|(other, _)| *other == scope) {
                Some((_, earlier)) if *earlier != declared => earlier.dimensions = None,
                Some(_) => {}
                None => namesakes.push((scope, declared)),
            }
            self.declarators.insert(next);

            next = after;
            while next < tokens.len() && !is_at(tokens, next, ", ; )") {
                next = after_bracket(tokens, next);
            }
            if !is_at(tokens, next, ",") {
                break;
            }
            next += 1;
        }
        next
    }
}

/// The unpacked dimensions of a name with `sizes`, whose type has `of_type`.
fn count_dimensions(of_type: Option<usize>, sizes: &[&[Token]]) -> Option<usize> {
    for size in sizes {
        if is_among(size.first()?, "$ * int string") {
            return None;
        }
    }
    Some(of_type? + sizes.len())
}
