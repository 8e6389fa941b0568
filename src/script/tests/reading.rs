//! Printing and reading scripts.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::{scripts, seeded};
use crate::model::Setup;
use crate::script::source::ScriptError;
use crate::script::{Pace, Script, Source, Step, Waveform, Width};
use crate::text::decode;

const EVERY_STEP: &str = "bus 4\ninit # start\ncmd 0x01, 2\ndata 65 0b1\ntext \"ä\\x00\\\"→\"\n\
    wait 1.5 µs\ngoto 2 16\n\
    glyph 7 \"ñ\" 1 2 0x1F\nclear\nhome\nentry decrement shift\ndisplay on blink cursor\n\
    shift display left 2\n\
    function 4-bit 1-line 5x10\ncgram 0x3F\nddram 0x40\nread status\nread data 2\n\
    poll every 90us\npolling off\n";

fn read(text: &str) -> Script {
    Source::parse("test", text.into()).unwrap().script
}

fn drive(text: String) -> Result<Waveform, ScriptError> {
    let source = Source::parse("test", text)?;
    let waveform = source.script.waveform(&Setup::default(), Pace::default());
    waveform.map_err(|refusal| source.locate(refusal))
}

#[test]
fn named_instructions_have_the_bytes_of_table_6() {
    for (line, byte) in [
        ("clear", 0x01),
        ("home", 0x02),
        ("entry decrement shift", 0x05),
        ("entry increment", 0x06),
        ("display off blink", 0x09),
        ("display on cursor", 0x0E),
        ("display on blink cursor", 0x0F),
        ("shift cursor right", 0x14),
        ("shift display left", 0x18),
        ("function 4-bit 2-line 5x8", 0x28),
        ("function 8-bit 1-line 5x10", 0x34),
        ("cgram 8", 0x48),
        ("ddram 0x40", 0xC0),
    ] {
        assert_eq!(read(line).steps, [Step::Command(byte)], "{line}");
    }
}

#[test]
fn every_instruction_byte_reads_back_with_its_dont_care_bits() {
    let script = Script {
        bus: Width::Eight,
        steps: (0..=u8::MAX).map(Step::Command).collect(),
    };
    assert_eq!(read(&script.to_string()), script);
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_printed_script_reads_back_the_same(
        bus in select(vec![Width::Four, Width::Eight]),
        steps in vec(scripts::step(), 1..12),
    ) {
        let script = Script { bus, steps };
        prop_assert_eq!(read(&script.to_string()), script);
    }
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn a_mutated_script_is_driven_or_refused_with_its_place(
        edits in vec((any::<Index>(), 0..4usize, prop_oneof![
            vec(any::<u8>(), 0..2),
            select(vec![
                "\"", "\\", "\\x", "#", "\n", "\t", " ", "“", "液", "\u{301}", "\u{1B}", "0x",
                "99999999999", "s",
            ]).prop_map(Vec::from),
        ]), 1..4),
    ) {
        let mut bytes = EVERY_STEP.as_bytes().to_vec();
        for (at, cut, insert) in edits {
            let start = at.index(bytes.len());
            bytes.splice(start..(start + cut).min(bytes.len()), insert);
        }
        match drive(decode(&bytes)) {
            Ok(waveform) => prop_assert!(waveform.changes().is_sorted_by(|a, b| a.0 < b.0)),
            Err(error) => {
                let shown = error.to_string();
                prop_assert!(
                    shown.contains("--> test:")
                        && shown.contains("help: ")
                        && !shown.contains('\u{1B}'),
                    "{shown}"
                );
            }
        }
    }
}
