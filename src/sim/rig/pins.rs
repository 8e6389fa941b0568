//! Which ports of a core are the LCD's pins. They are those of a driver, pointing the other way.

use super::Probe;
use crate::design::{
    self, Bit, Design, Direction, Enable, Error, Flags, Name, Net, Pin, PinFlag, PinMap, PinName, PinTarget, Plan,
};

/// Words in the name of an output that carries read data, and of one that says when it does.
const DATA: [&str; 12] = ["db", "d", "data", "dat", "dq", "dout", "do", "rdata", "dbout", "dataout", "dato", "datos"];
const OUTWARD: [&str; 8] = ["o", "out", "output", "q", "r", "rd", "read", "bus"];
const ENABLE_HIGH: [&str; 3] = ["oe", "drive", "dir"];
const ENABLE_LOW: [&str; 4] = ["oen", "oeb", "t", "tri"];

/// How a core answers a read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Answer {
    None,
    /// On DB, which is an `inout`.
    Shared,
    /// On an output of its own, while another output says so.
    Enabled,
    /// On an output of its own, which counts only during a read.
    Plain,
}

#[derive(Debug)]
pub(super) struct Pins {
    pub e: Option<Bit>,
    pub rs: Option<Bit>,
    pub rw: Option<Bit>,
    /// DB0 first.
    pub db: [Option<Bit>; 8],
    pub answer: Answer,
}

/// The flags with `db_in` as the bus, and apart from them those that name a core's outputs.
pub(super) fn split_flags(flags: &Flags) -> (Flags, Vec<PinFlag>) {
    let is_answer = |flag: &PinFlag| {
        matches!(flag.pin, PinName::DbEnable { .. }) || flag.text.trim_start().to_lowercase().starts_with("db_out")
    };
    let (answer, mut pins): (Vec<_>, Vec<_>) = flags.pins.iter().cloned().partition(is_answer);
    pins.iter_mut().filter(|flag| flag.pin == PinName::DbIn).for_each(|flag| flag.pin = PinName::Db);
    (Flags { pins, ..flags.clone() }, answer)
}

/// Makes a core's ports look like a driver's.
pub(super) fn turn_round(design: &mut Design) {
    for net in &mut design.units[0].nets {
        net.direction = net.direction.map(|direction| match direction {
            Direction::Input => Direction::Output,
            Direction::Output => Direction::Input,
            Direction::Inout => Direction::Inout,
        });
    }
}

/// Gives the top's nets as they are declared.
pub(super) fn turn_back(design: &mut Design) -> Vec<Net> {
    turn_round(design);
    design.top().nets.clone()
}

impl Pins {
    pub(super) fn find(nets: &[Net], flags: &[PinFlag]) -> Result<Self, Error> {
        let inward = nets.iter().filter(|net| matches!(net.direction, Some(Direction::Input | Direction::Inout)));
        let inward: Vec<Net> = inward.map(|net| Net { direction: None, ..net.clone() }).collect();
        let (PinMap { e, rs, rw, db, .. }, _) = design::find_pins(&inward, flags).map_err(|error| Error {
            message: error.message.replace("in the file", "among the core's inputs"),
            ..error
        })?;
        let [e, rs, rw] = [e, rs, rw].map(|pin| pin.bit().cloned());
        let db = db.map(|pin| pin.bit().cloned());
        let is_inout =
            |bit: &Bit| nets.iter().any(|net| net.name == bit.net && net.direction == Some(Direction::Inout));
        let lines: Vec<&Bit> = db.iter().flatten().collect();
        let is_shared = lines.iter().any(|bit| is_inout(bit));
        if [&e, &rs, &rw].into_iter().flatten().any(is_inout) || lines.iter().any(|bit| is_inout(bit) != is_shared) {
            return Err(Error::new(
                "the core has an `inout` among its pins that is not the whole of DB",
                "make E, RS and R/W inputs",
            ));
        }
        Ok(Self { e, rs, rw, db, answer: if is_shared { Answer::Shared } else { Answer::None } })
    }

    /// Leaves as inputs only the ports that are no pins, and hides the outputs. The clock and the reset are then found as a driver's.
    pub(super) fn leave_inputs(&self, nets: &[Net], design: &mut Design) {
        let is_pin = |net: &Net| {
            [&self.e, &self.rs, &self.rw].into_iter().chain(&self.db).flatten().any(|bit| bit.net == net.name)
        };
        let viewed = |net: &Net| match net.direction {
            Some(Direction::Input) if is_pin(net) => Some(Direction::Output),
            Some(Direction::Output) => None,
            direction => direction,
        };
        design.units[0].nets = nets.iter().map(|net| Net { direction: viewed(net), ..net.clone() }).collect();
    }

