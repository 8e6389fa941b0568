//! Instructions by name: from their words to their byte, and back.

use super::words::{Mistake, Words};
use crate::model::Instruction;

fn bit(set: bool, index: u8) -> u8 {
    u8::from(set) << index
}

pub(super) fn entry(words: &mut Words<'_>) -> Result<u8, Mistake> {
    Ok(0x04 + bit(words.either("increment", "decrement")?, 1) + bit(words.accept("shift"), 0))
}

pub(super) fn display(words: &mut Words<'_>) -> Result<u8, Mistake> {
    let on = words.either("on", "off")?;
    let (cursor, blink) = (words.accept("cursor"), words.accept("blink"));
    Ok(0x08 + bit(on, 2) + bit(cursor || words.accept("cursor"), 1) + bit(blink, 0))
}

pub(super) fn shift(words: &mut Words<'_>) -> Result<u8, Mistake> {
    Ok(0x10 + bit(words.either("display", "cursor")?, 3) + bit(words.either("right", "left")?, 2))
}

pub(super) fn function(words: &mut Words<'_>) -> Result<u8, Mistake> {
    let (eight_bit, two_lines) = (
        words.either("8-bit", "4-bit")?,
        words.either("2-line", "1-line")?,
    );
    Ok(0x20
        + bit(eight_bit, 4)
        + bit(two_lines, 3)
        + bit(!words.accept("5x8") && words.accept("5x10"), 2))
}

/// The step that gives exactly `byte`. There is none if it has a don't-care bit set.
pub(super) fn spell(byte: u8) -> Option<String> {
    let pick = |set: bool, yes: &'static str, no: &'static str| if set { yes } else { no };
    Some(match Instruction::decode(byte) {
        Instruction::Clear => "clear".into(),
        Instruction::Home if byte == 0x02 => "home".into(),
        Instruction::EntryMode { increment, shift } => {
            format!(
                "entry {}{}",
                pick(increment, "increment", "decrement"),
                pick(shift, " shift", "")
            )
        }
        Instruction::DisplayControl {
            display,
            cursor,
            blink,
        } => {
            format!(
                "display {}{}{}",
                pick(display, "on", "off"),
                pick(cursor, " cursor", ""),
                pick(blink, " blink", "")
            )
        }
        Instruction::Shift { display, right } if byte & 0x03 == 0 => {
            format!(
                "shift {} {}",
                pick(display, "display", "cursor"),
                pick(right, "right", "left")
            )
        }
        Instruction::FunctionSet {
            eight_bit,
            two_lines,
            tall_font,
        } if byte & 0x03 == 0 => {
            format!(
                "function {}-bit {}-line{}",
                pick(eight_bit, "8", "4"),
                pick(two_lines, "2", "1"),
                pick(tall_font, " 5x10", "")
            )
        }
        Instruction::SetCgramAddress(address) => format!("cgram 0x{address:02X}"),
        Instruction::SetDdramAddress(address) => format!("ddram 0x{address:02X}"),
        _ => return None,
    })
}
