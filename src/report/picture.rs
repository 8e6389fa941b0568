//! `screen.png`: the LCD, dot by dot.

use resvg::tiny_skia::{ColorU8, Pixmap};

use super::file::File;
use super::png;
use crate::model::Screen;

/// The distance from one dot to the next, and the size of a dot, in pixels.
const PITCH: usize = 6;
const DOT: usize = 5;
const DOT_COLUMNS: usize = 5;
const BEZEL: usize = 14;
/// From the picture's edge to the first dot.
const BORDER: usize = BEZEL + 18;

type Colour = [u8; 3];
const BEZEL_COLOUR: Colour = [0x1C, 0x21, 0x1E];
const GLASS_COLOUR: Colour = [0xA9, 0xCB, 0x3F];
const UNLIT_COLOUR: Colour = [0x9D, 0xBE, 0x39];
const LIT_COLOUR: Colour = [0x17, 0x26, 0x0E];

pub(super) fn file(screen: &Screen) -> File {
    File::new("screen.png", png::encode(&draw(screen)))
}

/// A blinking cursor is drawn in its dark phase, the only one in which a still picture shows it.
fn draw(screen: &Screen) -> Pixmap {
    let glass = screen.glass();
    let (cell_width, cell_height) = ((DOT_COLUMNS + 1) * PITCH, (screen.dot_rows() + 1) * PITCH);
    let extent = |cells: usize, cell: usize| 2 * BORDER + cells * cell - 2 * PITCH + DOT;
    let (width, height) = (
        extent(glass.columns(), cell_width),
        extent(glass.rows(), cell_height),
    );
    let mut picture = Pixmap::new(width as u32, height as u32).expect("every glass has an area");
    let mut fill =
        |(x, y): (usize, usize), (across, down): (usize, usize), [red, green, blue]: Colour| {
            let colour = ColorU8::from_rgba(red, green, blue, u8::MAX).premultiply();
            for y in y..y + down {
                picture.pixels_mut()[y * width + x..][..across].fill(colour);
            }
        };
    fill((0, 0), (width, height), BEZEL_COLOUR);
    fill(
        (BEZEL, BEZEL),
        (width - 2 * BEZEL, height - 2 * BEZEL),
        GLASS_COLOUR,
    );
    for (row, column) in glass.positions() {
        for (down, dots) in screen.dots(row, column, true).into_iter().enumerate() {
            for across in 0..DOT_COLUMNS {
                let corner = (
                    BORDER + column * cell_width + across * PITCH,
                    BORDER + row * cell_height + down * PITCH,
                );
                let is_lit = dots & (0x10 >> across) != 0;
                let colour = if is_lit { LIT_COLOUR } else { UNLIT_COLOUR };
                fill(corner, (DOT, DOT), colour);
            }
        }
    }
    picture
}
