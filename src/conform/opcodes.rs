//! The instruction bytes and the DDRAM addresses that test cases are written with.

pub(super) const CLEAR: u8 = 0x01;
pub(super) const HOME: u8 = 0x02;
pub(super) const DECREMENT: u8 = 0x04;
pub(super) const INCREMENT: u8 = 0x06;
/// The S bit of an entry mode.
pub(super) const SHIFT_ON_WRITE: u8 = 0x01;
pub(super) const DISPLAY_OFF: u8 = 0x08;
pub(super) const DISPLAY_ON: u8 = 0x0C;
pub(super) const CURSOR_LEFT: u8 = 0x10;
pub(super) const CURSOR_RIGHT: u8 = 0x14;
pub(super) const DISPLAY_LEFT: u8 = 0x18;
pub(super) const DISPLAY_RIGHT: u8 = 0x1C;
pub(super) const FUNCTION_SET: u8 = 0x20;
/// Bits of a Function set.
pub(super) const EIGHT_BIT: u8 = 0x10;
pub(super) const TWO_LINES: u8 = 0x08;
pub(super) const TALL_FONT: u8 = 0x04;

/// The DDRAM address of each line's first cell.
pub(super) const LINE_STARTS: [u8; 2] = [0x00, 0x40];
/// The offset of a line's last cell from its first.
pub(super) const LAST_COLUMN: u8 = 0x27;
