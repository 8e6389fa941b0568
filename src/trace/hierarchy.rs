//! The signals that a file declares, and which of them are the LCD's pins.

use std::collections::{BTreeMap, HashSet};

use super::error::{Result, TraceError};
use super::limits;
use crate::check::Inference;
use crate::circuit::{Net, Pin, PinMap, Range, Selection};
use crate::flags::PinFlag;
use crate::model::Level;

/// The number under which a reader passes on a signal's values. All names of one net share it.
pub(super) type SignalId = usize;

/// How the file stores the value of a net.
pub(super) enum SignalStorage {
    Whole(SignalId),
    /// A separate signal for each bit, from the left.
    Bits(Vec<SignalId>),
}

/// Where one pin's level comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum PinSource {
    /// The bit that is `offset` from the right end of a signal's value.
    Bit {
        signal: SignalId,
        offset: usize,
    },
    Fixed(Level),
}

/// DB0 to DB7, then E, RS and R/W.
pub(super) type PinSources = [PinSource; 11];

struct OpenScope {
    /// Where the scope's name starts in the hierarchy's `prefix`.
    start: usize,
    /// Whether the scope is a task or a function, or lies in one.
    in_subprogram: bool,
}

/// The nets that a file declares, each under its full dotted name.
#[derive(Default)]
pub(super) struct SignalHierarchy {
    nets: Vec<Net>,
    storage: Vec<SignalStorage>,
    /// The open scopes, each followed by a dot.
    prefix: String,
    scopes: Vec<OpenScope>,
    names_size: u64,
}

impl SignalHierarchy {
    /// Opens a scope. The variables of a subprogram are never pins, though they are often named
    /// like them.
    pub(super) fn enter(&mut self, name: &str, is_subprogram: bool) -> Result<()> {
        self.count_name(name.len() + size_of::<usize>())?;
        self.scopes.push(OpenScope {
            start: self.prefix.len(),
            in_subprogram: is_subprogram || self.in_subprogram(),
        });
        if !name.is_empty() {
            self.prefix.extend([name, "."]);
        }
        Ok(())
    }

    pub(super) fn leave(&mut self) {
        match self.scopes.pop() {
            Some(scope) => self.prefix.truncate(scope.start),
            None => self.prefix.clear(),
        }
    }

    /// Adds a signal whose name may end in its range, as in `db [7:0]`, or in the index of one bit.
    pub(super) fn declare(
        &mut self,
        reference: &str,
        width: usize,
        signal: SignalId,
    ) -> Result<()> {
        let mut name = unescaped(reference).to_owned();
        let mut range = if width > 1 {
            Some(Range::of_width(width))
        } else {
            None
        };
        if let Ok(Selection {
            name: base,
            part: Some(part),
        }) = reference.parse()
        {
            if part.width() == width && width > 1 {
                name = unescaped(&base).to_owned();
                range = Some(part);
            } else if part.width() == 1 {
                name = format!("{}{part}", unescaped(&base));
            }
        }
        self.add(&name, range, SignalStorage::Whole(signal))
    }

    pub(super) fn add(
        &mut self,
        name: &str,
        range: Option<Range>,
        storage: SignalStorage,
    ) -> Result<()> {
        self.count_name(self.prefix.len() + name.len())?;
        limits::check_signal_count(self.nets.len() as u64 + 1)?;
        if !self.in_subprogram() {
            self.nets
                .push(Net::new(format!("{}{name}", self.prefix), None, range));
            self.storage.push(storage);
        }
        Ok(())
    }

    pub(super) fn find_pins(&self, flags: &[PinFlag]) -> Result<(PinSources, Vec<Inference>)> {
        let (pins, inferences) = match crate::infer::find_pins(&self.nets, flags) {
            Ok(found) => found,
            Err(error) => self.pins_shared_by_scopes(flags).ok_or(error)?,
        };
        let Some(pin_sources) = self.pin_sources(&pins) else {
            return Err(TraceError::new(
                "two of its signals have the name of one pin",
                "rename one of them",
            ));
        };
        Ok((pin_sources, inferences))
    }

    /// Returns the pins if several scopes have them and all lead to the same signals. By name alone
    /// that case is ambiguous; only the file can tell that the nets are the same.
    fn pins_shared_by_scopes(&self, flags: &[PinFlag]) -> Option<(PinMap, Vec<Inference>)> {
        let mut scopes: BTreeMap<&str, Vec<Net>> = BTreeMap::new();
        for net in &self.nets {
            let (scope, _name) = net.name.rsplit_once('.').unwrap_or_default();
            scopes.entry(scope).or_default().push(net.clone());
        }
        let mut candidates = scopes
            .values()
            .filter_map(|nets| crate::infer::find_pins(nets, flags).ok())
            .peekable();
        let (first_pins, inferences) = candidates.next()?;
        let first_sources = self.pin_sources(&first_pins);
        let has_others = candidates.peek().is_some();
        if has_others && candidates.all(|(pins, _)| self.pin_sources(&pins) == first_sources) {
            Some((first_pins, inferences))
        } else {
            None
        }
    }

    /// Returns `None` if a pin's name stands for two different signals.
    fn pin_sources(&self, pins: &PinMap) -> Option<PinSources> {
        let mut sources = Vec::new();
        for pin in pins.db.iter().chain([&pins.e, &pins.rs, &pins.rw]) {
            sources.push(self.pin_source(pin)?);
        }
        sources.try_into().ok()
    }

    fn pin_source(&self, pin: &Pin) -> Option<PinSource> {
        let bit = match pin {
            Pin::Open => return Some(PinSource::Fixed(Level::Floating)),
            Pin::Tied(high) => return Some(PinSource::Fixed((*high).into())),
            Pin::Bit(bit) => bit,
        };
        let mut sources = HashSet::new();
        for (net, storage) in self.nets.iter().zip(&self.storage) {
            if net.name == bit.net && bit.offset < net.width() && net.bit(bit.offset) == *bit {
                sources.extend(storage.pin_source(bit.offset));
            }
        }
        if sources.len() > 1 {
            return None;
        }
        sources.into_iter().next()
    }

    fn in_subprogram(&self) -> bool {
        self.scopes.last().is_some_and(|scope| scope.in_subprogram)
    }

    fn count_name(&mut self, size: usize) -> Result<()> {
        self.names_size += size as u64;
        limits::MAX_NAMES.check("the list of names", self.names_size)
    }
}

impl SignalStorage {
    fn pin_source(&self, offset: usize) -> Option<PinSource> {
        match self {
            Self::Whole(signal) => Some(PinSource::Bit {
                signal: *signal,
                offset,
            }),
            Self::Bits(signals) => {
                let signal = *signals.iter().rev().nth(offset)?;
                Some(PinSource::Bit { signal, offset: 0 })
            }
        }
    }
}

/// Removes the backslash of a Verilog escaped identifier.
fn unescaped(name: &str) -> &str {
    name.trim().trim_start_matches('\\')
}
