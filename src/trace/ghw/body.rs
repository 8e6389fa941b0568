//! A GHW's values: a snapshot of all, then for each time step those that changed.

use super::source::Source;
use super::types::Scalar;
use crate::trace::Changes;
use crate::trace::binary::ReadNumbers;
use crate::trace::catalogue::Channel;
use crate::trace::error::{Error, Result};
use crate::trace::feed::{Ending, Feed, backwards};
use crate::trace::tick::Tick;

pub(super) struct Body {
    source: Source,
    /// The channels that the hierarchy uses. Changes count their way through these alone.
    stored: Vec<(Channel, Scalar)>,
    tick: Tick,
    now: u64,
}

impl Changes for Body {
    fn stream(&mut self, feed: &mut Feed) -> Result<Ending> {
        let cut_off = match self.sections(feed) {
            Ok(()) => None,
            Err(_) if self.source.ran_out => Some(format!("at byte {}", self.source.position)),
            Err(error) => return Err(error.at_byte(self.source.position)),
        };
        Ok(Ending {
            time: self.tick.times(self.now)?,
            cut_off,
        })
    }
}

impl Body {
    pub(super) fn new(source: Source, scalars: &[Option<Scalar>], tick: Tick) -> Self {
        let stored = scalars
            .iter()
            .enumerate()
            .filter_map(|(channel, scalar)| Some((channel, (*scalar)?)))
            .collect();
        Self {
            source,
            stored,
            tick,
            now: 0,
        }
    }

    fn sections(&mut self, feed: &mut Feed) -> Result<()> {
        let pins = feed.channels();
        let is_pin: Vec<bool> = self
            .stored
            .iter()
            .map(|(channel, _)| pins.contains(channel))
            .collect();
        loop {
            match &self.source.array()? {
                b"SNP\0" => {
                    self.source.expect(&[0; 4])?;
                    self.read_time()?;
                    (0..self.stored.len())
                        .try_for_each(|index| self.value(index, &is_pin, feed))?;
                    self.source.expect(b"ESN\0")?;
                }
                b"CYC\0" => {
                    self.read_time()?;
                    self.steps(&is_pin, feed)?;
                    self.source.expect(b"ECY\0")?;
                }
                b"DIR\0" => {
                    let _sizes_of_numbers = self.source.array::<4>()?;
                    for _ in 0..self.source.fixed::<4>()? {
                        self.source.array::<8>()?;
                    }
                    self.source.expect(b"EOD\0")?;
                }
                b"TAI\0" => return Ok(()),
                _ => return Err(Error::damaged("there is an unknown section")),
            }
        }
    }

    fn read_time(&mut self) -> Result<()> {
        let time = self.source.fixed::<8>()?;
        if time < self.now {
            return Err(backwards(
                self.tick.times(self.now)?,
                self.tick.times(time)?,
            ));
        }
        self.now = time;
        Ok(())
    }

    fn steps(&mut self, is_pin: &[bool], feed: &mut Feed) -> Result<()> {
        loop {
            let mut passed = 0usize;
            while let distance @ 1.. = self.source.unsigned()? {
                passed = passed.saturating_add(distance.try_into().unwrap_or(usize::MAX));
                self.value(passed - 1, is_pin, feed)?;
            }
            match self.source.signed()? {
                -1 => return Ok(()),
                wait => {
                    self.now = self
                        .now
                        .checked_add_signed(wait)
                        .filter(|_| wait >= 0)
                        .ok_or_else(|| Error::damaged("time runs backwards"))?
                }
            }
        }
    }

    fn value(&mut self, index: usize, is_pin: &[bool], feed: &mut Feed) -> Result<()> {
        let &(channel, scalar) = self
            .stored
            .get(index)
            .ok_or_else(|| Error::damaged("a signal changes that was never declared"))?;
        match scalar.read(&mut self.source)? {
            Some(level) if is_pin[index] => feed.set(self.tick.times(self.now)?, channel, &[level]),
            _ => Ok(()),
        }
    }
}
