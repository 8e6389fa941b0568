use sha1::{Digest, Sha1};

use super::{rows, sized};
use crate::model::{Glass, Rom, Setup};
use crate::testing::Wave;

#[test]
fn the_roms_match_mames_checksums() {
    for (name, sum) in [
        ("a00", "2d4f9cf5ff81f20d2f4e4640f5b8a697a3781eef"),
        ("a02", "db8f59573c81933cfc9d3232d419406f0896e60b"),
        ("a00-classic", "65cf075a988cdcbb316b9afdd0529b374a1a65ec"),
    ] {
        let rom: Rom = name.to_uppercase().parse().unwrap();
        let image: Vec<u8> = (0..=255)
            .flat_map(|code| rom.dots(code).into_iter().chain([0; 6]))
            .collect();
        let digest: String = Sha1::digest(&image)
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect();
        assert_eq!((rom.to_string().as_str(), digest.as_str()), (name, sum));
    }
    assert!(
        "a01"
            .parse::<Rom>()
            .unwrap_err()
            .to_string()
            .contains("a00-classic, a00 or a02")
    );
}

#[test]
fn characters_map_through_the_rom() {
    let codes = [' ', 'g', '¥', '→', '°', 'ä', 'µ', '₃', '\\', 'é']
        .map(|character| Rom::A00.code(character));
    assert_eq!(
        codes[..8],
        [0x20, 0x67, 0x5C, 0x7E, 0xDF, 0xE1, 0xE4, 0x03].map(Some)
    );
    assert_eq!(codes[8..], [None, None]);
    assert_eq!(
        ['é', '°', '▶'].map(|character| Rom::A02.code(character)),
        [0xE9, 0xB0, 0x10].map(Some)
    );
    assert!(Rom::A00.shows(0xDF, '°') && Rom::A00.shows(0xE7, 'g') && Rom::A00.shows(0x0B, '₃'));
    assert!(!Rom::A00.shows(0x41, 'a'));
    assert_eq!(Rom::A02.quote(0xE9), "'é' (0xE9)");
}

#[test]
fn each_glass_shows_its_own_addresses() {
    let marks = [
        (0x00, "a"),
        (0x40, "b"),
        (0x10, "c"),
        (0x50, "d"),
        (0x14, "e"),
        (0x54, "f"),
        (0x27, "g"),
    ];
    let mut wave = Wave::ready();
    for (address, mark) in marks {
        wave = wave.cmd(0x80 + address).data(mark);
    }
    let wide = format!("a{}c   e{}g", " ".repeat(15), " ".repeat(18));
    for (size, expected) in [
        ("8x1", vec!["a"]),
        ("16x1-split", vec!["a       b"]),
        ("2x16", vec!["a", "b"]),
        ("16x4", vec!["a", "b", "c   e", "d   f"]),
        (
            "20X4",
            vec![
                "a               c",
                "b               d",
                &format!("e{}g", " ".repeat(18)),
                "f",
            ],
        ),
        ("40x2", vec![&wide, "b               d   f"]),
    ] {
        assert_eq!(rows(&wave, sized(size)), expected, "{size}");
    }
    assert_eq!(
        rows(&Wave::ready().cmd(0xC1).data("x"), sized("16x1-split")),
        ["         x"]
    );
    for size in ["40x4", "21x4", "16x3", "7x1", "41x2", "16", ""] {
        assert!(size.parse::<Glass>().is_err(), "{size}");
    }
    assert_eq!(
        ["4x20", "16x1-split"].map(|size| sized(size).glass.to_string()),
        ["20x4", "16x1-split"]
    );
}

#[test]
fn the_glass_is_blank_while_the_display_is_off() {
    let on = Wave::ready().data("x");
    let off = on.clone().cmd(0x0B).lcd(Setup::default()).screen();
    assert!(off.is_blank() && off.cursor().is_none() && off.dots(0, 0, true) == [0; 8]);
    assert_eq!(off.rows(), [" ".repeat(16), " ".repeat(16)]);
    let on = on.lcd(Setup::default()).screen();
    assert!(!on.is_blank());
    assert_eq!(
        [on.code(0, 0), on.code(1, 0), on.code(0, 16), on.code(2, 0)],
        [Some(b'x'), Some(b' '), None, None]
    );
}

