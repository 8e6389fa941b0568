//! Sentences about an outcome that the terminal, the page and JUnit share.

use crate::check::{
    Determined, Effect, Finding, Margin, Outcome, Outlook, Severity, Verdict, count_of, grouped,
};
use crate::model::Rom;

/// Said with every pass, since these are what is left when a passing design shows nothing on the board.
pub(crate) const UNSEEN: &str =
    "Simulation cannot see wrong pin constraints, wiring, supply or contrast.";

/// `hd44780, 16x2, 270 kHz`.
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

/// What was found and how much was checked; it follows the verdict.
pub(crate) fn tally(outcome: &Outcome) -> String {
    let found = [(Severity::Error, "error"), (Severity::Warning, "warning")]
        .map(|(severity, noun)| (outcome.count(severity) as u64, noun))
        .into_iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, noun)| count_of(count, noun));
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
    let rows = outcome.options.expect.len()
        + outcome
            .options
            .expect_at
            .iter()
            .map(|(_, rows)| rows.len())
            .sum::<usize>();
    if rows > 0 {
        checked.push(format!(
            "{} compared with the expected text",
            count_of(rows as u64, "row")
        ));
    }
    let parts = [found.collect::<Vec<_>>().join(", "), checked.join(", ")];
    parts
        .into_iter()
        .filter(|part| !part.is_empty())
        .collect::<Vec<_>>()
        .join("; ")
}

/// Which screen is reported, if not the last.
pub(crate) fn screen_note(outcome: &Outcome) -> Option<String> {
    let (from, until) = outcome.stood?;
    Some(format!(
        "the design repeats; this screen stands longest, from {from:.4} to {until:.4}"
    ))
}

/// `at 20.412 ms, transfer 9; 11 times in all`, or the place in a source file.
pub(crate) fn whereabouts(finding: &Finding) -> String {
    let first = match (&finding.place, finding.transfer) {
        (Some(place), _) => place.clone(),
        (None, Some(transfer)) => format!("{:.5}, transfer {}", finding.first, grouped(transfer)),
        (None, None) => format!("{:.5}", finding.first),
    };
    match finding.count {
        1 => format!("at {first}"),
        count => format!("at {first}; {} times in all", grouped(count)),
    }
}

/// The findings under headings that say how much they matter. Within each, causes come first.
pub(crate) fn groups(outcome: &Outcome) -> Vec<(&'static str, Vec<&Finding>)> {
    let heading = |finding: &Finding| match (finding.severity, finding.effect) {
        (Severity::Error, Effect::Lost) => "Faults that lose or garble writes",
        (Severity::Error, Effect::Taken) => {
            "Out of specification, but taken: some modules will, and some will not"
        }
        (Severity::Error, Effect::Other) => "Other errors",
        (Severity::Warning, _) => "Warnings",
        (Severity::Note, _) => "Notes",
    };
    outcome
        .findings()
        .chunk_by(|a, b| heading(a) == heading(b))
        .map(|run| (heading(&run[0]), run.iter().collect()))
        .collect()
}

/// The limit's name, the worst time measured, the limit, and what is to spare or lacking.
pub(crate) fn margin(margin: &Margin) -> [String; 4] {
    let (measured, required) = (margin.interval.measured, margin.interval.required);
    let spare = match margin.interval.is_short() {
        true => format!("-{:.4}", (required - measured).rounded_up(4)),
        false => format!("+{:.4}", measured - required),
    };
    [
        margin.limit.name().into(),
        format!("{measured:.4}"),
        format!("{required:.4}"),
        spare,
    ]
}

/// The answers to "will it work on my module?", each with its label.
pub(crate) fn outlook(outcome: &Outcome, outlook: &Outlook) -> Vec<(&'static str, String)> {
    let or_why_not =
        |answer: Determined<String>| answer.unwrap_or_else(|why| format!("not determined: {why}"));
    let names = |wanted: fn(&Determined<Vec<_>>) -> bool| {
        outlook
            .profiles
            .iter()
            .filter(move |(_, errors)| wanted(errors))
            .map(|(name, errors)| (name.as_str(), errors))
    };
    let passes: Vec<&str> = names(|errors| errors.as_ref().is_ok_and(Vec::is_empty))
        .map(|(name, _)| name)
        .collect();
    let own_errors = || {
        outcome
            .findings()
            .iter()
            .filter(|finding| finding.severity == Severity::Error)
    };
    let fails: Vec<String> = names(|errors| errors.as_ref().is_ok_and(|errors| !errors.is_empty()))
        .map(|(name, errors)| {
            // The errors that this run has too are already explained above.
            let new = errors
                .iter()
                .flatten()
                .find(|rule| own_errors().all(|finding| finding.rule != **rule));
            new.map_or(name.into(), |rule| format!("{name} ({rule})"))
        })
        .collect();
    let unknown: Vec<_> = names(Result::is_err).collect();
    let mut rows = vec![
        ("passes as", passes.join(", ")),
        ("fails as", fails.join(", ")),
    ];
    if let Some((_, Err(why))) = unknown.first() {
        let names: Vec<&str> = unknown.iter().map(|(name, _)| *name).collect();
        rows.push(("not determined", format!("{}: {why}", names.join(", "))));
    }
    let in_spec = outcome
        .setup()
        .profile
        .slowest_oscillator
        .map(|rate| format!("; in-spec modules go down to {rate}"));
    let oscillator = outlook.slowest_oscillator.map(|rate| {
        format!(
            "the waits are enough from {} up{}",
            rate.rounded_up(4),
            in_spec.unwrap_or_default()
        )
    });
    rows.push(("LCD oscillator", or_why_not(oscillator)));
    if outcome.options.clock.is_some() {
        let verb = if outcome.verdict() == Verdict::Pass {
            "passes"
        } else {
            "meets the timing"
        };
        rows.push((
            "FPGA clock",
            or_why_not(
                outlook
                    .fastest_clock
                    .map(|rate| format!("{verb} up to {rate:.4}")),
            ),
        ));
    }
    if let Some(restart) = &outlook.restart {
        let answer = |recovers: Determined<bool>| {
            or_why_not(recovers.map(|yes| if yes { "recovers" } else { "does not recover" }.into()))
        };
        rows.push(("left in 4-bit mode", answer(restart.from_four_bit_mode)));
        rows.push(("left between nibbles", answer(restart.from_between_nibbles)));
    }
    rows.retain(|(_, text)| !text.is_empty());
    rows
}
