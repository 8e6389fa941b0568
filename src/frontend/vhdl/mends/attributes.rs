//! Mends the attributes of discrete types, and finds the tables that are indexed by a level.
//!
//! In synthesis a `std_logic` takes one bit, and GHDL takes that bit for its position among the nine
//! levels, or crashes.

use super::tokens::{self, Token, closing};
use super::uses::replace;
use crate::text::edit::Edit;

const LEVELS: [&str; 6] = ["std_logic", "std_ulogic", "x01", "x01z", "ux01", "ux01z"];

pub fn replace_attributes(tokens: &[Token]) -> Vec<Edit> {
    let mut edits = Vec::new();
    for (position, [before, kind, tick, attribute, open]) in tokens.array_windows().enumerate() {
        if before.text == "." || !kind.is_word() || tick.text != "'" || open.text != "(" {
            continue;
        }
        let base = match kind.text.as_str() {
            _ if kind.is_any(&LEVELS) => Some("std_ulogic"),
            name @ ("bit" | "boolean") => Some(name),
            _ => None,
        };
        let close = tokens.get(closing(tokens, position + 4));
        match (base, attribute.text.as_str(), close) {
            (Some(base), name @ ("pos" | "val"), _) => {
                let function = format!("work.lcdsim_arithmetic.{base}_{name}");
                edits.extend(replace(&tokens[position + 1..position + 4], function));
            }
            // GHDL 2.0 lacks these two.
            (None, name @ ("succ" | "pred"), Some(close)) if kind.text.is_ascii() => {
                let sign = if name == "succ" { '+' } else { '-' };
                let through_position = format!("val({}'pos", kind.text);
                edits.push(Edit::replace(attribute.range.clone(), through_position));
                edits.push(Edit::insert(close.range.end, format!(" {sign} 1)")));
            }
            _ => {}
        }
    }
    edits
}

/// The offset of the first array type in a file whose index is a level.
pub fn find_table_of_levels(source: &[u8]) -> Option<usize> {
    let tokens = tokens::split(source);
    for (position, [array, open]) in tokens.array_windows().enumerate() {
        if array.text == "array" && open.text == "(" {
            let indices = &tokens[position + 2..closing(&tokens, position + 1)];
            if indices.iter().any(|token| token.is_any(&LEVELS)) {
                return Some(array.range.start);
            }
        }
    }
    None
}
