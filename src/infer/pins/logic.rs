//! Checks a choice of names against the circuit: the LCD's pins come from one piece of logic.
//!
//! The board is wired by the top's names, and a crossed or forgotten wire is the student's fault to
//! be shown. So the circuit overrules a name only where that port has nothing to do with the rest
//! of the LCD's pins, and never one that says `lcd` as theirs do.

use std::collections::BTreeSet;

use super::signal::PinCandidate;
use super::text::flag_text;
use crate::circuit::{Bit, DriverKind, Pin, PinMap};
use crate::error::list;
use crate::infer::graph::{Graph, GraphNode};
use crate::infer::names::{self, Name, NameMatch};
use crate::infer::reach::{Reach, Vertex};

/// A name of at most this strength, such as `dout`, says little.
const MAX_WEAK_STRENGTH: i32 = 1;

pub struct PinLogic<'a> {
    pub graph: &'a Graph<'a>,
    pub reach: &'a Reach,
    /// The pins of each unit below the top whose own ports are plainly an LCD's.
    pub drivers: Vec<PinMap>,
}

/// One pin that is being chosen.
pub struct PinQuestion<'a> {
    pub pin: &'static str,
    /// The candidates with the likeliest names.
    pub best: &'a [PinCandidate],
    /// Every port that fits and is free.
    pub all: &'a [PinCandidate],
    /// RS, and E once it is known. While RS is being chosen, the ports that may be E.
    pub anchors: &'a [Pin],
    pub taken: &'a [Bit],
    /// Whether the best name says `lcd`, as those of the other pins do.
    pub is_marked: bool,
}

#[derive(Default)]
pub struct PinAnswer {
    /// What to take in place of the best names. An empty list means that there is no such pin.
    pub choice: Option<Vec<PinCandidate>>,
    /// Why, for the pins' evidence.
    pub reason: Option<String>,
    /// The ports that may be the pin as well.
    pub rivals: Vec<String>,
}

