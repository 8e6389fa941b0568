//! Cases for DDRAM, CGRAM and the address counter.

use crate::conform::builder::CaseBuilder;
use crate::conform::features::TestedFeature;
use crate::conform::opcodes::{
    CURSOR_LEFT, CURSOR_RIGHT, DECREMENT, DISPLAY_LEFT, INCREMENT, LAST_COLUMN, LINE_STARTS,
};

pub(super) fn read_status(builder: &mut CaseBuilder) {
    for address in [0x15, 0x4A, 0x20] {
        builder.ddram(address).status().status();
    }
}

pub(super) fn read_data(builder: &mut CaseBuilder) {
    for code in [0x5A, 0xA5] {
        builder.ddram(0x03).write([code]).ddram(0x03).read(1);
    }
}

pub(super) fn write_text(builder: &mut CaseBuilder) {
    builder.ddram(0x00).write("Hola Mundo");
}

pub(super) fn set_address(builder: &mut CaseBuilder) {
    // 37 is prime to 80, so no address is where a write has just left AC.
    for cell in (0..80).map(|turn| turn * 37 % 80) {
        let address = builder.specified.model.address_of_cell(cell);
        builder.ddram(address);
        if builder.can_use(TestedFeature::Write) && address % 0x40 != LAST_COLUMN {
            builder.write([b'!' + cell as u8]);
        }
    }
    if builder.config.setup.profile.second_line_from_28 {
        builder.ddram(0x28).write("a").ddram(0x3F).write("b");
    }
}

pub(super) fn entry_mode(builder: &mut CaseBuilder) {
    builder
        .ddram(0x00)
        .write("........")
        .command(DECREMENT)
        .ddram(0x06)
        .write("abc");
    builder
        .command(INCREMENT)
        .write("d")
        .ddram(0x40)
        .write("......")
        .command(DECREMENT)
        .write("efg")
        .command(INCREMENT);
}

pub(super) fn cursor_shift(builder: &mut CaseBuilder) {
    for entry in [DECREMENT, INCREMENT] {
        if entry == DECREMENT && !builder.can_use(TestedFeature::EntryMode) {
            continue;
        }
        builder.command(entry);
        for (turn, shift) in (0..).zip(CURSOR_LEFT..DISPLAY_LEFT) {
            builder
                .ddram(LINE_STARTS[usize::from(turn % 2)] + 2 + turn / 2 * 3)
                .command(shift)
                .write([b'A' + 4 * entry + turn]);
        }
        builder.read_back_changes();
    }
}

pub(super) fn line_wrap(builder: &mut CaseBuilder) {
    for (end, codes) in [
        (LAST_COLUMN, ["abc", "d"]),
        (0x40 + LAST_COLUMN, ["efg", "h"]),
    ] {
        if !builder.specified.wraps_from(end) {
            continue;
        }
        builder.ddram(end - 1).write(codes[0]).read_back_changes();
        if builder.can_use(TestedFeature::CursorShift) {
            builder.ddram(end).command(CURSOR_RIGHT).write(codes[1]);
        }
    }
}

/// Writes `code` of each cell's number to it, and never lets AC run off the end of a line.
pub(super) fn fill(builder: &mut CaseBuilder, code: fn(u8) -> u8) {
    for (line, first) in LINE_STARTS.into_iter().zip([0, 40]) {
        builder
            .ddram(line)
            .write((first..first + LAST_COLUMN).map(code).collect::<Vec<_>>());
        if builder.can_use(TestedFeature::EntryMode) {
            builder
                .command(DECREMENT)
                .write([code(first + LAST_COLUMN)])
                .command(INCREMENT);
        } else if builder.can_use(TestedFeature::LineWrap) {
            builder.write([code(first + LAST_COLUMN)]);
        }
    }
}

pub(super) fn cells(builder: &mut CaseBuilder) {
    fill(builder, |cell| b'!' + cell);
    builder.read_back_changes();
    fill(builder, |cell| !(b'!' + cell));
}

pub(super) fn codes(builder: &mut CaseBuilder) {
    for row in (0..=u8::MAX).collect::<Vec<_>>().chunks(16) {
        builder.ddram(0x00).write(row).read_back_changes();
    }
}

/// Each read moves AC and fetches the next byte (p. 31).
pub(super) fn read_sequence(builder: &mut CaseBuilder) {
    builder.ddram(0x41).write("abcdefg").ddram(0x41).read(3);
    if builder.can_use(TestedFeature::CursorShift) {
        builder
            .command(CURSOR_RIGHT)
            .read(1)
            .command(CURSOR_LEFT)
            .read(1);
    }
    if builder.can_use(TestedFeature::EntryMode) {
        builder
            .command(DECREMENT)
            .ddram(0x45)
            .read(3)
            .command(INCREMENT);
    }
    // Only the first read after a write is invalid.
    builder.ddram(0x41).write("h").read(2).write("i");
}

pub(super) fn cgram(builder: &mut CaseBuilder) {
    // No two rows a power of two apart are alike, so any wrong address line shows.
    let dots = |row: u8| (row + row / 32 * 11) % 32;
    builder
        .ddram(0x00)
        .write("text")
        .cgram(0x00)
        .write((0..63).map(dots).collect::<Vec<_>>())
        .read_back_changes();
    if builder.can_use(TestedFeature::EntryMode) {
        builder
            .command(DECREMENT)
            .cgram(0x3F)
            .write((1..64).rev().map(|row| !dots(row) % 32).collect::<Vec<_>>())
            .command(INCREMENT);
    }
    for address in [0x01, 0x02, 0x04, 0x08, 0x10, 0x20] {
        builder.cgram(address).write([0x1F - address % 7]);
    }
    if builder.config.reads_data && builder.can_use(TestedFeature::ReadSequence) {
        builder.cgram(0x08).read(3);
    }
    builder.ddram(0x04).write("!");
}

pub(super) fn cgram_spare_bits(builder: &mut CaseBuilder) {
    builder.cgram(0x08).write([0xE0, 0x20, 0x5F, 0x80]);
}
