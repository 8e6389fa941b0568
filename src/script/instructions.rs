//! Instructions by name: from their words to their byte, and back.

use super::words::{LineScanner, SyntaxError};
use crate::model::Instruction;

fn bit(set: bool, index: u8) -> u8 {
    u8::from(set) << index
}

fn choose(condition: bool, yes: &'static str, no: &'static str) -> &'static str {
    if condition { yes } else { no }
}

pub(super) fn entry(words: &mut LineScanner<'_>) -> Result<u8, SyntaxError> {
    let increment = words.either("increment", "decrement")?;
    let shift = words.accept("shift");
    Ok(0x04 + bit(increment, 1) + bit(shift, 0))
}

pub(super) fn display(words: &mut LineScanner<'_>) -> Result<u8, SyntaxError> {
    let on = words.either("on", "off")?;
    // `cursor` and `blink` may come in either order.
    let cursor_first = words.accept("cursor");
    let blink = words.accept("blink");
    let cursor = cursor_first || words.accept("cursor");
    Ok(0x08 + bit(on, 2) + bit(cursor, 1) + bit(blink, 0))
}

pub(super) fn shift(words: &mut LineScanner<'_>) -> Result<u8, SyntaxError> {
    let display = words.either("display", "cursor")?;
    let right = words.either("right", "left")?;
    Ok(0x10 + bit(display, 3) + bit(right, 2))
}

pub(super) fn function(words: &mut LineScanner<'_>) -> Result<u8, SyntaxError> {
    let eight_bit = words.either("8-bit", "4-bit")?;
    let two_lines = words.either("2-line", "1-line")?;
    let tall_font = !words.accept("5x8") && words.accept("5x10");
    Ok(0x20 + bit(eight_bit, 4) + bit(two_lines, 3) + bit(tall_font, 2))
}

/// The text of the named step that gives exactly `byte`. There is none if the byte has a don't-care
/// bit set.
pub(super) fn step_text(byte: u8) -> Option<String> {
    Some(match Instruction::decode(byte) {
        Instruction::Clear => "clear".into(),
        Instruction::Home if byte == 0x02 => "home".into(),
        Instruction::EntryMode { increment, shift } => {
            format!(
                "entry {}{}",
                choose(increment, "increment", "decrement"),
                choose(shift, " shift", "")
            )
        }
        Instruction::DisplayControl {
            display,
            cursor,
            blink,
        } => {
            format!(
                "display {}{}{}",
                choose(display, "on", "off"),
                choose(cursor, " cursor", ""),
                choose(blink, " blink", "")
            )
        }
        Instruction::Shift { display, right } if byte & 0x03 == 0 => {
            format!(
                "shift {} {}",
                choose(display, "display", "cursor"),
                choose(right, "right", "left")
            )
        }
        Instruction::FunctionSet {
            eight_bit,
            two_lines,
            tall_font,
        } if byte & 0x03 == 0 => {
            format!(
                "function {}-bit {}-line{}",
                choose(eight_bit, "8", "4"),
                choose(two_lines, "2", "1"),
                choose(tall_font, " 5x10", "")
            )
        }
        Instruction::SetCgramAddress(address) => format!("cgram 0x{address:02X}"),
        Instruction::SetDdramAddress(address) => format!("ddram 0x{address:02X}"),
        _ => return None,
    })
}
