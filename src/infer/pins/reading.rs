//! One reading of one scope's signals as the LCD's pins.

use super::bus;
use super::flagged::Flagged;
use crate::check::Inference;
use crate::circuit::{Bit, Direction, Net, Pin, PinMap, Range};
use crate::error::{Error, list};
use crate::infer::names::{Fit, Vocabulary};
use crate::infer::{Name, names};

/// A net that may be a pin.
#[derive(Clone, Debug)]
pub struct Signal {
    pub name: String,
    pub direction: Option<Direction>,
    pub range: Option<Range>,
    /// Where each of its bits is to be watched, from the right.
    pub pins: Vec<Pin>,
    pub tie: Option<bool>,
}

impl Signal {
    pub fn of(net: &Net) -> Self {
        // Nothing wider can be a pin or the bus, and a memory may be very wide.
        let pins = if net.width() <= 64 {
            net.bits().map(Pin::Bit).collect()
        } else {
            Vec::new()
        };
        Self {
            name: net.name.clone(),
            direction: net.direction,
            range: net.range,
            pins,
            tie: None,
        }
    }

    /// As it is seen from the other end of the wire.
    pub fn reversed(self) -> Self {
        let direction = match self.direction {
            Some(Direction::Input) => Some(Direction::Output),
            Some(Direction::Output) => Some(Direction::Input),
            other => other,
        };
        Self { direction, ..self }
    }

    pub fn could_be_a_pin(&self) -> bool {
        let name = Name::new(&self.name);
        let vocabularies = [
            names::ENABLE,
            names::REGISTER_SELECT,
            names::READ_WRITE,
            names::DATA,
        ];
        name.marked
            || vocabularies
                .iter()
                .any(|vocabulary| name.fit(vocabulary).is_some())
    }
}

/// A way to connect one pin or the bus.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub name: String,
    pub pins: Vec<Pin>,
    pub fit: Fit,
    pub tie: Option<bool>,
}

#[derive(Clone, Debug)]
pub struct Reading {
    pub pins: PinMap,
    pub inferences: Vec<Inference>,
    /// How many of E, RS and DB were taken on little evidence.
    pub doubts: usize,
}

#[derive(Debug)]
pub enum Miss {
    /// Nothing fits these pins.
    Absent(Vec<&'static str>),
    /// Two things fit equally.
    Rivals(Error),
}

struct Reader<'a> {
    /// The scope's own signals, and then inner ones that reach them.
    tiers: [Vec<&'a Signal>; 2],
    taken: Vec<Bit>,
    family: Option<Fit>,
    absent: Vec<&'static str>,
    /// Where a pin's evidence is not just its own name.
    remarks: Vec<String>,
    /// The inner signals that pins were traced from.
    routed: Vec<String>,
    doubts: usize,
}

impl Reading {
    /// `routed` are inner signals whose `pins` are bits of `signals`. They speak where `signals`' names do not.
    pub fn of(signals: &[Signal], routed: &[Signal], flagged: &Flagged) -> Result<Self, Miss> {
        let drives = |signal: &&Signal| signal.direction != Some(Direction::Input);
        let mut reader = Reader {
            tiers: [
                signals.iter().filter(drives).collect(),
                routed.iter().collect(),
            ],
            taken: flagged.bits(),
            family: None,
            absent: Vec::new(),
            remarks: Vec::new(),
            routed: Vec::new(),
            doubts: 0,
        };
        // RS goes first: it has the fewest decoys, and the others tend to be named like it.
        let rs = reader.control("RS", flagged.rs.as_ref(), names::REGISTER_SELECT)?;
        let e = reader.control("E", flagged.e.as_ref(), names::ENABLE)?;
        let rw = reader.control("RW", flagged.rw.as_ref(), names::READ_WRITE)?;
        let db = match &flagged.db {
            Some(db) => db.clone(),
            None => reader
                .choose("DB", bus::candidates)?
                .and_then(|found| bus::spread(found.pins))
                .unwrap_or_default(),
        };
        if !reader.absent.is_empty() {
            return Err(Miss::Absent(reader.absent));
        }
        let mut pins = PinMap {
            e,
            rs,
            rw,
            db: flagged.over(db),
            ..PinMap::default()
        };
        if pins.rw == Pin::Open {
            pins.rw = Pin::Tied(false);
            reader.remarks.push("no R/W, so it is tied low".into());
        }
        pins.add_companions(signals);
        pins.db_in = flagged.db_in.clone().unwrap_or(pins.db_in);
        pins.db_enable = flagged.db_enable.clone().or(pins.db_enable);

        let is_flagged = flagged.e.is_some() && flagged.rs.is_some() && flagged.db.is_some();
        let directed = signals.iter().any(|signal| signal.direction.is_some());
        let basis = match (is_flagged, directed) {
            (true, _) => "--pin".into(),
            _ if !reader.routed.is_empty() => format!("traced from {}", list(&reader.routed)),
            (false, true) => "names, widths and directions".into(),
            (false, false) => "names and widths".into(),
        };
        let evidence = std::iter::once(basis)
            .chain(reader.remarks)
            .collect::<Vec<_>>()
            .join("; ");
        let inferences = vec![Inference::new("pins", pins.summary(), evidence, "--pin")];
        Ok(Self {
            pins,
            inferences,
            doubts: reader.doubts,
        })
    }

