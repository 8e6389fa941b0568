use crate::model::{Feature, InitFlow, Profile, Time};
use crate::testing::{ms, ns};

#[test]
fn bus_limits_are_the_datasheets() {
    // tcycE, PWEH, E low, tAS, tAH, tDSW, tH, tDDR, tDHR; then the wait after power-on in ms.
    for (name, limits, wait) in [
        ("hd44780", [500, 230, 0, 40, 10, 80, 10, 160, 5], 15),
        ("hd44780-3v", [1000, 450, 0, 60, 20, 195, 10, 360, 5], 40),
        ("m1632", [1000, 450, 0, 140, 20, 195, 10, 360, 5], 15),
        ("KS0066", [500, 230, 230, 40, 10, 80, 10, 120, 5], 30),
        ("st7066u", [1200, 140, 0, 0, 10, 40, 10, 100, 10], 40),
        ("splc780d", [400, 150, 0, 30, 10, 40, 10, 100, 5], 15),
    ] {
        let p = Profile::builtin(name).unwrap();
        let around_e = [
            p.enable_cycle,
            p.enable_high,
            p.enable_low,
            p.address_setup,
            p.address_hold,
            p.data_setup,
            p.data_hold,
        ];
        let actual: Vec<u64> = around_e
            .into_iter()
            .chain([p.read_delay, p.read_hold])
            .map(Time::as_ns)
            .collect();
        assert_eq!(
            (actual, p.power_on_wait, p.name()),
            (limits.to_vec(), ms(wait), name.to_lowercase().as_str())
        );
    }
}

#[test]
fn every_profile_names_its_source_and_reads_back_from_its_own_toml() {
    assert_eq!(Profile::all_builtin().count(), 8);
    for profile in Profile::all_builtin() {
        assert!(!profile.source.is_empty() && !profile.about.is_empty());
        assert_eq!(Profile::from_toml(&profile.to_toml()).unwrap(), profile);
    }
}

#[test]
fn a_custom_profile_gives_only_what_differs_from_its_base() {
    let text = "Base = 'KS0066'\n[BUS]\nEnable-High = '1 µs'\n[features]\nreads = \
        false\n[power_on]\nflow = 'Sitronix'";
    let profile = Profile::from_toml(text).unwrap();
    assert_eq!(
        (profile.name(), profile.enable_high, profile.enable_low),
        ("custom", ns(1000), ns(230))
    );
    assert!(
        !profile.has(Feature::Reads)
            && profile.has(Feature::Cgram)
            && profile.flow == InitFlow::Sitronix
    );
    assert!(profile.source.is_empty() && profile.about.is_empty());
}

#[test]
fn a_bad_profile_is_refused_with_its_line_and_cause() {
    for (text, cause) in [
        (
            "[bus]\nenable_hihg = '1us'",
            "line 2: `bus.enable_hihg`: a profile has no such key; did you mean `enable_high` \
             under [bus]?",
        ),
        (
            "enable_high = '1us'",
            "line 1: `enable_high`: a profile has no such key; did you mean `enable_high` under \
             [bus]?",
        ),
        (
            "[buss]\nenable_high = '1us'",
            "`buss.enable_high`: a profile has no such key",
        ),
        (
            "[bus]\nname = 'x'",
            "did you mean `name`, above the first table?",
        ),
        ("qqqq = 1", "`lcdsim profiles hd44780` prints them all"),
        (
            "\n\n[bus]\nenable_high = 450",
            "line 4: `bus.enable_high`: give text in quotes",
        ),
        ("[bus]\nenable_high = '450'", "has no unit"),
        (
            "[bus]\nenable_high = '1us'\nENABLE_HIGH = '2us'",
            "line 3: `bus.enable_high`: already given on line 2",
        ),
        ("[features]\nreads = 'no'", "give true or false"),
        ("[power_on]\nflow = 'other'", "\"hitachi\""),
        ("name = \"a\\u001b\"", "one line of plain text"),
        ("base = 'hd4478'", "did you mean hd44780?"),
        ("# nothing", "the profile has no keys"),
        ("name =\nbase = 'ks0066'", "line 1"),
        ("format = '1'", "with no quotes"),
        ("format = 2", "needs a later lcdsim"),
        ("name = 'x'\n[bus", "line 2"),
    ] {
        let error = Profile::from_toml(text).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
