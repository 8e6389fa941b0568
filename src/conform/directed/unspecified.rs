//! Cases for what the datasheet or the profile leaves open.

use crate::conform::builder::CaseBuilder;
use crate::conform::features::TestedFeature;
use crate::conform::opcodes::{
    CURSOR_LEFT, CURSOR_RIGHT, DECREMENT, DISPLAY_LEFT, DISPLAY_ON, EIGHT_BIT, FUNCTION_SET, HOME,
    INCREMENT, LAST_COLUMN, LINE_STARTS, SHIFT_ON_WRITE, TWO_LINES,
};
use crate::script::Width;

pub(super) fn two_line_wraps(builder: &mut CaseBuilder) {
    wraps(builder, &[0x67], &LINE_STARTS);
}

pub(super) fn one_line_wraps(builder: &mut CaseBuilder) {
    wraps(builder, &[0x4F], &[0x00]);
}

fn wraps(builder: &mut CaseBuilder, up_from: &[u8], down_from: &[u8]) {
    for (entry, shift, starts) in [
        (INCREMENT, CURSOR_RIGHT, up_from),
        (DECREMENT, CURSOR_LEFT, down_from),
    ] {
        builder.command(entry);
        for &start in starts {
            builder
                .ddram(start)
                .write("ab")
                .read_back_changes()
                .ddram(start)
                .command(shift)
                .write("c")
                .read_back_changes();
            if builder.config.reads_data {
                builder.ddram(start).read(2);
            }
        }
    }
}

pub(super) fn cgram_edges(builder: &mut CaseBuilder) {
    builder
        .cgram(0x3F)
        .write([0x01, 0x02])
        .command(DECREMENT)
        .write([0x03, 0x04, 0x05])
        .command(INCREMENT);
    builder.command(CURSOR_LEFT).write([0x06]);
}

pub(super) fn gap_addresses(builder: &mut CaseBuilder) {
    for address in [0x28, 0x2F, 0x30, 0x37, 0x38, 0x3F, 0x68, 0x7F] {
        builder.ddram(address).write([address, address + 1]);
    }
    builder.ddram(0x30).command(CURSOR_LEFT).write("!");
    if builder.config.reads_data {
        builder.ddram(0x70).read(1);
    }
}

pub(super) fn stale_reads(builder: &mut CaseBuilder) {
    builder
        .ddram(0x00)
        .write("abcde")
        .ddram(0x00)
        .write("f")
        .read(2)
        .command(HOME)
        .read(1);
}

pub(super) fn odd_instructions(builder: &mut CaseBuilder) {
    builder.ddram(0x40).write("a").command(0x00).write("b");
    if builder.can_use(TestedFeature::OneLine) {
        let width = if builder.config.bus == Width::Eight {
            EIGHT_BIT
        } else {
            0
        };
        builder
            .command(FUNCTION_SET | width | 1)
            .ddram(LAST_COLUMN)
            .write("cd");
    }
}

pub(super) fn lacking_features(builder: &mut CaseBuilder) {
    for byte in [
        INCREMENT | SHIFT_ON_WRITE,
        DISPLAY_ON | 3,
        DISPLAY_LEFT,
        0x45,
        FUNCTION_SET | EIGHT_BIT,
        FUNCTION_SET | TWO_LINES,
    ] {
        builder.command(byte).write([b'A' + byte % 26]);
    }
}
