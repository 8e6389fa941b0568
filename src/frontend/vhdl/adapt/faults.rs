//! The places at which an adapted copy checks a value, and what to say when one is out of bounds.

use super::{Adaptation, Adapted, Pass};
use crate::circuit::SourceLocation;

pub struct Site {
    place: SourceLocation,
    /// The object, as it is spelled.
    subject: String,
    check: Check,
}

#[derive(Clone, Copy)]
pub enum Check {
    Range,
    /// With `blurred`, what is read becomes X.
    Read {
        blurred: bool,
    },
    Write,
    Selector,
}

/// A line of the notes that `tb/ghdl/fpga.vhd` keeps.
#[derive(Clone, Copy, Debug)]
pub struct Fault {
    pub site: usize,
    pub value: i64,
    pub low: i64,
    pub high: i64,
    pub taken: i64,
}

impl Pass<'_, '_> {
    pub(super) fn site(&mut self, place: SourceLocation, subject: String, check: Check) -> usize {
        self.sites.push(Site {
            place,
            subject,
            check,
        });
        self.sites.len() - 1
    }
}

impl Adapted {
    pub fn explain(&self, fault: Fault) -> Option<Adaptation> {
        let (
            Fault {
                value,
                low,
                high,
                taken,
                ..
            },
            Site {
                place,
                subject,
                check,
            },
        ) = (fault, self.sites.get(fault.site)?);
        let keep_inside = "keep the index within the bounds, or test it before it is used";
        let outside = format!("at {value}, outside its bounds {low} to {high}");
        let (message, help) = match check {
            Check::Range => (
                format!(
                    "`{subject}` is given {value}, outside its range {low} to {high}. A simulator would stop; an FPGA \
                     keeps the bits that the range needs, so it was run with {taken}"
                ),
                "test for the end of the range before you count, or widen the range",
            ),
            Check::Read { blurred: true } => (
                format!(
                    "`{subject}` is read {outside}. What an FPGA gives there is undefined, so it was run with X"
                ),
                keep_inside,
            ),
            Check::Read { blurred: false } => (
                format!(
                    "`{subject}` is read {outside}. What an FPGA gives there is undefined; it was run with what is at {taken}"
                ),
                keep_inside,
            ),
            Check::Write => (
                format!(
                    "`{subject}` is written {outside}. An FPGA may overwrite another element; the write was left out"
                ),
                keep_inside,
            ),
            Check::Selector => (
                format!(
                    "no choice covers `{subject}` = {value}. What an FPGA does then is undefined; it was run as for {taken}"
                ),
                "keep the value within its range, or add `when others`",
            ),
        };
        let uncertain = !matches!(check, Check::Range | Check::Read { blurred: true });
        Some(Adaptation {
            place: *place,
            message,
            help: help.into(),
            uncertain,
        })
    }
}
