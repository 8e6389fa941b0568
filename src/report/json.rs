//! `report.json`. Members may be added; none is renamed or removed.

use serde::Serialize;
use serde_json::{Map, Value, json};

use super::file::generator;
use crate::check::{Finding, OrUnknown, Outcome, Portability, Rule, TransferEffect, Verdict};
use crate::model::{Frequency, Time};

pub(crate) const FILE_NAME: &str = "report.json";
const SCHEMA: u32 = 1;

#[derive(Default, Serialize)]
struct JsonReport<'a> {
    schema: u32,
    generator: String,
    verdict: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<&'a str>,
    profile: Option<&'a str>,
    simulated_ns: u64,
    transfers: u64,
    comparisons: u64,
    screen: Vec<String>,
    display_on: bool,
    ac: u8,
    ddram: &'a [u8],
    cgram: &'a [u8],
    findings: Vec<JsonFinding<'a>>,
    #[serde(flatten)]
    more: Map<String, Value>,
}

#[derive(Serialize)]
struct JsonFinding<'a> {
    rule: &'static str,
    severity: String,
    count: u64,
    first_ns: u64,
    measured_ns: Option<u64>,
    required_ns: Option<u64>,
    message: &'a str,
    help: &'a str,
    transfer: Option<u64>,
    place: Option<&'a str>,
    notes: &'a [String],
    effect: Option<&'static str>,
}

/// The report on `outcome`, with a command's own `members` added.
pub(crate) fn report(outcome: &Outcome, members: Map<String, Value>) -> String {
    let (state, context) = (outcome.controller(), outcome.context());
    let inferred = context.inferred.iter().map(|inference| {
        json!({
            "what": inference.what,
            "value": inference.value,
            "evidence": inference.evidence,
            "flag": inference.flag,
        })
    });
    let more = [
        ("subject", json!(context.subject)),
        ("inferred", inferred.collect()),
        ("caveats", json!(context.caveats)),
        ("ended", json!(context.ended)),
        ("skipped_ns", json!(context.skipped.as_ns())),
        ("speed_note", json!(context.speed_note)),
        (
            "meant_screen",
            json!(outcome.meant.as_ref().map(|screen| screen.rows())),
        ),
        ("outlook", json!(outcome.outlook.as_ref().map(outlook))),
    ];
    to_text(JsonReport {
        verdict: outcome.verdict().to_string(),
        error: context.error.as_deref(),
        profile: Some(outcome.setup().profile.name()),
        simulated_ns: outcome.simulated().as_ns(),
        transfers: outcome.transfers,
        comparisons: outcome.comparisons,
        screen: outcome.screen().rows(),
        display_on: state.display_on(),
        ac: state.ac(),
        ddram: state.ddram(),
        cgram: state.cgram(),
        findings: outcome.findings().iter().map(finding).collect(),
        more: more
            .into_iter()
            .map(|(key, value)| (key.to_owned(), value))
            .chain(members)
            .collect(),
        ..JsonReport::default()
    })
}

/// The report on a run that could not start. It has the usual members, empty.
pub(crate) fn failure(message: &str) -> String {
    to_text(JsonReport {
        verdict: Verdict::Error.to_string(),
        error: Some(message),
        ..JsonReport::default()
    })
}

/// The report on a suite. It has the usual members, empty, and its own `members`.
pub(crate) fn suite(
    verdict: Verdict,
    error: Option<&str>,
    members: impl IntoIterator<Item = (&'static str, Value)>,
) -> String {
    let mut more = Map::new();
    for (name, value) in members {
        more.insert(name.to_owned(), value);
    }
    to_text(JsonReport {
        verdict: verdict.to_string(),
        error,
        more,
        ..JsonReport::default()
    })
}

fn to_text(report: JsonReport<'_>) -> String {
    let report = JsonReport {
        schema: SCHEMA,
        generator: generator(),
        ..report
    };
    serde_json::to_string_pretty(&report).expect("strings, numbers and lists always serialise")
        + "\n"
}

/// A limit in nanoseconds. It is rounded up, as measured times are rounded down, so that a short
/// interval never looks equal to its limit.
fn limit_ns(limit: Time) -> u64 {
    limit.as_ps().div_ceil(1000)
}

fn finding(finding: &Finding) -> JsonFinding<'_> {
    JsonFinding {
        rule: finding.rule.name(),
        severity: finding.severity.to_string(),
        count: finding.count,
        first_ns: finding.first.as_ns(),
        measured_ns: finding.measured.map(Time::as_ns),
        required_ns: finding.required.map(limit_ns),
        message: &finding.message,
        help: &finding.help,
        transfer: finding.transfer,
        place: finding.place.as_deref(),
        notes: &finding.notes,
        effect: match finding.effect {
            TransferEffect::Lost => Some("lost"),
            TransferEffect::Taken => Some("taken"),
            TransferEffect::Other => None,
        },
    }
}

fn outlook(outlook: &Portability) -> Value {
    let margins = outlook.margins.iter().map(|margin| {
        json!({
            "limit": margin.limit.key(),
            "measured_ns": margin.interval.measured.as_ns(),
            "required_ns": limit_ns(margin.interval.required),
            "at_ns": margin.at.as_ns(),
        })
    });
    let profiles = outlook
        .profiles
        .iter()
        .map(|(name, errors)| profile(name, errors));
    let restart = outlook.restart.as_ref();
    json!({
        "margins": margins.collect::<Value>(),
        "profiles": profiles.collect::<Value>(),
        "slowest_oscillator": rate(outlook.slowest_oscillator),
        "fastest_clock": rate(outlook.fastest_clock),
        "restart_from_four_bit_mode": restart.map(|restart| recovery(restart.from_four_bit_mode)),
        "restart_between_nibbles": restart.map(|restart| recovery(restart.from_between_nibbles)),
    })
}

fn profile(name: &str, errors: &OrUnknown<Vec<Rule>>) -> Value {
    let (verdict, rules) = match errors {
        Ok(rules) if rules.is_empty() => (Some(Verdict::Pass), rules.as_slice()),
        Ok(rules) => (Some(Verdict::Fail), rules.as_slice()),
        Err(_) => (None, [].as_slice()),
    };
    json!({
        "profile": name,
        "verdict": verdict.map(|verdict| verdict.to_string()),
        "errors": rules.iter().map(|rule| rule.name()).collect::<Value>(),
        "why_not": errors.as_ref().err(),
    })
}

fn rate(rate: OrUnknown<Frequency>) -> Value {
    json!({ "hz": rate.ok().map(Frequency::as_hz), "why_not": rate.err() })
}

fn recovery(recovers: OrUnknown<bool>) -> Value {
    json!({ "recovers": recovers.ok(), "why_not": recovers.err() })
}
