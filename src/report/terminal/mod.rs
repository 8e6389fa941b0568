//! What the terminal shows. The text carries colours, which the printer drops where they are not
//! wanted.
//!
//! This file words the report on a run, and `profiles` the table of built-in profiles. Both use
//! `layout` for colours and columns.

mod layout;
mod profiles;

use std::path::Path;

use anstyle::{AnsiColor, Color, Style};
pub(crate) use layout::{BOLD, DIM, paint, table};
pub(crate) use profiles::profiles;

use super::summary;
use crate::check::{Finding, Outcome, Portability, Severity, Verdict};
use crate::model::Screen;

const RED: Style = AnsiColor::Red.on_default().bold();
pub(crate) const YELLOW: Style = AnsiColor::Yellow.on_default().bold();
const GREEN: Style = AnsiColor::Green.on_default().bold();
const CYAN: Style = AnsiColor::Cyan.on_default().bold();
const GLASS: Style = AnsiColor::Black
    .on_default()
    .bg_color(Some(Color::Ansi(AnsiColor::BrightGreen)));

/// The whole report. What matters most comes last, where it stays in view: the findings, the screen
/// and the verdict.
pub(crate) fn outcome(
    outcome: &Outcome,
    addition: &str,
    folder: &Path,
    written: &[String],
) -> String {
    let mut blocks = vec![context(outcome)];
    if let Some(margins) = &outcome.outlook {
        blocks.push(outlook(outcome, margins));
    }
    for (heading, findings) in summary::groups(outcome) {
        let findings: Vec<String> = findings.into_iter().map(finding).collect();
        blocks.push(format!(
            "{}\n\n{}",
            paint(BOLD, heading),
            findings.join("\n")
        ));
    }
    blocks.extend([
        addition.to_owned(),
        screens(outcome),
        verdict(outcome, folder, written),
    ]);
    blocks.retain(|block| !block.is_empty());
    blocks.join("\n")
}

/// The message for a run that could not be judged.
pub(crate) fn failure(message: &str) -> String {
    format!(
        "{} {}\n",
        paint(RED, "error:"),
        paint(Style::new(), message.trim_end())
    )
}

pub(crate) fn verdict_word(verdict: Verdict) -> String {
    match verdict {
        Verdict::Pass => paint(GREEN, "PASS"),
        Verdict::Fail => paint(RED, "FAIL"),
        Verdict::Error => paint(RED, "ERROR"),
    }
}

fn context(outcome: &Outcome) -> String {
    let context = outcome.context();
    let mut title = format!("LCD {}", summary::lcd(outcome));
    if !context.subject.is_empty() {
        title = format!("{}; {title}", context.subject);
    }
    let mut rows = Vec::new();
    for inference in &context.inferred {
        let flag = if inference.flag.is_empty() {
            String::new()
        } else {
            format!(" [{}]", inference.flag)
        };
        let value = format!(
            "{}  {}",
            paint(Style::new(), &inference.value),
            paint(DIM, &format!("{}{flag}", inference.evidence))
        );
        rows.push(vec![paint(Style::new(), &inference.what), value]);
    }
    if let Some(why) = &context.ended {
        rows.push(vec!["ended".into(), paint(Style::new(), why)]);
    }
    format!("{}\n{}", paint(BOLD, &title), table(rows))
}

fn outlook(outcome: &Outcome, outlook: &Portability) -> String {
    let heading = ["", "worst", "limit", "margin"]
        .map(|title| paint(DIM, title))
        .to_vec();
    let margins = outlook.margins.iter().map(|margin| {
        let [name, measured, required, spare] = summary::margin(margin);
        let short = margin
            .interval
            .is_short_beyond(outcome.setup().sample_period);
        vec![
            name,
            measured,
            required,
            paint(if short { RED } else { Style::new() }, &spare),
        ]
    });
    let answers = summary::outlook(outcome, outlook)
        .into_iter()
        .map(|(label, text)| vec![label.into(), text]);
    format!(
        "{}\n{}\n{}",
        paint(BOLD, "Will it work on my module?"),
        table([heading].into_iter().chain(margins)),
        table(answers)
    )
}

fn finding(finding: &Finding) -> String {
    let colour = match finding.severity {
        Severity::Error => RED,
        Severity::Warning => YELLOW,
        Severity::Note => CYAN,
    };
    let label = paint(colour, &format!("{}[{}]:", finding.severity, finding.rule));
    let mut facts = format!(
        "  {}\n",
        paint(Style::new(), &summary::when_and_where(finding))
    );
    for note in &finding.notes {
        facts += &format!("  {}\n", paint(Style::new(), note));
    }
    let help = format!(
        "  {} {}\n",
        paint(CYAN, "help:"),
        paint(Style::new(), &finding.help)
    );
    let more = paint(DIM, &format!("more: lcdsim explain {}", finding.rule));
    format!(
        "{label} {}\n{facts}{help}  {more}\n",
        paint(BOLD, &finding.message)
    )
}

fn screens(outcome: &Outcome) -> String {
    let shown = outcome.screen();
    let caption = if outcome.controller().display_on() {
        "LCD shows"
    } else {
        "LCD is off"
    };
    let mut lines = framed(&shown, caption);
    if let Some(meant) = &outcome.meant {
        for (line, beside) in lines.iter_mut().zip(framed(meant, "meant")) {
            *line += &format!("   {beside}");
        }
    }
    if let Some(note) = summary::screen_note(outcome) {
        lines.push(paint(DIM, &note));
    }
    lines
        .into_iter()
        .map(|line| format!("  {line}\n"))
        .collect()
}

/// The lines of `screen` in a box, with `caption` in the top edge if it fits.
pub(crate) fn framed(screen: &Screen, caption: &str) -> Vec<String> {
    let columns = screen.glass().columns();
    let caption = if caption.len() + 2 <= columns {
        format!(" {caption} ")
    } else {
        String::new()
    };
    let mut lines = vec![format!("┌{caption:─^columns$}┐")];
    for (row, text) in screen.rows().into_iter().enumerate() {
        let mut cells = String::new();
        for (column, character) in text.chars().enumerate() {
            let has_cursor = screen.cursor() == Some((row, column));
            let style = if has_cursor { GLASS.underline() } else { GLASS };
            cells += &paint(style, &character.to_string());
        }
        lines.push(format!("│{cells}│"));
    }
    lines.push(format!("└{}┘", "─".repeat(columns)));
    lines
}

fn verdict(outcome: &Outcome, folder: &Path, written: &[String]) -> String {
    let mut remarks: Vec<String> = outcome
        .context()
        .caveats
        .iter()
        .map(|caveat| paint(YELLOW, caveat))
        .collect();
    if let Some(note) = &outcome.context().speed_note {
        remarks.push(paint(DIM, note));
    }
    if outcome.verdict() == Verdict::Pass {
        remarks.push(paint(DIM, summary::NOT_SIMULATED));
    }
    conclusion(
        outcome.verdict(),
        &summary::tally(outcome),
        &remarks,
        folder,
        written,
    )
}

/// The last lines of a command: its verdict, any painted `remarks` on it, and where its files are.
pub(crate) fn conclusion(
    verdict: Verdict,
    tally: &str,
    remarks: &[String],
    folder: &Path,
    written: &[String],
) -> String {
    let files = paint(
        DIM,
        &format!("In {}: {}", folder.display(), written.join(", ")),
    );
    let below: String = remarks
        .iter()
        .chain([&files])
        .map(|line| format!("  {line}\n"))
        .collect();
    format!("{}: {tally}\n{below}", verdict_word(verdict))
}
