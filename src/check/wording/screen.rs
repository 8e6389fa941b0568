//! Words for text that is not where it should be.

use super::writer::{FindingWriter, MessageAndHelp};
use crate::check::details::{Diagnosis, Mismatch};

const SET_N: &str = "the LCD is in one-line mode, which leaves the second row blank: set N in the \
    Function set (0x38, or 0x28 with 4 bits)";
const LEAVE_CGRAM: &str = "instructions 0x40 to 0x7F select CGRAM; before text, and after loading \
    a glyph, set a DDRAM address: 0x80 for the first row, 0xC0 for the second";
const TURN_ON: &str = "send Display Control 0x0C; the display starts off, and the datasheet's \
    initialisation leaves it off";

impl FindingWriter<'_> {
    pub(super) fn text_in_cgram(&self, text: &[u8]) -> MessageAndHelp {
        (
            format!(
                "{} was written to CGRAM, where it overwrites glyphs and prints nothing",
                self.text(text)
            ),
            LEAVE_CGRAM.into(),
        )
    }

    pub(super) fn text_off_screen(
        &self,
        address: u8,
        text: &[u8],
        two_lines: bool,
    ) -> MessageAndHelp {
        let glass = self.options.setup.glass;
        let help = if two_lines || glass.rows() == 1 {
            "a line of DDRAM is longer than the glass, and text does not wrap at its edge: set \
             the address of the next row (0xC0 for the second), or give your display's --size"
        } else {
            SET_N
        };
        (
            format!(
                "{} was written from address 0x{address:02X}, which a {glass} display never showed",
                self.text(text)
            ),
            help.into(),
        )
    }

    pub(super) fn mismatch(&self, mismatch: &Mismatch) -> MessageAndHelp {
        let Mismatch {
            row,
            column,
            expected,
            shown,
            diagnosis,
        } = mismatch;
        let setup = &self.options.setup;
        let message = match diagnosis {
            Diagnosis::NeverReached(time) => {
                format!("the run ended before {time}, when a screen was expected")
            }
            _ => format!(
                "row {} shows \"{}\" where \"{}\" was expected; they differ from column {}",
                row + 1,
                shown.trim_end(),
                expected.trim_end(),
                column + 1
            ),
        };
        let help = match diagnosis {
            Diagnosis::WritesDropped => {
                "the design sent the right text, and the LCD dropped some of it: mend the waits"
                    .into()
            }
            Diagnosis::ShownAtAnotherTime(time) => format!(
                "the expected text was showing at {time:.5} and was replaced; to compare it then, \
                 use --for or a stimulus file"
            ),
            Diagnosis::NibblesSwapped => {
                "the bytes written match with their halves swapped: send the high nibble first"
                    .into()
            }
            Diagnosis::LinesReversed => {
                "the bytes written match with their bits reversed: DB7 is the most significant"
                    .into()
            }
            Diagnosis::StuckBit { bit, high } => {
                format!(
                    "the bytes written match but for DB{bit}, which was {} in all of them: that \
                     line is stuck",
                    u8::from(*high)
                )
            }
            Diagnosis::Overwritten { address, history } => format!(
                "the cell at 0x{address:02X} was written with each of {} in turn: set the address \
                 once, since AC moves on by itself",
                self.text(history)
            ),
            Diagnosis::WentToCgram => format!("the text went to CGRAM: {LEAVE_CGRAM}"),
            Diagnosis::DisplayOff => format!("the display is off: {TURN_ON}"),
            Diagnosis::OneLineMode => SET_N.into(),
            Diagnosis::StartsElsewhere { found, wanted } => format!(
                "the text starts at address 0x{found:02X}, and on row {} of a {} display it \
                 belongs at 0x{wanted:02X}: send 0x{:02X} before it",
                row + 1,
                setup.glass,
                wanted + 0x80
            ),
            Diagnosis::NotInRom(character) => {
                format!(
                    "ROM {} has no {character:?}; expect a custom glyph as \\x00 to \\x07",
                    setup.rom
                )
            }
            Diagnosis::NeverReached(_) => "give a longer --for, or none".into(),
            Diagnosis::Unknown => {
                "report.html lists each transfer and the cell that it went to".into()
            }
        };
        (message, help)
    }
}

pub(super) fn display_off(was_ever_on: bool) -> MessageAndHelp {
    if was_ever_on {
        (
            "the display was turned off and left off".into(),
            "send Display Control 0x0C after the last 0x08".into(),
        )
    } else {
        ("the display was never turned on".into(), TURN_ON.into())
    }
}
