use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use roxmltree::Document;
use serde_json::Value;

use super::{MARKUP, TestDriver, hello, hostile_text, named, short_clear, text_of};
use crate::check::{Judge, Options, Outcome};
use crate::model::{Level, Pins, Time};
use crate::report::{MARK, guide_figures, reference_files};

fn labels_in(svg: &str) -> Vec<String> {
    let document = Document::parse(svg).unwrap();
    document
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .map(|node| node.text().unwrap().into())
        .collect()
}

fn labels(outcome: &Outcome) -> Vec<String> {
    labels_in(&text_of(outcome, "waves.svg"))
}

#[track_caller]
fn assert_has(labels: &[String], wanted: &[&str]) {
    for text in wanted {
        assert!(
            labels.iter().any(|label| label == text),
            "no {text:?} in {labels:?}"
        );
    }
}

#[test]
fn the_shortest_pulse_and_the_longest_wait_are_both_labelled() {
    let wanted = [
        "400 ns",
        "15 ms",
        "37 µs",
        "1.52 ms",
        "Clear Display",
        "-",
        "\"H\"",
        "\"Hola\"",
        "\"Mundo\"",
        "C0",
    ];
    assert_has(&labels(&hello()), &wanted);
}

#[test]
fn a_finding_is_marked_and_explained() {
    let labels = labels(&short_clear());
    assert_has(&labels, &["dropped"]);
    assert_eq!(
        labels.iter().filter(|label| *label == "1").count(),
        2,
        "on the strip and in the legend"
    );
    assert!(
        labels
            .iter()
            .any(|label| label.starts_with("error[write-while-busy] at 21.951 ms"))
    );
}

#[test]
fn a_long_run_shows_its_start_and_its_first_finding() {
    let mut driver = TestDriver::initialised(Options::default());
    for _ in 0..1000 {
        driver.command(0x80).text(b"a");
    }
    driver.write(true, b'b').text(b"c");
    for _ in 0..500 {
        driver.command(0x80);
    }
    // Transfer 2,010 is dropped. The first 48 are shown, and two on each side of it.
    assert_has(
        &labels(&driver.finish()),
        &[
            "1,959 transfers left out",
            "Write 'c'",
            "498 transfers left out",
        ],
    );
}

#[test]
fn polls_and_a_bus_that_keeps_changing_are_cut_short() {
    let mut driver = TestDriver::initialised(Options::default());
    driver.write(true, b'a').poll();
    for value in 0..=255 {
        driver.set(Pins::write(false, true, value), 20);
    }
    driver.text(b"b");
    let labels = labels(&driver.finish());
    assert_has(
        &labels,
        &["31 status reads left out", "ready, AC 0x00", "LCD out"],
    );
    assert!(
        labels
            .iter()
            .any(|label| label.ends_with("pin changes left out"))
    );
}

#[test]
fn executions_with_no_gap_between_them_are_labelled_one_by_one() {
    let mut driver = TestDriver::new(Options::default());
    for byte in [0x38, 0x0C, 0x06] {
        // Each fall of E comes exactly 37 µs after the last.
        driver.write(false, byte).now += Time::from_ns(37_000 - 1200);
    }
    driver.wait_us(1);
    assert_eq!(
        labels(&driver.finish())
            .iter()
            .filter(|label| *label == "37 µs")
            .count(),
        3
    );
}

#[test]
fn four_wires_show_one_digit() {
    let mut driver = TestDriver::new(Options::default());
    driver.judge = Judge::new(Options::default());
    driver.is_four_bit = true;
    driver.command(0x2C);
    assert_has(&labels(&driver.finish()), &["DB7-4", "2", "C"]);
}

#[test]
fn lcd_text_stays_text() {
    assert_has(
        &labels(&hostile_text()),
        &[&format!("\"{MARKUP}\""), "\"₀₁₂₃₄₅₆₇\""],
    );
}

#[test]
fn the_guide_figures_split_at_the_first_address() {
    let files = guide_figures(&hello());
    let names: Vec<&str> = files.iter().map(|file| file.name.as_str()).collect();
    assert_eq!(
        names,
        [
            "figure-5.svg",
            "figure-5.png",
            "figure-6.svg",
            "figure-6.png"
        ]
    );
    assert!(
        files
            .iter()
            .all(|file| String::from_utf8_lossy(&file.bytes[..1024]).contains(MARK))
    );
    let [five, six] = [0, 2].map(|index| labels_in(str::from_utf8(&files[index].bytes).unwrap()));
    let has = |labels: &[String]| {
        ["Clear Display", "Address 0x00", "Write 'H'"].map(|text| labels.contains(&text.into()))
    };
    assert_eq!(
        (has(&five), has(&six)),
        ([true, false, false], [false, true, true])
    );
}

#[test]
fn wavedrom_lanes_keep_in_step() {
    let mut driver = TestDriver::new(Options::default());
    driver.command(0x0C).text(b"A");
    let diagram: Value = serde_json::from_slice(&named(
        reference_files(&driver.finish()),
        "waves.wavedrom.json",
    ))
    .unwrap();
    let lanes = diagram["signal"].as_array().unwrap();
    let wave = |lane: usize| lanes[lane]["wave"].as_str().unwrap();
    assert_eq!(
        [wave(0), wave(1), wave(3)],
        ["0|..10|..10|.", "0|....|.1..|.", "=..=....=...."]
    );
    assert_eq!(lanes[3]["data"], serde_json::json!(["00", "0C", "41"]));
    assert!((0..lanes.len()).all(|lane| wave(lane).len() == wave(0).len()));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_pins_give_a_figure_whose_labels_stay_on_the_page(
        steps in prop::collection::vec((0..12u32, [0..9usize, 0..9, 0..9], any::<u8>()), 0..120),
        tail in 0..2u64,
    ) {
        let level = |index: usize| if index == 8 { Level::Unknown } else { Level::from(index % 2 == 1) };
        let (mut judge, mut now) = (Judge::new(Options::default()), Time::ZERO);
        for (magnitude, [e, rs, rw], db) in steps {
            now += Time::from_ps(10u64.pow(magnitude));
            judge.set_pins(now, Pins { e: level(e), rs: level(rs), rw: level(rw), db: db.into() });
        }
        let svg = text_of(&judge.finish(now + Time::from_ms(tail)), "waves.svg");
        prop_assert!(!svg.contains("NaN") && !svg.contains("width=\"-"));
        for text in Document::parse(&svg).unwrap().descendants().filter(|node| node.has_tag_name("text")) {
            let x: f32 = text.attribute("x").unwrap().parse().unwrap();
            prop_assert!((0.0..940.0).contains(&x), "{:?} is at {x}", text.text());
        }
    }
}
