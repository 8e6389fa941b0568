//! Which signals are the LCD's pins.

mod bus;
mod flagged;
mod reading;

use std::collections::BTreeMap;

use self::flagged::Flagged;
use self::reading::{Miss, Signal};
pub use self::reading::{Reading, spelled};
use super::graph::{Graph, Node, Scope};
use super::names::Name;
use crate::check::Inference;
use crate::circuit::{BUNDLED_LCD, Direction, LinkKind, Net, Pin, PinMap, Unit};
use crate::error::{Error, list};
use crate::flags::PinFlag;

/// Finds the pins among the signals of a waveform, whose directions are unknown.
pub fn find_pins(nets: &[Net], flags: &[PinFlag]) -> Result<(PinMap, Vec<Inference>), Error> {
    let flagged = Flagged::resolve(
        flags,
        &nets.iter().collect::<Vec<_>>(),
        "a signal in the file",
    )?;
    let mut scopes: BTreeMap<&str, Vec<Signal>> = BTreeMap::new();
    for net in nets {
        scopes
            .entry(net.name.rsplit_once('.').map_or("", |(scope, _)| scope))
            .or_default()
            .push(Signal::of(net));
    }
    let depth = |scope: &str| scope.split('.').filter(|step| !step.is_empty()).count();
    let readings = scopes
        .iter()
        .map(|(scope, signals)| (depth(scope), Reading::of(signals, &[], &flagged)));
    let reading =
        outermost(readings.collect()).map_err(|miss| miss.into_error("the file", nets.iter()))?;
    Ok((reading.pins, reading.inferences))
}

/// The best of the readings of several scopes, each with its depth.
fn outermost(readings: Vec<(usize, Result<Reading, Miss>)>) -> Result<Reading, Miss> {
    let rank = |(depth, reading): &(usize, Result<Reading, Miss>)| match reading {
        Ok(reading) => (0, reading.doubts, *depth),
        Err(Miss::Rivals(_)) => (1, 0, *depth),
        Err(Miss::Absent(pins)) => (2, pins.len(), *depth),
    };
    let best = readings.iter().map(rank).min();
    let mut best: Vec<_> = readings
        .into_iter()
        .filter(|reading| Some(rank(reading)) == best)
        .map(|(_, reading)| reading)
        .collect();
    let mut rivals: Vec<String> = best.iter().flatten().map(Reading::flags).collect();
    rivals.dedup();
    match best.pop() {
        _ if rivals.len() > 1 => Err(Miss::Rivals(Error::new(
            "more than one set of signals could be the LCD's pins",
            format!("choose with one of:\n    {}", rivals.join("\n    ")),
        ))),
        Some(reading) => reading,
        None => Err(Miss::Absent(vec!["E", "RS", "DB"])),
    }
}

/// Finds the pins of a design or a testbench.
pub fn infer(graph: &Graph, flags: &[PinFlag]) -> Result<Reading, Error> {
    let top = graph.design.top();
    let named_from_top = |scope: &Scope| {
        let nets = scope.unit.nets.iter().map(|net| Net {
            name: format!("{}{}", scope.prefix, net.name),
            ..net.clone()
        });
        nets.collect::<Vec<_>>()
    };
    let whose = format!("`{}`", top.name);
    if graph.design.is_testbench() {
        let nets: Vec<Net> = graph
            .scopes
            .iter()
            .flat_map(named_from_top)
            .map(|net| Net {
                direction: None,
                ..net
            })
            .collect();
        let flagged = Flagged::resolve(
            flags,
            &nets.iter().collect::<Vec<_>>(),
            &format!("a signal in {whose}"),
        )?;
        return in_testbench(graph, &flagged)
            .map_err(|miss| miss.into_error(&whose, top.nets.iter()));
    }
    // A name with a scope in it is a way to watch a signal that reaches no port.
    let inner: Vec<Net> = graph
        .scopes
        .iter()
        .skip(1)
        .flat_map(named_from_top)
        .map(|net| Net {
            direction: None,
            ..net
        })
        .collect();
    let dotted = flags.iter().any(|flag| flag.text.contains('.'));
    let nets: Vec<&Net> = top.ports().chain(inner.iter().filter(|_| dotted)).collect();
    let flagged = Flagged::resolve(flags, &nets, &format!("a port of {whose}"))?;
    let ports = signals(graph, 0, |net| net.direction.is_some());
    Reading::of(&ports, &routed_to_ports(graph), &flagged).map_err(|miss| {
        let inside = (1..graph.scopes.len()).filter(|_| matches!(miss, Miss::Absent(_))).find_map(|scope| {
            let reading = Reading::of(&signals(graph, scope, |net| net.direction.is_some()), &[], &Flagged::default());
            Some((&graph.scopes[scope].unit.name, reading.ok().filter(|reading| reading.doubts == 0)?.flags()))
        });
        let error = miss.into_error(&whose, top.ports().filter(|port| port.direction != Some(Direction::Input)));
        let Some((driver, flags)) = inside else { return error };
        let hint = format!(
            "`{driver}` has LCD pins that could not be followed to the ports; to judge them there, give {flags}"
        );
        Error { help: format!("{}. {hint}", error.help), ..error }
    })
}

/// Whether a unit's inputs are those of an LCD.
pub fn is_lcd(unit: &Unit) -> bool {
    let outputs: Vec<Signal> = unit.ports().map(Signal::of).collect();
    let inputs: Vec<Signal> = outputs.iter().cloned().map(Signal::reversed).collect();
    let reads = |signals: &[Signal]| {
        Reading::of(signals, &[], &Flagged::default()).is_ok_and(|reading| reading.doubts == 0)
    };
    unit.name.eq_ignore_ascii_case(BUNDLED_LCD)
        || (reads(&inputs) && !reads(&outputs) && unit.instances.is_empty())
}

