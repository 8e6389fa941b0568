//! What each step sends.

use crate::common::{TestDir, repo};
use crate::{PROFILES, from_the_docs, pulses, reference};

#[track_caller]
fn sends(script: &str, flags: &[&str]) -> String {
    let test_dir = TestDir::new();
    reference(&test_dir, script, flags).exits(0);
    pulses(&test_dir)
}

#[test]
fn every_profile_and_width_shows_the_text_with_its_own_flow() {
    for profile in PROFILES {
        let flows = match profile {
            "ldc2x16" => vec![("8", "30 30 30 38 08 01 06 0C d48")],
            "ks0066" => vec![("8", "38 0C 01 06 d48"), ("4", "2 2 8 0 C 0 1 0 6 d4 d8")],
            "st7066u" => vec![
                ("8", "38 38 0C 01 06 d48"),
                ("4", "3 2 2 8 2 8 0 C 0 1 0 6 d4 d8"),
            ],
            _ => vec![
                ("8", "30 30 30 38 08 01 06 0C d48"),
                ("4", "3 3 3 2 2 8 0 8 0 1 0 6 0 C d4 d8"),
            ],
        };
        for (bus, flow) in flows {
            let test_dir = TestDir::new();
            let ran = test_dir
                .run(&[
                    "reference",
                    "--text",
                    "Hola",
                    "--text",
                    "Mundo",
                    "--profile",
                    profile,
                    "--bus",
                    bus,
                ])
                .exits(0);
            assert_eq!(ran.screen(), ["Hola", "Mundo"]);
            assert!(
                pulses(&test_dir).starts_with(flow),
                "{profile}: {}",
                pulses(&test_dir)
            );
            let cannot_recover = bus == "4" && !flow.starts_with("3 3 3");
            assert_eq!(
                ran.rules("warning"),
                if cannot_recover {
                    vec!["restart-unsafe"]
                } else {
                    vec![]
                },
                "{profile}"
            );
            assert_eq!(ran.rules("note"), [""; 0]);
        }
    }
}

#[test]
fn the_examples_make_figures_5_and_6() {
    let test_dir = TestDir::new();
    let run = |script: &str| {
        test_dir
            .run(&[
                "reference",
                repo(script).to_str().unwrap(),
                "--profile",
                "ldc2x16",
            ])
            .exits(0)
    };
    assert_eq!(
        run("examples/01-figure-5/init.lcd").report["display_on"],
        true
    );
    assert_eq!(pulses(&test_dir), "30 30 30 38 08 01 06 0C");
    assert_eq!(
        run("examples/02-figure-6/text.lcd").screen(),
        ["Hola", "Mundo"]
    );
    assert_eq!(
        pulses(&test_dir),
        "30 30 30 38 08 01 06 0C d48 d6F d6C d61 C0 d4D d75 d6E d64 d6F"
    );
}

#[test]
fn the_script_in_the_docs_shows_its_text() {
    let ran = reference(
        &TestDir::new(),
        from_the_docs("text"),
        &["--expect", "25°C ₀", "--expect", "viento → 5 km/h"],
    )
    .exits(0);
    assert_eq!(ran.rules("warning"), [""; 0]);
    assert_eq!(
        ran.report["cgram"].as_array().unwrap()[..8],
        [0x04, 0x0E, 0x15, 0x04, 0x04, 0x04, 0x04, 0x00]
    );
}

