//! Finds the pins of an elaborated design or testbench.

use super::error::NoMatch;
use super::logic::{PinLogic, port_reached};
use super::matching::{PinCircuit, PinMatch, outermost};
use super::overrides::PinOverrides;
use super::read_write::{routed_constants, tied_low_caveat};
use super::signal::{MAX_SIGNAL_WIDTH, PinSignal};
use super::text::as_flags;
use crate::circuit::{BUNDLED_LCD, DriverKind, Net, Pin, PinMap, Unit};
use crate::error::{Error, ErrorKind};
use crate::flags::PinFlag;
use crate::infer::graph::{Graph, GraphNode, InstanceScope};
use crate::infer::reach::Reach;
use crate::infer::side::{BusSide, PortRole, TopRole};
use crate::project::Sources;

pub fn infer(graph: &Graph, sources: &Sources, flags: &[PinFlag]) -> Result<PinMatch, Error> {
    let top = graph.design.top();
    let searched = format!("in `{}`", top.name);
    if graph.design.is_testbench() {
        let nets = nets_by_path(&graph.scopes);
        let nets: Vec<&Net> = nets.iter().collect();
        let overrides = PinOverrides::resolve(flags, &nets, None, &format!("a signal {searched}"))?;
        return in_testbench(graph, &overrides)
            .map_err(|failure| failure.into_error(&searched, top.nets.iter()));
    }

    // A name with a scope in it is a way to watch a signal that reaches no port.
    let mut inner = Vec::new();
    if flags.iter().any(|flag| flag.text.contains('.')) {
        inner = nets_by_path(&graph.scopes[1..]);
    }
    let top_ports = top.ports().filter(|port| graph.role(0, port).is_some());
    let nets: Vec<&Net> = top_ports.chain(&inner).collect();
    let kind = format!("a port of `{}`", top.name);
    let overrides = PinOverrides::resolve(flags, &nets, Some(graph.top_role), &kind)?;
    let reach = Reach::new(graph);
    let logic = PinLogic {
        graph,
        reach: &reach,
        drivers: inner_drivers(graph),
    };
    let circuit = PinCircuit {
        routed: &[routed_to_ports(graph), routed_constants(graph, sources)].concat(),
        logic: match graph.top_role {
            TopRole::On(BusSide::Driver) => Some(&logic),
            _ => None,
        },
    };
    let failure = match PinMatch::find_with(&ports(graph, 0), &circuit, &overrides) {
        Ok(mut found) => {
            let is_assumed = overrides.rw.is_none() && found.pins.rw == Pin::Tied(false);
            if is_assumed && circuit.logic.is_some() {
                found.caveats.extend(tied_low_caveat(graph, &found.pins));
            }
            return Ok(found);
        }
        Err(failure) => failure,
    };
    let choices = top.ports().filter(|port| {
        graph
            .role(0, port)
            .is_some_and(|role| role != PortRole::Other)
    });
    let mut error = failure.into_error(&searched, choices);
    if error.kind == ErrorKind::NoLcdPins {
        error = error.with_more_help(&inner_driver_hint(graph));
    }
    Err(error)
}

/// More help for a top with no pins, if a unit below it has them.
fn inner_driver_hint(graph: &Graph) -> String {
    for (index, scope) in graph.scopes.iter().enumerate().skip(1) {
        if let Some(found) = certain_match(&ports(graph, index)) {
            return format!(
                ". `{}` has LCD pins that could not be followed to the ports; to judge them there, \
                 give {}",
                scope.unit.name,
                as_flags(&found.pins)
            );
        }
    }
    String::new()
}

/// Whether a unit's inputs are those of an LCD.
pub fn is_lcd(unit: &Unit) -> bool {
    let is_on = |side: BusSide| {
        let ports: Vec<_> = unit
            .ports()
            .map(|port| PinSignal::new(port, side.role_of(port)))
            .collect();
        certain_match(&ports).is_some()
    };
    unit.name.eq_ignore_ascii_case(BUNDLED_LCD)
        || (is_on(BusSide::Lcd) && !is_on(BusSide::Driver) && unit.instances.is_empty())
}

/// The pins among `signals`, if their names alone leave no doubt.
fn certain_match(signals: &[PinSignal]) -> Option<PinMatch> {
    match PinMatch::find(signals, &PinOverrides::default()) {
        Ok(found) if found.guesses == 0 => Some(found),
        _ => None,
    }
}

/// Every net of `scopes`, named from the top. None of them is a port of the top.
fn nets_by_path(scopes: &[InstanceScope]) -> Vec<Net> {
    let mut nets = Vec::new();
    for scope in scopes {
        for net in &scope.unit.nets {
            nets.push(Net {
                name: format!("{}{}", scope.prefix, net.name),
                direction: None,
                ..net.clone()
            });
        }
    }
    nets
}

fn ports(graph: &Graph, scope: usize) -> Vec<PinSignal> {
    signals(graph, scope, |net| graph.role(scope, net).is_some())
}

