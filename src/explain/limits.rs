//! The profiles' values that explanations quote, so that none is typed twice.

use crate::model::{ExecutionClass, Feature, Profile, Time};

/// A value of a profile that an explanation can quote.
struct QuotedValue {
    /// The value's name in an explanation.
    key: &'static str,
    /// The value's heading in a table.
    heading: &'static str,
    read: fn(&Profile) -> String,
}

const fn quoted(
    key: &'static str,
    heading: &'static str,
    read: fn(&Profile) -> String,
) -> QuotedValue {
    QuotedValue { key, heading, read }
}

const QUOTED_VALUES: &[QuotedValue] = &[
    quoted("enable_cycle", "tcycE", |profile| {
        limit(profile.enable_cycle)
    }),
    quoted("enable_high", "E high (PWEH)", |profile| {
        limit(profile.enable_high)
    }),
    quoted("enable_low", "E low", |profile| limit(profile.enable_low)),
    quoted("address_setup", "tAS", |profile| {
        if profile.address_free_while_enabled {
            limit(profile.address_setup)
        } else {
            profile.address_setup.to_string()
        }
    }),
    quoted("address_hold", "tAH", |profile| {
        hold(profile, profile.address_hold)
    }),
    quoted("data_setup", "tDSW", |profile| limit(profile.data_setup)),
    quoted("data_hold", "tH", |profile| {
        hold(profile, profile.data_hold)
    }),
    quoted("read_delay", "tDDR", |profile| {
        if profile.has(Feature::Reads) {
            limit(profile.read_delay)
        } else {
            "no reads".into()
        }
    }),
    quoted("instruction", "Instruction", |profile| {
        limit(profile.nominal_time(ExecutionClass::Instruction))
    }),
    quoted("data", "Data", |profile| {
        limit(profile.nominal_time(ExecutionClass::Data))
    }),
    quoted("clear", "Clear", |profile| {
        limit(profile.nominal_time(ExecutionClass::Clear))
    }),
    quoted("home", "Home", |profile| {
        limit(profile.nominal_time(ExecutionClass::Home))
    }),
    quoted("internal_reset", "Internal reset", |profile| {
        limit(profile.internal_reset)
    }),
    quoted("power_on_wait", "Power-on wait", |profile| {
        limit(profile.power_on_wait)
    }),
    quoted("first_init_wait", "First wait", |profile| {
        limit(profile.init_waits[0])
    }),
    quoted("second_init_wait", "Second wait", |profile| {
        limit(profile.init_waits[1])
    }),
    quoted("slowest_oscillator", "Slowest", |profile| {
        match profile.slowest_oscillator {
            Some(rate) => rate.to_string(),
            None => "not given".into(),
        }
    }),
    quoted("slow_instruction", "Instruction", |profile| {
        at_slowest(profile, ExecutionClass::Instruction)
    }),
    quoted("slow_data", "Data", |profile| {
        at_slowest(profile, ExecutionClass::Data)
    }),
    quoted("slow_clear", "Clear", |profile| {
        at_slowest(profile, ExecutionClass::Clear)
    }),
    quoted("lacks", "Lacks", lacks),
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

fn at_slowest(profile: &Profile, work: ExecutionClass) -> String {
    let Some(rate) = profile.slowest_oscillator else {
        return "-".into();
    };
    let time = rate.scale(profile.nominal_time(work));
    time.rounded_up(3).to_string()
}

fn lacks(profile: &Profile) -> String {
    let lacking: Vec<&str> = Feature::ALL
        .iter()
        .filter(|(feature, ..)| !profile.has(*feature))
        .map(|(.., words)| *words)
        .collect();
    if lacking.is_empty() {
        "nothing".into()
    } else {
        lacking.join(", ")
    }
}

/// `text` with each `{key}` replaced by the default profile's value.
pub(super) fn fill(text: &str) -> String {
    let profile = Profile::default();
    let mut text = text.to_owned();
    for value in QUOTED_VALUES {
        text = text.replace(&format!("{{{}}}", value.key), &(value.read)(&profile));
    }
    text
}

/// A heading row, then a row for each set of built-in profiles that agree in the values named by
/// `keys`. None if a key is unknown.
pub(super) fn table(keys: &str) -> Option<Vec<Vec<String>>> {
    let mut columns = Vec::new();
    for key in keys.split_whitespace() {
        columns.push(QUOTED_VALUES.iter().find(|value| value.key == key)?);
    }
    let mut groups: Vec<(Vec<String>, Vec<String>)> = Vec::new();
    for profile in Profile::all_builtin() {
        let values: Vec<String> = columns
            .iter()
            .map(|column| (column.read)(&profile))
            .collect();
        match groups.iter_mut().find(|(_, others)| *others == values) {
            Some((names, _)) => names.push(profile.name().into()),
            None => groups.push((vec![profile.name().into()], values)),
        }
    }
    let mut heading = vec!["Profile".to_owned()];
    heading.extend(columns.iter().map(|column| column.heading.to_owned()));
    let mut rows = vec![heading];
    for (names, values) in groups {
        rows.push([vec![names.join(", ")], values].concat());
    }
    Some(rows)
}
