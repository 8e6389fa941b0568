//! Rewrites Verilator's C++ into a symbolic model, which proves what can be skipped. It computes
//! with the `Affine` numbers of `tb/verilator/affine.h`.
//!
//! Code that the rewriting does not foresee leaves the design with a plain run: the symbolic model
//! is not written, does not compile, or refuses the cycle.

use std::fmt::Write as _;

use crate::text::edit::{self, Edit};
use crate::text::verilog_lexer;

/// The class that holds every variable of a design whose modules were all inlined.
pub(crate) const ROOT: &str = "Vsocket___024root";
const SYMBOLIC_ROOT: &str = "Symbolic_root";
/// Past this much code, a symbolic model takes longer to compile than it is likely to save.
const MAX_CODE_BYTES: usize = 1 << 20;

/// Verilator's integer types, each with the suffix of the macros that declare ports of that type.
const INTEGER_TYPES: [(&str, &str); 4] = [
    ("CData", "8"),
    ("SData", "16"),
    ("IData", ""),
    ("QData", "64"),
];
/// The functions that have a symbolic version in `affine.h`.
const SYMBOLIC_FUNCTIONS: [&str; 6] = [
    "VL_LTS_III",
    "VL_LTES_III",
    "VL_GTS_III",
    "VL_GTES_III",
    "VL_DIV_III",
    "VL_MODDIV_III",
];
/// Words that may stand before a parenthesis, and have no effect of their own.
const PURE_WORDS: [&str; 7] = [
    "if",
    "while",
    "for",
    "return",
    "ref",
    "VL_LIKELY",
    "VL_UNLIKELY",
];
/// Verilator's functions whose names go on with the widths of their operands, and that depend on
/// those operands alone.
const PURE_FAMILIES: &str = "ADD AND ASSIGN BITSEL CHANGEXOR CLOG2 CONCAT COND COUNTONES DIV DIVS \
    EQ EXTEND EXTENDS GT GTE GTES GTS LT LTE LTES LTS MATCHMASKED MODDIV MODDIVS MUL MULS NEGATE \
    NEQ NOT ONEHOT ONEHOT0 OR POW POWSS REDAND REDOR REDXOR REPLICATE SEL SHIFTL SHIFTR SHIFTRS \
    SUB XOR ZERO";
/// The starts of the other types whose variables the symbolic model holds, as plain copies.
const COPIED_TYPES: [&str; 4] = ["VlUnpacked<", "VlWide<", "VlTriggerVec<", "double"];
/// The starts of the lines that only tie the code to the rest of the Verilated model.
const BOILERPLATE: [&str; 3] = ["#include", "VL_DEBUG_IF(", "Vsocket__Syms* const"];

/// The symbolic model's translation unit, from the root's `header` and the `code` that runs in each
/// time step.
pub(crate) fn source(header: &str, code: &str) -> Option<String> {
    if code.len() > MAX_CODE_BYTES {
        return None;
    }
    let code = without_boilerplate(code);
    if has_state_outside_root(&code) {
        return None;
    }
    let code = with_affine_numbers(&code).replace(ROOT, SYMBOLIC_ROOT);
    let mut members = String::new();
    let mut variables = String::new();
    for RootMember { name, integer_type } in header.lines().filter_map(RootMember::parse) {
        let symbolic_type = match integer_type {
            Some(integer_type) => format!("Stored<{integer_type}>"),
            None => format!("decltype({ROOT}::{name})"),
        };
        let _ = writeln!(members, "  {symbolic_type} {name};");
        let _ = writeln!(variables, "      paired(concrete.{name}, symbolic.{name}),");
    }
    Some(format!(
        r#"#include "{ROOT}.h"
#include "affine.h"
using namespace lcdsim;
struct {SYMBOLIC_ROOT} {{
{members}}};
{code}
SymbolicModel lcdsim::symbolic_model_of(void* root) {{
  auto& concrete = *static_cast<{ROOT}*>(root);
  static {SYMBOLIC_ROOT} symbolic;
  static const Variable all[] = {{
{variables}  }};
  return {{all, sizeof all / sizeof *all, &symbolic.clock, &symbolic.pins,
          [] {{ {SYMBOLIC_ROOT}___eval(&symbolic); }}}};
}}
"#
    ))
}

/// A variable of the root class.
struct RootMember<'a> {
    name: &'a str,
    /// `None` if the variable is not one integer, such as a memory.
    integer_type: Option<&'static str>,
}

impl<'a> RootMember<'a> {
    /// The variable that a line of the root's header declares.
    fn parse(line: &'a str) -> Option<Self> {
        let declaration = line.trim().strip_suffix(';')?;
        if let Some((port_macro, arguments)) = declaration.split_once('(') {
            return Self::parse_port(port_macro, arguments);
        }
        let (declared_type, name) = declaration.rsplit_once(' ')?;
        let integer_type = INTEGER_TYPES
            .iter()
            .map(|(integer_type, _)| *integer_type)
            .find(|integer_type| declared_type.starts_with(integer_type));
        if integer_type.is_none() && !starts_with_any(declared_type, &COPIED_TYPES) {
            return None;
        }
        Some(Self { name, integer_type })
    }

