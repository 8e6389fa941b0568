//! Sentences about an outcome that the terminal, the page and JUnit share.

use crate::check::{
    Finding, Margin, OrUnknown, Outcome, Portability, Rule, ScreenReason, Severity, TransferEffect,
    Verdict, count_of, with_commas,
};
use crate::model::Rom;

/// Printed with every pass, since these causes are what is left when a passing design shows nothing
/// on the board.
pub(crate) const NOT_SIMULATED: &str =
    "Simulation cannot see wrong pin constraints, wiring, supply or contrast.";

/// The LCD's settings, as in `hd44780, 16x2, 270 kHz`.
pub(crate) fn lcd(outcome: &Outcome) -> String {
    let setup = outcome.setup();
    let rom = if setup.rom == Rom::default() {
        String::new()
    } else {
        format!(", ROM {}", setup.rom)
    };
    format!(
        "{}, {}, {}{rom}",
        setup.profile.name(),
        setup.glass,
        setup.oscillator
    )
}

/// What was found, how much was checked, and why the run went no further; it follows the verdict.
pub(crate) fn tally(outcome: &Outcome) -> String {
    let mut found = Vec::new();
    for (severity, noun) in [(Severity::Error, "error"), (Severity::Warning, "warning")] {
        let count = outcome.count(severity) as u64;
        if count > 0 {
            found.push(count_of(count, noun));
        }
    }
    let mut checked = vec![format!(
        "{} checked over {:.4}",
        count_of(outcome.transfers, "transfer"),
        outcome.simulated()
    )];
    if outcome.options.hdl_lcd {
        checked.push(format!(
            "{} with the HDL LCD",
            count_of(outcome.comparisons, "state comparison")
        ));
    }
    let mut rows = outcome.options.expect.len();
    for (_, timed_rows) in &outcome.options.expect_at {
        rows += timed_rows.len();
    }
    if rows > 0 {
        checked.push(format!(
            "{} compared with the expected text",
            count_of(rows as u64, "row")
        ));
    }
    let mut parts = Vec::new();
    if !found.is_empty() {
        parts.push(found.join(", "));
    }
    parts.push(checked.join(", "));
    parts.extend(outcome.context().ended.clone());
    parts.join("; ")
}

/// Which screen is reported, if not the last.
pub(crate) fn screen_note(outcome: &Outcome) -> Option<String> {
    let (from, until) = outcome.shown_during?;
    Some(match outcome.screen_reason {
        ScreenReason::ShowsLongest => {
            format!("the design repeats; this screen stands longest, from {from:.4} to {until:.4}")
        }
        ScreenReason::BeforeRewrite => format!(
            "the run ended during a rewrite; this screen stood before it, from {from:.4} to \
             {until:.4}"
        ),
        ScreenReason::AtAMoment => {
            format!("the screen goes on changing; this is how it stood at {until:.4}")
        }
    })
}

/// When a finding first happened, as in `at 20.412 ms, transfer 9; 11 times in all`, or its source
/// location.
pub(crate) fn when_and_where(finding: &Finding) -> String {
    let first = match (&finding.place, finding.transfer) {
        (Some(location), _) => location.clone(),
        (None, Some(transfer)) => {
            format!("{:.5}, transfer {}", finding.first, with_commas(transfer))
        }
        (None, None) => format!("{:.5}", finding.first),
    };
    match finding.count {
        1 => format!("at {first}"),
        count => format!("at {first}; {} times in all", with_commas(count)),
    }
}

/// The findings under headings that say how much they matter. Within each, causes come first.
pub(crate) fn groups(outcome: &Outcome) -> Vec<(&'static str, Vec<&Finding>)> {
    outcome
        .findings()
        .chunk_by(|a, b| heading(a) == heading(b))
        .map(|run| (heading(&run[0]), run.iter().collect()))
        .collect()
}

