//! Each report, drawn from outcomes that a judge made.

mod driver;
mod figure;
mod junit;
mod picture;
mod vcd;

use driver::TestDriver;

use super::{File, MARK, failure_files, files};
use crate::check::{Context, Options, Outcome, Rule, Table};
use crate::model::{Pins, Time};

/// What would end an element, a comment or a token in one format or another.
const MARKUP: &str = "</script><!-- ]]> &amp; \"' $end";

fn named(files: Vec<File>, name: &str) -> Vec<u8> {
    files
        .into_iter()
        .find(|file| file.name == name)
        .unwrap_or_else(|| panic!("no {name}"))
        .bytes
}

fn text_of(outcome: &Outcome, name: &str) -> String {
    String::from_utf8(named(files(outcome).unwrap(), name)).unwrap()
}

fn hello() -> Outcome {
    let mut driver = TestDriver::initialised(Options::default());
    driver
        .command(0x80)
        .text(b"Hola")
        .command(0xC0)
        .text(b"Mundo");
    driver.finish()
}

/// `L` comes 61.2 µs after Clear Display, and is dropped.
fn short_clear() -> Outcome {
    let mut driver = TestDriver::initialised(Options::default());
    driver.command(0x01).text(b"L").wait_us(2200).text(b"CD");
    driver.finish()
}

/// Markup and control characters on the glass, and wherever else a user's words go.
fn hostile_text() -> Outcome {
    let mut options = Options::default();
    options.setup.glass = "40x2".parse().unwrap();
    options.expect = vec![MARKUP.into()];
    let mut driver = TestDriver::initialised(options);
    driver
        .text(&[0, 1, 2, 3, 4, 5, 6, 7])
        .command(0xC0)
        .text(MARKUP.as_bytes());
    let words = format!("{MARKUP}\u{0}\u{1B}\u{FFFF}");
    driver.judge.report(
        Rule::UnknownLevel,
        Some(words.clone()),
        words.clone(),
        words.clone(),
    );
    driver.finish().with_context(Context {
        subject: words.clone(),
        caveats: vec![words],
        ..Context::default()
    })
}

#[test]
fn every_file_carries_the_mark_in_its_first_kilobyte() {
    let outcome = short_clear().with_context(Context {
        subject: "long name ".repeat(200),
        ..Context::default()
    });
    for file in files(&outcome)
        .unwrap()
        .into_iter()
        .chain(failure_files(&"long cause ".repeat(200)))
    {
        let head = &file.bytes[..file.bytes.len().min(1024)];
        assert!(
            String::from_utf8_lossy(head).contains(MARK),
            "{}",
            file.name
        );
    }
}

#[test]
fn a_run_too_long_to_keep_says_where_each_waveform_stops() {
    let mut driver = TestDriver::new(Options::default());
    // With the initial values, one step more than the history keeps.
    for step in 0..610_000 {
        driver.set(Pins::write(false, false, 1 + (step % 2) as u8), 1000);
    }
    driver.now = Time::from_ms(2000);
    for file in files(&driver.finish()).unwrap() {
        let says_so = String::from_utf8_lossy(&file.bytes).contains("stops at 624.99 ms");
        // The picture is of the screen that was judged, however long the run.
        assert_eq!(says_so, file.name != "screen.png", "{}", file.name);
    }
}

#[test]
fn the_page_holds_users_words_and_tables_as_text() {
    let rows = vec![vec![MARKUP.into(), "fail".into()]];
    let table = Table {
        title: MARKUP.into(),
        columns: vec![MARKUP.into(), "Verdict".into()],
        rows,
    };
    let hostile = hostile_text();
    let context = Context {
        subject: hostile.context().subject.clone(),
        tables: vec![table],
        error: Some(MARKUP.into()),
        ..Context::default()
    };
    let outcome = hostile.with_context(context);
    let page = text_of(&outcome, "report.html");
    assert!(page.contains(r#"<td class="fail">fail</td>"#));
    assert_eq!(
        page.matches("</script").count(),
        2,
        "the recording's and the script's own"
    );
    assert!(!page.contains("<!--") && !page.contains(['\0', '\u{1B}']));
}

#[test]
fn the_docs_name_every_member_of_the_json_report() {
    fn check(value: &serde_json::Value) {
        const DOCS: &str = include_str!("../../../docs/reports.md");
        match value {
            serde_json::Value::Object(members) => {
                for (name, member) in members {
                    assert!(DOCS.contains(&format!("`{name}`")), "{name}");
                    check(member);
                }
            }
            serde_json::Value::Array(items) => {
                for item in items {
                    check(item);
                }
            }
            _ => {}
        }
    }
    check(
        &serde_json::from_str(&super::json::report(&short_clear(), serde_json::Map::new()))
            .unwrap(),
    );
}
