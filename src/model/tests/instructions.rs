use super::{rows, state};
use crate::model::{Access, Edge, Feature, Instruction, Lcd, Ram, Rom, Setup, TransferWarning};
use crate::testing::{Wave, setup};

/// The remark on the wave's last transfer.
fn remark(wave: &Wave, setup: Setup) -> Option<TransferWarning> {
    let mut lcd = Lcd::new(setup);
    let last = wave
        .steps
        .iter()
        .filter_map(|(time, pins)| lcd.step(*time, *pins))
        .last();
    let Some(Edge::Fall(pulse)) = last else {
        panic!("the wave ends with a pulse")
    };
    pulse.transfer.unwrap().remark
}

#[test]
fn the_internal_reset_leaves_one_line_and_the_display_off() {
    let reset = state(&Wave::new());
    assert_eq!(
        (reset.ddram(), reset.cgram(), reset.ac(), reset.ram),
        (&[0x20; 80], &[0; 64], 0, Ram::Display)
    );
    assert!(reset.eight_bit && reset.increment);
    assert!(
        !(reset.two_lines
            || reset.tall_font
            || reset.display_on()
            || reset.cursor_on
            || reset.blink_on
            || reset.shift_on_write)
    );
}

#[test]
fn clear_resets_the_direction_and_home_keeps_it() {
    let before = Wave::ready()
        .cmds(&[0x0F, 0x85])
        .data("x")
        .cmds(&[0x05, 0x18, 0x45])
        .data([0x11]);
    for (instruction, increment, cell) in
        [(0x01, true, b' '), (0x02, false, b'x'), (0x03, false, b'x')]
    {
        let after = state(&before.clone().cmd(instruction));
        assert_eq!(
            (after.ac(), after.ram, after.shift, after.ir()),
            (0, Ram::Display, 0, instruction)
        );
        assert_eq!(
            (after.increment, after.ddram()[5], after.cgram()[5]),
            (increment, cell, 0x11)
        );
        assert!(after.shift_on_write && after.display_on() && after.cursor_on && after.blink_on);
    }
}

#[test]
fn display_shifts_go_round_rings_of_40_or_80() {
    let two = Wave::ready()
        .data("ab")
        .cmd(0xA7)
        .data("cd")
        .cmd(0xE7)
        .data("e");
    assert_eq!(
        rows(&two.clone().cmd(0x1C), Setup::default()),
        ["cab", "ed"]
    );
    assert_eq!(rows(&two.clone().cmd(0x18), Setup::default()), ["b", ""]);
    assert_eq!(rows(&two.cmds(&[0x1B; 40]), Setup::default()), ["ab", "d"]);
    let one = Wave::new().cmds(&[0x30, 0x0C, 0xCF]).data("za");
    assert_eq!(rows(&one.clone().cmd(0x1F), Setup::default()), ["za", ""]);
    assert_eq!(
        rows(&one.clone().cmds(&[0x18; 40]), Setup::default()),
        ["", ""]
    );
    assert_eq!(rows(&one.cmds(&[0x18; 80]), Setup::default()), ["a", ""]);
}

#[test]
fn with_s_set_a_write_shifts_and_a_read_does_not() {
    assert_eq!(state(&Wave::ready().cmd(0x07).data("x")).shift, 1);
    assert_eq!(state(&Wave::ready().cmd(0x05).data("x")).shift, 79);
    assert_eq!(
        state(&Wave::ready().cmds(&[0x07, 0x80]).read(true)).shift,
        0
    );
}

#[test]
fn a_read_returns_dr_which_only_some_transfers_load() {
    let text = || Wave::ready().data("abcd");
    for (wave, answers, stale) in [
        (
            text().cmd(0x81).read(true).read(true),
            b"bc".as_slice(),
            false,
        ),
        (text().cmd(0x10).read(true), b"d", false),
        (text().cmds(&[0x81, 0x18, 0x04]).read(true), b"b", false),
        (text().cmd(0x81).data("X").read(true), b"X", true),
        (
            text().cmd(0x81).data("X").read(true).read(true),
            b"Xd",
            false,
        ),
        (text().cmds(&[0x82, 0x02]).read(true), b"c", true),
        (
            text().cmd(0x40).data([1, 2]).cmds(&[0x40, 0x14]).read(true),
            &[1],
            true,
        ),
    ] {
        assert_eq!(wave.answers(), answers);
        assert_eq!(
            remark(&wave, Setup::default()),
            stale.then_some(TransferWarning::StaleRead),
            "{answers:?}"
        );
    }
    assert_eq!(state(&text().cmd(0x82)).dr(), b'c');
}

