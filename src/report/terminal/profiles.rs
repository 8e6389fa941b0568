//! The table of built-in profiles.

use super::layout::{BOLD, DIM, paint, table};
use crate::model::{ExecutionClass, Feature, Profile, Time};

type LimitRow = (&'static str, fn(&Profile) -> String);

const ROWS: [LimitRow; 16] = [
    ("tcycE", |profile| limit(profile.enable_cycle)),
    ("PWEH", |profile| limit(profile.enable_high)),
    ("E low", |profile| limit(profile.enable_low)),
    ("tAS", |profile| limit(profile.address_setup)),
    ("tAH", |profile| hold(profile, profile.address_hold)),
    ("tDSW", |profile| limit(profile.data_setup)),
    ("tH", |profile| hold(profile, profile.data_hold)),
    ("tDDR", |profile| read(profile, profile.read_delay)),
    ("tDHR", |profile| read(profile, profile.read_hold)),
    ("instruction", |profile| {
        limit(profile.nominal_time(ExecutionClass::Instruction))
    }),
    ("data", |profile| {
        limit(profile.nominal_time(ExecutionClass::Data))
    }),
    ("Clear", |profile| {
        limit(profile.nominal_time(ExecutionClass::Clear))
    }),
    ("Home", |profile| {
        limit(profile.nominal_time(ExecutionClass::Home))
    }),
    ("reset", |profile| limit(profile.internal_reset)),
    ("power-on", |profile| limit(profile.power_on_wait)),
    ("slowest osc", |profile| match profile.slowest_oscillator {
        Some(rate) => rate.to_string(),
        None => "-".into(),
    }),
];

fn limit(time: Time) -> String {
    if time == Time::ZERO {
        "-".into()
    } else {
        time.to_string()
    }
}

fn hold(profile: &Profile, time: Time) -> String {
    if profile.hold_while_executing {
        "execution".into()
    } else {
        limit(time)
    }
}

fn read(profile: &Profile, time: Time) -> String {
    limit(if profile.has(Feature::Reads) {
        time
    } else {
        Time::ZERO
    })
}

fn title(profile: &Profile) -> String {
    let star = if profile.second_hand { "*" } else { "" };
    paint(BOLD, &format!("{}{star}", profile.name()))
}

fn row(label: &str, profiles: &[Profile], cell: fn(&Profile) -> String) -> Vec<String> {
    let mut row = vec![label.to_owned()];
    row.extend(profiles.iter().map(cell));
    row
}

fn description(profile: &Profile) -> String {
    let lacking: Vec<&str> = Feature::ALL
        .iter()
        .filter(|(feature, ..)| !profile.has(*feature))
        .map(|(.., words)| *words)
        .collect();
    let lacks = if lacking.is_empty() {
        String::new()
    } else {
        format!("  Lacks {}.\n", lacking.join(", "))
    };
    format!(
        "{}: {}\n{lacks}  {}\n",
        title(profile),
        profile.about,
        paint(DIM, &format!("Source: {}", profile.source))
    )
}

pub(crate) fn profiles() -> String {
    let profiles: Vec<Profile> = Profile::all_builtin().collect();
    let mut rows = vec![row("", &profiles, title)];
    for (label, cell) in ROWS {
        rows.push(row(label, &profiles, cell));
    }
    let limits = table(rows);
    let about = profiles.iter().map(description);
    format!(
        "{limits}\n* Second-hand: the maker's own datasheet was not read.\n\
         Execution times hold at 270 kHz. `lcdsim profiles NAME` prints one as TOML, to \
         start your own from.\n\n{}",
        about.collect::<String>()
    )
}
