//! The signals that show a core's state. Each is sent as a row of bytes.

use std::fmt;
use std::str::FromStr;

use crate::design::{Error, Language, Net, Plan, Selection};
use crate::sim::probes::{nets_under, word_indices};

/// Larger than any memory that can be probed.
const MOST_WORDS: usize = 129;

/// A part of an LCD's state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum View {
    Ac,
    Ddram,
    Cgram,
    /// The text on a row of the glass.
    Line1,
    Line2,
    /// Only the bundled LCD has these two.
    Busy,
    FaultCounts,
}

impl View {
    pub(super) const ALL: [Self; 7] =
        [Self::Ac, Self::Ddram, Self::Cgram, Self::Line1, Self::Line2, Self::Busy, Self::FaultCounts];

    /// In `--probe`, and in the bundled LCD.
    fn name(self) -> &'static str {
        ["ac", "ddram", "cgram", "line1", "line2", "busy", "fault_count"][self as usize]
    }

    /// Whether a plain vector is one value, and not a row of bytes.
    pub(crate) fn is_single(self) -> bool {
        matches!(self, Self::Ac | Self::Busy)
    }
}

impl fmt::Display for View {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// `--probe VIEW=PATH`.
#[derive(Clone, Debug)]
pub(crate) struct ViewFlag {
    view: View,
    path: String,
}

impl FromStr for ViewFlag {
    type Err = &'static str;
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = || {
            let (name, path) = text.split_once('=').filter(|(_, path)| !path.trim().is_empty())?;
            let view = View::ALL
                .into_iter()
                .find(|view| *view < View::Busy && view.name().eq_ignore_ascii_case(name.trim()))?;
            Some(Self { view, path: path.trim().into() })
        };
        parse().ok_or("write ac, ddram, cgram, line1 or line2, then = and a signal, as in ddram=u_lcd.ram")
    }
}

#[derive(Debug)]
pub(crate) struct Probe {
    pub view: View,
    /// Its name is its path from the top.
    pub net: Net,
}

impl Probe {
    /// Whether it is a flat memory whose first cell is at the right. That cell has the lowest indices; a line reads from the left.
    pub(crate) fn starts_at_right(&self) -> bool {
        matches!(self.view, View::Ddram | View::Cgram) && self.net.range.is_some_and(|range| range.left > range.right)
    }

    /// In Verilog, the indices of each word if it is an array, or none.
    pub(crate) fn words(&self) -> Vec<String> {
        word_indices(&self.net, MOST_WORDS).filter(|_| !self.net.type_name.is_empty()).unwrap_or_default()
    }

    /// In Verilog, how many bytes it is sent as. Zero if it has no such shape.
    pub(crate) fn bytes(&self) -> usize {
        match self.net.width() {
            _ if !self.net.type_name.is_empty() => self.words().len(),
            _ if self.view.is_single() => 1,
            width => {
                if width % 8 == 0 {
                    width / 8
                } else {
                    0
                }
            }
        }
    }

    /// Fails unless a signal of this many bytes can be this view.
    pub(crate) fn require_shape(&self, bytes: usize) -> Result<(), Error> {
        let (fits, shape) = match self.view {
            View::Ac => (bytes == 1 && self.net.width() >= 7, "a vector of 7 bits or more, or an integer"),
            View::Busy => (bytes == 1, "one bit"),
            View::Ddram => ([80, 104, 128].contains(&bytes), "an array or a flat vector of 80, 104 or 128 bytes"),
            View::Cgram => (bytes == 64, "an array or a flat vector of 64 bytes"),
            View::Line1 | View::Line2 => {
                ((1..=40).contains(&bytes), "a string, a vector or an array of up to 40 characters")
            }
            View::FaultCounts => (bytes == 9, "an array of 9 integers"),
        };
        if fits {
            return Ok(());
        }
        Err(Error::new(
            format!("`{}` does not have the shape of --probe {}", self.net.name, self.view),
            format!("name {shape}"),
        ))
    }
}

/// What the flags name, and in the bundled LCD all that they do not.
pub(super) fn find(plan: &Plan, flags: &[ViewFlag]) -> Result<Vec<Probe>, Error> {
    let nets = nets_under(&plan.design, 0, "");
    let nets: Vec<&Net> = nets.iter().collect();
    let is_bundled = !plan.wiring.hdl_lcds.is_empty();
    let mut probes = Vec::new();
    for view in View::ALL {
        let flagged = flags.iter().rfind(|flag| flag.view == view).map(|flag| flag.path.as_str());
        let Some(path) = flagged.or(is_bundled.then_some(view.name())) else { continue };
        let found = Selection::whole(path).resolve(&nets, "a signal of the core");
        let probe = Probe { view, net: found.map_err(|error| error.at(format!("--probe {view}")))?.0.clone() };
        if plan.design.language == Language::Verilog {
            probe.require_shape(probe.bytes())?;
        }
        probes.push(probe);
    }
    Ok(probes)
}