impl PinLogic<'_> {
    pub fn review(&self, question: &PinQuestion) -> PinAnswer {
        match self.traced(question) {
            Some(traced) => self.review_by_driver(question, traced),
            None => self.review_by_registers(question),
        }
    }

    /// The drivers that make the pins which are chosen so far.
    fn drivers_behind(&self, question: &PinQuestion) -> Vec<&PinMap> {
        if question.pin == "RS" {
            return self.drivers.iter().collect();
        }
        let rs = &question.anchors[..question.anchors.len().min(1)];
        let drivers = self.drivers.iter();
        drivers.filter(|driver| self.is_fed(rs, driver)).collect()
    }

    /// The bits of the top's ports that a driver's own pin of this kind is wired to.
    fn traced(&self, question: &PinQuestion) -> Option<PinCandidate> {
        for driver in self.drivers_behind(question) {
            let inner = match question.pin {
                "E" => std::slice::from_ref(&driver.e),
                "RS" => std::slice::from_ref(&driver.rs),
                "RW" => std::slice::from_ref(&driver.rw),
                _ => &driver.db,
            };
            let mut pins: Vec<Pin> = inner
                .iter()
                .map(|pin| port_reached(self.graph, pin))
                .collect();
            if pins.len() == 8 && pins[..4].contains(&Pin::Open) {
                pins[..4].fill(Pin::Open);
            }
            let needed = &pins[pins.len() / 2..];
            let mut bits = pins.iter().filter_map(Pin::bit);
            if needed.contains(&Pin::Open)
                || bits.any(|bit| question.taken.contains(bit) || is_another_pin(bit, question.pin))
            {
                continue;
            }
            return Some(PinCandidate {
                name: inner.last()?.bit()?.net.clone(),
                pins,
                name_match: NameMatch {
                    strength: 3,
                    marked: false,
                    owner: Vec::new(),
                },
                tie: None,
            });
        }
        None
    }

    fn review_by_driver(&self, question: &PinQuestion, traced: PinCandidate) -> PinAnswer {
        let port = format!("`{}`", flag_text(&traced.pins));
        let mut same = question.best.to_vec();
        same.retain(|named| named.pins.last() == traced.pins.last());
        if !same.is_empty() {
            return PinAnswer {
                choice: Some(same),
                ..PinAnswer::default()
            };
        }
        let drivers = self.drivers_behind(question);
        let mut fed = question.best.to_vec();
        fed.retain(|named| {
            drivers
                .iter()
                .any(|driver| self.is_fed(&named.pins, driver))
        });
        let is_weak = question.best.iter().all(is_weakly_named);
        // Lamps may show the bus inverted or a cycle late, while the real one is wired as RS is.
        let is_mirror = question.pin == "DB"
            && is_weak
            && self.is_wired(&traced.pins, &drivers)
            && self.is_wired(&question.anchors[..1], &drivers)
            && !fed.iter().any(|named| self.is_wired(&named.pins, &drivers));
        if !fed.is_empty() && !is_mirror {
            let is_doubtful = question.pin == "DB" && is_weak && !question.is_marked;
            return PinAnswer {
                choice: Some(fed),
                reason: None,
                rivals: if is_doubtful { vec![port] } else { Vec::new() },
            };
        }
        if question.is_marked {
            return PinAnswer {
                rivals: vec![port],
                ..PinAnswer::default()
            };
        }
        PinAnswer {
            reason: Some(format!("{} is traced from `{}`", question.pin, traced.name)),
            rivals: if is_weak {
                Vec::new()
            } else {
                quoted(question.best)
            },
            choice: Some(vec![traced]),
        }
    }

    /// Without a driver's names to follow, compares the registers behind each port.
    fn review_by_registers(&self, question: &PinQuestion) -> PinAnswer {
        let anchored = self.registers(question.anchors);
        let Some(named) = question.best.first() else {
            return PinAnswer::default();
        };
        if anchored.is_empty() {
            return PinAnswer::default();
        }
        let shared = |candidate: &PinCandidate| &self.registers(&candidate.pins) & &anchored;
        let is_related = |candidate: &PinCandidate| !shared(candidate).is_empty();
        let mut related = question.all.to_vec();
        related.retain(|other| is_related(other) && !self.is_status_of(other, question.anchors));
        if question.pin == "RW" {
            return self.review_read_write(question, question.best.iter().any(is_related));
        }
        // E may be the clock itself.
        if question.pin == "E" && named.tie.is_none() && self.registers(&named.pins).is_empty() {
            return PinAnswer::default();
        }

        let is_weak = is_weakly_named(named) && !question.is_marked;
        let is_stranger = !question.best.iter().any(is_related);
        let is_outdone = |candidate: &PinCandidate| {
            let own = shared(candidate);
            let mut others = related.iter().map(shared);
            others.any(|other| other.len() > own.len() && other.is_superset(&own))
        };
        let mut choice = question.best.to_vec();
        if is_weak || !is_stranger {
            let is_tie = question.best.len() > 1;
            choice.retain(|candidate| !((is_weak || is_tie) && is_outdone(candidate)));
        } else if !question.is_marked && !related.is_empty() {
            choice.clear();
        }
        if choice.is_empty() && !is_weak && !is_stranger {
            choice = question.best.to_vec();
        }
        let is_overruled = choice.is_empty();
        if is_overruled {
            choice = related
                .iter()
                .filter(|other| !is_outdone(other))
                .cloned()
                .collect();
        }

        let mut rivals = Vec::new();
        for other in question.all {
            let is_listed = |list: &[PinCandidate]| list.iter().any(|it| it.pins == other.pins);
            let is_as_close = is_listed(&related) && !is_outdone(other);
            let is_named_alike = other.name_match.score(None) + 3 >= named.name_match.score(None);
            let is_rival = if is_listed(question.best) && is_overruled {
                !is_weak
            } else {
                is_as_close && (is_weak || is_stranger || is_named_alike)
            };
            if is_rival && !is_listed(&choice) {
                rivals.push(other.clone());
            }
        }
        let mut reason = None;
        if choice.len() != question.best.len() || is_overruled {
            let chosen = list(quoted(&choice));
            reason = Some(format!("{chosen} comes from the logic of the other pins"));
        }
        PinAnswer {
            choice: Some(choice),
            reason,
            rivals: quoted(&rivals),
        }
    }

    /// An R/W that moves, and by other registers than RS and E, is another device's.
    fn review_read_write(&self, question: &PinQuestion, is_related: bool) -> PinAnswer {
        let mut best = question.best.iter();
        let moves =
            best.all(|named| named.tie.is_none() && !self.registers(&named.pins).is_empty());
        if is_related || !moves || question.is_marked {
            return PinAnswer::default();
        }
        let rivals = quoted(question.best);
        PinAnswer {
            choice: Some(Vec::new()),
            reason: Some(format!("{} belongs to other logic", list(&rivals))),
            rivals,
        }
    }

    /// Whether a vector holds a copy of E or RS, as a row of lamps for debugging does.
    fn is_status_of(&self, candidate: &PinCandidate, anchors: &[Pin]) -> bool {
        let wired = |pins: &[Pin]| {
            let mut all = BTreeSet::new();
            for node in self.nodes(pins) {
                let upstream = self.graph.upstream(node, DriverKind::Wire);
                all.extend(upstream.into_iter().map(|(node, _)| node));
            }
            all
        };
        !wired(&candidate.pins).is_disjoint(&wired(anchors))
    }

    fn nodes(&self, pins: &[Pin]) -> Vec<GraphNode> {
        let pins = pins.iter();
        pins.filter_map(|pin| self.graph.node_of_pin(pin)).collect()
    }

    fn outputs(&self, driver: &PinMap) -> Vec<GraphNode> {
        let controls = [driver.e.clone(), driver.rs.clone(), driver.rw.clone()];
        self.nodes(&[&controls[..], &driver.db].concat())
    }

    fn registers(&self, pins: &[Pin]) -> BTreeSet<Vertex> {
        self.reach.cone_of_pins(self.graph, pins).registers()
    }

    /// Whether any pin of `driver` may affect `pins`.
    fn is_fed(&self, pins: &[Pin], driver: &PinMap) -> bool {
        let cone = self.reach.cone_of_pins(self.graph, pins);
        self.outputs(driver)
            .into_iter()
            .any(|output| cone.holds(output))
    }

    /// Whether the last of `pins` is a pin of one of `drivers`, with only wires between.
    fn is_wired(&self, pins: &[Pin], drivers: &[&PinMap]) -> bool {
        let Some(&port) = self.nodes(pins).last() else {
            return false;
        };
        let wired = self.graph.upstream(port, DriverKind::Wire);
        let mut outputs = drivers.iter().flat_map(|driver| self.outputs(driver));
        outputs.any(|output| wired.contains(&(output, false)))
    }
}

