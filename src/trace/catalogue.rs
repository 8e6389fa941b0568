//! The signals that a file declares, and which of them are the LCD's pins.

use std::collections::{BTreeMap, HashSet};

use super::error::{Error, Result};
use super::limits;
use crate::check::{Inference, grouped};
use crate::circuit::{Net, Pin, PinMap, Range, Selection};
use crate::flags::PinFlag;
use crate::model::Level;

/// The number under which a reader hands over a signal's values. All names of one net share it.
pub(super) type Channel = usize;

pub(super) enum Storage {
    Whole(Channel),
    /// A channel for each bit, from the left.
    Bits(Vec<Channel>),
}

/// Where one pin's level comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Tap {
    /// The bit that is `offset` from the right end of a channel's value.
    Bit {
        channel: Channel,
        offset: usize,
    },
    Fixed(Level),
}

/// DB0 to DB7, then E, RS and R/W.
pub(super) type Taps = [Tap; 11];

#[derive(Default)]
pub(super) struct Catalogue {
    nets: Vec<Net>,
    storage: Vec<Storage>,
    /// The open scopes, each followed by a dot.
    prefix: String,
    /// For each open scope, where it starts in `prefix` and whether it is a task or a function or lies in one.
    scopes: Vec<(usize, bool)>,
    names_size: u64,
}

impl Catalogue {
    /// The variables of a subprogram are never pins, though they are often named like them.
    pub(super) fn enter(&mut self, name: &str, is_subprogram: bool) -> Result<()> {
        self.count_name(name.len() + size_of::<usize>())?;
        self.scopes
            .push((self.prefix.len(), is_subprogram || self.in_subprogram()));
        if !name.is_empty() {
            self.prefix.extend([name, "."]);
        }
        Ok(())
    }

    pub(super) fn leave(&mut self) {
        self.prefix
            .truncate(self.scopes.pop().map_or(0, |(start, _)| start));
    }

    /// Adds a signal whose name may end in its range, as in `db [7:0]`, or in the index of one bit.
    pub(super) fn declare(
        &mut self,
        reference: &str,
        width: usize,
        channel: Channel,
    ) -> Result<()> {
        let whole = (width > 1).then(|| Range::of_width(width));
        let plain = |name: &str| name.trim().trim_start_matches('\\').to_owned();
        let (name, range) = match reference.parse() {
            Ok(Selection {
                name,
                part: Some(part),
            }) if part.width() == width && width > 1 => (plain(&name), Some(part)),
            Ok(Selection {
                name,
                part: Some(part),
            }) if part.width() == 1 => (format!("{}{part}", plain(&name)), whole),
            _ => (plain(reference), whole),
        };
        self.add(&name, range, Storage::Whole(channel))
    }

    pub(super) fn add(&mut self, name: &str, range: Option<Range>, storage: Storage) -> Result<()> {
        self.count_name(self.prefix.len() + name.len())?;
        admit_signals(self.nets.len() as u64 + 1)?;
        if !self.in_subprogram() {
            self.nets
                .push(Net::new(format!("{}{name}", self.prefix), None, range));
            self.storage.push(storage);
        }
        Ok(())
    }

    pub(super) fn find_pins(&self, flags: &[PinFlag]) -> Result<(Taps, Vec<Inference>)> {
        let (pins, inferences) = crate::infer::find_pins(&self.nets, flags)
            .or_else(|error| self.only_reading(flags).ok_or(error))?;
        let taps = self.taps(&pins);
        Ok((
            taps.ok_or_else(|| {
                Error::new(
                    "two of its signals have the name of one pin",
                    "rename one of them",
                )
            })?,
            inferences,
        ))
    }

    /// Scopes that rival by their names may hold the very same nets, which only the file can tell.
    fn only_reading(&self, flags: &[PinFlag]) -> Option<(PinMap, Vec<Inference>)> {
        let mut scopes: BTreeMap<&str, Vec<Net>> = BTreeMap::new();
        for net in &self.nets {
            scopes
                .entry(net.name.rsplit_once('.').map_or("", |(scope, _)| scope))
                .or_default()
                .push(net.clone());
        }
        let mut readings = scopes
            .values()
            .filter_map(|nets| crate::infer::find_pins(nets, flags).ok());
        let first = readings.next()?;
        let (taps, mut others) = (self.taps(&first.0), readings.peekable());
        (others.peek().is_some() && others.all(|(pins, _)| self.taps(&pins) == taps))
            .then_some(first)
    }

    /// `None` if a name stands for two different signals.
    fn taps(&self, pins: &PinMap) -> Option<Taps> {
        let tap = |pin: &Pin| match pin {
            Pin::Open => Some(Tap::Fixed(Level::Floating)),
            Pin::Tied(high) => Some(Tap::Fixed((*high).into())),
            Pin::Bit(bit) => {
                let named = self
                    .nets
                    .iter()
                    .zip(&self.storage)
                    .filter(|(net, _)| net.name == bit.net);
                let holding = named
                    .filter(|(net, _)| bit.offset < net.width() && net.bit(bit.offset) == *bit);
                let taps: HashSet<Tap> = holding
                    .filter_map(|(_, storage)| storage.tap(bit.offset))
                    .collect();
                taps.iter().next().copied().filter(|_| taps.len() == 1)
            }
        };
        pins.db
            .iter()
            .chain([&pins.e, &pins.rs, &pins.rw])
            .map(tap)
            .collect::<Option<Vec<_>>>()?
            .try_into()
            .ok()
    }

    fn in_subprogram(&self) -> bool {
        self.scopes
            .last()
            .is_some_and(|&(_, is_subprogram)| is_subprogram)
    }

    fn count_name(&mut self, size: usize) -> Result<()> {
        self.names_size += size as u64;
        limits::NAMES.admit("the list of names", self.names_size)
    }
}

impl Storage {
    fn tap(&self, offset: usize) -> Option<Tap> {
        match self {
            Self::Whole(channel) => Some(Tap::Bit {
                channel: *channel,
                offset,
            }),
            Self::Bits(channels) => channels
                .iter()
                .rev()
                .nth(offset)
                .map(|&channel| Tap::Bit { channel, offset: 0 }),
        }
    }
}

pub(super) fn admit_signals(count: u64) -> Result<()> {
    let limit = limits::SIGNALS as u64;
    if count > limit {
        Err(Error::over_limit("the number of signals", grouped(limit)))
    } else {
        Ok(())
    }
}