#[test]
fn custom_glyphs_come_from_cgram_and_repeat_at_08() {
    let arrow = [0x04, 0x0E, 0x15, 0x04, 0x04, 0x04, 0x04, 0x00];
    let wave = Wave::ready()
        .cmd(0x78)
        .data(arrow.map(|row| row | 0xE0))
        .cmd(0xC1)
        .data([0x07, 0x0F]);
    let screen = wave.lcd(Setup::default()).screen();
    assert_eq!(
        [screen.dots(1, 1, false), screen.dots(1, 2, false)],
        [arrow, arrow]
    );
    assert_eq!(screen.rows()[1].trim(), "₇₇");
}

#[test]
fn the_cursor_is_the_eighth_row_and_a_blink_lights_the_cell() {
    let letter = [0x1F, 0x04, 0x04, 0x04, 0x04, 0x04, 0x04, 0x00];
    let underlined = [0x1F, 0x04, 0x04, 0x04, 0x04, 0x04, 0x04, 0x1F];
    for (control, phases) in [
        (0x0C, [letter; 2]),
        (0x0E, [underlined; 2]),
        (0x0D, [letter, [0x1F; 8]]),
        (0x0F, [underlined, [0x1F; 8]]),
    ] {
        let screen = Wave::ready()
            .data("TT")
            .cmds(&[0x81, control])
            .lcd(Setup::default())
            .screen();
        assert_eq!([false, true].map(|lit| screen.dots(0, 1, lit)), phases);
        assert_eq!(screen.dots(0, 0, true), letter);
        assert_eq!(screen.cursor(), (control != 0x0C).then_some((0, 1)));
    }
    assert_eq!(
        Wave::ready()
            .cmds(&[0x0E, 0x90])
            .lcd(Setup::default())
            .screen()
            .cursor(),
        None
    );
    let slow = Setup {
        oscillator: "250kHz".parse().unwrap(),
        ..Setup::default()
    };
    assert_eq!(slow.blink_phase().to_string(), "409.6 ms");
}

#[test]
fn the_tall_font_has_eleven_rows() {
    let glyph: Vec<u8> = (1..=11).collect();
    let wave = Wave::new()
        .cmds(&[0x34, 0x0E, 0x70])
        .data(&glyph)
        .cmd(0x80)
        .data([0xE7, 0x06, 0x0F]);
    let screen = wave.lcd(sized("8x1")).screen();
    let g = [
        0x00, 0x00, 0x0F, 0x11, 0x11, 0x11, 0x0F, 0x01, 0x01, 0x0E, 0x00,
    ];
    assert_eq!(
        [0, 1, 2].map(|column| screen.dots(0, column, false)),
        [g.to_vec(), glyph.clone(), glyph]
    );
    assert_eq!(
        screen.dots(0, 3, false),
        [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x1F]
    );
    let two_rows = wave.lcd(Setup::default()).screen();
    assert_eq!(
        [two_rows.dots(0, 0, false), two_rows.dots(1, 0, false)],
        [&g[..8], &[0x01, 0x0E, 0, 0, 0, 0, 0, 0]]
    );
    assert_eq!(
        Wave::ready()
            .data([0xE7])
            .lcd(sized("8x1"))
            .screen()
            .dots(0, 0, false),
        g[..8]
    );
}

#[test]
fn text_is_the_same_whatever_the_cursor_does() {
    let glass = "20x4".parse().unwrap();
    let lcd = |wave: Wave| {
        wave.lcd(Setup {
            glass,
            ..Setup::default()
        })
    };
    let start = Wave::ready().data([0]);
    let same = |wave: Wave| {
        let (one, other) = (lcd(start.clone()), lcd(wave));
        [
            one.controller().shows_same_text(other.controller()),
            one.screen().same_text(&other.screen()),
        ]
    };
    assert_eq!(same(start.clone().cmds(&[0x0F, 0xC3])), [true; 2]);
    for change in [
        start.clone().data("a"),
        start.clone().cmd(0x18),
        start.clone().cmd(0x40).data([0x1F]),
    ] {
        assert_eq!(same(change), [false; 2]);
    }
    assert_eq!(lcd(start).screen().glass(), glass);
}
