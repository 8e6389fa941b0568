use roxmltree::{Document, Node};

use super::{MARKUP, hello, hostile_text, named, short_clear, text_of};
use crate::check::Context;
use crate::report::{failure_files, junit};

fn element<'a>(document: &'a Document<'a>, name: &str) -> Option<Node<'a, 'a>> {
    document.descendants().find(|node| node.has_tag_name(name))
}

/// The counts of tests, failures and errors.
fn counts(xml: &str) -> [u32; 3] {
    let document = Document::parse(xml).unwrap();
    ["tests", "failures", "errors"].map(|name| {
        document
            .root_element()
            .attribute(name)
            .unwrap()
            .parse()
            .unwrap()
    })
}

#[test]
fn a_failure_carries_the_rule_the_time_and_the_values() {
    let xml = text_of(&short_clear(), "junit.xml");
    assert_eq!(counts(&xml), [1, 1, 0]);
    let document = Document::parse(&xml).unwrap();
    let failure = element(&document, "failure").unwrap();
    assert_eq!(failure.attribute("type"), Some("write-while-busy"));
    let message = failure.attribute("message").unwrap();
    assert!(
        message.starts_with("write-while-busy at 21.951 ms, transfer 10"),
        "{message}"
    );
    assert!(
        message.ends_with("(measured 61.2 µs, required 1.52 ms)"),
        "{message}"
    );
}

#[test]
fn a_run_that_did_not_start_or_finish_is_an_error() {
    let unstarted = String::from_utf8(named(
        failure_files("no Verilator\ninstall it"),
        "junit.xml",
    ))
    .unwrap();
    assert_eq!(counts(&unstarted), [1, 0, 1]);
    let unfinished = short_clear().with_context(Context {
        error: Some("timed out".into()),
        ..Context::default()
    });
    assert_eq!(counts(&text_of(&unfinished, "junit.xml")), [1, 0, 1]);
}

#[test]
fn one_file_holds_many_cases() {
    let cases = [
        junit::case("a", &hello()),
        junit::case("b", &short_clear()),
        junit::unstarted_case("c", "no file"),
    ];
    assert_eq!(
        counts(&String::from_utf8(junit::file(cases).bytes).unwrap()),
        [3, 1, 1]
    );
}

#[test]
fn lcd_text_stays_text() {
    let xml = text_of(&hostile_text(), "junit.xml");
    let document = Document::parse(&xml).unwrap();
    let output = element(&document, "system-out").unwrap().text().unwrap();
    assert!(
        output.contains(&format!("|{MARKUP}")) && output.contains("|₀₁₂₃₄₅₆₇"),
        "{output}"
    );
}
