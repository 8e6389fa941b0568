//! Whether a reset takes a register away from the value at which it starts. The circuit holds no
//! values of loads, so the text of the reset's branch is read, and only where that is plain.

use crate::circuit::{ConstantValue, DriverKind, LoadedRegister, PinMap, SignalRef, Unit};
use crate::infer::controls::ResetUse;
use crate::infer::graph::{Graph, GraphNode};
use crate::infer::reach::Reach;
use crate::project::Sources;

/// No reset's branch is read further than this.
const MAX_LINES: usize = 200;
/// A statement with one of these words is past the arm that it follows.
const AFTER_AN_ARM: [&str; 6] = ["else", "elsif", "always", "always_ff", "process", "assign"];

/// A register behind the LCD's pins that the reset `input` loads with another value than its first.
pub fn first_changed_register(
    graph: &Graph,
    reach: &Reach,
    sources: &Sources,
    pins: &PinMap,
    input: GraphNode,
) -> Option<String> {
    let control = reach.cone_of_pins(graph, [&pins.e, &pins.rs]);
    let lcd = reach.cone_of_lcd(graph, pins);
    let mut behind_data = None;
    for (node, reset) in graph.reset_uses() {
        let copies = graph.upstream(node, DriverKind::Logic);
        if copies.iter().all(|&(copy, _)| copy != input) {
            continue;
        }
        let unit = graph.scopes[node.scope].unit;
        let text = &sources.file(reset.location.file).text;
        let loads = loads_in_text(text, reset);
        for register in reset.loaded {
            let SignalRef::Net(net) = &register.signal else {
                continue;
            };
            let bits = reach.vertices(graph, node.scope, &register.signal);
            if !bits.iter().any(|&bit| lcd.holds_vertex(bit)) {
                continue;
            }
            let name = net.name.rsplit('.').next().unwrap_or_default();
            let first = first_value(register, name, unit, text);
            let (mut differs, mut is_unclear) = (false, false);
            for (_, value) in loads.iter().filter(|it| it.0.eq_ignore_ascii_case(name)) {
                let value = LoadedValue::of(value, unit);
                let is_plain = value.is_number() && first.is_number();
                differs |= value != first && is_plain;
                is_unclear |= value != first && !is_plain;
            }
            // A machine is reset to its first state, which has a name. Text has many spellings.
            if !bits.iter().any(|&bit| control.holds_vertex(bit)) {
                if differs || is_unclear {
                    behind_data.get_or_insert(net.name.clone());
                }
            } else if differs {
                return Some(net.name.clone());
            }
        }
    }
    behind_data
}

#[derive(Debug, PartialEq)]
enum LoadedValue {
    Number(u128),
    Spelled(String),
}

impl LoadedValue {
    /// `value` has no spaces but those of a string.
    fn of(value: &str, unit: &Unit) -> Self {
        let mut constants = unit.constants.iter();
        if let Some(constant) = constants.find(|it| it.name.eq_ignore_ascii_case(value))
            && let ConstantValue::Number(number) = constant.value
        {
            return Self::Number(number.abs() as u128);
        }
        match literal(value) {
            Some(number) => Self::Number(number),
            None => Self::Spelled(value.into()),
        }
    }

    fn is_number(&self) -> bool {
        matches!(self, Self::Number(_))
    }
}

/// What `register` holds at power-on. `text` is that of its unit's file.
fn first_value(register: &LoadedRegister, name: &str, unit: &Unit, text: &str) -> LoadedValue {
    if !register.has_initial_value {
        return LoadedValue::Number(0);
    }
    let mut writes = unit.writes.iter().filter(|write| write.to.name == name);
    if let Some(bits) = writes.find_map(|write| write.constant.as_ref()) {
        let from_left = bits.iter().rev();
        return LoadedValue::Number(from_left.fold(0, |all, &bit| all << 1 | u128::from(bit)));
    }
    let first_line = (unit.location.line as usize).saturating_sub(1);
    for statement in code_of(text.lines().skip(first_line)).split(';') {
        if let Some((declared, value)) = statement.split_once(":=")
            && let Some((names, _)) = declared.rsplit_once(':')
            && words(names).any(|word| word.eq_ignore_ascii_case(name))
        {
            // The last port is followed by the bracket of the list.
            let mut value = squeezed(value);
            if value.matches(')').count() > value.matches('(').count() {
                value.pop();
            }
            return LoadedValue::of(&value, unit);
        }
    }
    LoadedValue::Spelled(String::new())
}

/// The targets and values of the arm that `reset` takes.
fn loads_in_text(text: &str, reset: &ResetUse) -> Vec<(String, String)> {
    let first = (reset.location.line as usize).saturating_sub(1);
    let code = code_of(text.lines().skip(first).take(MAX_LINES));
    loads_in_code(&code, reset.active_high)
}

