//! Rewrites Verilator's C++ into a twin that computes with the `Line`s of `tb/verilator/line.h`, which proves what can be skipped.
//!
//! Whatever this does not foresee leaves the design with a plain run: the twin is not written, does not compile, or refuses the cycle.

use std::fmt::Write as _;

use crate::frontend::verilog::source::lexer;
use crate::frontend::verilog::source::lexer::Kind;

/// The class that holds every variable of a design whose modules were all inlined.
pub(crate) const ROOT: &str = "Vsocket___024root";
const TWIN: &str = "Twin_root";
/// Past this much code, a twin takes longer to compile than it is likely to save.
const LONGEST_CODE: usize = 1 << 20;

const NUMBERS: [(&str, &str); 4] = [
    ("CData", "8"),
    ("SData", "16"),
    ("IData", ""),
    ("QData", "64"),
];
/// The functions that `line.h` has twins for.
const TWINNED: [&str; 6] = [
    "VL_LTS_III",
    "VL_LTES_III",
    "VL_GTS_III",
    "VL_GTES_III",
    "VL_DIV_III",
    "VL_MODDIV_III",
];
/// Words that may stand before a parenthesis, and have no effect of their own.
const HARMLESS: [&str; 7] = [
    "if",
    "while",
    "for",
    "return",
    "ref",
    "VL_LIKELY",
    "VL_UNLIKELY",
];
/// Verilator's functions whose names go on with the widths of their operands, and that depend on those operands alone.
const ARITHMETIC: &str = "ADD AND ASSIGN BITSEL CHANGEXOR CLOG2 CONCAT COND COUNTONES DIV DIVS EQ EXTEND EXTENDS GT GTE GTES GTS \
    LT LTE LTES LTS MATCHMASKED MODDIV MODDIVS MUL MULS NEGATE NEQ NOT ONEHOT ONEHOT0 OR POW POWSS REDAND REDOR REDXOR \
    REPLICATE SEL SHIFTL SHIFTR SHIFTRS SUB XOR ZERO";

/// The twin's translation unit, from the root's `header` and the `code` that runs in each time step.
pub(crate) fn source(header: &str, code: &str) -> Option<String> {
    if code.len() > LONGEST_CODE {
        return None;
    }
    let code = with_lines(&without_surroundings(code)?).replace(ROOT, TWIN);
    let (mut members, mut variables) = (String::new(), String::new());
    for (name, number) in header.lines().filter_map(member) {
        let kind = number.map_or_else(
            || format!("decltype({ROOT}::{name})"),
            |number| format!("Stored<{number}>"),
        );
        let _ = writeln!(members, "  {kind} {name};");
        let _ = writeln!(variables, "      paired(real.{name}, twin.{name}),");
    }
    Some(format!(
        "#include \"{ROOT}.h\"\n#include \"line.h\"\nusing namespace lcdsim;\n\
         struct {TWIN} {{\n{members}}};\n{code}\n\
         Twin lcdsim::twin_of(void* model) {{\n  auto& real = *static_cast<{ROOT}*>(model);\n  static {TWIN} twin;\n  \
         static const Variable all[] = {{\n{variables}  }};\n  \
         return {{all, sizeof all / sizeof *all, &twin.clock, &twin.pins, [] {{ {TWIN}___eval(&twin); }}}};\n}}\n"
    ))
}

/// The variable that a line of the header declares, with its type if that is a number.
fn member(line: &str) -> Option<(&str, Option<&'static str>)> {
    let declaration = line.trim().strip_suffix(';')?;
    if let Some((port, arguments)) = declaration.split_once('(') {
        let width = ["VL_INOUT", "VL_IN", "VL_OUT"]
            .iter()
            .find_map(|direction| port.strip_prefix(direction))?;
        let number = NUMBERS
            .iter()
            .find(|(_, suffix)| *suffix == width)
            .map(|(number, _)| *number);
        return Some((arguments.split(',').next()?, number));
    }
    let (kind, name) = declaration.rsplit_once(' ')?;
    let number = NUMBERS
        .iter()
        .map(|(number, _)| *number)
        .find(|number| kind.starts_with(number));
    let is_plain = ["VlUnpacked<", "VlWide<", "VlTriggerVec<", "double"]
        .iter()
        .any(|plain| kind.starts_with(plain));
    (number.is_some() || is_plain).then_some((name, number))
}