    /// The flags that would ask for this reading.
    pub fn flags(&self) -> String {
        let PinMap { e, rs, rw, db, .. } = &self.pins;
        let controls = [("e", e), ("rs", rs), ("rw", rw)]
            .map(|(name, pin)| format!("--pin {name}={}", spelled(std::slice::from_ref(pin))));
        format!("{} --pin db={}", controls.join(" "), spelled(db))
    }
}

impl Reader<'_> {
    fn control(
        &mut self,
        pin: &'static str,
        flagged: Option<&Pin>,
        vocabulary: &Vocabulary,
    ) -> Result<Pin, Miss> {
        if let Some(flagged) = flagged {
            self.family = self
                .family
                .take()
                .or_else(|| Name::new(&flagged.bit()?.net).fit(vocabulary));
            return Ok(flagged.clone());
        }
        let candidates = |signals: &[&Signal]| -> Vec<Candidate> {
            let candidate = |signal: &&Signal| {
                let fit = Name::new(&signal.name)
                    .fit(vocabulary)
                    .filter(|_| signal.pins.len() == 1)?;
                Some(Candidate {
                    name: signal.name.clone(),
                    pins: signal.pins.clone(),
                    fit,
                    tie: signal.tie,
                })
            };
            signals.iter().filter_map(candidate).collect()
        };
        Ok(self
            .choose(pin, candidates)?
            .map_or(Pin::Open, |found| found.pins[0].clone()))
    }

    fn choose(
        &mut self,
        pin: &'static str,
        candidates: impl Fn(&[&Signal]) -> Vec<Candidate>,
    ) -> Result<Option<Candidate>, Miss> {
        // R/W is often tied low, but a constant E or RS is a decoy if there is any other.
        let score = |found: &Candidate| {
            // A processor has a `data_bus` of its own, beside an `lcd_data`.
            let is_lcds_bus =
                pin == "DB" && found.fit.strength > 1 && found.name.to_lowercase().contains("lcd");
            found.fit.score(self.family.as_ref()) + 2 * i32::from(is_lcds_bus)
                - if found.tie.is_some() && pin != "RW" {
                    12
                } else {
                    0
                }
        };
        let best = |signals: &[&Signal]| {
            let mut all = candidates(signals);
            all.retain(|found| {
                found
                    .pins
                    .iter()
                    .filter_map(Pin::bit)
                    .all(|bit| !self.taken.contains(bit))
            });
            let highest = all.iter().map(score).max();
            all.retain(|found| Some(score(found)) == highest);
            all
        };
        let is_firm = |all: &[Candidate]| all.first().is_some_and(|found| score(found) > 0);
        let (own, inner) = (best(&self.tiers[0]), best(&self.tiers[1]));
        let is_routed = !is_firm(&own) && (is_firm(&inner) || own.is_empty());
        let mut all = if is_routed { inner } else { own };
        let firm = is_firm(&all);
        all.dedup_by(|one, other| one.pins == other.pins);
        // Another device's R/W would turn every write into a read, and an LCD can do without one.
        if all.is_empty() || (pin == "RW" && !firm) {
            self.absent.extend((pin != "RW").then_some(pin));
            return Ok(None);
        }
        if all.len() > 1 && !firm && all[0].fit.strength == 0 {
            self.absent.push(pin);
            return Ok(None);
        }
        if all.len() > 1 {
            let flags = all
                .iter()
                .map(|found| format!("--pin {}={}", pin.to_lowercase(), spelled(&found.pins)));
            return Err(Miss::Rivals(Error::new(
                format!(
                    "{} fit the LCD's {pin} equally well",
                    list(all.iter().map(|found| format!("`{}`", found.name)))
                ),
                format!("choose with {}", flags.collect::<Vec<_>>().join(" or ")),
            )));
        }
        let found = all.remove(0);
        let is_close = |other: &Candidate| {
            other.pins != found.pins && score(other) > 0 && score(other) + 3 >= score(&found)
        };
        let close = candidates(&self.tiers[0])
            .into_iter()
            .filter(|other| pin == "DB" && is_close(other));
        let close: Vec<String> = close.map(|other| format!("`{}`", other.name)).collect();
        if !close.is_empty() {
            self.remarks
                .push(format!("{} would fit DB too", list(close)));
        }
        if is_routed {
            self.routed.push(format!("`{}`", found.name));
        } else if found.fit.strength == 0 && !firm {
            self.remarks
                .push(format!("`{}` is the only signal as wide as DB", found.name));
        }
        self.doubts += usize::from(!firm);
        self.taken
            .extend(found.pins.iter().filter_map(Pin::bit).cloned());
        self.family.get_or_insert_with(|| found.fit.clone());
        Ok(Some(found))
    }
}

