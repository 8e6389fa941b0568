//! `report.html`: one file that works offline.
//!
//! The verdict and the findings are plain HTML. The script draws the recording, which holds every state as the model computed it.

mod frames;
mod recording;
mod table;

use base64::prelude::{BASE64_STANDARD, Engine};
use minijinja::{Environment, UndefinedBehavior, Value, context};
use sha2::{Digest, Sha256};

use super::timeline::{Timeline, cut_note};
use super::{File, generator, summary};
use crate::check::{Finding, Outcome, Outlook, Verdict};
use crate::model::Time;
use crate::text::printable;

const FILE_NAME: &str = "report.html";

/// Each after those that it imports.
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
    let (about, script) = (&outcome.context, script());
    let lines = |texts: Vec<String>| texts.iter().map(|text| printable(text)).collect::<Value>();
    let inferred = about
        .inferred
        .iter()
        .map(|it| [&it.what, &it.value, &it.evidence, &it.flag].map(|it| printable(it)));
    let groups = summary::groups(outcome).into_iter().map(|(heading, findings)| {
        context! { heading, findings => findings.into_iter().map(|it| finding(it, timeline)).collect::<Value>() }
    });
    let tables = about.tables.iter().map(|table| {
        let rows: Value = table.rows.iter().cloned().map(lines).collect();
        context! { title => printable(&table.title), columns => lines(table.columns.clone()), rows }
    });
    let page = context! {
        tables => tables.collect::<Value>(),
        generator => generator(),
        verdict => outcome.verdict().to_string(),
        subject => printable(&about.subject),
        lcd => printable(&summary::lcd(outcome)),
        tally => summary::tally(outcome),
        error => about.error.as_deref().map(printable),
        caveats => lines(about.caveats.iter().cloned().chain(cut_note(outcome)).collect()),
        unseen => (outcome.verdict() == Verdict::Pass).then_some(summary::UNSEEN),
        rows => lines(outcome.screen().rows()),
        screen_note => summary::screen_note(outcome),
        groups => groups.collect::<Value>(),
        outlook => outcome.outlook.as_ref().map(|it| outlook(outcome, it, timeline)),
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
    html.map(|html| File::new(FILE_NAME, html + "\n"))
        .map_err(|error| format!("cannot make {FILE_NAME}: {error}"))
}

/// The modules as one, since a page in a single file cannot import. Their top-level names are distinct.
fn script() -> String {
    let lines = MODULES
        .iter()
        .flat_map(|module| module.lines())
        .filter(|line| !line.starts_with("import "));
    lines
        .flat_map(|line| [line.strip_prefix("export ").unwrap_or(line), "\n"])
        .collect()
}

fn finding(finding: &Finding, timeline: &Timeline) -> Value {
    let interval = finding.measured.zip(finding.required);
    context! {
        severity => finding.severity.to_string(),
        rule => finding.rule.name(),
        message => printable(&finding.message),
        whereabouts => printable(&summary::whereabouts(finding)),
        notes => finding.notes.iter().map(|note| printable(note)).collect::<Value>(),
        // Such as two dumps of a memory, one above the other.
        has_columns => finding.notes.iter().any(|note| note.starts_with(' ')),
        help => printable(&finding.help),
        moment => moment(finding.first, interval, timeline).filter(|_| finding.place.is_none()),
    }
}

/// What a button needs to show `time`, and the measured and required lengths of an interval that ends then.
fn moment(time: Time, interval: Option<(Time, Time)>, timeline: &Timeline) -> Option<Value> {
    let (measured, required) = interval.unwrap_or_default();
    (time <= timeline.end)
        .then(|| context! { time => time.as_ps(), measured => measured.as_ps(), required => required.as_ps() })
}

fn outlook(outcome: &Outcome, outlook: &Outlook, timeline: &Timeline) -> Value {
    let margins = outlook.margins.iter().map(|margin| {
        let [name, measured, required, spare] = summary::margin(margin);
        context! {
            name, measured, required, spare,
            is_short => margin.interval.is_short_beyond(outcome.setup().sample_period),
            moment => moment(margin.at, Some((margin.interval.measured, margin.interval.required)), timeline),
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
        &Outlook {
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
