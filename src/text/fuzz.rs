//! Random input for the property tests of the code that reads users' text.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// The same cases on every run.
pub(crate) fn config() -> Config {
    Config {
        cases: 256,
        rng_seed: RngSeed::Fixed(44780),
        failure_persistence: None,
        ..Config::default()
    }
}

/// Text made of `words`, which `~` separates, and of stray characters. It gets further into a
/// parser than noise does.
pub(crate) fn text_from(words: &'static str) -> impl Strategy<Value = String> {
    let words: Vec<&str> = words.split('~').collect();
    let piece = prop_oneof![
        6 => proptest::sample::select(words).prop_map(String::from),
        3 => Just(" ".to_owned()),
        1 => any::<char>().prop_map(String::from),
    ];
    proptest::collection::vec(piece, 0..40).prop_map(|pieces| pieces.concat())
}