    /// A port is declared by a macro, as in `VL_IN8(clock,0,0)`.
    fn parse_port(port_macro: &str, arguments: &'a str) -> Option<Self> {
        let width = ["VL_INOUT", "VL_IN", "VL_OUT"]
            .iter()
            .find_map(|direction| port_macro.strip_prefix(direction))?;
        let integer_type = INTEGER_TYPES
            .iter()
            .find(|(_, suffix)| *suffix == width)
            .map(|(integer_type, _)| *integer_type);
        let name = arguments.split(',').next()?;
        Some(Self { name, integer_type })
    }
}

/// `code` without its debugging blocks and what ties it to the rest of the Verilated model.
fn without_boilerplate(code: &str) -> String {
    let mut kept = Vec::new();
    let mut in_debug_block = false;
    for line in code.lines().map(str::trim) {
        if in_debug_block {
            in_debug_block = !line.starts_with("#endif");
        } else if line == "#ifdef VL_DEBUG" {
            in_debug_block = true;
        } else if !starts_with_any(line, &BOILERPLATE) {
            kept.push(line);
        }
    }
    // Calls on the context and for the model's name become calls to unknown functions, which refuse
    // the cycle.
    kept.join("\n")
        .replace("vlSymsp->_vm_contextp__->", "")
        .replace("vlSymsp->name(", "name(")
}

fn has_state_outside_root(code: &str) -> bool {
    verilog_lexer::tokens(code.as_bytes()).any(|token| token.is("vlSymsp") || token.is("static"))
}

/// Rewrites casts, local variables, the arms of `?:` and calls to work on `Affine` numbers.
fn with_affine_numbers(code: &str) -> String {
    let tokens: Vec<_> = verilog_lexer::code_tokens(code.as_bytes()).collect();
    let text = |index: usize| match tokens.get(index) {
        Some(token) => &code[token.span.clone()],
        None => "",
    };
    // Verilator puts each `?:` in parentheses of its own. This stack tells, for each open
    // parenthesis, whether its `?` has been passed.
    let mut in_arm = vec![false];
    let mut edits = Vec::new();
    let mut index = 0;
    while let Some(token) = tokens.get(index) {
        let previous = text(index.wrapping_sub(1));
        let word = text(index);
        let next = text(index + 1);
        let span = token.span.clone();
        match word {
            // A cast, as in `(IData)(value)`.
            "(" if is_integer_type(next) && text(index + 2) == ")" && text(index + 3) == "(" => {
                index += 2;
                let cast = span.start..tokens[index].span.end;
                edits.push(Edit::replace(cast, format!(" cast<{next}>")));
            }
            "(" => in_arm.push(false),
            ")" => {
                let ends_arm = in_arm.pop() == Some(true);
                if ends_arm {
                    edits.push(Edit::replace(span, "))"));
                }
            }
            "?" => {
                if let Some(innermost) = in_arm.last_mut() {
                    *innermost = true;
                    edits.push(Edit::replace(span, "? arm("));
                }
            }
            ":" if in_arm.last() == Some(&true) => edits.push(Edit::replace(span, ") : arm(")),
            // A local variable, as in `IData count;`.
            _ if is_integer_type(word)
                && previous != "const"
                && is_name(next)
                && text(index + 2) == ";" =>
            {
                edits.push(Edit::replace(span, format!("Stored<{word}>")));
            }
            // A call of anything but a method.
            _ if is_name(word) && next == "(" && previous != "." => {
                if SYMBOLIC_FUNCTIONS.contains(&word) {
                    edits.push(Edit::replace(span, format!("SYMBOLIC_{word}")));
                } else if !is_pure(word) {
                    edits.push(Edit::replace(span, "refuse"));
                }
            }
            _ => {}
        }
        index += 1;
    }
    String::from_utf8_lossy(&edit::apply(code.as_bytes(), edits)).into_owned()
}

fn is_integer_type(word: &str) -> bool {
    INTEGER_TYPES.iter().any(|(name, _)| *name == word)
}

fn is_name(word: &str) -> bool {
    word.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
}

fn is_pure(function: &str) -> bool {
    if PURE_WORDS.contains(&function) || function.starts_with(ROOT) {
        return true;
    }
    let Some(rest) = function.strip_prefix("VL_") else {
        return false;
    };
    let family = rest.split('_').next().unwrap_or_default();
    PURE_FAMILIES
        .split_ascii_whitespace()
        .any(|pure| pure == family)
}

fn starts_with_any(text: &str, starts: &[&str]) -> bool {
    starts.iter().any(|start| text.starts_with(start))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_call_that_is_not_known_to_be_pure_is_refused() {
        let rewritten = with_affine_numbers(
            "if (VL_REDXOR_8(a)) { VL_WRITEF(\"(%d) ? \", VL_RANDOM_I()); b.any(); }",
        );
        assert_eq!(
            rewritten,
            "if (VL_REDXOR_8(a)) { refuse(\"(%d) ? \", refuse()); b.any(); }"
        );
    }

    #[test]
    fn state_outside_the_root_leaves_no_symbolic_model() {
        assert!(source("", "a = vlSelf->b;").is_some());
        assert!(source("", "a = vlSymsp->TOP__pkg.b;").is_none());
        assert!(source("", "static IData calls;").is_none());
    }
}
