//! Verilog that FPGA tools take and simulators refuse, rewritten to say the same thing in the standard way.

use std::collections::BTreeSet;

use super::lexer::{Kind, Token};
use super::scan::split_group;
use crate::text::edit::Edit;

/// `module` is what follows a module's name.
pub(crate) fn edits(module: &[Token]) -> Vec<Edit> {
    let (header, body) = module.split_at(
        module
            .iter()
            .position(|token| token.is(";"))
            .unwrap_or(module.len()),
    );
    let last_commas = header
        .windows(2)
        .filter(|two| two[0].is(",") && two[1].is(")"))
        .map(|two| replace(&two[0], " "));
    let literals = module
        .iter()
        .filter_map(|token| Some(replace(token, &cut_to_size(token)?)));
    last_commas
        .chain(literals)
        .chain(redeclared_ports(header, body).unwrap_or_default())
        .collect()
}

fn replace(token: &Token, text: &str) -> Edit {
    Edit::replace(token.span.clone(), text)
}

/// `8'h1FF` as `8'hff`. Every tool drops the bits that do not fit, but Verilator stops at them.
fn cut_to_size(token: &Token) -> Option<String> {
    let text = str::from_utf8(token.text)
        .ok()
        .filter(|_| token.kind == Kind::Number)?
        .replace('_', "")
        .to_lowercase();
    let (size, rest) = text.split_once('\'')?;
    let (sign, rest) = rest
        .strip_prefix('s')
        .map_or(("", rest), |rest| ("s", rest));
    let (base, digits) = rest.split_at_checked(1)?;
    let radix = [("b", 2), ("o", 8), ("d", 10), ("h", 16)]
        .into_iter()
        .find(|(name, _)| *name == base)?
        .1;
    let (value, limit) = (
        u128::from_str_radix(digits, radix).ok()?,
        1u128.checked_shl(size.parse().ok()?)?,
    );
    (value >= limit).then(|| format!("{size}'{sign}h{:x}", value % limit))
}

/// `module m (output q); reg q;` as `module m (q); output q; reg q;`, where a second declaration is allowed.
fn redeclared_ports(header: &[Token], body: &[Token]) -> Option<Vec<Edit>> {
    let names = declared_names(port_list(header)?);
    let statements = body.split(|token| token.is(";")).filter(|statement| {
        statement
            .first()
            .is_some_and(|first| first.is("reg") || first.is("wire"))
    });
    let redeclared: BTreeSet<&[u8]> = statements.flat_map(declared_names).collect();
    if !names.iter().any(|name| redeclared.contains(name)) {
        return None;
    }
    to_old_style_ports(header, "")
}

/// What is between the brackets of a module's list of ports.
pub(crate) fn port_list<'a, 'b>(header: &'a [Token<'b>]) -> Option<&'a [Token<'b>]> {
    let list = if header.first()?.is("#") {
        split_group(&header[1..]).1
    } else {
        header
    };
    match list {
        [open, ports @ .., close] if open.is("(") && close.is(")") => Some(ports),
        _ => None,
    }
}

/// `(input a, output b);` as `(a, b); FIRST input a; output b;`.
pub(crate) fn to_old_style_ports(header: &[Token], first: &str) -> Option<Vec<Edit>> {
    let is_direction = |token: &Token| matches!(token.text, b"input" | b"output" | b"inout");
    let ports = port_list(header)?;
    if !is_direction(ports.first()?) || ports.iter().any(|token| token.text.starts_with(b"`if")) {
        return None;
    }
    let (open, close) = (&header[header.len() - ports.len() - 2], header.last()?);
    let names = declared_names(ports).join(&b" , "[..]);
    let mut edits = vec![
        replace(
            open,
            &format!("({} );{first} ", String::from_utf8_lossy(&names)),
        ),
        replace(close, " "),
    ];
    edits.extend(
        ports
            .windows(2)
            .filter(|two| two[0].is(",") && is_direction(&two[1]))
            .map(|two| replace(&two[0], ";")),
    );
    Some(edits)
}

/// The `a` and `b` of `reg [N:0] a = {x, y}, b`.
pub(crate) fn declared_names<'a>(declaration: &[Token<'a>]) -> Vec<&'a [u8]> {
    let (mut names, mut last, mut depth, mut in_value) = (Vec::new(), None, 0, false);
    for token in declaration {
        match token.text {
            b"(" | b"[" | b"{" => depth += 1,
            b")" | b"]" | b"}" => depth -= 1,
            _ if depth != 0 => {}
            b"=" => in_value = true,
            b"," => {
                names.extend(last.take());
                in_value = false;
            }
            text if token.kind == Kind::Word && !in_value => last = Some(text),
            _ => {}
        }
    }
    names.extend(last);
    names
}