fn nodes(scope: usize, net: usize, width: usize) -> impl Iterator<Item = Node> {
    (0..width).map(move |offset| Node { scope, net, offset })
}

fn signals(graph: &Graph, scope: usize, wanted: impl Fn(&Net) -> bool) -> Vec<Signal> {
    let nets = graph.scopes[scope]
        .unit
        .nets
        .iter()
        .enumerate()
        .filter(|(_, net)| wanted(net) && net.width() <= 64);
    let signal = |(index, net): (usize, &Net)| Signal {
        pins: nodes(scope, index, net.width())
            .map(|node| Pin::Bit(graph.bit(node)))
            .collect(),
        tie: graph
            .tie(Node {
                scope,
                net: index,
                offset: 0,
            })
            .filter(|_| net.width() == 1),
        name: format!("{}{}", graph.scopes[scope].prefix, net.name),
        ..Signal::of(net)
    };
    nets.map(signal).collect()
}

/// Inner signals that reach the top's outputs, as those outputs. Their names tell what a connector's bits are.
fn routed_to_ports(graph: &Graph) -> Vec<Signal> {
    // LEDs often mirror the bus, and may mirror more of it than the LCD gets.
    let is_pin = |&node: &Node| {
        graph.is_top_output(node) && !Name::new(&graph.net(node).name).is_indicator()
    };
    let port_of = |pin: &Pin| {
        graph
            .downstream(graph.node(pin.bit()?)?, LinkKind::Logic)
            .into_iter()
            .map(|(node, _)| node)
            .find(is_pin)
    };
    let mut routed = Vec::new();
    for scope in 0..graph.scopes.len() {
        let wanted = |net: &Net| {
            net.width() <= 8
                && (net.direction.is_none()
                    || (scope > 0 && net.direction != Some(Direction::Input)))
        };
        for signal in signals(graph, scope, wanted)
            .into_iter()
            .filter(Signal::could_be_a_pin)
        {
            let pins: Vec<Pin> = signal
                .pins
                .iter()
                .map(|pin| port_of(pin).map_or(Pin::Open, |node| Pin::Bit(graph.bit(node))))
                .collect();
            if pins.last() != Some(&Pin::Open) {
                routed.push(Signal {
                    pins,
                    direction: Some(Direction::Output),
                    ..signal
                });
            }
        }
    }
    routed
}

/// A testbench's own names may be those of its stimulus, so the ports of what it instantiates are asked first.
fn in_testbench(graph: &Graph, flagged: &Flagged) -> Result<Reading, Miss> {
    // The testbench's own net is what the LCD would be soldered to.
    let lifted = |mut signal: Signal, must_lift: bool| {
        for pin in &mut signal.pins {
            let Some(node) = pin.bit().and_then(|bit| graph.node(bit)) else {
                continue;
            };
            let same = if signal.direction == Some(Direction::Input) {
                Graph::upstream
            } else {
                Graph::downstream
            };
            let outer = same(graph, node, LinkKind::Wire)
                .into_iter()
                .find(|&(other, inverted)| other.scope == 0 && !inverted);
            match outer {
                Some((outer, _)) => *pin = Pin::Bit(graph.bit(outer)),
                None if must_lift && signal.direction == Some(Direction::Inout) => *pin = Pin::Open,
                None => {}
            }
        }
        signal
    };
    let scopes = || graph.scopes.iter().enumerate().skip(1);
    let ports = |scope: usize| signals(graph, scope, |net| net.direction.is_some()).into_iter();
    let of_lcds = scopes()
        .filter(|(_, scope)| is_lcd(scope.unit))
        .map(|(index, scope)| {
            let signals: Vec<_> = ports(index)
                .map(|signal| lifted(signal, scope.depth == 1).reversed())
                .collect();
            (0, Reading::of(&signals, &[], flagged))
        });
    let of_drivers = scopes().map(|(index, scope)| {
        let signals: Vec<_> = ports(index)
            .filter(|signal| signal.direction != Some(Direction::Input))
            .map(|signal| lifted(signal, false))
            .collect();
        (scope.depth, Reading::of(&signals, &[], flagged))
    });
    let of_nets = (0..graph.scopes.len()).map(|index| {
        (
            graph.scopes[index].depth,
            Reading::of(&signals(graph, index, |_| true), &[], flagged),
        )
    });
    let or_else = |first: Result<Reading, Miss>, next: Vec<_>| match first {
        Err(Miss::Absent(_)) => outermost(next),
        decided => decided,
    };
    or_else(
        or_else(outermost(of_lcds.collect()), of_drivers.collect()),
        of_nets.collect(),
    )
}

impl Miss {
    fn into_error<'a>(self, whose: &str, nets: impl Iterator<Item = &'a Net>) -> Error {
        let pins = match self {
            Self::Rivals(error) => return error,
            Self::Absent(pins) => pins,
        };
        let names: Vec<String> = nets
            .map(|net| {
                format!(
                    "{}{}",
                    net.name,
                    net.range.map_or(String::new(), |range| range.to_string())
                )
            })
            .collect();
        let flags: Vec<String> = pins
            .iter()
            .map(|pin| format!("--pin {}=NAME", pin.to_lowercase()))
            .collect();
        let choices = if names.is_empty() {
            "it has no signal that could be one".into()
        } else {
            format!("choose from {}", list(names))
        };
        Error::new(
            format!("nothing in {whose} is named like the LCD's {}", list(pins)),
            format!(
                "give {}, where NAME may be a bit or a slice such as JB[6]; {choices}",
                flags.join(" ")
            ),
        )
    }
}
