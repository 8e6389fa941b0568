//! `report.html`: one file that works offline.
//!
//! The verdict and the findings are plain HTML, which this file fills into `page.html`. The script
//! in `script/` draws the rest from a recording that holds every state as the model computed it.
//! `recording` packs the waveform and the transfers, and `frames` the LCD's states. Both use
//! `interner` to store each distinct value once.

mod frames;
mod interner;
mod recording;

use base64::prelude::{BASE64_STANDARD, Engine};
use minijinja::{Environment, UndefinedBehavior, Value, context};
use sha2::{Digest, Sha256};

use super::file::{File, generator};
use super::summary;
use super::timeline::{Timeline, cut_note};
use crate::check::{Finding, Outcome, Portability, Verdict};
use crate::model::Time;
use crate::text::printable;

const FILE_NAME: &str = "report.html";

/// The script's modules, each after the modules that it imports.
const MODULES: [&str; 10] = [
    include_str!("script/dom.js"),
    include_str!("script/format.js"),
    include_str!("script/recording.js"),
    include_str!("script/playhead.js"),
    include_str!("script/lcd.js"),
    include_str!("script/memory.js"),
    include_str!("script/transfers.js"),
    include_str!("script/lanes.js"),
    include_str!("script/waveform.js"),
    include_str!("script/main.js"),
];

pub(super) fn file(outcome: &Outcome, timeline: &Timeline) -> Result<File, String> {
    let about = outcome.context();
    let script = script();
    let inferred = about.inferred.iter().map(|inference| {
        [
            &inference.what,
            &inference.value,
            &inference.evidence,
            &inference.flag,
        ]
        .map(|text| printable(text))
    });
    let mut groups = Vec::new();
    for (heading, findings) in summary::groups(outcome) {
        let findings: Value = findings
            .into_iter()
            .map(|found| finding(found, timeline))
            .collect();
        groups.push(context! { heading, findings });
    }
    let tables = about.tables.iter().map(|table| {
        let title = printable(&table.title);
        let columns = lines(&table.columns);
        let rows: Value = table.rows.iter().map(|row| lines(row)).collect();
        context! { title, columns, rows }
    });
    let mut caveats = about.caveats.clone();
    caveats.extend(cut_note(outcome));
    let unseen = if outcome.verdict() == Verdict::Pass {
        Some(summary::NOT_SIMULATED)
    } else {
        None
    };
    let page = context! {
        tables => tables.collect::<Value>(),
        generator => generator(),
        verdict => outcome.verdict().to_string(),
        subject => printable(&about.subject),
        lcd => printable(&summary::lcd(outcome)),
        tally => printable(&summary::tally(outcome)),
        error => about.error.as_deref().map(printable),
        caveats => lines(&caveats),
        unseen,
        rows => lines(&outcome.screen().rows()),
        screen_note => summary::screen_note(outcome),
        groups,
        outlook => outcome.outlook.as_ref().map(|margins| outlook(outcome, margins, timeline)),
        inferred => inferred.collect::<Value>(),
        ended => about.ended.as_deref().map(printable),
        style => include_str!("style.css"),
        script_hash => BASE64_STANDARD.encode(Sha256::digest(&script)),
        script,
        recording => recording::packed(outcome, timeline),
    };
    let mut templates = Environment::new();
    templates.set_undefined_behavior(UndefinedBehavior::Strict);
    // The name's ending turns on HTML escaping.
    let html = templates.render_named_str(FILE_NAME, include_str!("page.html"), page);
    match html {
        Ok(html) => Ok(File::new(FILE_NAME, html + "\n")),
        Err(error) => Err(format!("cannot make {FILE_NAME}: {error}")),
    }
}

fn lines(texts: &[String]) -> Value {
    texts.iter().map(|text| printable(text)).collect()
}

/// Joins the modules into one script, since a page in a single file cannot import. Their top-level
/// names are distinct.
fn script() -> String {
    let mut script = String::new();
    for line in MODULES.iter().flat_map(|module| module.lines()) {
        if !line.starts_with("import ") {
            script += line.strip_prefix("export ").unwrap_or(line);
            script.push('\n');
        }
    }
    script
}

fn finding(finding: &Finding, timeline: &Timeline) -> Value {
    let interval = finding.measured.zip(finding.required);
    // A finding with a source location is about the code, and has no moment to jump to.
    let moment = match finding.place {
        Some(_) => None,
        None => moment(finding.first, interval, timeline),
    };
    context! {
        severity => finding.severity.to_string(),
        rule => finding.rule.name(),
        message => printable(&finding.message),
        whereabouts => printable(&summary::when_and_where(finding)),
        notes => lines(&finding.notes),
        // Indented notes must line up, such as two dumps of a memory, one above the other.
        has_columns => finding.notes.iter().any(|note| note.starts_with(' ')),
        help => printable(&finding.help),
        moment,
    }
}

/// What a button needs to show `time`, and the measured and required lengths of an interval that
/// ends then.
fn moment(time: Time, interval: Option<(Time, Time)>, timeline: &Timeline) -> Option<Value> {
    let (measured, required) = interval.unwrap_or_default();
    if time > timeline.end {
        return None;
    }
    Some(context! {
        time => time.as_ps(),
        measured => measured.as_ps(),
        required => required.as_ps(),
    })
}

fn outlook(outcome: &Outcome, outlook: &Portability, timeline: &Timeline) -> Value {
    let margins = outlook.margins.iter().map(|margin| {
        let [name, measured, required, spare] = summary::margin(margin);
        let interval = (margin.interval.measured, margin.interval.required);
        context! {
            name, measured, required, spare,
            is_short => margin.interval.is_short_beyond(outcome.setup().sample_period),
            moment => moment(margin.at, Some(interval), timeline),
        }
    });
    let profiles = outlook.profiles.iter().map(|(name, errors)| match errors {
        Ok(errors) if errors.is_empty() => (name, "pass", String::new()),
        Ok(errors) => (
            name,
            "fail",
            errors
                .iter()
                .map(|rule| rule.name())
                .collect::<Vec<_>>()
                .join(", "),
        ),
        Err(why) => (name, "unknown", (*why).into()),
    });
    // The table of profiles says more than the summary's sentences about them.
    let answers = summary::outlook(
        outcome,
        &Portability {
            profiles: Vec::new(),
            ..outlook.clone()
        },
    );
    context! {
        profiles => profiles.collect::<Value>(),
        margins => margins.collect::<Value>(),
        answers => answers.into_iter().collect::<Value>(),
    }
}
