//! A GHW's values: a snapshot of all, then for each time step those that changed.

use super::source::ByteReader;
use super::types::ScalarKind;
use crate::trace::binary::ReadNumbers;
use crate::trace::error::{Result, TraceError};
use crate::trace::hierarchy::SignalId;
use crate::trace::reader::ChangeReader;
use crate::trace::sink::{PinSink, TraceEnd};
use crate::trace::timescale::Timescale;

pub(super) struct GhwBody {
    source: ByteReader,
    /// The signals that the hierarchy uses. A change names its signal by a distance in this list.
    stored: Vec<(SignalId, ScalarKind)>,
    timescale: Timescale,
    now: u64,
}

impl ChangeReader for GhwBody {
    fn stream(&mut self, sink: &mut PinSink) -> Result<TraceEnd> {
        let cut_off = match self.read_sections(sink) {
            Ok(()) => None,
            Err(_) if self.source.hit_end => Some(format!("at byte {}", self.source.position)),
            Err(error) => return Err(error.at_byte(self.source.position)),
        };
        Ok(TraceEnd {
            time: self.timescale.to_time(self.now)?,
            cut_off,
        })
    }
}

impl GhwBody {
    pub(super) fn new(
        source: ByteReader,
        scalars: &[Option<ScalarKind>],
        timescale: Timescale,
    ) -> Self {
        let mut stored = Vec::new();
        for (signal, scalar) in scalars.iter().enumerate() {
            if let Some(scalar) = scalar {
                stored.push((signal, *scalar));
            }
        }
        Self {
            source,
            stored,
            timescale,
            now: 0,
        }
    }

    fn read_sections(&mut self, sink: &mut PinSink) -> Result<()> {
        let pins = sink.signals();
        let is_pin: Vec<bool> = self
            .stored
            .iter()
            .map(|(signal, _)| pins.contains(signal))
            .collect();
        loop {
            match &self.source.read_bytes()? {
                b"SNP\0" => {
                    self.source.expect(&[0; 4])?;
                    self.read_time()?;
                    for index in 0..self.stored.len() {
                        self.read_value(index, &is_pin, sink)?;
                    }
                    self.source.expect(b"ESN\0")?;
                }
                b"CYC\0" => {
                    self.read_time()?;
                    self.read_time_steps(&is_pin, sink)?;
                    self.source.expect(b"ECY\0")?;
                }
                b"DIR\0" => {
                    let _sizes_of_numbers = self.source.read_bytes::<4>()?;
                    for _ in 0..self.source.fixed_width::<4>()? {
                        self.source.read_bytes::<8>()?;
                    }
                    self.source.expect(b"EOD\0")?;
                }
                b"TAI\0" => return Ok(()),
                _ => return Err(TraceError::damaged("there is an unknown section")),
            }
        }
    }

    fn read_time(&mut self) -> Result<()> {
        let time = self.source.fixed_width::<8>()?;
        if time < self.now {
            return Err(TraceError::time_runs_backwards(
                self.timescale.to_time(self.now)?,
                self.timescale.to_time(time)?,
            ));
        }
        self.now = time;
        Ok(())
    }

    fn read_time_steps(&mut self, is_pin: &[bool], sink: &mut PinSink) -> Result<()> {
        loop {
            let mut passed = 0usize;
            while let distance @ 1.. = self.source.unsigned()? {
                passed = passed.saturating_add(distance.try_into().unwrap_or(usize::MAX));
                self.read_value(passed - 1, is_pin, sink)?;
            }
            let wait = self.source.signed()?;
            if wait == -1 {
                return Ok(());
            }
            match self.now.checked_add_signed(wait) {
                Some(next) if wait >= 0 => self.now = next,
                _ => return Err(TraceError::damaged("time runs backwards")),
            }
        }
    }

    fn read_value(&mut self, index: usize, is_pin: &[bool], sink: &mut PinSink) -> Result<()> {
        let Some(&(signal, scalar)) = self.stored.get(index) else {
            return Err(TraceError::damaged(
                "a signal changes that was never declared",
            ));
        };
        match scalar.read(&mut self.source)? {
            Some(level) if is_pin[index] => {
                sink.set(self.timescale.to_time(self.now)?, signal, &[level])
            }
            _ => Ok(()),
        }
    }
}