fn signals(graph: &Graph, scope: usize, wanted: impl Fn(&Net) -> bool) -> Vec<PinSignal> {
    let mut signals = Vec::new();
    for (index, net) in graph.scopes[scope].unit.nets.iter().enumerate() {
        if !wanted(net) || net.width() > MAX_SIGNAL_WIDTH {
            continue;
        }
        let node = |offset| GraphNode {
            scope,
            net: index,
            offset,
        };
        signals.push(PinSignal {
            name: format!("{}{}", graph.scopes[scope].prefix, net.name),
            role: graph.role(scope, net),
            range: net.range,
            pins: (0..net.width())
                .map(|offset| Pin::Bit(graph.bit(node(offset))))
                .collect(),
            tie: if net.width() == 1 {
                graph.tie(node(0))
            } else {
                None
            },
        });
    }
    signals
}

/// Inner signals that reach the top's outputs, as those outputs. Their names tell what a
/// connector's bits are.
fn routed_to_ports(graph: &Graph) -> Vec<PinSignal> {
    let mut routed = Vec::new();
    for scope in 0..graph.scopes.len() {
        let is_inner = |net: &Net| match graph.role(scope, net) {
            Some(role) => scope > 0 && role != PortRole::Other,
            None => true,
        };
        for signal in signals(graph, scope, |net| net.width() <= 8 && is_inner(net)) {
            if !signal.is_named_like_a_pin() {
                continue;
            }
            let pins: Vec<Pin> = signal
                .pins
                .iter()
                .map(|pin| port_reached(graph, pin))
                .collect();
            if pins.last() != Some(&Pin::Open) {
                routed.push(PinSignal {
                    pins,
                    role: Some(PortRole::ToLcd),
                    ..signal
                });
            }
        }
    }
    routed
}

/// The pins of each unit below the top whose ports are plainly an LCD's.
fn inner_drivers(graph: &Graph) -> Vec<PinMap> {
    let mut drivers = Vec::new();
    for scope in 1..graph.scopes.len() {
        if let Some(found) = certain_match(&ports(graph, scope)) {
            drivers.push(found.pins);
        }
    }
    drivers
}

/// A testbench's own names may be those of its stimulus, so the ports of what it instantiates are
/// asked first: those of LCDs, and then those of drivers.
fn in_testbench(graph: &Graph, overrides: &PinOverrides) -> Result<PinMatch, NoMatch> {
    let mut of_lcds = Vec::new();
    for (index, scope) in graph.scopes.iter().enumerate().skip(1) {
        if is_lcd(scope.unit) {
            let mut signals = ports(graph, index);
            let declared = scope
                .unit
                .ports()
                .filter(|port| port.width() <= MAX_SIGNAL_WIDTH);
            for (signal, port) in signals.iter_mut().zip(declared) {
                move_to_testbench(graph, signal, scope.depth == 1);
                signal.role = BusSide::Lcd.role_of(port);
            }
            of_lcds.push((0, PinMatch::find(&signals, overrides)));
        }
    }
    match outermost(of_lcds) {
        Err(NoMatch::Missing(_)) => {}
        decided => return decided,
    }

    let mut of_drivers = Vec::new();
    for (index, scope) in graph.scopes.iter().enumerate().skip(1) {
        let mut signals = ports(graph, index);
        signals.retain(PinSignal::may_reach_lcd);
        for signal in &mut signals {
            move_to_testbench(graph, signal, false);
        }
        of_drivers.push((scope.depth, PinMatch::find(&signals, overrides)));
    }
    match outermost(of_drivers) {
        Err(NoMatch::Missing(_)) => {}
        decided => return decided,
    }

    let mut of_nets = Vec::new();
    for (index, scope) in graph.scopes.iter().enumerate() {
        let signals = signals(graph, index, |_| true);
        of_nets.push((scope.depth, PinMatch::find(&signals, overrides)));
    }
    outermost(of_nets)
}

/// Watches a port at the testbench's own net, which is what the LCD would be soldered to. With
/// `must_be_wired`, a bit of an `inout` that has no such net is open.
fn move_to_testbench(graph: &Graph, signal: &mut PinSignal, must_be_wired: bool) {
    let is_input = !signal.may_reach_lcd();
    for pin in &mut signal.pins {
        let Some(node) = graph.node_of_pin(pin) else {
            continue;
        };
        let wired = if is_input {
            graph.upstream(node, DriverKind::Wire)
        } else {
            graph.downstream(node, DriverKind::Wire)
        };
        if let Some(&(outer, _)) = wired
            .iter()
            .find(|&&(other, inverted)| other.scope == 0 && !inverted)
        {
            *pin = Pin::Bit(graph.bit(outer));
        } else if must_be_wired && signal.role == Some(PortRole::Bidirectional) {
            *pin = Pin::Open;
        }
    }
}
