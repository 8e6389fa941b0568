//! Small patterns in Verilog's tokens.

use crate::text::verilog_lexer::{Token, TokenKind};

/// Words that can stand where a module's or an instance's name would.
const KEYWORDS: &str = "always always_comb always_ff always_latch and assert assign assume \
    automatic begin bit buf bufif0 bufif1 byte case casex casez cover default disable do else end \
    endcase endfunction endgenerate endtask for foreach forever fork function generate if initial \
    inout input int integer interface join logic longint macromodule modport module nand negedge \
    nor not notif0 notif1 or output posedge priority program property pulldown pullup real reg \
    repeat return sequence shortint signed static string task time tran unique unsigned void wait \
    while wire xnor xor";

pub(super) fn is_keyword(token: &Token) -> bool {
    KEYWORDS.split(' ').any(|keyword| token.is(keyword))
}

pub(super) fn is_direction(token: &Token) -> bool {
    matches!(token.text, b"input" | b"output" | b"inout")
}

pub(super) fn starts_with(tokens: &[Token], text: &str) -> bool {
    tokens.first().is_some_and(|first| first.is(text))
}

/// The bracketed group at the start, if there is one, and what follows it.
pub(super) fn split_group<'a, 'b>(tokens: &'a [Token<'b>]) -> (&'a [Token<'b>], &'a [Token<'b>]) {
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate() {
        match token.text {
            b"(" | b"[" => depth += 1,
            b")" | b"]" if depth == 1 => return tokens.split_at(index + 1),
            b")" | b"]" if depth > 1 => depth -= 1,
            _ if depth == 0 || token.is(";") => return tokens.split_at(index),
            _ => {}
        }
    }
    (tokens, &[])
}

pub(super) fn after_group<'a, 'b>(tokens: &'a [Token<'b>]) -> &'a [Token<'b>] {
    let (_, after) = split_group(tokens);
    after
}

/// The `a` and `b` of `reg [N:0] a = {x, y}, b`.
pub(super) fn declared_names<'a>(declaration: &[Token<'a>]) -> Vec<&'a [u8]> {
    let mut names = Vec::new();
    let mut last_word = None;
    let mut depth = 0;
    let mut in_value = false;
    for token in declaration {
        match token.text {
            b"(" | b"[" | b"{" => depth += 1,
            b")" | b"]" | b"}" => depth -= 1,
            _ if depth != 0 => {}
            b"=" => in_value = true,
            b"," => {
                names.extend(last_word.take());
                in_value = false;
            }
            text if token.kind == TokenKind::Word && !in_value => last_word = Some(text),
            _ => {}
        }
    }
    names.extend(last_word);
    names
}
