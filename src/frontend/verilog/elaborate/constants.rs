//! The values of the constants in Verilator's tree.

use super::tree::{self, AstNode};
use crate::circuit::{ConstantValue, ParameterValue};

/// Whether an expression can be `z`.
pub(super) fn may_float(value: &AstNode) -> bool {
    match value.kind.as_str() {
        "const" => tree::digits(&value.name).is_some_and(|digits| digits.contains(&b'z')),
        "cond" | "concat" | "replicate" | "sel" | "extend" => value.children.iter().any(may_float),
        _ => false,
    }
}

/// A string of at least `min_length` characters. Verilator gives most strings as numbers.
pub(super) fn string_constant(constant: &AstNode, min_length: usize) -> Option<String> {
    let name = constant.name.trim_start_matches('\\');
    if constant.is("const")
        && let Some(quoted) = name.strip_prefix('"')
    {
        let text = quoted.trim_end_matches('"').trim_end_matches('\\');
        return Some(text.replace("\\\\", "\\"));
    }
    let mut bytes = Vec::new();
    for digits in tree::digits(name)?.chunks(8).rev() {
        let mut byte = 0;
        for digit in digits.iter().rev() {
            byte = byte << 1 | u8::from(*digit == b'1');
        }
        if byte != 0 || !bytes.is_empty() {
            bytes.push(byte);
        }
    }
    let text = String::from_utf8(bytes).ok()?;
    if text.len() < min_length || text.contains(char::is_control) {
        return None;
    }
    Some(text)
}

pub(super) fn exact_value(node: &AstNode) -> Option<ParameterValue> {
    if !node.is("const") {
        return None;
    } else if node.name.trim_start_matches('\\').starts_with('"') {
        return Some(ParameterValue::Text(string_constant(node, 0)?.into()));
    }
    Some(match tree::digits(&node.name) {
        Some(digits) => ParameterValue::Bits {
            bits: digits.iter().map(|&digit| digit == b'1').collect(),
            is_signed: node.name.contains("'s"),
        },
        None => ParameterValue::Real(node.name.parse().ok()?),
    })
}

pub(super) fn constant_value(node: &AstNode) -> ConstantValue {
    if !node.is("const") {
        return ConstantValue::Unknown;
    }
    if let Some(text) = string_constant(node, 4) {
        return ConstantValue::Text(text);
    }
    if let Some(integer) = tree::integer(&node.name) {
        return ConstantValue::Number(integer as f64);
    }
    match node.name.parse() {
        Ok(real) => ConstantValue::Number(real),
        Err(_) => ConstantValue::Unknown,
    }
}
