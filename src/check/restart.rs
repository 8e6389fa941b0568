//! Whether a driver's initialisation recovers an LCD that kept its power while the FPGA was reloaded.

use super::{Determined, History};
use crate::model::{Access, Edge, Lcd, Part, Setup, Time};

/// Enough for the initialisation and a first screen.
const STEPS_TRIED: usize = 8_192;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Restart {
    pub from_four_bit_mode: Determined<bool>,
    pub from_between_nibbles: Determined<bool>,
}

impl Restart {
    /// `setup` is the LCD on which the pins in `history` were recorded.
    pub(super) fn of(history: &History, setup: &Setup) -> Self {
        let warm = Setup {
            powered_for: Time::MAX,
            ..setup.clone()
        };
        let recovers = |high_nibble| {
            recovers(
                history,
                &warm,
                Lcd::left_in_four_bit_mode(warm.clone(), high_nibble),
            )
        };
        let mut between = (0..16).map(|nibble| recovers(Some(nibble)));
        Self {
            from_four_bit_mode: recovers(None),
            from_between_nibbles: between
                .find(|recovered| *recovered != Ok(true))
                .unwrap_or(Ok(true)),
        }
    }
}

fn recovers(history: &History, warm: &Setup, mut left: Lcd) -> Determined<bool> {
    let mut fresh = Lcd::new(warm.clone());
    for &(time, pins) in history.steps().iter().take(STEPS_TRIED) {
        let in_step = fresh.next_part() == left.next_part();
        if let (Some(Edge::Fall(usual)), Some(Edge::Fall(other))) =
            (fresh.step(time, pins), left.step(time, pins))
        {
            // The recorded pins hold only while the driver is told the same about the busy flag.
            let busy_flag = |answer: Option<u8>| answer.map(|answer| answer & 0x80);
            let is_poll =
                Access::of(usual.pins) == Access::ReadStatus && usual.part != Part::LowNibble;
            if is_poll && busy_flag(usual.answer) != busy_flag(other.answer) && in_step {
                return Err(
                    "the driver polls the busy flag, which such an LCD would answer differently",
                );
            }
        }
    }
    // What the screen held before is unknown, so recovery is judged by the mode and the last instruction.
    let mode = |lcd: &Lcd| {
        let state = lcd.controller();
        (
            lcd.next_part(),
            state.ir(),
            state.two_lines,
            state.tall_font,
            state.display_on,
        )
    };
    Ok(mode(&fresh) == mode(&left))
}
