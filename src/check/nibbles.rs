//! Notices when the driver and the LCD pair nibbles differently, and finds the pulse at which that began.

use super::Moment;
use super::fault::Fault;
use super::tally::Tallies;
use crate::model::{Access, Part, Time};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SlipCause {
    /// The Function set that selects 4 bits was sent as two nibbles.
    ModeSwitch,
    OddRead,
    OddWrite,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Slip {
    pub cause: SlipCause,
    /// The pulse, counted from 1, that was left without its partner.
    pub pulse: u64,
    /// When a byte was first seen to have halves of different kinds, and what they were.
    pub noticed: Time,
    pub halves: [Access; 2],
}

#[derive(Clone, Copy, Debug)]
struct Nibble {
    pulse: u64,
    transfer: u64,
    time: Time,
    access: Access,
}

#[derive(Debug, Default)]
pub(super) struct Nibbles {
    pulses: u64,
    /// The last two nibbles, the later one second.
    recent: [Option<Nibble>; 2],
    first_after_switch: Option<Nibble>,
    first_read: Option<Nibble>,
    /// The first nibble that the driver's own pauses set apart, since the kind of access last changed.
    loner: Option<Nibble>,
    access_changed: bool,
}

impl Nibbles {
    pub(super) fn step(&mut self, moment: &Moment, tallies: &mut Tallies) {
        let Some(pulse) = moment.pulse() else { return };
        self.pulses += 1;
        if pulse.part == Part::Whole {
            *self = Self {
                pulses: self.pulses,
                ..Self::default()
            };
            return;
        }
        let nibble = Nibble {
            pulse: self.pulses,
            transfer: moment.transfer,
            time: pulse.time,
            access: Access::of(pulse.pins),
        };
        self.first_after_switch.get_or_insert(nibble);
        match (self.recent, pulse.part) {
            ([_, Some(high)], Part::LowNibble) if high.access != nibble.access => {
                let (cause, culprit) = self.blame(high);
                let slip = Slip {
                    cause,
                    pulse: culprit.pulse,
                    noticed: nibble.time,
                    halves: [high.access, nibble.access],
                };
                tallies.add(
                    culprit.time,
                    Some(culprit.transfer),
                    Fault::NibbleSlip(slip),
                );
            }
            ([_, Some(low)], _) if low.access != nibble.access => {
                (self.loner, self.access_changed) = (None, true)
            }
            // Drivers pause longer between bytes than within them.
            ([Some(high), Some(low)], Part::HighNibble)
                if low.time - high.time > (nibble.time - low.time) * 2 =>
            {
                self.loner.get_or_insert(high);
            }
            _ => {}
        }
        if !nibble.access.is_write() {
            self.first_read.get_or_insert(nibble);
        }
        self.recent = [self.recent[1], Some(nibble)];
    }

    fn blame(&self, unpaired: Nibble) -> (SlipCause, Nibble) {
        if !unpaired.access.is_write() {
            // A driver that reads with one pulse has done so from its first read, and has been misled since.
            return (SlipCause::OddRead, self.first_read.unwrap_or(unpaired));
        }
        let first = self.first_after_switch.unwrap_or(unpaired);
        let culprit = self
            .loner
            .unwrap_or(if self.access_changed { unpaired } else { first });
        (
            if culprit.pulse == first.pulse {
                SlipCause::ModeSwitch
            } else {
                SlipCause::OddWrite
            },
            culprit,
        )
    }
}
