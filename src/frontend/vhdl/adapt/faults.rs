//! The run-time checks in an adapted copy, and the warning for each when a value is out of bounds.

use super::adaptation::Adaptation;
use crate::circuit::SourceLocation;

pub const WRITE_LEVELS: &str = "write the levels out wherever the LCD looks at them";

/// One run-time check.
#[derive(Clone)]
pub struct CheckSite {
    pub location: SourceLocation,
    /// The checked object, as the source spells it.
    pub subject: String,
    pub kind: CheckKind,
}

#[derive(Clone, Copy)]
pub enum CheckKind {
    /// A value that is assigned to an integer with a range.
    Range,
    /// An index of an array that is read. With `becomes_x`, a read out of bounds gives X.
    Read { becomes_x: bool },
    /// An index of an array that is written.
    Write,
    /// The selector of a `case` that has no `when others`.
    Selector,
    /// A `'-'` or an `'X'` that logic looks at, on its way to the LCD.
    UndefinedTaken,
    /// A `'-'` that is only copied to the pins. `tb/ghdl/dont_cares.vhd` watches for it there.
    DontCareSent,
}

/// A failed check: one line of the log that `tb/ghdl/fpga.vhd` writes.
#[derive(Clone, Copy, Debug)]
pub struct BoundsFault {
    pub site: usize,
    pub value: i64,
    pub low: i64,
    pub high: i64,
    /// The value that the run used instead.
    pub taken: i64,
}

impl CheckSite {
    pub fn explain(&self, fault: BoundsFault) -> Adaptation {
        let BoundsFault {
            value,
            low,
            high,
            taken,
            ..
        } = fault;
        let subject = &self.subject;
        let keep_inside = "keep the index within the bounds, or test it before it is used";
        let outside = format!("at {value}, outside its bounds {low} to {high}");
        let (message, help) = match self.kind {
            CheckKind::Range => (
                format!(
                    "`{subject}` is given {value}, outside its range {low} to {high}. A simulator \
                     would stop; an FPGA \
                     keeps the bits that the range needs, so it was run with {taken}"
                ),
                "test for the end of the range before you count, or widen the range",
            ),
            CheckKind::Read { becomes_x: true } => (
                format!(
                    "`{subject}` is read {outside}. What an FPGA gives there is undefined, so it \
                     was run with X"
                ),
                keep_inside,
            ),
            CheckKind::Read { becomes_x: false } => (
                format!(
                    "`{subject}` is read {outside}. What an FPGA gives there is undefined; \
                     it was run with what is at {taken}"
                ),
                keep_inside,
            ),
            CheckKind::Write => (
                format!(
                    "`{subject}` is written {outside}. An FPGA may overwrite another element; \
                     the write was left out"
                ),
                keep_inside,
            ),
            CheckKind::Selector => (
                format!(
                    "no choice covers `{subject}` = {value}. What an FPGA does then is undefined; \
                     it was run as for {taken}"
                ),
                "keep the value within its range, or add `when others`",
            ),
            CheckKind::UndefinedTaken => (
                format!(
                    "`{subject}` is assigned, and may decide what the LCD is sent. Synthesis is free to make it 0 or 1"
                ),
                WRITE_LEVELS,
            ),
            CheckKind::DontCareSent => (
                format!(
                    "the LCD takes a bit that a `-` leaves to synthesis, as in `{subject}`. It was run as 0, and may be 1 on an FPGA"
                ),
                WRITE_LEVELS,
            ),
        };
        let uncertain = !matches!(
            self.kind,
            CheckKind::Range | CheckKind::Read { becomes_x: true }
        );
        Adaptation {
            location: self.location,
            message,
            help: help.into(),
            uncertain,
        }
    }
}
