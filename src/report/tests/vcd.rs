use vcd::{Command, Parser};

use super::{TestDriver, hello, hostile_text, text_of};
use crate::check::{Options, Outcome};
use crate::model::{Bus, Level, Pins};

/// The changes of one variable, as picoseconds and text.
fn changes(outcome: &Outcome, path: [&str; 2]) -> Vec<(u64, String)> {
    let text = text_of(outcome, "waves.vcd");
    let mut parser = Parser::new(text.as_bytes());
    let wanted = parser.parse_header().unwrap().find_var(&path).unwrap().code;
    let (mut now, mut found) = (0, Vec::new());
    for command in parser {
        match command.unwrap() {
            Command::Timestamp(time) => now = time,
            Command::ChangeScalar(id, value) if id == wanted => {
                found.push((now, value.to_string()))
            }
            Command::ChangeVector(id, value) if id == wanted => {
                found.push((now, value.to_string()))
            }
            Command::ChangeString(id, value) if id == wanted => {
                found.push((now, value.replace("\\040", " ")))
            }
            _ => {}
        }
    }
    found
}

fn values(outcome: &Outcome, path: [&str; 2]) -> Vec<String> {
    changes(outcome, path)
        .into_iter()
        .map(|(_, value)| value.trim_end().into())
        .collect()
}

#[test]
fn rows_are_a_dash_until_the_display_is_on() {
    assert_eq!(
        values(&hello(), ["model", "row1"]),
        ["-", "", "H", "Ho", "Hol", "Hola"]
    );
    assert_eq!(
        values(&hello(), ["model", "instruction"])[6],
        "Clear Display"
    );
}

#[test]
fn the_busy_flag_follows_the_internal_reset_and_the_execution_time() {
    let fall = 15_000_600_000;
    let expected = [
        (0, "1"),
        (10_000_000_000, "0"),
        (fall, "1"),
        (fall + 37_000_000, "0"),
    ];
    assert_eq!(
        changes(&hello(), ["model", "bf"])[..4],
        expected.map(|(time, level)| (time, level.into()))
    );
}

#[test]
fn unknown_and_floating_pins_are_kept_and_the_answer_stands_apart() {
    let mut driver = TestDriver::new(Options::default());
    driver.set(
        Pins {
            rs: Level::Unknown,
            ..Pins::write(false, false, Bus::driving(0xA0, 0xF0))
        },
        1000,
    );
    driver.text(b"A").poll();
    let outcome = driver.finish();
    assert_eq!(values(&outcome, ["lcd", "rs"]), ["0", "x", "1", "0"]);
    assert_eq!(
        values(&outcome, ["lcd", "db"]),
        ["00000000", "1010zzzz", "01000001", "zzzzzzzz"]
    );
    assert_eq!(
        values(&outcome, ["model", "answer"]),
        ["zzzzzzzz", "00000001", "zzzzzzzz"]
    );
}

#[test]
fn the_file_gives_its_settings_and_ends_with_the_run() {
    let outcome = hello();
    let text = text_of(&outcome, "waves.vcd");
    assert!(
        text.contains("lcdsim data_bus=driver powered_for_ps=0 sample_period_ps=0 follow_busy_flag=0 ends_for_good=0")
    );
    assert!(text.ends_with(&format!("#{}\n", outcome.end.as_ps())));
}

#[test]
fn lcd_text_stays_one_value() {
    let outcome = hostile_text();
    assert_eq!(
        values(&outcome, ["model", "row2"]).last().unwrap(),
        "</script><!-- ]]> &amp; \"' \\044end"
    );
    // U+2080, the stand-in for glyph 0, in UTF-8.
    assert_eq!(values(&outcome, ["model", "row1"])[2], "\\342\\202\\200");
}

#[test]
fn the_save_file_names_only_signals_of_the_dump() {
    let mut driver = TestDriver::initialised(Options::default());
    driver.text(b"Hi").poll();
    let outcome = driver.finish();
    let header = Parser::new(text_of(&outcome, "waves.vcd").as_bytes())
        .parse_header()
        .unwrap();
    let save = text_of(&outcome, "waves.gtkw");
    let signals: Vec<&str> = save
        .lines()
        .filter(|line| line.starts_with(char::is_alphabetic))
        .collect();
    assert_eq!(signals.len(), 10);
    for signal in signals {
        let path: Vec<&str> = signal.split(['.', '[']).take(2).collect();
        assert!(header.find_var(&path).is_some(), "{signal}");
    }
}
