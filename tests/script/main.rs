//! `lcdsim reference`, and its scripts under `--against`.

#[path = "../common/mod.rs"]
mod common;

mod against;
mod errors;
mod files;
mod language;
mod timing;
mod vectors;

use common::{RunOutput, TestDir};

const PROFILES: [&str; 8] = [
    "hd44780",
    "hd44780-3v",
    "ldc2x16",
    "m1632",
    "module-42us",
    "ks0066",
    "st7066u",
    "splc780d",
];

/// Runs `script`, saved as `test.lcd`.
fn reference(test_dir: &TestDir, script: impl AsRef<[u8]>, flags: &[&str]) -> RunOutput {
    test_dir
        .write("test.lcd", script)
        .run(&[&["reference", "test.lcd"], flags].concat())
}

/// A line of `vectors.txt`.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Row {
    ps: u64,
    e: bool,
    rs: bool,
    rw: bool,
    db: String,
    answer: String,
}

fn rows(test_dir: &TestDir) -> Vec<Row> {
    let row = |line: &str| {
        let [ms, "ms", ps, "ps", e, rs, rw, db, answer] = line.split(' ').collect::<Vec<_>>()[..]
        else {
            panic!("{line}")
        };
        let ps = ms.parse::<u64>().unwrap() * 1_000_000_000 + ps.parse::<u64>().unwrap();
        Row {
            ps,
            e: e == "1",
            rs: rs == "1",
            rw: rw == "1",
            db: db.into(),
            answer: answer.into(),
        }
    };
    test_dir
        .read("lcdsim-out/vectors.txt")
        .lines()
        .skip(1)
        .map(row)
        .collect()
}

/// For each fall of E, the pins just before it, with the fall's time and answer.
fn falls(test_dir: &TestDir) -> Vec<Row> {
    let rows = rows(test_dir);
    let falls = rows.windows(2).filter(|pair| pair[0].e && !pair[1].e);
    falls
        .map(|pair| Row {
            ps: pair[1].ps,
            answer: pair[1].answer.clone(),
            ..pair[0].clone()
        })
        .collect()
}

/// Each pulse in hexadecimal, after `d` if RS is high and `r` if it is a read: `38 d48 r80`. A
/// nibble is one digit.
fn pulses(test_dir: &TestDir) -> String {
    let pulse = |fall: &Row| {
        let bits = if fall.rw { &fall.answer } else { &fall.db }.trim_end_matches('Z');
        let kind = ["", "d", "r", "rd"][usize::from(fall.rs) + 2 * usize::from(fall.rw)];
        format!(
            "{kind}{:0digits$X}",
            u8::from_str_radix(bits, 2).unwrap(),
            digits = bits.len() / 4
        )
    };
    falls(test_dir)
        .iter()
        .map(pulse)
        .collect::<Vec<_>>()
        .join(" ")
}

/// The first block of `docs/scripts.md` that is fenced as `language`.
fn from_the_docs(language: &str) -> String {
    let page = std::fs::read_to_string(common::repo("docs/scripts.md")).unwrap();
    page.split("```")
        .find_map(|block| block.strip_prefix(language))
        .unwrap()
        .trim_start()
        .into()
}
