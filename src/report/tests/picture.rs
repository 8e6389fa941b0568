use resvg::tiny_skia::Pixmap;

use super::{TestDriver, named};
use crate::check::Options;
use crate::report::files;

fn picture(driver: TestDriver) -> Pixmap {
    Pixmap::decode_png(&named(files(&driver.finish()).unwrap(), "screen.png")).unwrap()
}

/// Reads a character's dots back: they start 32 pixels in and are 6 apart, with one dot's room
/// between characters.
fn dots(picture: &Pixmap, row: u32, column: u32) -> [u8; 8] {
    let is_lit = |x: u32, y: u32| {
        picture
            .pixel(34 + 6 * (6 * column + x), 34 + 6 * (9 * row + y))
            .unwrap()
            .green()
            < 99
    };
    let mut rows = [0; 8];
    for (y, bits) in (0..).zip(&mut rows) {
        for x in 0..5 {
            *bits = *bits << 1 | u8::from(is_lit(x, y));
        }
    }
    rows
}

#[test]
fn the_picture_shows_characters_custom_glyphs_and_the_cursor() {
    let arrow = [0x04, 0x0E, 0x15, 0x04, 0x04, 0x04, 0x04, 0x00];
    let mut driver = TestDriver::initialised(Options::default());
    driver
        .command(0x78)
        .text(&arrow)
        .command(0xC0)
        .text(b"H\x07")
        .command(0x0E);
    let picture = picture(driver);
    assert_eq!(
        dots(&picture, 1, 0),
        [0x11, 0x11, 0x11, 0x1F, 0x11, 0x11, 0x11, 0]
    );
    assert_eq!(dots(&picture, 1, 1), arrow);
    assert_eq!(dots(&picture, 1, 2), [0, 0, 0, 0, 0, 0, 0, 0x1F]);
    assert_eq!(dots(&picture, 0, 0), [0; 8]);
}

#[test]
fn the_last_cell_of_every_glass_is_in_the_picture() {
    for (size, row, column) in [
        ("8x1", 0, 7),
        ("16x1-split", 0, 15),
        ("20x4", 3, 19),
        ("16x4", 3, 15),
        ("40x2", 1, 39),
    ] {
        let mut options = Options::default();
        options.setup.glass = size.parse().unwrap();
        let mut driver = TestDriver::initialised(options);
        driver.text(&[0xFF; 80]);
        assert_eq!(dots(&picture(driver), row, column), [0x1F; 8], "{size}");
    }
}
