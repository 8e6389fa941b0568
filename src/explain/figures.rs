//! The profiles' figures that explanations quote, so that none is typed twice.

use crate::model::{Feature, Profile, Time, Work};

type Figure = fn(&Profile) -> String;

/// Each figure's key in an explanation, its heading in a table, and its value.
const FIGURES: &[(&str, &str, Figure)] = &[
    ("enable_cycle", "tcycE", |it| limit(it.enable_cycle)),
    ("enable_high", "E high (PWEH)", |it| limit(it.enable_high)),
    ("enable_low", "E low", |it| limit(it.enable_low)),
    ("address_setup", "tAS", |it| {
        if it.address_free_while_enabled {
            limit(it.address_setup)
        } else {
            it.address_setup.to_string()
        }
    }),
    ("address_hold", "tAH", |it| hold(it, it.address_hold)),
    ("data_setup", "tDSW", |it| limit(it.data_setup)),
    ("data_hold", "tH", |it| hold(it, it.data_hold)),
    ("read_delay", "tDDR", |it| {
        if it.has(Feature::Reads) {
            limit(it.read_delay)
        } else {
            "no reads".into()
        }
    }),
    ("instruction", "Instruction", |it| {
        limit(it.nominal_time(Work::Instruction))
    }),
    ("data", "Data", |it| limit(it.nominal_time(Work::Data))),
    ("clear", "Clear", |it| limit(it.nominal_time(Work::Clear))),
    ("home", "Home", |it| limit(it.nominal_time(Work::Home))),
    ("internal_reset", "Internal reset", |it| {
        limit(it.internal_reset)
    }),
    ("power_on_wait", "Power-on wait", |it| {
        limit(it.power_on_wait)
    }),
    ("first_init_wait", "First wait", |it| {
        limit(it.init_waits[0])
    }),
    ("second_init_wait", "Second wait", |it| {
        limit(it.init_waits[1])
    }),
    ("slowest_oscillator", "Slowest", |it| {
        it.slowest_oscillator
            .map_or("not given".into(), |rate| rate.to_string())
    }),
    ("slow_instruction", "Instruction", |it| {
        at_slowest(it, Work::Instruction)
    }),
    ("slow_data", "Data", |it| at_slowest(it, Work::Data)),
    ("slow_clear", "Clear", |it| at_slowest(it, Work::Clear)),
    ("lacks", "Lacks", lacks),
];

fn limit(time: Time) -> String {
    if time == Time::ZERO {
        "none".into()
    } else {
        time.to_string()
    }
}

fn hold(profile: &Profile, time: Time) -> String {
    if profile.hold_while_executing {
        "execution time".into()
    } else {
        limit(time)
    }
}

fn at_slowest(profile: &Profile, work: Work) -> String {
    let time = profile
        .slowest_oscillator
        .map(|rate| rate.scale(profile.nominal_time(work)));
    time.map_or("-".into(), |time| time.rounded_up(3).to_string())
}

fn lacks(profile: &Profile) -> String {
    let lacking: Vec<&str> = Feature::ALL
        .iter()
        .filter(|(it, ..)| !profile.has(*it))
        .map(|(.., words)| *words)
        .collect();
    if lacking.is_empty() {
        "nothing".into()
    } else {
        lacking.join(", ")
    }
}

/// `text` with each `{key}` replaced by the default profile's figure.
pub(super) fn fill(text: &str) -> String {
    let profile = Profile::default();
    FIGURES.iter().fold(text.into(), |text, (key, _, figure)| {
        text.replace(&format!("{{{key}}}"), &figure(&profile))
    })
}

/// A heading row, then a row for each set of built-in profiles that agree in the figures `keys`. None if a key is unknown.
pub(super) fn table(keys: &str) -> Option<Vec<Vec<String>>> {
    let find = |key| FIGURES.iter().find(|(known, ..)| *known == key);
    let columns: Vec<_> = keys.split_whitespace().map(find).collect::<Option<_>>()?;
    let mut groups: Vec<(Vec<String>, Vec<String>)> = Vec::new();
    for profile in Profile::all_builtin() {
        let values: Vec<String> = columns
            .iter()
            .map(|(.., figure)| figure(&profile))
            .collect();
        match groups.iter_mut().find(|(_, others)| *others == values) {
            Some((names, _)) => names.push(profile.name().into()),
            None => groups.push((vec![profile.name().into()], values)),
        }
    }
    let heading = ["Profile"]
        .into_iter()
        .chain(columns.iter().map(|(_, heading, _)| *heading))
        .map(String::from);
    let rows = groups
        .into_iter()
        .map(|(names, values)| [vec![names.join(", ")], values].concat());
    Some([heading.collect()].into_iter().chain(rows).collect())
}
