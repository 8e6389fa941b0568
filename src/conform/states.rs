//! What each probe should show, and both states in words.

use super::Bench;
use super::certainty::Certainty;
use crate::conform::fixture::{Trace, View};
use crate::model::{Access, Bus, Ram, Time, Transfer};

/// What a line may hold while the display is off. The first is the guide's.
const DARK: [u8; 3] = [b'-', b' ', 0];
const CELLS_PER_LINE: usize = 40;

/// One byte of a view.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Expected {
    /// Only the `bits` that are set are specified.
    Byte {
        value: u8,
        bits: u8,
    },
    Dark,
}

impl Expected {
    const OPEN: Self = Self::Byte { value: 0, bits: 0 };

    fn byte(value: u8, is_specified: bool) -> Self {
        Self::Byte {
            value,
            bits: if is_specified { 0xFF } else { 0 },
        }
    }

    pub(super) fn is_specified(self) -> bool {
        !matches!(self, Self::Byte { bits: 0, .. })
    }

    fn value(self) -> u8 {
        match self {
            Self::Byte { value, .. } => value,
            Self::Dark => DARK[0],
        }
    }

    fn admits(self, seen: Bus) -> bool {
        match self {
            Self::Byte { value, bits } => seen.lines_differing_from(value.into()) & bits == 0,
            Self::Dark => DARK.map(Bus::from).contains(&seen),
        }
    }
}

/// `columns` is the length of a line.
pub(super) fn expected(
    view: View,
    columns: usize,
    certainty: &Certainty,
    exact: bool,
) -> Vec<Expected> {
    let state = &certainty.state;
    let memory = |bytes: &[u8], known: &[bool]| {
        bytes
            .iter()
            .zip(known)
            .map(|(byte, known)| Expected::byte(*byte, *known))
            .collect()
    };
    let line = |row| {
        (0..columns.max(1))
            .map(|column| character(row, column, certainty, exact))
            .collect()
    };
    match view {
        View::Ac => vec![Expected::Byte {
            value: state.ac(),
            bits: certainty.ac_bits(),
        }],
        View::Ddram => memory(state.ddram(), &certainty.ddram),
        View::Cgram => memory(state.cgram(), &certainty.cgram),
        View::Line1 => line(0),
        View::Line2 => line(1),
        View::Busy | View::FaultCounts => Vec::new(),
    }
}

/// Another core may draw a cursor, and codes outside ASCII, as it likes.
fn character(row: usize, column: usize, certainty: &Certainty, exact: bool) -> Expected {
    let state = &certainty.state;
    let place = column + usize::from(state.shift);
    let cell = match (state.two_lines, row) {
        _ if !certainty.view => return Expected::OPEN,
        _ if !state.display_on => {
            return if exact {
                Expected::byte(DARK[0], true)
            } else {
                Expected::Dark
            };
        }
        (true, _) => row * CELLS_PER_LINE + place % CELLS_PER_LINE,
        (false, 0) => place % (2 * CELLS_PER_LINE),
        (false, _) => return Expected::byte(b' ', exact),
    };
    let may_hold_cursor =
        (state.cursor_on || state.blink_on) && (!certainty.ac || state.cell_at_ac() == Some(cell));
    match state.ddram()[cell] {
        code @ b' '..=b'~' => {
            Expected::byte(code, exact || (certainty.ddram[cell] && !may_hold_cursor))
        }
        _ => Expected::byte(b'?', exact),
    }
}

/// The first byte of a view that is wrong, in words.
pub(super) fn difference(
    view: View,
    seen: &[Bus],
    expected: &[Expected],
    certainty: &Certainty,
) -> Option<String> {
    let seen = |index: usize| seen.get(index).copied().unwrap_or(Bus::UNKNOWN);
    let index = (0..expected.len()).find(|index| !expected[*index].admits(seen(*index)))?;
    let what = match view {
        View::Ddram => format!("DDRAM at 0x{:02X}", certainty.state.address_of_cell(index)),
        View::Cgram => format!("CGRAM at 0x{index:02X}"),
        View::Line1 | View::Line2 => format!("column {} of {view}", index + 1),
        _ => "AC".into(),
    };
    let model = match expected[index] {
        Expected::Dark => "is off".into(),
        byte => format!("has 0x{:02X}", byte.value()),
    };
    Some(format!(
        "{what} is {} in the core, and the model {model}",
        hex(seen(index))
    ))
}

