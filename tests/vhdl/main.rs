//! `lcdsim run` on VHDL, under GHDL.

#[path = "../common/mod.rs"]
mod common;

mod adaptations;
mod clocks;
mod cut;
mod errors;
mod mixed;
mod netlist;
mod operators;
mod ports;
mod pragmas;
mod processes;
mod recurrence;
mod route;
mod testbenches;
mod unknowns;

use common::{RunOutput, TestDir};

/// Initialises the LCD and writes its `text`, at 10 kHz.
const WRITER: &str = include_str!("writer.vhd");

/// The context clause of most designs here, on one line.
const IEEE: &str = "library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;";

/// A top that shows two characters. `body` is its architecture from the declarations on, starts on
/// line 2, and drives `text`. `context` is added to its context clause.
fn top(context: &str, body: &str) -> String {
    format!(
        "{IEEE} {context} entity top is port (clk : in std_logic; lcd_e, lcd_rs : out std_logic; \
         lcd_data : out std_logic_vector(7 downto 0)); end; \
         architecture rtl of top is signal text : std_logic_vector(15 downto 0);\n{body}\n\
         u : entity work.writer port map (clk, text, lcd_e, lcd_rs, lcd_data);\nend;\n"
    )
}

fn run_files(files: &[(&str, &str)], arguments: &[&str]) -> RunOutput {
    let test_dir = TestDir::new();
    for (name, text) in [("writer.vhd", WRITER)].iter().chain(files) {
        test_dir.write(&format!("mi práctica/{name}"), text);
    }
    test_dir.run(&[&["run", "mi práctica"], arguments].concat())
}

fn run(design: &str, arguments: &[&str]) -> RunOutput {
    run_files(
        &[("top.vhd", design)],
        &[&["--clock", "10kHz"], arguments].concat(),
    )
}

/// Asserts that the run passed with `text` on the screen and nothing adapted.
#[track_caller]
fn assert_clean(ran: RunOutput, text: &str) {
    let ran = ran.exits(0);
    assert_eq!(ran.screen()[0], text);
    assert!(
        !ran.rules("warning").contains(&"source-adapted"),
        "{}",
        ran.stdout
    );
}

/// Asserts that the run passed with `text` on the screen, and warned of `line` of top.vhd with
/// `words`.
#[track_caller]
fn assert_adapted(ran: RunOutput, text: &str, line: u32, words: &str) -> RunOutput {
    let ran = ran.exits(0);
    assert_eq!(ran.screen()[0], text);
    assert_warns(&ran, line, words);
    ran
}

#[track_caller]
fn assert_warns(ran: &RunOutput, line: u32, words: &str) {
    let findings = ran.report["findings"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|finding| finding["rule"] == "source-adapted");
    let reported: Vec<_> = findings.map(ToString::to_string).collect();
    let location = format!("mi práctica/top.vhd:{line}\"");
    assert!(
        reported
            .iter()
            .any(|finding| finding.contains(&location) && finding.contains(words)),
        "{}",
        ran.stdout
    );
    assert!(
        !reported.concat().contains("GHDL refused"),
        "{}",
        ran.stdout
    );
}

/// The lines of top.vhd at which the verdict says that an FPGA may differ, in order.
fn doubted_lines(ran: &RunOutput) -> Vec<u32> {
    assert!(!ran.stdout.contains("GHDL refused"), "{}", ran.stdout);
    let mut lines = Vec::new();
    for rest in ran
        .report
        .to_string()
        .split("may behave otherwise at mi práctica/top.vhd:")
        .skip(1)
    {
        let digits: String = rest.chars().take_while(char::is_ascii_digit).collect();
        lines.push(digits.parse().unwrap());
    }
    lines.sort_unstable();
    lines.dedup();
    lines
}

/// Asserts that the design could not be judged, for a reason that has all of `words` in it.
#[track_caller]
fn assert_refused(ran: RunOutput, words: &[&str]) {
    let ran = ran.exits(2);
    let error = ran.report["error"].as_str().unwrap();
    assert!(
        words.iter().all(|word| error.contains(word)) && !error.contains("lcdsim_"),
        "{error}"
    );
}
