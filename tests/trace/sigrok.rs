//! sigrok sessions.

use crate::check;
use crate::wave::{Wave, zip};

fn session() -> Vec<(String, Vec<u8>)> {
    Wave::hola().session(1_000_000)
}

fn with_metadata(from: &str, to: &str) -> Vec<u8> {
    let mut members = session();
    members[1].1 = String::from_utf8_lossy(&members[1].1)
        .replace(from, to)
        .into();
    zip(&members)
}

#[test]
fn parts_are_read_in_the_order_of_their_numbers() {
    let mut members = session();
    members.sort();
    let ran = check("a.sr", zip(&members), &[]).shows_hola();
    assert_eq!(ran.report["simulated_ns"], 12_020_000);
}

#[test]
fn the_first_version_of_the_format_has_one_part() {
    let mut members = session();
    let samples = members
        .split_off(2)
        .into_iter()
        .flat_map(|(_, part)| part)
        .collect();
    members[1].1 = String::from_utf8_lossy(&members[1].1)
        .replace('=', " = ")
        .into();
    members.push(("logic-1".into(), samples));
    check("a.sr", zip(&members), &[]).shows_hola();
}

#[test]
fn the_lcd_was_powered_long_ago_unless_the_user_knows_better() {
    let ran = check("a.sr", zip(&session()), &["--powered-for", "0"]).exits(1);
    assert_eq!(ran.finding("power-on-wait")["first_ns"], 12_000);
}

#[test]
fn a_session_with_no_rate_asks_for_it() {
    let bytes = with_metadata("samplerate", "comment");
    check("a.sr", &bytes, &[]).refuses(&["--sample-rate"]);
    check("a.sr", &bytes, &["--sample-rate", "1MHz"]).shows_hola();
}

#[test]
fn a_session_that_is_cut_off_is_judged_as_far_as_it_goes() {
    let bytes = zip(&session());
    // Eight of the eleven parts reach to 24.7 ms.
    let ninth = bytes
        .windows(9)
        .position(|name| name == b"logic-1-9")
        .unwrap();
    for end in [ninth, ninth + 11] {
        let ran = check("a.sr", &bytes[..end], &[]).exits(0);
        assert!(
            ran.screen() == ["Ho", ""] && ran.cut_off_message().contains("after sample"),
            "{}",
            ran.stdout
        );
    }
    check("a.sr", &bytes[..50], &[]).refuses(&["cut off before its metadata"]);
}

#[test]
fn a_damaged_session_is_refused() {
    let mut members = session();
    members.remove(5);
    check("a.sr", zip(&members), &[]).refuses(&["part 4 of the samples is missing"]);
    check("a.sr", with_metadata("unitsize=2", "unitsize=0"), &[]).refuses(&["unitsize"]);
    check("a.sr", with_metadata("capturefile", "analog"), &[]).refuses(&["no logic channels"]);
    check("a.sr", zip(&members[2..]), &[]).refuses(&["not a sigrok session"]);
    let mut bytes = zip(&session());
    let third = bytes
        .windows(9)
        .position(|name| name == b"logic-1-3")
        .unwrap();
    bytes[third + 20] ^= 0x10;
    check("a.sr", bytes, &[]).refuses(&["a.sr, part 3 of the samples"]);
}

#[test]
fn samples_past_the_limit_are_refused_before_any_is_unpacked() {
    let mut bytes = zip(&session());
    let entries: Vec<usize> = (0..bytes.len())
        .filter(|&at| bytes[at..].starts_with(b"PK\x01\x02"))
        .collect();
    for entry in &entries[2..] {
        bytes[entry + 24..entry + 28].copy_from_slice(&(1u32 << 30).to_le_bytes());
    }
    check("a.sr", bytes, &[]).refuses(&["limit of 4 GB"]);
}
