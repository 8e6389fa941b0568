//! What every constraint format is read into.

use std::path::{Path, PathBuf};

use super::pattern::PortPattern;

/// No design has more clocks. The limit keeps the search for a redefined clock short.
pub(super) const MAX_CLOCKS: usize = 500;

/// The clocks, pin locations and pull resistors of files that a tool reads together.
#[derive(Debug, Default)]
pub struct Constraints {
    /// The clocks that are left after any redefinition. Of two on one port, the first counts more.
    pub clocks: Vec<ClockConstraint>,
    pub files: Vec<PathBuf>,
    /// The files that `files` read in turn.
    pub(super) sourced: Vec<PathBuf>,
    /// Ports, and the package pin that they are on.
    locations: Vec<(PortPattern, String)>,
    pulls: Vec<PullRule>,
}

#[derive(Debug)]
pub struct ClockConstraint {
    pub target: ClockTarget,
    /// The rate in hertz, or why it cannot be read.
    pub hz: Result<f64, String>,
    /// `file:line`.
    pub place: String,
}

#[derive(Debug, PartialEq)]
pub enum ClockTarget {
    Ports(Vec<PortPattern>),
    /// A clock on no port, which has only its name to say what it is about.
    Virtual(PortPattern),
    /// A default for all clocks, or a target that cannot be read.
    Any,
}

/// A resistor inside the FPGA, which sets the level of an input that nothing drives.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pull {
    pub high: bool,
    /// The constraint's `file:line`.
    pub place: String,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum PullSetting {
    Up,
    Down,
    /// Neither, as with a keeper.
    Off,
    NotUp,
    NotDown,
}

impl PullSetting {
    /// The setting for a mode such as `UP` or `PULLDOWN`.
    pub(super) fn from_mode(mode: &str) -> Self {
        match mode.to_ascii_uppercase().trim_start_matches("PULL") {
            "UP" => Self::Up,
            "DOWN" => Self::Down,
            _ => Self::Off,
        }
    }
}

#[derive(Debug)]
struct PullRule {
    ports: PortPattern,
    setting: PullSetting,
    place: String,
    /// A default gives way to every other rule, wherever it stands.
    is_default: bool,
}

impl Constraints {
    /// Adds a clock in place of any earlier one with the same target.
    pub(super) fn set_clock(&mut self, target: ClockTarget, hz: Result<f64, String>, place: &str) {
        self.clocks.retain(|clock| clock.target != target);
        if self.clocks.len() < MAX_CLOCKS {
            let place = place.into();
            self.clocks.push(ClockConstraint { target, hz, place });
        }
    }

    /// Notes a file that `project` lists and that is not there, since it may have held the clock.
    pub(in crate::project) fn add_missing_file(&mut self, project: &Path, name: &str) {
        self.clocks.push(ClockConstraint {
            target: ClockTarget::Any,
            hz: Err(format!("its file `{name}` was not found")),
            place: project.display().to_string(),
        });
    }

    pub(super) fn add_location(&mut self, port: PortPattern, pin: &str) {
        let pin = pin.to_uppercase().trim_start_matches("PIN_").to_owned();
        self.locations.push((port, pin));
    }

    pub(super) fn add_pull(&mut self, ports: PortPattern, setting: PullSetting, place: &str) {
        self.pulls.push(PullRule {
            ports,
            setting,
            place: place.into(),
            is_default: false,
        });
    }

    pub(super) fn add_default_pull(
        &mut self,
        ports: PortPattern,
        setting: PullSetting,
        place: &str,
    ) {
        self.pulls.push(PullRule {
            ports,
            setting,
            place: place.into(),
            is_default: true,
        });
    }

    /// The package pin of one bit of a port.
    pub fn pin_of(&self, port: &str, index: Option<i64>) -> Option<&str> {
        let mut latest_first = self.locations.iter().rev();
        let (_, pin) = latest_first.find(|(pattern, _)| pattern.resembles(port, index))?;
        Some(pin)
    }

    pub(super) fn pull_of(&self, port: &str, index: Option<i64>) -> Option<Pull> {
        let mut rules: Vec<&PullRule> = self.pulls.iter().collect();
        rules.retain(|rule| rule.ports.matches(port, index));
        rules.sort_by_key(|rule| !rule.is_default);
        let mut pull: Option<Pull> = None;
        for rule in rules {
            let place = rule.place.clone();
            pull = match rule.setting {
                PullSetting::Up => Some(Pull { high: true, place }),
                PullSetting::Down => Some(Pull { high: false, place }),
                PullSetting::Off => None,
                PullSetting::NotUp => pull.filter(|pull| !pull.high),
                PullSetting::NotDown => pull.filter(|pull| pull.high),
            };
        }
        pull
    }
}
