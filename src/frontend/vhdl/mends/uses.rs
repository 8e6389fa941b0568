//! Points a copy at the stand-ins for the libraries' packages.

use std::collections::HashSet;

use super::packages::{ORDERINGS, STANDARD, StandIn};
use super::tokens::{DesignNames, Token, choices, find_outside_brackets, has_at};
use crate::text::edit::Edit;

/// The packages that compare plain vectors as numbers, in place of the predefined operators.
const VECTORS_AS_NUMBERS: [&str; 4] = [
    "std_logic_unsigned",
    "std_logic_signed",
    "numeric_std_unsigned",
    "numeric_bit_unsigned",
];

/// The contexts of `ieee`, and their packages.
const CONTEXTS: [(&str, &[&str]); 2] = [
    ("ieee_std_context", &["std_logic_1164", "numeric_std"]),
    ("ieee_bit_context", &["numeric_bit"]),
];

/// The entities and packages that use one of [`VECTORS_AS_NUMBERS`], or whose bodies do.
pub fn units_with_numbers(files: &[Vec<Token>]) -> HashSet<&str> {
    let mut units = HashSet::new();
    for tokens in files {
        let mut current = None;
        for (position, token) in tokens.iter().enumerate() {
            if let Some(name) = unit_at(tokens, position) {
                current = Some(name);
            } else if token.is_any(&VECTORS_AS_NUMBERS) {
                units.extend(unit_after_context(tokens, position).or(current));
            }
        }
    }
    units
}

/// The unit that follows the clause at `position`, if that is part of a context clause.
fn unit_after_context(tokens: &[Token], mut position: usize) -> Option<&str> {
    loop {
        position = find_outside_brackets(tokens, position, &[";"]) + 1;
        if !tokens.get(position)?.is_any(&["library", "use", "context"]) {
            return unit_at(tokens, position);
        }
    }
}

/// The name of the entity or package that starts at `position`, or whose body does.
fn unit_at(tokens: &[Token], position: usize) -> Option<&str> {
    if position > 0 && tokens[position - 1].text != ";" {
        return None;
    }
    let [keyword, second, third, fourth, ..] = &tokens[position..] else {
        return None;
    };
    match [&*keyword.text, &*second.text, &*third.text] {
        ["package", "body", name] | ["entity" | "package", name, "is"] => Some(name),
        ["architecture", _, "of"] => Some(&fourth.text),
        _ => None,
    }
}

pub fn redirect(
    tokens: &[Token],
    stand_ins: &[StandIn],
    with_numbers: &HashSet<&str>,
) -> Vec<Edit> {
    let mut edits = Vec::new();
    for (position, token) in tokens.iter().enumerate() {
        // A body sees what its entity or package uses.
        if let Some(unit) = unit_at(tokens, position)
            && has_at(tokens, position + 2, &["is"])
        {
            let mut clauses = format!("use work.lcdsim_{STANDARD}.all; ");
            if !with_numbers.contains(unit) {
                clauses += &format!("use work.lcdsim_{ORDERINGS}.all; ");
            }
            edits.push(Edit::insert(token.range.start, clauses));
        }
        for (context, packages) in CONTEXTS {
            if has_at(tokens, position, &["context", "ieee", ".", context]) {
                let used = stand_ins.iter().filter(|it| packages.contains(&it.package));
                let names: Vec<String> = used.map(StandIn::all_names).collect();
                let clause = format!("use {}", names.join(", "));
                edits.extend(replace(&tokens[position..position + 4], clause));
            }
        }
        let stand_in = stand_ins.iter().find(|it| it.package == token.text);
        if let Some(stand_in) = stand_in
            && !token.is_any(&[STANDARD, ORDERINGS])
        {
            edits.extend(redirect_name(tokens, position, stand_in));
        }
    }
    edits
}

/// Changes `ieee.PACKAGE.all`, or `ieee.PACKAGE.NAME` for a name that is mended.
fn redirect_name(tokens: &[Token], package: usize, stand_in: &StandIn) -> Vec<Edit> {
    let [_, dot, suffix, ..] = &tokens[package..] else {
        return Vec::new();
    };
    let has_library = package >= 2 && has_at(tokens, package - 2, &["ieee", "."]);
    // A package of that name in another library is the designer's own.
    let is_selected = package >= 1 && tokens[package - 1].text == ".";
    if dot.text != "." || (is_selected && !has_library) {
        return Vec::new();
    }
    let start = if has_library { package - 2 } else { package };
    if suffix.text == "all" {
        replace(&tokens[start..package + 3], stand_in.all_names())
    } else if stand_in.declares(suffix.text.trim_matches('"')) {
        replace(&tokens[start..=package], stand_in.name())
    } else {
        Vec::new()
    }
}

/// Replaces tokens, and keeps the line breaks between them.
pub fn replace(tokens: &[Token], text: String) -> Vec<Edit> {
    let mut edits = vec![Edit::replace(tokens[0].range.clone(), text)];
    for token in &tokens[1..] {
        edits.push(Edit::delete(token.range.clone()));
    }
    edits
}

/// Leaves `to_unsigned` to the library in a choice, and in a constant that is one. VHDL-2008 allows
/// the library's functions there, and no others.
pub fn keep_choices_static(tokens: &[Token], names: &DesignNames) -> Vec<Edit> {
    let is_numeric_std = names.mentions("numeric_std") && !names.mentions("numeric_bit");
    if !is_numeric_std || names.has_function("to_unsigned") {
        return Vec::new();
    }
    let mut ranges = choices(tokens);
    for (position, pair) in tokens.windows(2).enumerate() {
        if pair[0].text == "constant" && names.is_in_a_choice(&pair[1].text) {
            ranges.push(position..find_outside_brackets(tokens, position, &[";"]));
        }
    }
    let mut edits = Vec::new();
    for position in ranges.into_iter().flatten() {
        if tokens[position].text == "to_unsigned" && tokens[position - 1].text != "." {
            let start = tokens[position].range.start;
            edits.push(Edit::insert(start, "ieee.numeric_std."));
        }
    }
    edits
}
