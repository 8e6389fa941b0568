//! The pins that `--pin` settles.

use crate::circuit::{Bit, Direction, Enable, Net, Pin};
use crate::error::Error;
use crate::flags::{PinFlag, PinName, PinTarget};

#[derive(Debug, Default)]
pub struct Flagged {
    pub e: Option<Pin>,
    pub rs: Option<Pin>,
    pub rw: Option<Pin>,
    /// The whole bus, DB0 first.
    pub db: Option<[Pin; 8]>,
    /// Single lines, which go over the whole bus.
    pub lines: [Option<Pin>; 8],
    pub db_in: Option<[Option<Bit>; 8]>,
    pub db_enable: Option<Enable>,
}

impl Flagged {
    /// `kind` says what `nets` are, as in "a port of `top`".
    pub fn resolve(flags: &[PinFlag], nets: &[&Net], kind: &str) -> Result<Self, Error> {
        let mut flagged = Self::default();
        for flag in flags {
            flagged
                .add(flag, nets, kind)
                .map_err(|error| error.at(format!("--pin {}", flag.text)))?;
        }
        if flagged.db.is_none() && flagged.lines[4..].iter().all(Option::is_some) {
            flagged.db = Some(Default::default());
        }
        let controls = [&flagged.e, &flagged.rs, &flagged.rw]
            .into_iter()
            .flatten()
            .cloned();
        let pins: Vec<Pin> = controls
            .chain(flagged.over(flagged.db.clone().unwrap_or_default()))
            .collect();
        let bits: Vec<&Bit> = pins.iter().filter_map(Pin::bit).collect();
        match bits
            .iter()
            .enumerate()
            .find(|(index, bit)| bits[..*index].contains(bit))
        {
            Some((_, bit)) => Err(Error::new(
                format!("--pin connects {bit} to two pins"),
                "give each pin its own signal",
            )),
            None => Ok(flagged),
        }
    }

    /// `bus` with the single lines in place.
    pub fn over(&self, mut bus: [Pin; 8]) -> [Pin; 8] {
        for (pin, line) in bus.iter_mut().zip(&self.lines) {
            pin.clone_from(line.as_ref().unwrap_or(&pin.clone()));
        }
        bus
    }

    /// Every bit that a flag has claimed.
    pub fn bits(&self) -> Vec<Bit> {
        let single = [&self.e, &self.rs, &self.rw]
            .into_iter()
            .chain(&self.lines)
            .flatten();
        single
            .chain(self.db.iter().flatten())
            .filter_map(Pin::bit)
            .cloned()
            .collect()
    }

    fn add(&mut self, flag: &PinFlag, nets: &[&Net], kind: &str) -> Result<(), Error> {
        let mut pins = Vec::new();
        for target in flag.targets.iter().rev() {
            match target {
                PinTarget::Tied(high) => pins.push(Pin::Tied(*high)),
                PinTarget::Net(selection) => {
                    let (net, bits) = selection.resolve(nets, kind)?;
                    check_direction(net, flag.pin)?;
                    pins.extend(bits.into_iter().map(Pin::Bit));
                }
            }
        }
        let one = |pins: Vec<Pin>| match <[Pin; 1]>::try_from(pins) {
            Ok([pin]) => Ok(pin),
            Err(pins) => Err(Error::new(
                format!("that is {} bits for one pin", pins.len()),
                "choose one, as in JB[6]",
            )),
        };
        let bus = |pins: Vec<Pin>| {
            let message = format!(
                "that is {} bit{}, and the bus has 8 or 4",
                pins.len(),
                if pins.len() == 1 { "" } else { "s" }
            );
            super::bus::spread(pins).ok_or_else(|| {
                Error::new(
                    message,
                    "give a slice, as in sf_d[11:8], or a list, as in d7,d6,d5,d4",
                )
            })
        };
        match flag.pin {
            PinName::E => self.e = Some(one(pins)?),
            PinName::Rs => self.rs = Some(one(pins)?),
            PinName::Rw => self.rw = Some(one(pins)?),
            PinName::Line(line) => self.lines[usize::from(line)] = Some(one(pins)?),
            PinName::Db => self.db = Some(bus(pins)?),
            PinName::DbIn => self.db_in = Some(bus(pins)?.map(|pin| pin.bit().cloned())),
            PinName::DbEnable { active_high } => {
                self.db_enable = one(pins)?.bit().map(|bit| Enable {
                    bit: bit.clone(),
                    active_high,
                })
            }
        }
        Ok(())
    }
}

fn check_direction(net: &Net, pin: PinName) -> Result<(), Error> {
    match (net.direction, pin) {
        (Some(Direction::Input), PinName::DbIn) | (None, _) => Ok(()),
        (_, PinName::DbIn) => Err(Error::new(
            format!("`{}` is not an input", net.name),
            "db_in is the input that reads the bus",
        )),
        (Some(Direction::Input), _) => Err(Error::new(
            format!("`{}` is an input, so it cannot drive the LCD", net.name),
            "name an output or an inout",
        )),
        _ => Ok(()),
    }
}
