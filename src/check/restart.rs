//! Whether a driver's initialisation recovers an LCD that kept its power while the FPGA was
//! reloaded.

use super::History;
use super::outlook::{OrUnknown, Restart};
use crate::model::{Access, BytePart, Edge, Lcd, Setup, Time};

/// How many pin changes are replayed: enough for the initialisation and a first screen.
const MAX_REPLAYED_STEPS: usize = 8_192;

/// `setup` is the LCD on which the pins in `history` were recorded.
pub(super) fn check_restart(history: &History, setup: &Setup) -> Restart {
    let warm = Setup {
        powered_for: Time::MAX,
        ..setup.clone()
    };
    Restart {
        from_four_bit_mode: recovers(history, &warm, None),
        from_between_nibbles: recovers_after_any_nibble(history, &warm),
    }
}

fn recovers_after_any_nibble(history: &History, warm: &Setup) -> OrUnknown<bool> {
    for high_nibble in 0..16 {
        if !recovers(history, warm, Some(high_nibble))? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether an LCD that was left in 4-bit mode, perhaps after `high_nibble`, ends up like a fresh
/// one.
fn recovers(history: &History, warm: &Setup, high_nibble: Option<u8>) -> OrUnknown<bool> {
    let mut left = Lcd::left_in_four_bit_mode(warm.clone(), high_nibble);
    let mut fresh = Lcd::new(warm.clone());
    for &(time, pins) in history.steps().iter().take(MAX_REPLAYED_STEPS) {
        let in_step = fresh.next_part() == left.next_part();
        if let (Some(Edge::Fall(usual)), Some(Edge::Fall(other))) =
            (fresh.step(time, pins), left.step(time, pins))
        {
            // The recorded pins hold only while the driver is told the same about the busy flag.
            let busy_flag = |answer: Option<u8>| answer.map(|answer| answer & 0x80);
            let is_poll =
                Access::of(usual.pins) == Access::ReadStatus && usual.part != BytePart::LowNibble;
            if is_poll && busy_flag(usual.answer) != busy_flag(other.answer) && in_step {
                return Err(
                    "the driver polls the busy flag, which such an LCD would answer differently",
                );
            }
        }
    }
    // What the screen held before is unknown, so recovery is judged by the mode and the last
    // instruction.
    let (wanted, got) = (fresh.controller(), left.controller());
    Ok(fresh.next_part() == left.next_part()
        && wanted.ir() == got.ir()
        && wanted.two_lines == got.two_lines
        && wanted.tall_font == got.tall_font
        && wanted.display_on == got.display_on)
}
