//! What the glass shows: characters and dots.

use std::hash::BuildHasher;

use foldhash::quality::FixedState;

use super::{Controller, Glass, Rom, Setup};

const ALL_DOTS: u8 = 0x1F;

/// A picture of the display at one instant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Screen {
    glass: Glass,
    rom: Rom,
    /// The character codes in reading order; none where the glass is not driven.
    codes: Vec<Option<u8>>,
    cgram: [u8; 64],
    tall_font: bool,
    cursor: Option<(usize, usize)>,
    underline: bool,
    blink: bool,
}

impl Screen {
    pub(crate) fn new(controller: &Controller, setup: &Setup) -> Self {
        let glass = setup.glass;
        let mut codes = vec![None; glass.rows() * glass.columns()];
        let mut cursor = None;
        if controller.display_on {
            let shows_cursor = controller.cursor_on || controller.blink_on;
            let cell_at_ac = controller.cell_at_ac();
            for (code, (row, column)) in codes.iter_mut().zip(glass.positions()) {
                let Some(cell) = glass.cell(row, column, controller) else {
                    continue;
                };
                *code = Some(controller.ddram()[cell]);
                if shows_cursor && cursor.is_none() && cell_at_ac == Some(cell) {
                    cursor = Some((row, column));
                }
            }
        }
        Self {
            glass,
            rom: setup.rom,
            codes,
            cgram: *controller.cgram(),
            tall_font: controller.tall_font,
            cursor,
            underline: controller.cursor_on,
            blink: controller.blink_on,
        }
    }

    /// The text of each row, from the top, as [`Rom::character`] gives it. All spaces while the
    /// display is off.
    pub fn rows(&self) -> Vec<String> {
        let character = |code: &Option<u8>| match code {
            Some(code) => self.rom.character(*code),
            None => ' ',
        };
        self.codes
            .chunks(self.glass.columns())
            .map(|row| row.iter().map(character).collect())
            .collect()
    }

    /// The row and column of the cursor, if it is underlined or blinking and on the glass.
    pub fn cursor(&self) -> Option<(usize, usize)> {
        self.cursor
    }

    /// The dot rows of a character from the top, cursor included; bit 4 is the left dot. There are
    /// 8, or 11 with the 5x10 font on a glass of one row. `blink_lit` picks the phase of the blink
    /// in which the cursor's cell is all lit.
    pub fn dots(&self, row: usize, column: usize, blink_lit: bool) -> Vec<u8> {
        // The tall font's last three rows are on the commons that start the next row of the glass.
        let (source_row, rows_above) = if self.tall_font && row % 2 == 1 {
            (row - 1, 8)
        } else {
            (row, 0)
        };
        let driven = self.driven_dots(source_row, column, blink_lit);
        let mut dots: Vec<u8> = driven.into_iter().skip(rows_above).collect();
        dots.resize(self.dot_rows(), 0);
        dots
    }

    /// The height of a character on this glass, in dots.
    pub(crate) fn dot_rows(&self) -> usize {
        if self.tall_font && self.glass.rows() == 1 {
            11
        } else {
            8
        }
    }

    pub(crate) fn glass(&self) -> Glass {
        self.glass
    }

    /// The character code at a position; none if the position is not driven.
    pub(crate) fn code(&self, row: usize, column: usize) -> Option<u8> {
        if row >= self.glass.rows() || column >= self.glass.columns() {
            return None;
        }
        self.codes[row * self.glass.columns() + column]
    }

    /// Whether the two screens differ in nothing but the cursor.
    pub(crate) fn same_text(&self, other: &Self) -> bool {
        (&self.codes, self.cgram, self.tall_font) == (&other.codes, other.cgram, other.tall_font)
    }

    /// Equal for two screens that have the [same text](Self::same_text).
    pub(crate) fn text_hash(&self) -> u64 {
        FixedState::default().hash_one((&self.codes, self.cgram, self.tall_font))
    }

    /// Whether every position reads as a space.
    pub(crate) fn is_blank(&self) -> bool {
        self.codes
            .iter()
            .flatten()
            .all(|code| self.rom.character(*code) == ' ')
    }

    /// The dot rows that the controller drives for a position, whatever the glass has room for.
    fn driven_dots(&self, row: usize, column: usize, blink_lit: bool) -> Vec<u8> {
        let Some(code) = self.code(row, column) else {
            return Vec::new();
        };
        let height = if self.tall_font { 11 } else { 8 };
        let mut dots = match (usize::from(code), self.tall_font) {
            (glyph @ ..0x10, false) => self.cgram[glyph % 8 * 8..].to_vec(),
            (glyph @ ..0x10, true) => self.cgram[glyph / 2 % 4 * 16..].to_vec(),
            _ => self.rom.dots(code).to_vec(),
        };
        dots.resize(height, 0);
        for dot_row in &mut dots {
            *dot_row &= ALL_DOTS;
        }
        if self.cursor == Some((row, column)) {
            if self.underline {
                dots[height - 1] = ALL_DOTS;
            }
            if self.blink && blink_lit {
                dots.fill(ALL_DOTS);
            }
        }
        dots
    }
}
