//! Whether the constraints put the LCD's ports where the LCD is. A run takes each port to reach its
//! pin, so it says nothing of that.

use super::PossibleBoards;
use crate::circuit::{Bit, PinMap, Unit};
use crate::error::list;

/// In the order of a board's `lcd_pins`.
const LCD_PINS: [&str; 11] = [
    "E", "RS", "R/W", "DB0", "DB1", "DB2", "DB3", "DB4", "DB5", "DB6", "DB7",
];

/// A caveat for the ports that have no pin where others have, and one for those on the wrong pin of
/// the board's own LCD.
pub fn placement_caveats(top: &Unit, pins: &PinMap, boards: &PossibleBoards) -> Vec<String> {
    // Another top's pins say nothing of this one's ports.
    if !boards.is_projects_top {
        return Vec::new();
    }
    let (mut unplaced, mut misplaced) = (Vec::new(), Vec::new());
    let (mut is_any_placed, mut board_name) = (false, "");
    let db7 = pins.db[7].bit().and_then(|bit| boards.pin_of(bit));
    let in_order = [&pins.e, &pins.rs, &pins.rw].into_iter().chain(&pins.db);
    let is_port = |bit: &&Bit| top.ports().any(|port| port.name == bit.net);
    for (pin, role) in in_order.zip(LCD_PINS) {
        let Some(bit) = pin.bit().filter(is_port) else {
            continue;
        };
        if boards.pin_of(bit).is_none() {
            unplaced.push(format!("`{bit}`"));
            continue;
        }
        is_any_placed = true;
        let wired_to = boards.find(bit, |board, pin| {
            if role.starts_with("DB") && db7.is_some() && db7 == board.variant_db7 {
                return None;
            }
            let position = board.lcd_pins.iter().position(|&own| own == pin)?;
            Some(LCD_PINS[position])
        });
        if let Some((other, at)) = wired_to
            && other != role
        {
            misplaced.push(format!("`{bit}` ({role}) on {other}'s pin {}", at.pin));
            board_name = at.board;
        }
    }
    let mut caveats = Vec::new();
    if is_any_placed && !unplaced.is_empty() {
        caveats.push(format!(
            "the constraints place some of the LCD's ports, but not {}; the run takes every port to \
             reach the LCD",
            list(unplaced)
        ));
    }
    if !misplaced.is_empty() {
        caveats.push(format!(
            "for the LCD of the {board_name} board, the constraints put {}; the run takes every \
             port to be on its own pin",
            list(misplaced)
        ));
    }
    caveats
}
