//! How a module's rows and columns are wired to the controller's two lines.

use std::fmt;
use std::str::FromStr;

use super::address::{CELLS, CELLS_PER_LINE};
use super::{Controller, ParseError};

/// The size of a display.
///
/// It parses from `COLUMNSxROWS`: 8 to 40 columns by 1 or 2 rows, or 8 to 20 by 4. `16x1-split` is
/// the common 16x1 that is wired as two lines of 8.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Glass {
    columns: u8,
    rows: u8,
    split: bool,
}

impl Default for Glass {
    fn default() -> Self {
        Self {
            columns: 16,
            rows: 2,
            split: false,
        }
    }
}

impl Glass {
    /// Characters in a row.
    pub fn columns(self) -> usize {
        self.columns.into()
    }

    /// Rows of characters.
    pub fn rows(self) -> usize {
        self.rows.into()
    }

    /// Every row and column, in reading order.
    pub(crate) fn positions(self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.rows()).flat_map(move |row| (0..self.columns()).map(move |column| (row, column)))
    }

    /// The DDRAM cell shown at a position. There is none on the second line's part of the glass in
    /// one-line mode.
    pub(crate) fn cell(self, row: usize, column: usize, controller: &Controller) -> Option<usize> {
        let (line, offset) = if self.split {
            (column / 8, column % 8)
        } else {
            (row % 2, row / 2 * self.columns() + column)
        };
        let shifted = offset + usize::from(controller.shift);
        if controller.two_lines {
            Some(line * CELLS_PER_LINE + shifted % CELLS_PER_LINE)
        } else if line == 0 {
            Some(shifted % CELLS)
        } else {
            None
        }
    }
}

impl FromStr for Glass {
    type Err = ParseError;
    fn from_str(text: &str) -> Result<Self, ParseError> {
        let normalised = text.trim().to_lowercase();
        if normalised == "16x1-split" {
            return Ok(Self {
                columns: 16,
                rows: 1,
                split: true,
            });
        }
        match parse_dimensions(&normalised) {
            // The LDC2x16 guide writes its display as 2x16, and no glass is taller than it is wide.
            Some((columns @ 8..=40, rows @ 1..=2) | (rows @ 1..=2, columns @ 8..=40))
            | Some((columns @ 8..=20, rows @ 4) | (rows @ 4, columns @ 8..=20)) => Ok(Self {
                columns,
                rows,
                split: false,
            }),
            _ => Err(ParseError(format!(
                "{text:?} is not a size that one controller can drive: give 8x1 to 40x1, 8x2 to \
                 40x2, 8x4 to 20x4, or 16x1-split"
            ))),
        }
    }
}

/// The two numbers of a size such as `16x2`, in the order written.
fn parse_dimensions(text: &str) -> Option<(u8, u8)> {
    let (first, second) = text.split_once(['x', '×'])?;
    Some((first.trim().parse().ok()?, second.trim().parse().ok()?))
}

impl fmt::Display for Glass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}x{}{}",
            self.columns,
            self.rows,
            if self.split { "-split" } else { "" }
        )
    }
}
