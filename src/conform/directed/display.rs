//! Cases for the display's modes, Home, Clear, Function set and the state at power-on.

use super::memory::fill;
use crate::conform::builder::CaseBuilder;
use crate::conform::features::TestedFeature;
use crate::conform::opcodes::{
    CLEAR, CURSOR_RIGHT, DECREMENT, DISPLAY_LEFT, DISPLAY_OFF, DISPLAY_ON, DISPLAY_RIGHT, HOME,
    INCREMENT, LAST_COLUMN, SHIFT_ON_WRITE,
};
use crate::model::Feature;

pub(super) fn display_control(builder: &mut CaseBuilder) {
    builder.ddram(0x00).write("on").ddram(0x40).write("or off");
    for bits in 0..4 {
        if (bits & 2 == 0 || builder.has(Feature::Cursor))
            && (bits & 1 == 0 || builder.has(Feature::Blink))
        {
            builder
                .command(DISPLAY_OFF | bits)
                .write([b'0' + bits])
                .command(DISPLAY_ON | bits);
        }
    }
}

/// Shifts both ways, and then more than once round the line (p. 10-12).
pub(super) fn display_shift(builder: &mut CaseBuilder) {
    builder
        .ddram(0x00)
        .write("first")
        .ddram(0x40)
        .write("second")
        .ddram(0x24)
        .write("end")
        .ddram(0x07);
    for shift in [DISPLAY_RIGHT, DISPLAY_LEFT] {
        for ignored_bits in 0..4 {
            builder.command(shift | ignored_bits);
        }
        builder.write([b'A' + shift]);
    }
    for _ in 0..41 {
        builder.command(DISPLAY_LEFT);
    }
    builder.ddram(0x45).write("!");
}

/// With S = 1 only a write to DDRAM shifts the display (p. 26).
pub(super) fn shift_on_write(builder: &mut CaseBuilder) {
    builder
        .ddram(0x04)
        .write("text")
        .command(INCREMENT | SHIFT_ON_WRITE)
        .write("up");
    if builder.can_use(TestedFeature::CursorShift) {
        builder.command(CURSOR_RIGHT);
    }
    if builder.config.reads_data {
        builder.ddram(0x04).read(1);
    }
    if builder.can_use(TestedFeature::Cgram) {
        builder.cgram(0x00).write([0x15]);
    }
    if builder.can_use(TestedFeature::EntryMode) {
        builder
            .command(DECREMENT | SHIFT_ON_WRITE)
            .ddram(0x48)
            .write("down");
    }
    builder.command(INCREMENT).ddram(0x0C).write("!");
}

/// What Home and Clear do to the shift, I/D, S, D and the choice of memory (p. 26).
fn in_each_mode(builder: &mut CaseBuilder, instruction: u8) {
    if builder.can_use(TestedFeature::EntryMode) {
        builder
            .command(DECREMENT)
            .command(instruction)
            .ddram(0x05)
            .write("ab")
            .command(INCREMENT);
    }
    if builder.can_use(TestedFeature::DisplayShift) {
        builder
            .command(DISPLAY_LEFT)
            .command(DISPLAY_LEFT)
            .command(instruction)
            .write("cde");
    }
    if builder.can_use(TestedFeature::ShiftOnWrite) {
        builder
            .command(INCREMENT | SHIFT_ON_WRITE)
            .command(instruction)
            .write("f")
            .command(INCREMENT)
            .write("gh");
    }
    if builder.can_use(TestedFeature::Cgram) {
        builder
            .read_back_changes()
            .cgram(0x09)
            .write([0x11])
            .command(instruction)
            .write("i");
    }
    if builder.can_use(TestedFeature::DisplayControl) {
        builder
            .read_back_changes()
            .command(DISPLAY_OFF)
            .command(instruction)
            .write("j")
            .command(DISPLAY_ON);
    }
}

pub(super) fn home(builder: &mut CaseBuilder) {
    builder
        .ddram(0x00)
        .write("text")
        .ddram(0x45)
        .write("stays")
        .command(HOME)
        .write("n")
        .read_back_changes();
    builder
        .ddram(0x43)
        .command(HOME | 1)
        .write("T")
        .read_back_changes();
    in_each_mode(builder, HOME);
}

pub(super) fn clear(builder: &mut CaseBuilder) {
    fill(builder, |cell| b'!' + cell);
    builder.command(CLEAR).write("A").read_back_changes();
    if builder.can_use(TestedFeature::EntryMode) {
        builder
            .command(DECREMENT)
            .command(CLEAR)
            .write("up")
            .read_back_changes();
    }
    in_each_mode(builder, CLEAR);
}

pub(super) fn both_lines(builder: &mut CaseBuilder) {
    builder.ddram(0x00).write("one").ddram(0x40).write("two");
    if builder.can_use(TestedFeature::LineWrap) {
        builder.ddram(LAST_COLUMN).write("<>");
    }
}

pub(super) fn one_line(builder: &mut CaseBuilder) {
    builder
        .ddram(0x00)
        .write("start")
        .ddram(LAST_COLUMN)
        .write("abc")
        .ddram(0x3F)
        .write("de")
        .ddram(0x4C)
        .write("end");
    if builder.can_use(TestedFeature::EntryMode) {
        builder
            .command(DECREMENT)
            .write("!")
            .read_back_changes()
            .ddram(0x40)
            .write("fg")
            .command(INCREMENT);
    }
    if builder.can_use(TestedFeature::DisplayShift) {
        builder
            .command(DISPLAY_RIGHT)
            .command(DISPLAY_RIGHT)
            .command(DISPLAY_LEFT);
    }
}

/// Relies on the state that the internal reset leaves (p. 23).
pub(super) fn power_on(builder: &mut CaseBuilder) {
    builder.write("up").command(DISPLAY_ON).write("!");
    if builder.can_use(TestedFeature::OneLine) {
        builder.ddram(LAST_COLUMN).write("one line");
    }
}
