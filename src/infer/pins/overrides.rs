//! The pins that `--pin` settles.

use super::bus::whole_bus;
use crate::circuit::{Bit, Enable, Net, Pin};
use crate::error::Error;
use crate::flags::{PinFlag, PinName, PinTarget};
use crate::infer::side::{PortRole, TopRole};

#[derive(Debug, Default)]
pub struct PinOverrides {
    pub e: Option<Pin>,
    pub rs: Option<Pin>,
    pub rw: Option<Pin>,
    /// The whole bus, DB0 first.
    pub db: Option<[Pin; 8]>,
    /// Single lines, which replace those of the whole bus.
    pub lines: [Option<Pin>; 8],
    pub db_in: Option<[Option<Bit>; 8]>,
    pub db_enable: Option<Enable>,
}

impl PinOverrides {
    /// `kind` says what `nets` are, as in "a port of `top`". Their directions are checked only if
    /// `top` is given.
    pub fn resolve(
        flags: &[PinFlag],
        nets: &[&Net],
        top: Option<TopRole>,
        kind: &str,
    ) -> Result<Self, Error> {
        let mut overrides = Self::default();
        for flag in flags {
            if let Err(error) = overrides.add(flag, nets, top, kind) {
                return Err(error.at_flag(format!("--pin {}", flag.text)));
            }
        }
        if overrides.db.is_none() && overrides.lines[4..].iter().all(Option::is_some) {
            overrides.db = Some(Default::default());
        }
        let db = overrides.with_single_lines(overrides.db.clone().unwrap_or_default());
        let mut seen = Vec::new();
        for bit in overrides.controls().chain(&db).filter_map(Pin::bit) {
            if seen.contains(&bit) {
                return Err(Error::new(
                    format!("--pin connects {bit} to two pins"),
                    "give each pin its own signal",
                ));
            }
            seen.push(bit);
        }
        Ok(overrides)
    }

    /// `bus` with the single lines in place.
    pub fn with_single_lines(&self, mut bus: [Pin; 8]) -> [Pin; 8] {
        for (pin, line) in bus.iter_mut().zip(&self.lines) {
            if let Some(line) = line {
                *pin = line.clone();
            }
        }
        bus
    }

    /// Every bit that a flag has claimed.
    pub fn bits(&self) -> Vec<Bit> {
        let mut pins: Vec<&Pin> = self.controls().chain(self.lines.iter().flatten()).collect();
        if let Some(db) = &self.db {
            pins.extend(db);
        }
        pins.into_iter().filter_map(Pin::bit).cloned().collect()
    }

    /// Those of E, RS and R/W that flags give.
    fn controls(&self) -> impl Iterator<Item = &Pin> {
        self.e.iter().chain(&self.rs).chain(&self.rw)
    }

    fn add(
        &mut self,
        flag: &PinFlag,
        nets: &[&Net],
        top: Option<TopRole>,
        kind: &str,
    ) -> Result<(), Error> {
        let mut pins = Vec::new();
        for target in flag.targets.iter().rev() {
            match target {
                PinTarget::Tied(high) => pins.push(Pin::Tied(*high)),
                PinTarget::Net(selection) => {
                    let (net, bits) = selection.resolve(nets, kind)?;
                    if let Some(top) = top
                        && let Some(role) = top.role_of(net)
                    {
                        check_role(net, role, flag.pin)?;
                    }
                    pins.extend(bits.into_iter().map(Pin::Bit));
                }
            }
        }
        match flag.pin {
            PinName::E => self.e = Some(single_pin(pins)?),
            PinName::Rs => self.rs = Some(single_pin(pins)?),
            PinName::Rw => self.rw = Some(single_pin(pins)?),
            PinName::Line(line) => self.lines[usize::from(line)] = Some(single_pin(pins)?),
            PinName::Db => self.db = Some(bus_pins(pins)?),
            PinName::DbIn => self.db_in = Some(bus_pins(pins)?.map(|pin| pin.bit().cloned())),
            PinName::DbEnable { active_high } => {
                self.db_enable = single_pin(pins)?.bit().map(|bit| Enable {
                    bit: bit.clone(),
                    active_high,
                })
            }
        }
        Ok(())
    }
}

fn single_pin(mut pins: Vec<Pin>) -> Result<Pin, Error> {
    if pins.len() == 1 {
        return Ok(pins.remove(0));
    }
    Err(Error::new(
        format!("that is {} bits for one pin", pins.len()),
        "choose one, as in JB[6]",
    ))
}

fn bus_pins(pins: Vec<Pin>) -> Result<[Pin; 8], Error> {
    let count = pins.len();
    if let Some(bus) = whole_bus(pins) {
        return Ok(bus);
    }
    let plural = if count == 1 { "" } else { "s" };
    Err(Error::new(
        format!("that is {count} bit{plural}, and the bus has 8 or 4"),
        "give a slice, as in sf_d[11:8], or a list, as in d7,d6,d5,d4",
    ))
}

fn check_role(net: &Net, role: PortRole, pin: PinName) -> Result<(), Error> {
    let is_input = role == PortRole::Other;
    if pin == PinName::DbIn && !is_input {
        return Err(Error::new(
            format!("`{}` is not an input", net.name),
            "db_in is the input that reads the bus",
        ));
    }
    if pin != PinName::DbIn && is_input {
        return Err(Error::new(
            format!("`{}` is an input, so it cannot drive the LCD", net.name),
            "name an output or an inout",
        ));
    }
    Ok(())
}