/// The bit of the top's ports that `pin` drives, or `Pin::Open`. A plain wire comes first.
pub fn port_reached(graph: &Graph, pin: &Pin) -> Pin {
    let Some(start) = graph.node_of_pin(pin) else {
        return Pin::Open;
    };
    let mut reached = graph.downstream(start, DriverKind::Wire);
    reached.retain(|&(_, inverted)| !inverted);
    reached.extend(graph.downstream(start, DriverKind::Logic));
    for (node, _) in reached {
        // LEDs often mirror the bus, and may mirror more of it than the LCD gets.
        if graph.may_be_lcd_pin(node) && !Name::new(&graph.net(node).name).is_indicator() {
            return Pin::Bit(graph.bit(node));
        }
    }
    Pin::Open
}

/// Whether a port is plainly named as another of E, RS and R/W than `pin`.
fn is_another_pin(bit: &Bit, pin: &str) -> bool {
    let name = Name::new(&bit.net);
    let controls = [
        ("E", names::ENABLE),
        ("RS", names::REGISTER_SELECT),
        ("RW", names::READ_WRITE),
    ];
    controls.into_iter().any(|(other, vocabulary)| {
        let found = name.best_match(vocabulary);
        other != pin
            && found.is_some_and(|it| it.strength > MAX_WEAK_STRENGTH && it.owner.is_empty())
    })
}

fn is_weakly_named(candidate: &PinCandidate) -> bool {
    let found = &candidate.name_match;
    found.strength <= MAX_WEAK_STRENGTH || !found.owner.is_empty()
}

fn quoted(candidates: &[PinCandidate]) -> Vec<String> {
    let names = candidates.iter().map(|each| format!("`{}`", each.name));
    names.collect()
}
