//! Reads and rewrites a module's list of ports. A `header` starts after the module's name.

use super::syntax::{after_group, declared_names, is_direction, split_group, starts_with};
use crate::text::edit::Edit;
use crate::text::verilog_lexer::{Token, TokenKind};

pub(super) fn has_ports(mut header: &[Token]) -> bool {
    while starts_with(header, "import") {
        let Some(end) = header.iter().position(|token| token.is(";")) else {
            return false;
        };
        header = &header[end + 1..];
    }
    let header = after_parameters(header);
    // A macro may stand for the ports.
    if header
        .first()
        .is_some_and(|token| token.kind == TokenKind::Directive)
    {
        return true;
    }
    let (ports_in_brackets, _) = split_group(header);
    ports_in_brackets.len() > 2
}

/// What is between the brackets of the list of ports. `header` ends before its `;`.
pub(super) fn port_list<'a, 'b>(header: &'a [Token<'b>]) -> Option<&'a [Token<'b>]> {
    match after_parameters(header) {
        [open, ports @ .., close] if open.is("(") && close.is(")") => Some(ports),
        _ => None,
    }
}

fn after_parameters<'a, 'b>(header: &'a [Token<'b>]) -> &'a [Token<'b>] {
    if starts_with(header, "#") {
        after_group(&header[1..])
    } else {
        header
    }
}

/// Rewrites `(input a, output b);` as `(a, b); PREAMBLE input a; output b;`. `None` if the ports
/// are not in ANSI style, or hold an `ifdef`.
pub(super) fn to_non_ansi_ports(header: &[Token], preamble: &str) -> Option<Vec<Edit>> {
    let ports = port_list(header)?;
    if !is_direction(ports.first()?) || ports.iter().any(|token| token.text.starts_with(b"`if")) {
        return None;
    }
    let open = &header[header.len() - ports.len() - 2];
    let close = header.last()?;
    let names = declared_names(ports).join(&b" , "[..]);
    let names = String::from_utf8_lossy(&names);
    let mut edits = vec![
        Edit::replace(open.span.clone(), format!("({names} );{preamble} ")),
        Edit::replace(close.span.clone(), " "),
    ];
    for [token, next] in ports.array_windows() {
        if token.is(",") && is_direction(next) {
            edits.push(Edit::replace(token.span.clone(), ";"));
        }
    }
    Some(edits)
}