#[test]
fn text_goes_through_the_rom() {
    assert_eq!(
        sends(r##"text "°ä→µ#\"\xFF""##, &[]),
        "dDF dE1 d7E dE4 d23 d22 dFF"
    );
    assert_eq!(
        sends(r#"text "°äé\\""#, &["--rom", "a02"]),
        "dB0 dE4 dE9 d5C"
    );
}

#[test]
fn goto_follows_the_glass_and_its_shift() {
    assert_eq!(
        sends(
            "cmd 0x38\ngoto 2 16\ngoto 3 1\ngoto 4 20",
            &["--size", "20x4"]
        ),
        "38 CF 94 E7"
    );
    assert_eq!(
        sends("cmd 0x38\ngoto 3 1\ngoto 4 1", &["--size", "16x4"]),
        "38 90 D0"
    );
    assert_eq!(
        sends("cmd 0x38\nshift display left 2\ngoto 2 1", &[]),
        "38 18 18 C2"
    );
    let split = TestDir::new()
        .run(&[
            "reference",
            "--size",
            "16x1-split",
            "--text",
            "Microprocessor",
        ])
        .exits(0);
    assert_eq!(split.screen(), ["Microprocessor"]);
}

#[test]
fn text_goes_on_where_a_glyph_interrupted_it() {
    let rows = "d01 d02 d00 d00 d00 d00 d00 d00";
    assert_eq!(
        sends("text \"a\"\nglyph 1 \"é\" 1 2\ntext \"é\"", &[]),
        format!("d61 48 {rows} 81 d01")
    );
    assert_eq!(
        sends("glyph 0 1 2\nglyph 7 1 2\nddram 5\ndata 7", &[]),
        format!("40 {rows} 78 {rows} 85 d07")
    );
}

#[test]
fn a_glyph_suits_the_direction_and_the_font() {
    assert_eq!(
        sends("entry decrement\nglyph 1 1 2", &[]),
        "04 4F d00 d00 d00 d00 d00 d00 d02 d01"
    );
    assert_eq!(
        sends("cmd 0x34\nglyph 2 1 2 3 4 5 6 7 8 9", &[]),
        "34 50 d01 d02 d03 d04 d05 d06 d07 d08 d09 d00 d00"
    );
}

#[test]
fn four_lines_reach_4_bit_mode_however_the_script_spells_it() {
    // The datasheet's Table 12.
    assert_eq!(
        sends("bus 4\ncmd 0x20 0x20 0x0E 0x06\ndata 0x48", &[]),
        "2 2 0 0 E 0 6 d4 d8"
    );
    assert_eq!(
        sends("bus 4\ncmd 0x30 0x30 0x30 0x20 0x28", &[]),
        "3 3 3 2 2 8"
    );
    assert_eq!(sends("bus 4\ncmd 0x33 0x32 0x28", &[]), "3 3 3 2 2 8");
    assert_eq!(sends("bus 4\ncmd 0x28", &[]), "2 2 8");
}

#[test]
fn eight_lines_follow_a_change_of_width_and_the_flag_overrides_the_script() {
    assert_eq!(
        sends("bus 4\ncmd 0x28 0x0C 0x38 0x0C", &["--bus", "8"]),
        "28 0 C 3 8 0C"
    );
}

#[test]
fn reads_get_the_lcds_answers() {
    assert_eq!(
        sends("text \"Hi\"\nddram 0\nread status\nread data 2", &[]),
        "d48 d69 80 r80 rd48 rd69"
    );
    assert_eq!(
        sends("bus 4\nddram 0x25\nread status\nread data", &[]),
        "2 A 5 rA r5 rd2 rd0"
    );
}

#[test]
fn a_poll_reads_until_the_flag_clears() {
    assert_eq!(
        sends("ddram 5\npoll every 20us\nhome", &[]),
        "85 r85 r85 r05 02"
    );
    assert_eq!(
        sends(
            "polling on every 40us\nddram 1\nddram 2\npolling off\nddram 3",
            &[]
        ),
        "81 r81 r01 82 83"
    );
    assert!(
        sends("polling on every 2ms\ninit", &[]).starts_with("30 30 30 38 r80 r00 08 r80 r00 01")
    );
}

#[test]
fn a_script_reads_the_same_however_it_was_saved_or_typed() {
    let clean = "bus 4\ninit\ntext \"25°\" # año\nwait 5 µs\ncmd 0xC0 0x0F\n";
    let vectors = |script: &[u8]| {
        let test_dir = TestDir::new();
        reference(&test_dir, script, &[]).exits(0);
        test_dir.read("lcdsim-out/vectors.txt")
    };
    let crlf = clean.replace('\n', "\r\n");
    let expected = vectors(clean.as_bytes());
    for saved in [
        format!("\u{FEFF}{crlf}").into_bytes(),
        format!("\u{FEFF}{crlf}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect(),
        crlf.chars().map(|character| character as u8).collect(),
        "\n  BUS\t4\nInit#\nTEXT\u{A0}“25°”\nWait 5US\nCMD 0Xc0, 0b0000_1111".into(),
    ] {
        assert_eq!(vectors(&saved), expected);
    }
}
