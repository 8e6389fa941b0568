//! Expected values are from the HD44780U datasheet, or from `docs/model.md` where it is silent.

mod addressing;
mod bus;
mod instructions;
mod profiles;
mod screens;
mod units;
mod worked_examples;

use super::{Controller, Setup};
use crate::testing::Wave;

fn state(wave: &Wave) -> Controller {
    wave.lcd(Setup::default()).controller().clone()
}

fn sized(size: &str) -> Setup {
    Setup {
        glass: size.parse().unwrap(),
        ..Setup::default()
    }
}

fn rows(wave: &Wave, setup: Setup) -> Vec<String> {
    wave.lcd(setup)
        .screen()
        .rows()
        .iter()
        .map(|row| row.trim_end().to_owned())
        .collect()
}
