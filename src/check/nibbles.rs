//! Notices when the driver and the LCD pair nibbles differently, and finds the pulse at which that
//! began.

use super::PinChange;
use super::details::{NibbleSlip, SlipCause};
use super::fault::Fault;
use super::fault_log::FaultLog;
use crate::model::{Access, BytePart, Time};

#[derive(Clone, Copy, Debug)]
struct Nibble {
    pulse: u64,
    transfer: u64,
    time: Time,
    access: Access,
}

#[derive(Debug, Default)]
pub(super) struct NibbleCheck {
    pulses: u64,
    /// The last two nibbles, the later one second.
    recent: [Option<Nibble>; 2],
    first_after_switch: Option<Nibble>,
    first_read: Option<Nibble>,
    /// The first nibble that the driver's own pauses set apart, since the kind of access last
    /// changed.
    isolated: Option<Nibble>,
    access_changed: bool,
}

impl NibbleCheck {
    pub(super) fn step(&mut self, moment: &PinChange, faults: &mut FaultLog) {
        let Some(pulse) = moment.pulse() else { return };
        self.pulses += 1;
        if pulse.part == BytePart::Whole {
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
            ([_, Some(high)], BytePart::LowNibble) if high.access != nibble.access => {
                let (cause, culprit) = self.find_cause(high);
                let slip = NibbleSlip {
                    cause,
                    pulse: culprit.pulse,
                    noticed: nibble.time,
                    halves: [high.access, nibble.access],
                };
                faults.add(
                    culprit.time,
                    Some(culprit.transfer),
                    Fault::NibbleSlip(slip),
                );
            }
            ([_, Some(low)], _) if low.access != nibble.access => {
                self.isolated = None;
                self.access_changed = true;
            }
            // Drivers pause longer between bytes than within them.
            ([Some(high), Some(low)], BytePart::HighNibble)
                if low.time - high.time > (nibble.time - low.time) * 2 =>
            {
                self.isolated.get_or_insert(high);
            }
            _ => {}
        }
        if !nibble.access.is_write() {
            self.first_read.get_or_insert(nibble);
        }
        self.recent = [self.recent[1], Some(nibble)];
    }

    /// Why the pairing slipped, and the nibble at which it did.
    fn find_cause(&self, unpaired: Nibble) -> (SlipCause, Nibble) {
        if !unpaired.access.is_write() {
            // A driver that reads with one pulse has done so from its first read, and has been
            // misled since.
            return (SlipCause::OddRead, self.first_read.unwrap_or(unpaired));
        }
        let first = self.first_after_switch.unwrap_or(unpaired);
        let culprit = match self.isolated {
            Some(nibble) => nibble,
            None if self.access_changed => unpaired,
            None => first,
        };
        let cause = if culprit.pulse == first.pulse {
            SlipCause::ModeSwitch
        } else {
            SlipCause::OddWrite
        };
        (cause, culprit)
    }
}