/// In hexadecimal, or bit by bit if any is X or Z.
pub(super) fn hex(bus: Bus) -> String {
    known(bus).map_or_else(|| bus.to_string(), |byte| format!("0x{byte:02X}"))
}

fn known(bus: Bus) -> Option<u8> {
    Some(bus.sampled()).filter(|byte| bus == Bus::from(*byte))
}

pub(super) fn name(transfer: &Transfer, bench: &Bench) -> String {
    let words = transfer.describe(bench.setup.rom);
    match transfer.access {
        Access::Instruction if transfer.byte < 0x40 => format!("{words} (0x{:02X})", transfer.byte),
        Access::Instruction | Access::ReadStatus => words,
        Access::WriteData | Access::ReadData => format!("{words} at 0x{:02X}", transfer.address),
    }
}

/// The core's state above the model's, as far as it is probed. CGRAM and the lines are shown only if they are what `differs`.
pub(super) fn both(
    bench: &Bench,
    trace: &Trace,
    time: Time,
    certainty: &Certainty,
    differs: Option<View>,
) -> Vec<String> {
    let state = &certainty.state;
    let extra = match differs {
        Some(View::Cgram) => &[View::Cgram][..],
        Some(View::Line1 | View::Line2) => &[View::Line1, View::Line2],
        _ => &[],
    };
    let mut lines = Vec::new();
    for &view in [View::Ac, View::Ddram].iter().chain(extra) {
        let seen = trace.state_at(view, time);
        let expected = expected(view, seen.len(), certainty, bench.exact);
        let model: Vec<_> = expected
            .iter()
            .map(|byte| byte.is_specified().then(|| byte.value()))
            .collect();
        let core: Vec<_> = seen.iter().copied().map(known).collect();
        let core = Some(("core: ", core)).filter(|_| bench.probes(view));
        let model =
            Some(("model:", model)).filter(|_| bench.probes(view) || !extra.contains(&view));
        lines.extend(
            core.into_iter()
                .chain(model)
                .map(|(whose, bytes)| format!("{whose} {}", shown(view, &bytes))),
        );
    }
    let pick = |set: bool, yes: &'static str, no: &'static str| if set { yes } else { no };
    lines.push(format!(
        "model: AC in {}, {}, {}, display {}, shifted left by {}",
        pick(state.ram == Ram::Display, "DDRAM", "CGRAM"),
        pick(state.increment, "increment", "decrement"),
        pick(state.shift_on_write, "S = 1", "S = 0"),
        pick(state.display_on, "on", "off"),
        state.shift,
    ));
    lines
}

/// `·` stands for a byte that is unknown or unspecified, and `¤` for a code outside ASCII.
fn shown(view: View, bytes: &[Option<u8>]) -> String {
    let digits = |byte: &Option<u8>| byte.map_or("··".into(), |byte| format!("{byte:02X}"));
    let letter = |byte: &Option<u8>| {
        byte.map_or('·', |code| {
            if matches!(code, b' '..=b'~') {
                code.into()
            } else {
                '¤'
            }
        })
    };
    let text = || {
        bytes
            .chunks(CELLS_PER_LINE)
            .map(|row| row.iter().map(letter).collect::<String>())
            .collect::<Vec<_>>()
            .join("|")
    };
    match view {
        View::Ac => format!("AC {}", bytes.iter().map(digits).collect::<String>()),
        View::Cgram => {
            let glyphs: Vec<String> = bytes
                .chunks(8)
                .map(|glyph| glyph.iter().map(digits).collect())
                .collect();
            format!("CGRAM {}", glyphs.join(" "))
        }
        View::Ddram => format!("DDRAM |{}|", text()),
        _ => format!("{view} |{}|", text()),
    }
}
