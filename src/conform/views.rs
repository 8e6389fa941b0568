//! What each probe should show, and the DUT's state beside the model's in words.

use super::config::DutConfig;
use super::fixture::{Trace, View};
use super::specified::SpecifiedState;
use crate::model::{Access, Bus, Ram, Time, Transfer};

/// What a line may hold while the display is off. The first is the LDC2x16 guide's.
const DISPLAY_OFF_CODES: [u8; 3] = [b'-', b' ', 0];
const CELLS_PER_LINE: usize = 40;

/// One byte of a view.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ExpectedByte {
    /// Only the `bits` that are set are specified.
    Byte {
        value: u8,
        bits: u8,
    },
    DisplayOff,
}

impl ExpectedByte {
    const UNSPECIFIED: Self = Self::Byte { value: 0, bits: 0 };

    fn byte(value: u8, is_specified: bool) -> Self {
        Self::Byte {
            value,
            bits: if is_specified { 0xFF } else { 0 },
        }
    }

    pub(super) fn is_specified(self) -> bool {
        !matches!(self, Self::Byte { bits: 0, .. })
    }

    fn specified_value(self) -> Option<u8> {
        if self.is_specified() {
            Some(self.value())
        } else {
            None
        }
    }

    fn value(self) -> u8 {
        match self {
            Self::Byte { value, .. } => value,
            Self::DisplayOff => DISPLAY_OFF_CODES[0],
        }
    }

    fn accepts(self, seen: Bus) -> bool {
        match self {
            Self::Byte { value, bits } => seen.lines_differing_from(value.into()) & bits == 0,
            Self::DisplayOff => DISPLAY_OFF_CODES.map(Bus::from).contains(&seen),
        }
    }
}

/// What `view` should hold. `columns` is the length of a displayed line.
pub(super) fn expected(
    view: View,
    columns: usize,
    specified: &SpecifiedState,
    is_bundled: bool,
) -> Vec<ExpectedByte> {
    let state = &specified.model;
    match view {
        View::Ac => vec![ExpectedByte::Byte {
            value: state.ac(),
            bits: specified.ac_bits(),
        }],
        View::Ddram => expected_memory(state.ddram(), &specified.ddram),
        View::Cgram => expected_memory(state.cgram(), &specified.cgram),
        View::Line1 => expected_line(0, columns, specified, is_bundled),
        View::Line2 => expected_line(1, columns, specified, is_bundled),
        View::Busy | View::FaultCounts => Vec::new(),
    }
}

fn expected_memory(bytes: &[u8], is_specified: &[bool]) -> Vec<ExpectedByte> {
    bytes
        .iter()
        .zip(is_specified)
        .map(|(byte, is_specified)| ExpectedByte::byte(*byte, *is_specified))
        .collect()
}

fn expected_line(
    row: usize,
    columns: usize,
    specified: &SpecifiedState,
    is_bundled: bool,
) -> Vec<ExpectedByte> {
    (0..columns.max(1))
        .map(|column| expected_character(row, column, specified, is_bundled))
        .collect()
}

/// Any DUT but the bundled LCD may draw a cursor, and codes outside ASCII, as it likes.
fn expected_character(
    row: usize,
    column: usize,
    specified: &SpecifiedState,
    is_bundled: bool,
) -> ExpectedByte {
    let state = &specified.model;
    if !specified.display {
        return ExpectedByte::UNSPECIFIED;
    }
    if !state.display_on && is_bundled {
        return ExpectedByte::byte(DISPLAY_OFF_CODES[0], true);
    }
    if !state.display_on {
        return ExpectedByte::DisplayOff;
    }
    let position = column + usize::from(state.shift);
    let cell = match (state.two_lines, row) {
        (true, _) => row * CELLS_PER_LINE + position % CELLS_PER_LINE,
        (false, 0) => position % (2 * CELLS_PER_LINE),
        (false, _) => return ExpectedByte::byte(b' ', is_bundled),
    };
    let may_hold_cursor =
        (state.cursor_on || state.blink_on) && (!specified.ac || state.cell_at_ac() == Some(cell));
    match state.ddram()[cell] {
        code @ b' '..=b'~' => ExpectedByte::byte(
            code,
            is_bundled || (specified.ddram[cell] && !may_hold_cursor),
        ),
        _ => ExpectedByte::byte(b'?', is_bundled),
    }
}