    pub(super) fn shared(&self) -> [Option<Bit>; 8] {
        self.db.clone().map(|bit| bit.filter(|_| self.answer == Answer::Shared))
    }

    /// Has the harness watch, as its DB, whatever carries the core's answers.
    pub(super) fn connect(&mut self, plan: &mut Plan, flags: &[PinFlag], probes: &[Probe]) -> Result<(), Error> {
        let mut watched =
            PinMap { e: Pin::Tied(false), rs: Pin::Tied(false), rw: Pin::Tied(false), ..PinMap::default() };
        let mut words = String::new();
        if self.answer == Answer::Shared && flags.is_empty() {
            watched.db = self.db.clone().map(|bit| bit.map_or(Pin::Open, Pin::Bit));
        } else if self.answer == Answer::Shared {
            return Err(Error::new("DB is an `inout`, so the core answers there", "leave --pin db_out and db_oe out"));
        } else {
            let top = plan.design.top();
            let is_free = |net: &&Net| {
                net.direction == Some(Direction::Output) && probes.iter().all(|probe| probe.net.name != net.name)
            };
            let outputs: Vec<&Net> = top.ports().filter(is_free).collect();
            if let Some(bits) = self.answer_bits(&outputs, flags)? {
                words = format!(", answers on {}", bits[0].net);
                watched.db.iter_mut().rev().zip(bits.into_iter().rev()).for_each(|(pin, bit)| *pin = Pin::Bit(bit));
                watched.db_enable = answer_enable(&outputs, flags)?;
                self.answer = if watched.db_enable.is_some() { Answer::Enabled } else { Answer::Plain };
            }
            if let Some(enable) = &watched.db_enable {
                words += &format!(" while {} is {}", enable.bit, if enable.active_high { "high" } else { "low" });
            }
        }
        plan.wiring.pins = watched;
        plan.inferences
            .iter_mut()
            .filter(|inference| inference.what == "pins")
            .for_each(|inference| inference.value += &words);
        Ok(())
    }

    /// From the right.
    fn answer_bits(&self, outputs: &[&Net], flags: &[PinFlag]) -> Result<Option<Vec<Bit>>, Error> {
        let width = self.db.iter().flatten().count();
        if let Some(flag) = flags.iter().rfind(|flag| flag.pin == PinName::Db) {
            return flagged_bits(flag, outputs, width).map(Some);
        }
        let is_named = |net: &&&Net| {
            let name = Name::new(&net.name);
            name.has(&DATA) && name.words.iter().all(|word| DATA.iter().chain(&OUTWARD).any(|known| known == word))
        };
        let fitting: Vec<_> =
            outputs.iter().filter(|net| net.width() == width && self.rw.is_some()).filter(is_named).collect();
        match fitting[..] {
            [] => Ok(None),
            [net] => Ok(Some(net.bits().collect())),
            _ => Err(Error::new(
                format!("{} could each carry the core's answers", design::list(fitting.iter().map(|net| &net.name))),
                format!("choose one, as in --pin db_out={}", fitting[0].name),
            )),
        }
    }
}

fn answer_enable(outputs: &[&Net], flags: &[PinFlag]) -> Result<Option<Enable>, Error> {
    for flag in flags.iter().rev() {
        if let PinName::DbEnable { active_high } = flag.pin {
            return Ok(flagged_bits(flag, outputs, 1)?.pop().map(|bit| Enable { bit, active_high }));
        }
    }
    let is_data = |word: &String| {
        DATA.iter().chain(&OUTWARD).chain(&ENABLE_HIGH).chain(&ENABLE_LOW).chain(&["n"]).any(|known| known == word)
    };
    Ok(outputs.iter().filter(|net| net.width() == 1).find_map(|net| {
        let name = Name::new(&net.name);
        // A lone `dir` is as likely to be I/D.
        let fits =
            (name.has(&ENABLE_HIGH) || name.has(&ENABLE_LOW)) && (name.has(&DATA) || name.has(&["oe", "oen", "oeb"]));
        let active_high = name.has(&ENABLE_HIGH) && !name.has(&["n"]);
        (fits && name.words.iter().all(is_data)).then(|| Enable { bit: net.bit(0), active_high })
    }))
}

fn flagged_bits(flag: &PinFlag, outputs: &[&Net], width: usize) -> Result<Vec<Bit>, Error> {
    let origin = format!("--pin {}", flag.text);
    let mut bits = Vec::new();
    for target in flag.targets.iter().rev() {
        if let PinTarget::Net(selection) = target {
            bits.extend(selection.resolve(outputs, "an output of the core").map_err(|error| error.at(&origin))?.1);
        }
    }
    if bits.len() == width {
        return Ok(bits);
    }
    Err(Error::new(
        format!("that is {} bits of output, and it takes {width}", bits.len()),
        "give a slice, as in q[7:0]",
    )
    .at(origin))
}
