//! The datasheet's Tables 11 to 13, step by step.

use super::sized;
use crate::testing::Wave;

enum BusWrite {
    Instruction(u8),
    Data(&'static str),
}
use BusWrite::{Data, Instruction};

/// A row of a table: the write, the display's rows joined by `|` (none while off), the cursor, AC,
/// and the count of left shifts.
type ExampleRow = (BusWrite, Option<&'static str>, (usize, usize), u8, u8);

fn follow(mut wave: Wave, size: &str, steps: &[ExampleRow]) {
    for (index, (bus, display, cursor, ac, shift)) in steps.iter().enumerate() {
        wave = match bus {
            Instruction(byte) => wave.cmd(*byte),
            Data(text) => wave.data(text),
        };
        let lcd = wave.lcd(sized(size));
        let (state, screen) = (lcd.controller(), lcd.screen());
        let shown = if state.display_on() {
            Some(screen.rows().join("|"))
        } else {
            None
        };
        assert_eq!(shown.as_deref(), *display, "row {index}");
        assert_eq!(screen.cursor(), display.map(|_| *cursor), "row {index}");
        assert_eq!((state.ac(), state.shift), (*ac, *shift), "row {index}");
    }
}

const ONE_LINE: [ExampleRow; 16] = [
    (Instruction(0x0E), Some("        "), (0, 0), 0x00, 0),
    (Instruction(0x06), Some("        "), (0, 0), 0x00, 0),
    (Data("H"), Some("H       "), (0, 1), 0x01, 0),
    (Data("I"), Some("HI      "), (0, 2), 0x02, 0),
    (Data("TACHI"), Some("HITACHI "), (0, 7), 0x07, 0),
    (Instruction(0x07), Some("HITACHI "), (0, 7), 0x07, 0),
    (Data(" "), Some("ITACHI  "), (0, 7), 0x08, 1),
    (Data("M"), Some("TACHI M "), (0, 7), 0x09, 2),
    (Data("ICROKO"), Some("MICROKO "), (0, 7), 0x0F, 8),
    (Instruction(0x10), Some("MICROKO "), (0, 6), 0x0E, 8),
    (Instruction(0x10), Some("MICROKO "), (0, 5), 0x0D, 8),
    (Data("C"), Some("ICROCO  "), (0, 5), 0x0E, 9),
    (Instruction(0x1C), Some("MICROCO "), (0, 6), 0x0E, 8),
    (Instruction(0x14), Some("MICROCO "), (0, 7), 0x0F, 8),
    (Data("M"), Some("ICROCOM "), (0, 7), 0x10, 9),
    (Instruction(0x02), Some("HITACHI "), (0, 0), 0x00, 0),
];

#[test]
fn table_11_eight_bits_one_line() {
    follow(
        Wave::new(),
        "8x1",
        &[(Instruction(0x30), None, (0, 0), 0, 0)],
    );
    follow(Wave::new().cmd(0x30), "8x1", &ONE_LINE);
}

#[test]
fn table_12_four_bits_one_line() {
    let switched = Wave::new().nibble(false, 2).in_nibbles();
    assert!(!switched.lcd(sized("8x1")).controller().display_on());
    follow(
        switched.clone(),
        "8x1",
        &[(Instruction(0x20), None, (0, 0), 0, 0)],
    );
    follow(switched.cmd(0x20), "8x1", &ONE_LINE);
}

#[test]
fn table_13_eight_bits_two_lines() {
    let steps = [
        (Instruction(0x38), None, (0, 0), 0x00, 0),
        (
            Instruction(0x0E),
            Some("        |        "),
            (0, 0),
            0x00,
            0,
        ),
        (
            Instruction(0x06),
            Some("        |        "),
            (0, 0),
            0x00,
            0,
        ),
        (Data("H"), Some("H       |        "), (0, 1), 0x01, 0),
        (Data("ITACHI"), Some("HITACHI |        "), (0, 7), 0x07, 0),
        (
            Instruction(0xC0),
            Some("HITACHI |        "),
            (1, 0),
            0x40,
            0,
        ),
        (Data("M"), Some("HITACHI |M       "), (1, 1), 0x41, 0),
        (Data("ICROCO"), Some("HITACHI |MICROCO "), (1, 7), 0x47, 0),
        (
            Instruction(0x07),
            Some("HITACHI |MICROCO "),
            (1, 7),
            0x47,
            0,
        ),
        (Data("M"), Some("ITACHI  |ICROCOM "), (1, 7), 0x48, 1),
        (
            Instruction(0x02),
            Some("HITACHI |MICROCOM"),
            (0, 0),
            0x00,
            0,
        ),
    ];
    follow(Wave::new(), "8x2", &steps);
}
