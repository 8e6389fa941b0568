use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::model::{Frequency, Glass, Profile, Time};
use crate::testing::{ns, us};

fn rate(text: &str) -> Frequency {
    text.parse().unwrap()
}

#[test]
fn times_and_rates_read_however_they_are_typed() {
    for text in [
        "37us",
        "37 µs",
        "37μs",
        "37 US",
        "37ΜS",
        " 0.037ms ",
        "37_000ns",
        ".000037s",
        "37.000000000000000000000000000000000000000us",
    ] {
        assert_eq!(text.parse(), Ok(us(37)), "{text}");
    }
    assert_eq!("0".parse(), Ok(Time::ZERO));
    assert_eq!(
        ["50MHz", "50 mhz", "0.05GHz", "50000kHz"].map(|text| rate(text).as_hz()),
        [50_000_000; 4]
    );
}

#[test]
fn a_bad_quantity_names_its_fault() {
    for (text, cause) in [
        ("37", "has no unit"),
        ("37 min", "unknown unit"),
        ("1,5ms", "decimal point"),
        ("ms", "does not start with a number"),
        ("-1ms", "does not start with a number"),
        ("1.2.3ms", "does not start with a number"),
        ("0.5ps", "finer than 1 ps"),
        ("99999999s", "too large"),
        (
            "99999999999999999999999999999999999999999s",
            "too many digits",
        ),
    ] {
        let error = text.parse::<Time>().unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    for text in ["0Hz", "11GHz"] {
        assert!(
            text.parse::<Frequency>()
                .unwrap_err()
                .to_string()
                .contains("between 1 Hz and 10 GHz")
        );
    }
}

#[test]
fn a_shortened_time_never_prints_as_more_than_it_is() {
    assert_eq!(
        [Time::ZERO, us(1520), ns(36_999), ns(1000)].map(|time| time.to_string()),
        ["0 ns", "1.52 ms", "36.999 µs", "1 µs"]
    );
    assert_eq!(
        format!("{:.4} {:.2}", ns(36_999), ns(999)),
        "36.99 µs 999 ns"
    );
    assert_eq!(
        [ns(36_991).rounded_up(4), ns(37_000).rounded_up(4)],
        [us(37); 2]
    );
    assert_eq!(rate("166501Hz").rounded_up(4).to_string(), "166.6 kHz");
}

#[test]
fn clock_arithmetic_is_exact_where_the_period_is_not_a_whole_picosecond() {
    let clock = rate("12MHz");
    assert_eq!(clock.edge_time(2 * 444 + 7) - clock.edge_time(7), us(37));
    assert_eq!(
        [us(37), us(37) + Time::from_ps(1)].map(|span| clock.cycles_covering(span)),
        [444, 445]
    );
    assert_eq!(
        [83_333, 83_334, 62_499].map(|ps| clock.half_cycles_in(Time::from_ps(ps))),
        [2, 2, 1]
    );
    approx::assert_relative_eq!(
        rate("190kHz").scale(us(37)).as_ps() as f64,
        52.6e6,
        max_relative = 1e-3
    );
    approx::assert_relative_eq!(
        rate("350kHz").scale(us(1520)).as_ps() as f64,
        1.171e9,
        max_relative = 2e-3
    );
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(44780), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_printed_time_reads_back(ps: u64, shift in 0..64u32) {
        let time = Time::from_ps(ps >> shift);
        prop_assert_eq!(time.to_string().parse(), Ok(time));
    }

    #[test]
    fn no_text_makes_a_parser_panic(text in "[0-9._, ]{0,45}[a-zA-Zµμ×=\\[\\]'\"\n]{0,6}[0-9]{0,3}") {
        let _ = (text.parse::<Time>(), text.parse::<Frequency>(), text.parse::<Glass>(), Profile::from_toml(&text));
    }
}

#[test]
fn no_oscillator_does_any_work_in_no_time() {
    assert_eq!(
        Frequency::slowest_oscillator_for(Time::from_us(37), Time::ZERO),
        None
    );
}
