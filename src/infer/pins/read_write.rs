//! R/W where no port plainly is one: a named constant that goes to a connector, or a signal that
//! looks like R/W and goes nowhere.

use super::logic::port_reached;
use super::signal::PinSignal;
use crate::circuit::{Bit, Direction, DriverKind, Language, Net, Pin, PinMap, Unit};
use crate::infer::graph::Graph;
use crate::infer::names::{self, Name};
use crate::infer::side::PortRole;
use crate::project::Sources;
use crate::text::verilog_lexer::{Token, TokenKind, code_tokens};

fn is_named_read_write(name: &str) -> bool {
    let found = Name::new(name).best_match(names::READ_WRITE);
    found.is_some_and(|found| found.owner.is_empty() && (found.strength > 1 || found.marked))
}

/// The nets of one bit and the constants of `unit` that are named like R/W.
fn names_like_read_write(unit: &Unit) -> impl Iterator<Item = &String> {
    let nets = unit.nets.iter().filter(|net| net.width() == 1);
    let constants = unit.constants.iter().map(|constant| &constant.name);
    let all = nets.map(|net| &net.name).chain(constants);
    all.filter(|name| is_named_read_write(name))
}

/// A caveat for tying R/W low, if the design has a signal that is named like it. A memory has an `rw`
/// too, so that name counts only in the units that E comes through.
pub fn tied_low_caveat(graph: &Graph, pins: &PinMap) -> Option<String> {
    let wired = graph.upstream(graph.node_of_pin(&pins.e)?, DriverKind::Wire);
    for (index, scope) in graph.scopes.iter().enumerate() {
        let carries_e = wired.iter().any(|(node, _)| node.scope == index);
        let mut names = names_like_read_write(scope.unit);
        let Some(name) = names.find(|name| carries_e || Name::new(name).marked) else {
            continue;
        };
        let is_input = |port: &Net| port.name == *name && port.direction == Some(Direction::Input);
        if index == 0 && scope.unit.ports().any(is_input) {
            return Some(format!(
                "R/W was taken as tied low, since `{name}` is an input: if it is the LCD's pin, \
                 nothing drives that, so make it an output; if not, give --pin rw=0"
            ));
        }
        return Some(format!(
            "R/W was taken as tied low, since `{}{name}` could not be followed to a port; name \
             the port with --pin rw=NAME, or give --pin rw=0 if your board grounds R/W",
            scope.prefix
        ));
    }
    None
}

/// The constants that are named like R/W and reach the top's outputs, as those outputs. Verilator
/// puts a constant's value in place of its name, so only the text shows where it goes.
pub fn routed_constants(graph: &Graph, sources: &Sources) -> Vec<PinSignal> {
    let mut routed = Vec::new();
    for scope in &graph.scopes {
        if graph.design.language_of(scope.unit) != Language::Verilog {
            continue;
        }
        for name in names_like_read_write(scope.unit) {
            for bit in bits_assigned(scope.unit, sources, name) {
                let net = format!("{}{}", scope.prefix, bit.net);
                let pin = Pin::Bit(Bit { net, ..bit });
                // The text may be in a branch that is not built, and then something else drives it.
                let is_constant = graph
                    .node_of_pin(&pin)
                    .is_some_and(|node| graph.upstream(node, DriverKind::Logic).len() == 1);
                let port = port_reached(graph, &pin);
                if is_constant && port != Pin::Open && routed.is_empty() {
                    routed.push(PinSignal {
                        name: format!("{}{name}", scope.prefix),
                        role: Some(PortRole::ToLcd),
                        range: None,
                        pins: vec![port],
                        tie: None,
                    });
                }
            }
        }
    }
    routed
}

/// The bits that `assign` statements give `name`, by itself or in a concatenation.
fn bits_assigned(unit: &Unit, sources: &Sources, name: &str) -> Vec<Bit> {
    let tokens: Vec<Token> = code_tokens(&sources.file(unit.location.file).bytes)
        .skip_while(|token| token.line < unit.location.line)
        .take_while(|token| !token.is("endmodule"))
        .collect();
    let mut bits = Vec::new();
    for statement in tokens.split(|token| token.is(";")) {
        let Some(start) = statement.iter().position(|token| token.is("assign")) else {
            continue;
        };
        let mut sides = statement[start + 1..].split(|token| token.is("="));
        if let (Some(target), Some(value), None) = (sides.next(), sides.next(), sides.next()) {
            bits.extend(bit_given(unit, target, value, name));
        }
    }
    bits
}

/// The bit of `target` that is given `name`.
fn bit_given(unit: &Unit, target: &[Token], value: &[Token], name: &str) -> Option<Bit> {
    let mut offset = 0;
    for item in items_from_right(value) {
        match item {
            [only] if only.is(name) => {
                let mut bits = Vec::new();
                for part in items_from_right(target) {
                    bits.extend(selected_bits(unit, part)?);
                }
                return bits.into_iter().nth(offset);
            }
            [literal] if literal.kind == TokenKind::Number => {
                offset += usize::from(literal.name().split_once('\'')?.0.parse::<u16>().ok()?);
            }
            _ => offset += selected_bits(unit, item)?.len(),
        }
    }
    None
}

/// The items of a concatenation, or else the whole expression.
fn items_from_right<'a>(expression: &'a [Token<'a>]) -> Vec<&'a [Token<'a>]> {
    match expression {
        [open, inside @ .., close] if open.is("{") && close.is("}") => {
            inside.rsplit(|token| token.is(",")).collect()
        }
        _ => vec![expression],
    }
}

/// The bits of `bus`, `bus[3]` or `bus[7:4]`, from the right.
fn selected_bits(unit: &Unit, tokens: &[Token]) -> Option<Vec<Bit>> {
    let (name, part) = tokens.split_first()?;
    let net = unit.nets.iter().find(|net| name.is(&net.name))?;
    let offset = |index: &Token| net.range?.offset_of(index.name().parse().ok()?);
    let offsets = match part {
        [] => 0..=net.width() - 1,
        [open, index, _] if open.is("[") => offset(index)?..=offset(index)?,
        [open, left, colon, right, _] if open.is("[") && colon.is(":") => {
            offset(right)?..=offset(left)?
        }
        _ => return None,
    };
    Some(offsets.map(|offset| net.bit(offset)).collect())
}