impl PinMap {
    fn add_companions(&mut self, signals: &[Signal]) {
        let signal_of = |pin: &Pin| signals.iter().find(|signal| signal.pins.contains(pin));
        let Some(bus) =
            signal_of(&self.db[7]).filter(|bus| bus.direction == Some(Direction::Output))
        else {
            return;
        };
        let can_read = self.rw != Pin::Tied(false)
            && signal_of(&self.rw).is_none_or(|rw| rw.tie != Some(false));
        let (input, enable) = bus::companions(bus, signals, can_read);
        self.db_enable = enable;
        if let Some(input) = input {
            self.db_in = self
                .db
                .clone()
                .map(|pin| input.pins.get(pin.bit()?.offset)?.bit().cloned());
        }
    }

    fn summary(&self) -> String {
        let one = |pin: &Pin| spelled(std::slice::from_ref(pin));
        let lines = if self.db[..4].iter().all(|pin| *pin == Pin::Open) {
            "DB7-4"
        } else {
            "DB7-0"
        };
        let mut summary = format!(
            "E={} RS={} R/W={} {lines}={}",
            one(&self.e),
            one(&self.rs),
            one(&self.rw),
            spelled(&self.db)
        );
        if self.db_in.iter().any(Option::is_some) {
            summary += &format!(
                ", read on {}",
                spelled(
                    &self
                        .db_in
                        .clone()
                        .map(|bit| bit.map_or(Pin::Open, Pin::Bit))
                )
            );
        }
        if let Some(enable) = &self.db_enable {
            summary += &format!(
                ", driven while {} is {}",
                enable.bit,
                if enable.active_high { "high" } else { "low" }
            );
        }
        summary
    }
}

/// Pins, given from the right, as `--pin` would take them: `JA[7:4]` or `d7,d6,d5,d4`.
pub fn spelled(pins: &[Pin]) -> String {
    let pins: Vec<&Pin> = pins.iter().skip_while(|pin| **pin == Pin::Open).collect();
    let step = |pair: &[&Pin]| {
        let (low, high) = (pair[0].bit()?, pair[1].bit()?);
        (low.net == high.net).then_some(high.index? - low.index?)
    };
    let is_slice = [1, -1]
        .iter()
        .any(|&way| pins.windows(2).all(|pair| step(pair) == Some(way)));
    match (pins.last(), pins.first()) {
        (
            Some(Pin::Bit(Bit {
                net,
                index: Some(left),
                ..
            })),
            Some(Pin::Bit(Bit {
                index: Some(right), ..
            })),
        ) if is_slice => {
            format!(
                "{net}{}",
                Range {
                    left: *left,
                    right: *right
                }
            )
        }
        _ => {
            let names = pins.iter().rev().map(|pin| match pin {
                Pin::Bit(bit) => bit.to_string(),
                Pin::Tied(high) => u8::from(*high).to_string(),
                Pin::Open => "open".into(),
            });
            names.collect::<Vec<_>>().join(",")
        }
    }
}
