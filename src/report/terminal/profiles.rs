//! The table of built-in profiles.

use super::{BOLD, DIM, paint, table};
use crate::model::{Feature, Profile, Time, Work};

type Row = (&'static str, fn(&Profile) -> String);

const ROWS: [Row; 16] = [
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
        limit(profile.nominal_time(Work::Instruction))
    }),
    ("data", |profile| limit(profile.nominal_time(Work::Data))),
    ("Clear", |profile| limit(profile.nominal_time(Work::Clear))),
    ("Home", |profile| limit(profile.nominal_time(Work::Home))),
    ("reset", |profile| limit(profile.internal_reset)),
    ("power-on", |profile| limit(profile.power_on_wait)),
    ("slowest osc", |profile| {
        profile
            .slowest_oscillator
            .map_or("-".into(), |rate| rate.to_string())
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

pub(crate) fn profiles() -> String {
    let profiles: Vec<Profile> = Profile::all_builtin().collect();
    let title = |profile: &Profile| {
        paint(
            BOLD,
            &format!(
                "{}{}",
                profile.name(),
                if profile.second_hand { "*" } else { "" }
            ),
        )
    };
    let row = |label: &str, cell: &dyn Fn(&Profile) -> String| {
        [label.to_owned()]
            .into_iter()
            .chain(profiles.iter().map(cell))
            .collect()
    };
    let limits = table(
        [row("", &title)]
            .into_iter()
            .chain(ROWS.iter().map(|(label, cell)| row(label, cell))),
    );
    let about = profiles.iter().map(|profile| {
        let lacking: Vec<&str> = Feature::ALL
            .iter()
            .filter(|(it, ..)| !profile.has(*it))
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
    });
    format!(
        "{limits}\n* Second-hand: the maker's own datasheet was not read.\n\
         Execution times hold at 270 kHz. `lcdsim profiles NAME` prints one as TOML, to start your own from.\n\n{}",
        about.collect::<String>()
    )
}
