//! `lcdsim explain`. That `docs/rules.md` is current and that no rule lacks a part is tested in
//! `src/explain/manual.rs`.

#[path = "../common/mod.rs"]
mod common;

#[cfg(unix)]
mod examples;

use common::TestDir;
use lcdsim::check::Rule;

#[test]
fn with_no_rule_all_are_listed() {
    let list = TestDir::new().run(&["explain"]).exits(0).stdout;
    for rule in Rule::ALL {
        assert!(
            list.lines()
                .any(|line| line.trim().starts_with(rule.name()) && line.ends_with(rule.summary())),
            "{rule}"
        );
    }
}

#[test]
fn every_rule_is_explained_in_plain_text() {
    for rule in Rule::ALL {
        let text = TestDir::new()
            .run(&["explain", rule.name()])
            .exits(0)
            .stdout;
        assert!(text.starts_with(rule.name()), "{text}");
        assert!(
            ["\nDatasheet: ", "\nWrong: ", "\nRight: "]
                .iter()
                .all(|label| text.contains(label)),
            "{text}"
        );
        assert!(!text.contains("```") && !text.contains('\u{1B}'), "{text}");
    }
}

#[test]
fn the_limits_are_those_of_the_datasheets() {
    let text = TestDir::new()
        .run(&["explain", "Enable_Pulse_Width"])
        .exits(0)
        .stdout;
    let row_of = |profile: &str| {
        text.lines()
            .find(|line| line.split([' ', ',']).any(|word| word == profile))
            .unwrap()
    };
    for (profile, width) in [
        ("hd44780", "230 ns"),
        ("hd44780-3v", "450 ns"),
        ("ldc2x16", "400 ns"),
        ("st7066u", "140 ns"),
    ] {
        assert!(row_of(profile).contains(width), "{text}");
    }
}

#[test]
fn a_misspelt_rule_gets_a_suggestion() {
    assert!(
        TestDir::new()
            .run(&["explain", "write-when-busy"])
            .exits(2)
            .stderr
            .contains("did you mean write-while-busy?")
    );
}
