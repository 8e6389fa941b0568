//! Rewrites Verilog that FPGA tools accept and simulators refuse, to say the same thing in the
//! standard way.

use std::collections::BTreeSet;

use super::ports::{port_list, to_non_ansi_ports};
use super::syntax::{declared_names, starts_with};
use crate::text::edit::Edit;
use crate::text::verilog_lexer::{Token, TokenKind};

/// `module` is what follows a module's name.
pub(super) fn edits(module: &[Token]) -> Vec<Edit> {
    let header_end = module.iter().position(|token| token.is(";"));
    let (header, body) = module.split_at(header_end.unwrap_or(module.len()));
    let mut edits = Vec::new();
    for [token, next] in header.array_windows() {
        let is_trailing_comma = token.is(",") && next.is(")");
        if is_trailing_comma {
            edits.push(Edit::replace(token.span.clone(), " "));
        }
    }
    for token in module {
        if let Some(literal) = truncated_literal(token) {
            edits.push(Edit::replace(token.span.clone(), literal));
        }
    }
    // `module m (output q); reg q;` becomes `module m (q); output q; reg q;`, where a second
    // declaration is allowed.
    if redeclares_a_port(header, body)
        && let Some(port_edits) = to_non_ansi_ports(header, "")
    {
        edits.extend(port_edits);
    }
    edits
}

/// `8'hff` for `8'h1FF`, and `None` for a literal that fits. FPGA tools and Icarus drop the bits
/// that do not fit, but Verilator stops at them.
fn truncated_literal(token: &Token) -> Option<String> {
    if token.kind != TokenKind::Number {
        return None;
    }
    let text = str::from_utf8(token.text)
        .ok()?
        .replace('_', "")
        .to_lowercase();
    let (size, rest) = text.split_once('\'')?;
    let sign = if rest.starts_with('s') { "s" } else { "" };
    let (base, digits) = rest[sign.len()..].split_at_checked(1)?;
    let radix = match base {
        "b" => 2,
        "o" => 8,
        "d" => 10,
        "h" => 16,
        _ => return None,
    };
    let value = u128::from_str_radix(digits, radix).ok()?;
    let limit = 1u128.checked_shl(size.parse().ok()?)?;
    if value < limit {
        return None;
    }
    Some(format!("{size}'{sign}h{:x}", value % limit))
}

fn redeclares_a_port(header: &[Token], body: &[Token]) -> bool {
    let Some(ports) = port_list(header) else {
        return false;
    };
    let mut declared_in_body = BTreeSet::new();
    for statement in body.split(|token| token.is(";")) {
        if starts_with(statement, "reg") || starts_with(statement, "wire") {
            declared_in_body.extend(declared_names(statement));
        }
    }
    declared_names(ports)
        .iter()
        .any(|name| declared_in_body.contains(name))
}