fn loads_in_code(code: &str, active_high: bool) -> Vec<(String, String)> {
    let has = |code: &str, wanted: &[&str]| {
        words(code).any(|word| wanted.iter().any(|it| word.eq_ignore_ascii_case(it)))
    };
    // The test's line may start with other statements.
    let statements = code.split(';').skip_while(|it| !has(it, &["if", "elsif"]));
    let mut statements: Vec<&str> = statements.collect();
    let Some((test, _)) = statements.first().and_then(|it| assignment(it)) else {
        return Vec::new();
    };
    let test = without_selects(test);
    let tests_low = test.contains(['!', '~']) || has(&test, &["0", "b0", "not"]);
    if tests_low == active_high {
        // The reset is the last arm of its block.
        let next_block = (1..statements.len()).find(|&it| has(statements[it], &AFTER_AN_ARM[2..]));
        statements.truncate(next_block.unwrap_or(statements.len()));
        let last_arm = statements.iter().rposition(|it| has(it, &["else"]));
        statements.drain(..last_arm.unwrap_or(statements.len()));
    }
    let mut loads = Vec::new();
    for (position, statement) in statements.into_iter().enumerate() {
        let ends_arm = has(statement, &AFTER_AN_ARM) || has(statement, &["if"]);
        if position > 0 && ends_arm {
            break;
        }
        let Some((before, value)) = assignment(statement) else {
            continue;
        };
        let before = without_selects(before);
        let targets: Vec<&str> = match before.rsplit_once('{') {
            Some((_, joined)) => words(joined).collect(),
            None => Vec::from_iter(words(&before).last()),
        };
        loads.extend(targets.iter().map(|&it| (it.into(), squeezed(value))));
    }
    loads
}

/// What stands before and after the operator of an assignment.
fn assignment(statement: &str) -> Option<(&str, &str)> {
    let mut operators = ["<=", ":=", "="].into_iter();
    operators.find_map(|operator| statement.rsplit_once(operator))
}

/// `code` without the brackets at its end.
fn without_selects(code: &str) -> String {
    let mut code = code.trim_end().to_owned();
    let mut depth = 0;
    while depth > 0 || code.ends_with([']', ')']) {
        match code.pop() {
            Some(']' | ')') => depth += 1,
            Some('[' | '(') => depth -= 1,
            Some(_) => {}
            None => break,
        }
    }
    code
}

fn code_of<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    let mut code = String::new();
    for line in lines {
        let line = line.split("//").next().unwrap_or_default();
        code += line.split("--").next().unwrap_or_default();
        code.push(' ');
    }
    code
}

fn words(code: &str) -> impl Iterator<Item = &str> {
    let words = code.split(|character: char| !character.is_alphanumeric() && character != '_');
    words.filter(|word| !word.is_empty())
}

fn squeezed(value: &str) -> String {
    if value.trim_start().starts_with('"') {
        return value.trim().into();
    }
    value.split_whitespace().collect()
}

/// The value of a literal of either language. That of a fill with ones is only said not to be 0.
fn literal(value: &str) -> Option<u128> {
    let value = value.to_lowercase().replace('_', "");
    // An aggregate or a replication of one level.
    let level = value.replace("(others=>", "");
    let level = level.trim_end_matches([')', '}']).rsplit('{').next()?;
    let is_fill = level != value && !value.contains(',');
    let (radix, digits) = match level {
        "'0'" | "'0" | "false" => return Some(0),
        "'1'" | "'1" | "true" => return Some(1),
        _ if level != value && !is_fill => return None,
        _ if level.starts_with("x\"") => (16, level[1..].trim_matches('"')),
        _ if level.starts_with('"') => (2, level.trim_matches('"')),
        _ if !level.contains('\'') => (10, level),
        _ => {
            let (_, based) = level.split_once('\'')?;
            match based.trim_start_matches('s').split_at_checked(1)? {
                ("b", digits) => (2, digits),
                ("o", digits) => (8, digits),
                ("d", digits) => (10, digits),
                ("h", digits) => (16, digits),
                _ => return None,
            }
        }
    };
    u128::from_str_radix(digits, radix).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn literals_of_both_languages_are_read() {
        for (value, number) in [
            ("60", Some(60)),
            ("8'hd0", Some(0xD0)),
            ("1'b1", Some(1)),
            ("'1'", Some(1)),
            ("X\"3C\"", Some(0x3C)),
            ("(others=>'1')", Some(1)),
            ("8'd0", Some(0)),
            ("'0", Some(0)),
            ("\"00\"", Some(0)),
            ("(others=>(others=>'0'))", Some(0)),
            ("{8{1'b0}}", Some(0)),
            ("{a,{8{1'b0}}}", None),
            ("\"A\"", None),
            ("1-1", None),
            ("a", None),
        ] {
            assert_eq!(literal(value), number, "{value}");
        }
    }

    #[test]
    fn the_loads_are_those_of_the_arm_that_the_reset_takes() {
        for (code, expected) in [
            (
                "if (rst) begin a <= 1; m[i[0]] <= \"H\"; end else a <= 2;",
                "a=1 m=\"H\"",
            ),
            ("if (rst) {a, b} = 3; always @* c = 1;", "a=3 b=3"),
            (
                "if (!rst) begin if (x) a <= 2; else a <= 3; end else a <= 4;",
                "a=4",
            ),
            (
                "if rst = '1' then t(0) <= x\"41\"; v := 2; end if; a <= b;",
                "t=x\"41\" v=2",
            ),
        ] {
            let loads = loads_in_code(code, true).into_iter();
            let loads: Vec<_> = loads
                .map(|(name, value)| format!("{name}={value}"))
                .collect();
            assert_eq!(loads.join(" "), expected, "{code}");
        }
    }
}