/// Without what ties the code to the rest of the model. `None` if it keeps state anywhere but in the root.
fn without_surroundings(code: &str) -> Option<String> {
    let mut debugging = false;
    let kept = code.lines().map(str::trim).filter(|line| {
        let was_debugging = debugging;
        debugging = (debugging && !line.starts_with("#endif")) || *line == "#ifdef VL_DEBUG";
        let surrounds = ["#include", "VL_DEBUG_IF(", "Vsocket__Syms* const"]
            .iter()
            .any(|start| line.starts_with(start));
        !(debugging || was_debugging || surrounds)
    });
    // These are left as calls to unknown functions, which refuse the cycle.
    let code = kept
        .collect::<Vec<_>>()
        .join("\n")
        .replace("vlSymsp->_vm_contextp__->", "")
        .replace("vlSymsp->name(", "name(");
    let reaches_out =
        lexer::tokens(code.as_bytes()).any(|token| token.is("vlSymsp") || token.is("static"));
    (!reaches_out).then_some(code)
}

/// Changes casts, local variables, the arms of `?:` and calls.
fn with_lines(code: &str) -> String {
    let tokens: Vec<_> = lexer::tokens(code.as_bytes())
        .filter(|token| token.kind != Kind::Comment)
        .collect();
    let text = |at: usize| tokens.get(at).map_or("", |token| &code[token.span.clone()]);
    let is_number = |word: &str| NUMBERS.iter().any(|(number, _)| *number == word);
    let is_name =
        |word: &str| word.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_');
    // Verilator puts each `?:` in parentheses of its own. For each open one: whether it holds such an arm.
    let mut in_arm = vec![false];
    let (mut twin, mut copied, mut at) = (String::new(), 0, 0);
    while let Some(token) = tokens.get(at) {
        let (before, word, after) = (text(at.wrapping_sub(1)), text(at), text(at + 1));
        let changed = match word {
            "(" if is_number(after) && text(at + 2) == ")" && text(at + 3) == "(" => {
                at += 2;
                Some(format!(" cast<{after}>"))
            }
            "(" => {
                in_arm.push(false);
                None
            }
            ")" => in_arm.pop().filter(|in_arm| *in_arm).map(|_| "))".into()),
            "?" => in_arm
                .last_mut()
                .map(|in_arm| *in_arm = true)
                .map(|()| "? arm(".into()),
            ":" if in_arm.last() == Some(&true) => Some(") : arm(".into()),
            _ if is_number(word) && before != "const" && is_name(after) && text(at + 2) == ";" => {
                Some(format!("Stored<{word}>"))
            }
            _ if after != "(" || !is_name(word) || before == "." => None,
            _ if TWINNED.contains(&word) => Some(format!("TWIN_{word}")),
            _ => (!is_pure(word)).then(|| "refuse".into()),
        };
        if let Some(changed) = changed {
            twin.extend([&code[copied..token.span.start], &changed]);
            copied = tokens[at].span.end;
        }
        at += 1;
    }
    twin + &code[copied..]
}

fn is_pure(function: &str) -> bool {
    let family = function
        .strip_prefix("VL_")
        .and_then(|rest| rest.split('_').next());
    HARMLESS.contains(&function)
        || function.starts_with(ROOT)
        || family.is_some_and(|family| {
            ARITHMETIC
                .split_ascii_whitespace()
                .any(|pure| pure == family)
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_call_that_is_not_known_to_be_pure_is_refused() {
        let twin =
            with_lines("if (VL_REDXOR_8(a)) { VL_WRITEF(\"(%d) ? \", VL_RANDOM_I()); b.any(); }");
        assert_eq!(
            twin,
            "if (VL_REDXOR_8(a)) { refuse(\"(%d) ? \", refuse()); b.any(); }"
        );
    }

    #[test]
    fn state_outside_the_root_leaves_no_twin() {
        assert!(source("", "a = vlSelf->b;").is_some());
        assert!(source("", "a = vlSymsp->TOP__pkg.b;").is_none());
        assert!(source("", "static IData calls;").is_none());
    }
}
