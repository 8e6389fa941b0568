//! Whether a reset takes a register away from the 0 at which it starts. The circuit holds no values
//! of loads, so the text of the reset's branch is read, and only where that is plain.

use crate::circuit::DriverKind;
use crate::circuit::{ConstantValue, LoadedRegister, SignalRef, Unit};
use crate::infer::controls::ResetUse;
use crate::infer::graph::{Graph, GraphNode};
use crate::infer::reach::{Cone, Reach};
use crate::project::Sources;

/// No reset's branch is read further than this.
const MAX_LINES: usize = 200;

/// A register in `control` that starts at 0, and that the reset `input` loads with another value.
pub fn first_changed_register(
    graph: &Graph,
    reach: &Reach,
    sources: &Sources,
    control: &Cone,
    input: GraphNode,
) -> Option<String> {
    for (node, reset) in graph.reset_uses() {
        let copies = graph.upstream(node, DriverKind::Logic);
        if copies.iter().all(|&(copy, _)| copy != input) {
            continue;
        }
        let unit = graph.scopes[node.scope].unit;
        let loads = loads_in_text(&sources.file(reset.location.file).text, reset);
        for register in reset.loaded {
            let SignalRef::Net(net) = &register.signal else {
                continue;
            };
            let bits = reach.vertices(graph, node.scope, &register.signal);
            let load = loads
                .iter()
                .find(|(target, _)| target.eq_ignore_ascii_case(&net.name));
            if load.is_some_and(|(_, value)| is_other_than_0(value, unit))
                && starts_at_0(register, &net.name, unit)
                && bits.iter().any(|&bit| control.holds_vertex(bit))
            {
                return Some(net.name.clone());
            }
        }
    }
    None
}

fn starts_at_0(register: &LoadedRegister, name: &str, unit: &Unit) -> bool {
    let writes = unit.writes.iter().filter(|write| write.to.name == name);
    let mut initial_values = writes.filter_map(|write| write.constant.as_ref());
    !register.has_initial_value || initial_values.any(|bits| !bits.contains(&true))
}

/// The targets and values, in lower case, of the arm that follows the test of `reset`. There are none
/// if the reset is the other arm.
fn loads_in_text(text: &str, reset: &ResetUse) -> Vec<(String, String)> {
    let first = (reset.location.line as usize).saturating_sub(1);
    let mut code = String::new();
    for line in text.lines().skip(first).take(MAX_LINES) {
        let line = line.split("//").next().unwrap_or_default();
        code += line.split("--").next().unwrap_or_default();
        code.push(' ');
    }
    let code = code.to_lowercase();
    let mut loads = Vec::new();
    // The test's line may start with other statements.
    let is_before_the_test = |statement: &&str| !statement.contains("if");
    for statement in code.split(';').skip_while(is_before_the_test) {
        let Some((before, value)) = statement.rsplit_once('=') else {
            break;
        };
        let (before, value) = match statement.rsplit_once("<=") {
            Some(parts) => parts,
            None => (before, value),
        };
        let mut words: Vec<&str> = before
            .split(|character: char| !character.is_alphanumeric() && character != '_')
            .collect();
        words.retain(|word| !word.is_empty());
        let Some(target) = words.pop() else { break };
        if loads.is_empty() {
            let tests_low = before.contains(['!', '~'])
                || words.iter().any(|word| matches!(*word, "0" | "b0" | "not"));
            if tests_low == reset.active_high {
                break;
            }
        } else if words.iter().any(|word| *word != "begin") {
            break;
        }
        loads.push((target.into(), value.split_whitespace().collect()));
    }
    loads
}

/// Whether `value` is a literal, or a numeric constant of `unit`, and is not 0.
fn is_other_than_0(value: &str, unit: &Unit) -> bool {
    let mut constants = unit.constants.iter();
    if let Some(constant) = constants.find(|it| it.name.eq_ignore_ascii_case(value)) {
        return matches!(constant.value, ConstantValue::Number(number) if number != 0.0);
    }
    is_literal_other_than_0(value)
}

fn is_literal_other_than_0(value: &str) -> bool {
    let digits = if matches!(value, "'1'" | "'1" | "true" | "(others=>'1')") {
        "1"
    } else if let Some((_, quoted)) = value.split_once('"') {
        quoted.trim_end_matches('"')
    } else if let Some((_, based)) = value.split_once('\'') {
        based.trim_start_matches('s').get(1..).unwrap_or_default()
    } else if value.starts_with(|first: char| first.is_ascii_digit()) {
        value
    } else {
        return false;
    };
    let digits = digits.replace('_', "");
    digits.chars().all(|digit| digit.is_ascii_hexdigit()) && digits.contains(|digit| digit != '0')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn literals_of_both_languages_are_told_from_0() {
        for value in ["60", "8'hd0", "1'b1", "'1'", "x\"3c\"", "(others=>'1')"] {
            assert!(is_literal_other_than_0(value), "{value}");
        }
        for value in [
            "0",
            "8'd0",
            "'0'",
            "'0",
            "\"00\"",
            "(others=>'0')",
            "1-1",
            "a",
        ] {
            assert!(!is_literal_other_than_0(value), "{value}");
        }
    }
}
