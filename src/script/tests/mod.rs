//! Properties that need the typed steps. The command itself is tested in `tests/script/`.

mod reading;
mod scripts;
mod timing;

use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(44780),
        failure_persistence: None,
        ..Config::default()
    }
}