#[test]
fn n_and_f_are_fixed_once_anything_else_has_run() {
    for (wave, late) in [
        (Wave::new().cmds(&[0x30, 0x38, 0x34]), false),
        (Wave::new().cmds(&[0x30, 0x00]).read(false).cmd(0x38), false),
        (Wave::ready().cmd(0x38), false),
        (Wave::ready().cmd(0x3C), false),
        (Wave::ready().cmd(0x20), false),
        (Wave::ready().nibble(false, 2).in_nibbles().cmd(0x20), false),
        (Wave::ready().cmd(0x30), true),
        (Wave::ready().cmds(&[0x38, 0x30]), true),
        (Wave::new().cmds(&[0x30, 0x0C, 0x0C, 0x34]), true),
        (Wave::new().data("x").cmd(0x38), true),
        (Wave::new().read(true).cmd(0x38), true),
    ] {
        assert_eq!(
            remark(&wave, Setup::default()),
            late.then_some(TransferWarning::LateFunctionSet)
        );
    }
    assert!(!state(&Wave::ready().cmd(0x30)).two_lines);
}

#[test]
fn the_ldc2x16_refuses_what_it_lacks_and_runs_the_rest() {
    let guide = || setup("ldc2x16");
    let plain = Wave::ready()
        .cmd(0x08)
        .cmd(0x0C)
        .data("ab")
        .lcd(guide())
        .screen();
    for (byte, feature) in [
        (0x28, Feature::FourBit),
        (0x30, Feature::OneLine),
        (0x07, Feature::DisplayShift),
        (0x18, Feature::DisplayShift),
        (0x0E, Feature::Cursor),
        (0x0D, Feature::Blink),
        (0x40, Feature::Cgram),
    ] {
        let wave = Wave::ready().cmd(byte);
        assert_eq!(
            remark(&wave, guide()),
            Some(TransferWarning::Unsupported(feature))
        );
        let lcd = wave.data("ab").lcd(guide());
        assert!(
            lcd.screen() == plain && lcd.controller().two_lines,
            "{byte:02X}"
        );
    }
    assert_eq!(
        remark(&Wave::ready().read(true), guide()),
        Some(TransferWarning::Unsupported(Feature::Reads))
    );
    assert_eq!(
        Wave::ready().read(true).data("ab").lcd(guide()).screen(),
        plain
    );
    assert_eq!(
        remark(&Wave::new().cmds(&[0x30, 0x34, 0x30]), guide()),
        None
    );
    assert_eq!(
        remark(&Wave::new().cmds(&[0x30; 4]), guide()),
        Some(TransferWarning::Unsupported(Feature::OneLine))
    );
    assert_eq!(remark(&Wave::ready().cmd(0x3C), guide()), None);
}

#[test]
fn transfers_read_as_words() {
    for (byte, words) in [
        (0x00, "No instruction"),
        (0x01, "Clear Display"),
        (0x03, "Return Home"),
        (0x05, "Entry Mode: decrement, shift"),
        (0x06, "Entry Mode: increment"),
        (0x0A, "Display Control: off, cursor"),
        (0x0D, "Display Control: on, blink"),
        (0x17, "Cursor Shift: right"),
        (0x18, "Display Shift: left"),
        (0x24, "Function Set: 4-bit, 1 line, 5x10"),
        (0x3F, "Function Set: 8-bit, 2 lines"),
        (0x7F, "Set CGRAM Address 0x3F"),
        (0xC5, "Set DDRAM Address 0x45"),
    ] {
        assert_eq!(Instruction::decode(byte).to_string(), words);
    }
    for (access, byte, ram, words) in [
        (Access::WriteData, b'H', Ram::Display, "Write 'H'"),
        (Access::WriteData, 0x5C, Ram::Display, "Write '¥' (0x5C)"),
        (
            Access::WriteData,
            0x0B,
            Ram::Display,
            "Write glyph 3 (0x0B)",
        ),
        (Access::WriteData, 0x10, Ram::Display, "Write ' ' (0x10)"),
        (Access::ReadData, 0x1F, Ram::Characters, "Read CGRAM 0x1F"),
        (
            Access::ReadStatus,
            0x85,
            Ram::Display,
            "Read status: busy, AC 0x05",
        ),
        (
            Access::ReadStatus,
            0x45,
            Ram::Display,
            "Read status: ready, AC 0x45",
        ),
    ] {
        assert_eq!(access.describe(byte, ram, Rom::A00), words);
    }
}
