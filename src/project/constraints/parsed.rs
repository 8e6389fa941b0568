//! What every constraint format is read into.

use std::path::{Path, PathBuf};

/// The clock rates and pin locations in one file.
#[derive(Debug)]
pub struct Constraints {
    pub path: PathBuf,
    pub clocks: Vec<ClockConstraint>,
    /// A port, and the package pin that it is on.
    pub locations: Vec<(String, String)>,
}

#[derive(Debug, PartialEq)]
pub struct ClockConstraint {
    /// `None` if the rate holds for every clock.
    pub port: Option<String>,
    pub hz: f64,
    pub line: usize,
}

impl Constraints {
    pub(super) fn new(path: &Path) -> Self {
        Self {
            path: path.into(),
            clocks: Vec::new(),
            locations: Vec::new(),
        }
    }

    pub(super) fn add_clock(&mut self, port: Option<&str>, hz: f64, line: usize) {
        let port = port.map(String::from);
        self.clocks.push(ClockConstraint { port, hz, line });
    }

    pub(super) fn add_location(&mut self, port: &str, pin: &str) {
        let pin = pin.to_uppercase().trim_start_matches("PIN_").to_owned();
        self.locations.push((port.into(), pin));
    }
}