fn heading(finding: &Finding) -> &'static str {
    match (finding.severity, finding.effect) {
        (Severity::Error, TransferEffect::Lost) => "Faults that lose or garble writes",
        (Severity::Error, TransferEffect::Taken) => {
            "Out of specification, but taken: some modules will, and some will not"
        }
        (Severity::Error, TransferEffect::Other) => "Other errors",
        (Severity::Warning, _) => "Warnings",
        (Severity::Note, _) => "Notes",
    }
}

/// A row of the table of margins: the limit's name, the worst time measured, the limit, and the
/// slack.
pub(crate) fn margin(margin: &Margin) -> [String; 4] {
    let (measured, required) = (margin.interval.measured, margin.interval.required);
    let spare = if margin.interval.is_short() {
        format!("-{:.4}", (required - measured).rounded_up(4))
    } else {
        format!("+{:.4}", measured - required)
    };
    [
        margin.limit.name().into(),
        format!("{measured:.4}"),
        format!("{required:.4}"),
        spare,
    ]
}

/// The answers to "will it work on my module?", each with its label.
pub(crate) fn outlook(outcome: &Outcome, outlook: &Portability) -> Vec<(&'static str, String)> {
    let mut rows = profile_answers(outcome, outlook);
    rows.push(("LCD oscillator", oscillator_answer(outcome, outlook)));
    if outcome.options.clock.is_some() {
        rows.push(("FPGA clock", clock_answer(outcome, outlook)));
    }
    if let Some(restart) = &outlook.restart {
        rows.push((
            "left in 4-bit mode",
            restart_answer(restart.from_four_bit_mode),
        ));
        rows.push((
            "left between nibbles",
            restart_answer(restart.from_between_nibbles),
        ));
    }
    rows.retain(|(_, text)| !text.is_empty());
    rows
}

fn profile_answers(outcome: &Outcome, outlook: &Portability) -> Vec<(&'static str, String)> {
    let mut passes = Vec::new();
    let mut fails = Vec::new();
    let mut undetermined = Vec::new();
    let mut first_reason = None;
    for (name, errors) in &outlook.profiles {
        match errors {
            Ok(rules) if rules.is_empty() => passes.push(name.as_str()),
            // The errors that this run has too are explained among its findings.
            Ok(rules) => match rules.iter().find(|rule| !has_error(outcome, **rule)) {
                Some(rule) => fails.push(format!("{name} ({rule})")),
                None => fails.push(name.clone()),
            },
            Err(why) => {
                undetermined.push(name.as_str());
                first_reason.get_or_insert(why);
            }
        }
    }
    let mut rows = vec![
        ("passes as", passes.join(", ")),
        ("fails as", fails.join(", ")),
    ];
    if let Some(why) = first_reason {
        rows.push((
            "not determined",
            format!("{}: {why}", undetermined.join(", ")),
        ));
    }
    rows
}

fn has_error(outcome: &Outcome, rule: Rule) -> bool {
    outcome
        .findings()
        .iter()
        .any(|finding| finding.severity == Severity::Error && finding.rule == rule)
}

fn oscillator_answer(outcome: &Outcome, outlook: &Portability) -> String {
    let mut answer = match outlook.slowest_oscillator {
        Ok(rate) => format!("the waits are enough from {} up", rate.rounded_up(4)),
        Err(why) => return not_determined(why),
    };
    if let Some(rate) = outcome.setup().profile.slowest_oscillator {
        answer += &format!("; in-spec modules go down to {rate}");
    }
    answer
}

fn clock_answer(outcome: &Outcome, outlook: &Portability) -> String {
    match outlook.fastest_clock {
        Ok(rate) if outcome.verdict() == Verdict::Pass => format!("passes up to {rate:.4}"),
        Ok(rate) => format!("meets the timing up to {rate:.4}"),
        Err(why) => not_determined(why),
    }
}

fn restart_answer(recovers: OrUnknown<bool>) -> String {
    match recovers {
        Ok(true) => "recovers".into(),
        Ok(false) => "does not recover".into(),
        Err(why) => not_determined(why),
    }
}

fn not_determined(why: &str) -> String {
    format!("not determined: {why}")
}
