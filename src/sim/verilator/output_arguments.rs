//! Finds the arguments that a task or a function writes, which must stay variables.

use std::collections::{HashMap, HashSet};

use super::declared_names::{after_bracket, is_among, is_at};
use crate::text::verilog_lexer::{Token, TokenKind};

const DIRECTIONS: &str = "input output inout ref";
/// The system tasks that write their arguments.
const WRITING_CALLS: &str = "$readmemh $readmemb $cast $sformat $swrite $sscanf $fscanf";

/// The name of each argument in order, and whether it is written.
type Formals<'a> = Vec<(&'a [u8], bool)>;

/// The first token of each such argument in a call.
pub(super) fn first_tokens(tokens: &[Token]) -> HashSet<usize> {
    let mut subroutines = HashMap::new();
    for (index, token) in tokens.iter().enumerate() {
        if is_among(token, "task function") {
            subroutines.extend(subroutine(tokens, index));
        }
    }
    let mut written = HashSet::new();
    for (index, token) in tokens.iter().enumerate() {
        if !is_at(tokens, index + 1, "(") {
            continue;
        }
        if is_among(token, WRITING_CALLS) {
            written.extend(items(tokens, index + 2).iter().map(|item| item.0));
        }
        let Some(formals) = subroutines.get(token.text) else {
            continue;
        };
        for (position, (start, end)) in items(tokens, index + 2).into_iter().enumerate() {
            if is_at(tokens, start, ".") && start + 3 < end {
                if formals.contains(&(tokens[start + 1].text, true)) {
                    written.insert(start + 3);
                }
            } else if let Some((_, true)) = formals.get(position) {
                written.insert(start);
            }
        }
    }
    written
}

/// The name and the arguments of the task or function at `keyword`.
fn subroutine<'a>(tokens: &[Token<'a>], keyword: usize) -> Option<(&'a [u8], Formals<'a>)> {
    let mut open = keyword;
    while !is_among(tokens.get(open)?, "( ;") {
        open = after_bracket(tokens, open);
    }
    let mut declarations = Vec::new();
    if is_at(tokens, open, "(") {
        declarations = items(tokens, open + 1);
    } else {
        let is_inside = |&it: &usize| !is_at(tokens, it, "endtask endfunction endmodule");
        for index in (open..tokens.len()).take_while(is_inside) {
            if is_at(tokens, index, DIRECTIONS) {
                declarations.extend(items(tokens, index));
            }
        }
    }
    let (mut formals, mut is_written) = (Vec::new(), false);
    for (mut next, end) in declarations {
        let mut name: &[u8] = b"";
        while next < end && !is_at(tokens, next, "=") {
            if is_at(tokens, next, DIRECTIONS) {
                is_written = !is_at(tokens, next, "input");
            } else if tokens[next].kind == TokenKind::Word {
                name = tokens[next].text;
            }
            next = after_bracket(tokens, next);
        }
        formals.push((name, is_written));
    }
    Some((tokens[open - 1].text, formals))
}

/// The start and the end of each item of the list that begins at `start`.
fn items(tokens: &[Token], mut start: usize) -> Vec<(usize, usize)> {
    let mut items = Vec::new();
    loop {
        let mut end = start;
        while end < tokens.len() && !is_at(tokens, end, ", ; )") {
            end = after_bracket(tokens, end);
        }
        items.push((start, end));
        if !is_at(tokens, end, ",") {
            return items;
        }
        start = end + 1;
    }
}
