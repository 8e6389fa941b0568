//! Random LCDs, and random scripts that stay within their features.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::model::{Controller, Feature, Frequency, Profile, Setup, Time, TransferWarning};
use crate::script::{Script, Step, Width};

/// Limits in other proportions than any real part's: long holds, a setup longer than the pulse, an
/// answer that comes late.
const ODD_PROFILES: [&str; 3] = [
    "[bus]\naddress_hold = '900 ns'\ndata_hold = '700 ns'\ndata_setup = '600 ns'\n\
     read_delay = '400 ns'\nread_hold = '800 ns'",
    "[bus]\nenable_cycle = '0'\nenable_high = '100.5 ns'\nenable_low = '2 us'\n\
     address_hold = '0'\ndata_hold = '0'\ndata_setup = '0'",
    "[bus]\nhold_while_executing = true\n[power_on]\ninternal_reset = '0'\nflow = 'sitronix'",
];

pub(super) fn setup() -> impl Strategy<Value = Setup> {
    let odd = ODD_PROFILES.map(|text| Profile::from_toml(text).unwrap());
    let profile = select(Profile::all_builtin().chain(odd).collect::<Vec<_>>());
    (
        profile,
        select(vec![270_000, 270_000, 190_000, 333_333]),
        select(vec![0, 0, 7, 100]),
    )
        .prop_map(|(profile, hz, ms)| Setup {
            profile,
            oscillator: Frequency::from_hz(hz).unwrap(),
            powered_for: Time::from_ms(ms),
            ..Setup::default()
        })
}

pub(super) fn step() -> impl Strategy<Value = Step> {
    let period = || select(vec![Time::from_us(20), Time::from_ns(100_500)]);
    prop_oneof![
        1 => Just(Step::Init),
        3 => any::<u8>().prop_map(Step::Command),
        5 => (0..0x40u8).prop_map(Step::Command),
        3 => any::<u8>().prop_map(Step::Data),
        3 => "[a-c #\"°ä→']{1,4}".prop_map(Step::Text),
        1 => (1..=16u8).prop_map(|column| Step::Goto { row: 1, column }),
        1 => (0..8u8, proptest::option::of(select(vec!['ñ', '"'])), vec(0..32u8, 1..=8))
            .prop_map(|(code, character, rows)| Step::Glyph { code, character, rows }),
        2 => Just(Step::ReadStatus),
        2 => Just(Step::ReadData),
        1 => period().prop_map(Step::Poll),
        1 => proptest::option::of(period()).prop_map(Step::Polling),
        1 => (0..5_000_000u64).prop_map(|ps| Step::Wait(Time::from_ps(ps))),
    ]
}

/// An LCD, and a script for it that starts with `init`.
pub(super) fn setup_and_script() -> impl Strategy<Value = (Setup, Script)> {
    (setup(), any::<bool>(), vec(step(), 0..12)).prop_map(|(setup, narrow, steps)| {
        let profile = &setup.profile;
        let bus = if narrow && profile.has(Feature::FourBit) {
            Width::Four
        } else {
            Width::Eight
        };
        let steps = [Step::Init]
            .into_iter()
            .chain(steps)
            .filter(|step| is_supported(step, profile))
            .collect();
        (setup, Script { bus, steps })
    })
}

fn is_supported(step: &Step, profile: &Profile) -> bool {
    match step {
        Step::Command(byte) => {
            let mut initialised = Controller::new(profile);
            let remarks = [0x38, 0x38, 0x38, *byte].map(|byte| initialised.execute(byte, profile));
            !matches!(remarks[3], Some(TransferWarning::Unsupported(_)))
        }
        Step::Glyph { .. } => profile.has(Feature::Cgram),
        Step::ReadStatus | Step::ReadData | Step::Poll(_) | Step::Polling(_) => {
            profile.has(Feature::Reads)
        }
        _ => true,
    }
}
