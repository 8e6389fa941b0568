//! How DDRAM addresses map to the 80 cells, and how AC moves among them.

pub(crate) const CELLS: usize = 80;
pub(crate) const CELLS_PER_LINE: usize = 40;
pub(crate) const SECOND_LINE: u8 = 0x40;

/// The cell at `address`, counting row after row, if there is one.
pub(crate) fn cell(address: u8, two_lines: bool) -> Option<usize> {
    match (two_lines, address) {
        (true, 0x00..=0x27) | (false, 0x00..=0x4F) => Some(address.into()),
        (true, 0x40..=0x67) => Some(usize::from(address - SECOND_LINE) + CELLS_PER_LINE),
        _ => None,
    }
}

/// The address of `cell`.
pub(crate) fn of_cell(cell: usize, two_lines: bool) -> u8 {
    if two_lines && cell >= CELLS_PER_LINE {
        SECOND_LINE + (cell - CELLS_PER_LINE) as u8
    } else {
        cell as u8
    }
}

/// Whether `address` is one that a real module was seen to replace with the start of the second
/// line.
fn is_skipped(address: u8, two_lines: bool) -> bool {
    two_lines && matches!(address, 0x28..=0x2F | 0x38..=0x3F)
}

/// What AC holds once `address` is loaded into it.
pub(crate) fn load(address: u8, two_lines: bool) -> u8 {
    if is_skipped(address, two_lines) {
        SECOND_LINE
    } else {
        address
    }
}

/// The address after `address`, counting up or down.
pub(crate) fn step(address: u8, up: bool, two_lines: bool) -> u8 {
    let last = of_cell(CELLS - 1, two_lines);
    match (up, address) {
        (true, _) if address == last => 0,
        (true, _) => load((address + 1) & 0x7F, two_lines),
        (false, 0) => last,
        (false, _) if is_skipped(address - 1, two_lines) => 0x27,
        (false, _) => address - 1,
    }
}
