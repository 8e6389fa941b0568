//! Whatever is done to a trace, lcdsim gives a verdict or a reason, and never panics.
//! `PROPTEST_CASES` asks for more cases.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::wave::{Wave, gzip, zip};
use crate::{check, dumps};

const CASES: u32 = 32;
const PIECES: [&[u8]; 14] = [
    b"\0",
    b"\n",
    b"\r",
    b"\"",
    b"-",
    b"e30",
    b"99999999999999999999",
    b" $end ",
    b" $dumpoff ",
    b" $upscope $end ",
    b"[9:-9]",
    b"\xFF\xFF\xFF\xFF\x7F",
    b"\xC3",
    b";",
];

#[derive(Clone, Debug)]
enum Edit {
    Set(u8),
    Flip(u8),
    Insert(&'static [u8]),
    Remove(usize),
    Repeat(usize),
    Cut,
}

/// Each edit falls anywhere, near the start or near the end, since the structure of a binary file
/// is in few of its bytes.
fn edited(bytes: &[u8], edits: &[(Index, usize, Edit)]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for (index, part, edit) in edits {
        let size = bytes.len();
        let range = [0..size, 0..size.min(1500), size.saturating_sub(500)..size][*part].clone();
        if range.is_empty() {
            break;
        }
        let at = range.start + index.index(range.len());
        match *edit {
            Edit::Set(byte) => bytes[at] = byte,
            Edit::Flip(bit) => bytes[at] ^= 1 << bit,
            Edit::Insert(piece) => {
                bytes.splice(at..at, piece.iter().copied());
            }
            Edit::Remove(count) => {
                bytes.drain(at..size.min(at + count));
            }
            Edit::Repeat(count) => {
                let repeated = bytes[at..size.min(at + count)].to_vec();
                bytes.splice(at..at, repeated);
            }
            Edit::Cut => bytes.truncate(at),
        }
    }
    bytes
}

/// `pack` makes the file from the edited bytes.
fn fuzz(name: &str, bytes: &[u8], pack: impl Fn(Vec<u8>) -> Vec<u8>) {
    let edit = prop_oneof![
        3 => any::<u8>().prop_map(Edit::Set),
        3 => (0..8u8).prop_map(Edit::Flip),
        2 => prop::sample::select(&PIECES[..]).prop_map(Edit::Insert),
        1 => (1..40usize).prop_map(Edit::Remove),
        1 => (1..40usize).prop_map(Edit::Repeat),
        1 => Just(Edit::Cut),
    ];
    let cases = match std::env::var("PROPTEST_CASES") {
        Ok(cases) => cases.parse().unwrap(),
        Err(_) => CASES,
    };
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(44780),
        failure_persistence: None,
        max_shrink_iters: 40,
        ..Config::default()
    };
    let result = TestRunner::new(config).run(
        &prop::collection::vec((any::<Index>(), 0..3usize, edit), 1..4),
        |edits| {
            let ran = check(name, pack(edited(bytes, &edits)), &["--json"]);
            let printed: serde_json::Value = serde_json::from_str(&ran.stdout).unwrap_or_default();
            let verdict =
                ["pass", "fail", "error"].get(usize::try_from(ran.status).unwrap_or(usize::MAX));
            prop_assert!(
                verdict.is_some_and(|verdict| printed["verdict"] == *verdict),
                "status {}: {}",
                ran.status,
                ran.stderr
            );
            let is_explained =
                ran.stderr.starts_with(&format!("error: {name}")) && ran.stderr.contains("help: ");
            prop_assert!(
                if ran.status == 2 {
                    is_explained
                } else {
                    ran.stderr.is_empty()
                },
                "{}",
                ran.stderr
            );
            Ok(())
        },
    );
    result.unwrap();
}

#[test]
fn vcd() {
    fuzz("a.vcd", Wave::hola().vcd().as_bytes(), |bytes| bytes);
    fuzz("a.vcd.gz", &gzip(Wave::hola().vcd()), |bytes| bytes);
}

#[test]
fn fst() {
    fuzz("a.fst", &dumps::icarus("a.fst", &["+pause"]), |bytes| bytes);
}

#[test]
fn ghw() {
    fuzz("a.ghw", &dumps::ghdl("a.ghw"), |bytes| bytes);
}

#[test]
fn csv() {
    fuzz(
        "a.csv",
        format!("; Samplerate: 1 MHz\n{}", Wave::hola().csv()).as_bytes(),
        |bytes| bytes,
    );
}

#[test]
fn sigrok() {
    let members = Wave::hola().session(1_000_000);
    fuzz("a.sr", &zip(&members), |bytes| bytes);
    fuzz("a.sr", &members[1].1, |metadata| {
        zip(&[&[("metadata".into(), metadata)], &members[2..]].concat())
    });
}