/// The first byte of a view that is wrong, in words.
pub(super) fn difference(
    view: View,
    seen: &[Bus],
    expected: &[ExpectedByte],
    specified: &SpecifiedState,
) -> Option<String> {
    let seen = |index: usize| seen.get(index).copied().unwrap_or(Bus::UNKNOWN);
    let index = (0..expected.len()).find(|index| !expected[*index].accepts(seen(*index)))?;
    let what = match view {
        View::Ddram => format!("DDRAM at 0x{:02X}", specified.model.address_of_cell(index)),
        View::Cgram => format!("CGRAM at 0x{index:02X}"),
        View::Line1 | View::Line2 => format!("column {} of {view}", index + 1),
        _ => "AC".into(),
    };
    let model = match expected[index] {
        ExpectedByte::DisplayOff => "is off".into(),
        byte => format!("has 0x{:02X}", byte.value()),
    };
    Some(format!(
        "{what} is {} in the core, and the model {model}",
        hex(seen(index))
    ))
}

/// `bus` in hexadecimal, or bit by bit if any bit is X or Z.
pub(super) fn hex(bus: Bus) -> String {
    match known_byte(bus) {
        Some(byte) => format!("0x{byte:02X}"),
        None => bus.to_string(),
    }
}

fn known_byte(bus: Bus) -> Option<u8> {
    let byte = bus.sampled();
    if bus == Bus::from(byte) {
        Some(byte)
    } else {
        None
    }
}

pub(super) fn describe_transfer(transfer: &Transfer, config: &DutConfig) -> String {
    let words = transfer.describe(config.setup.rom);
    match transfer.access {
        Access::Instruction if transfer.byte < 0x40 => format!("{words} (0x{:02X})", transfer.byte),
        Access::Instruction | Access::ReadStatus => words,
        Access::WriteData | Access::ReadData => format!("{words} at 0x{:02X}", transfer.address),
    }
}

/// The DUT's state above the model's, as far as it is probed. CGRAM and the lines are shown only if
/// `differs` is one of them.
pub(super) fn describe_states(
    config: &DutConfig,
    trace: &Trace,
    time: Time,
    specified: &SpecifiedState,
    differs: Option<View>,
) -> Vec<String> {
    let state = &specified.model;
    let extra = match differs {
        Some(View::Cgram) => &[View::Cgram][..],
        Some(View::Line1 | View::Line2) => &[View::Line1, View::Line2],
        _ => &[],
    };
    let mut lines = Vec::new();
    for &view in [View::Ac, View::Ddram].iter().chain(extra) {
        let seen = trace.state_at(view, time);
        let is_probed = config.is_probed(view);
        if is_probed {
            let bytes: Vec<_> = seen.iter().copied().map(known_byte).collect();
            lines.push(format!("core:  {}", describe_view(view, &bytes)));
        }
        if is_probed || !extra.contains(&view) {
            let expected = expected(view, seen.len(), specified, config.is_bundled);
            let bytes: Vec<_> = expected.iter().map(|byte| byte.specified_value()).collect();
            lines.push(format!("model: {}", describe_view(view, &bytes)));
        }
    }
    let ram = match state.ram {
        Ram::Display => "DDRAM",
        Ram::Characters => "CGRAM",
    };
    let direction = if state.increment {
        "increment"
    } else {
        "decrement"
    };
    let display = if state.display_on { "on" } else { "off" };
    lines.push(format!(
        "model: AC in {ram}, {direction}, S = {}, display {display}, shifted left by {}",
        u8::from(state.shift_on_write),
        state.shift,
    ));
    lines
}

fn describe_view(view: View, bytes: &[Option<u8>]) -> String {
    match view {
        View::Ac => format!("AC {}", as_hex_digits(bytes)),
        View::Cgram => {
            let glyphs: Vec<String> = bytes.chunks(8).map(as_hex_digits).collect();
            format!("CGRAM {}", glyphs.join(" "))
        }
        View::Ddram => format!("DDRAM |{}|", as_text(bytes)),
        _ => format!("{view} |{}|", as_text(bytes)),
    }
}

/// `··` stands for a byte that is unknown or unspecified.
fn as_hex_digits(bytes: &[Option<u8>]) -> String {
    let mut digits = String::new();
    for byte in bytes {
        match byte {
            Some(byte) => digits += &format!("{byte:02X}"),
            None => digits += "··",
        }
    }
    digits
}

/// `·` stands for a byte that is unknown or unspecified, `¤` for a code outside ASCII, and `|`
/// separates lines.
fn as_text(bytes: &[Option<u8>]) -> String {
    let mut text = String::new();
    for (index, byte) in bytes.iter().enumerate() {
        if index > 0 && index % CELLS_PER_LINE == 0 {
            text.push('|');
        }
        text.push(match *byte {
            Some(code @ b' '..=b'~') => code.into(),
            Some(_) => '¤',
            None => '·',
        });
    }
    text
}
