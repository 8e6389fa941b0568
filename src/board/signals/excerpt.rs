//! Cuts a simulator's VCD down to the user's design and a window, and puts it on the LCD's time.
//!
//! All three simulators write one declaration or one change a line.

use std::collections::BTreeMap;
use std::fmt::Write as _;

use super::Window;
use crate::board::timeline::Timeline;
use crate::model::Time;

pub(crate) const MAX_BYTES: usize = 50_000_000;
/// What the harness adds to a design has names that start so.
const OWN_PREFIX: &str = "lcdsim_";
const OWN_NAME_FOR_THE_TOP: &str = "lcdsim_top";

pub(crate) struct Excerpt {
    top: String,
    window: Window,
    timeline: Timeline,
    stage: Stage,
    text: String,
    /// For each open scope, whether it is the user's.
    scopes: Vec<bool>,
    femtoseconds_per_step: u128,
    /// By the code of each of the user's signals: its last change before the window.
    first_values: BTreeMap<String, String>,
    /// The last time read, and the last written.
    now: Time,
    stamped: Time,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Header,
    Timescale,
    Before,
    Within,
    After,
    Full,
}

impl Excerpt {
    pub(crate) fn new(top: &str, window: Window, timeline: Timeline) -> Self {
        let start = timeline.lcd_time(window.from);
        Self {
            top: top.into(),
            window,
            timeline,
            stage: Stage::Header,
            text: "$timescale 1ps $end\n".into(),
            scopes: Vec::new(),
            femtoseconds_per_step: 1_000,
            first_values: BTreeMap::new(),
            now: start,
            stamped: start,
        }
    }

    pub(crate) fn take(&mut self, line: &str) {
        match self.stage {
            Stage::Header | Stage::Timescale => self.declare(line),
            Stage::After | Stage::Full => {}
            _ if line.starts_with('$') => {}
            _ => match line.strip_prefix('#').and_then(|steps| steps.parse().ok()) {
                Some(steps) => self.reach(steps),
                None => self.change(line),
            },
        }
    }

    pub(crate) fn has_signals(&self) -> bool {
        self.first_values.values().any(|value| !value.is_empty())
    }

    pub(crate) fn cut_at(&self) -> Option<Time> {
        (self.stage == Stage::Full).then_some(self.now)
    }

    pub(crate) fn into_text(mut self) -> String {
        self.open_window();
        self.now = self
            .cut_at()
            .unwrap_or(self.timeline.lcd_time(self.window.to));
        self.stamp();
        self.text
    }

    fn declare(&mut self, line: &str) {
        let is_inside = self.scopes.last() == Some(&true);
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["$scope", kind, name, ..] => {
                let is_top = self.first_values.is_empty()
                    && [self.top.as_str(), OWN_NAME_FOR_THE_TOP]
                        .contains(&name.trim_start_matches('\\'));
                let is_users = if is_inside {
                    !name.starts_with(OWN_PREFIX)
                } else {
                    is_top
                };
                self.scopes.push(is_users);
                if is_users {
                    let _ = writeln!(
                        self.text,
                        "$scope {kind} {} $end",
                        if is_inside { name } else { &self.top }
                    );
                }
            }
            ["$upscope", ..] if self.scopes.pop() == Some(true) => self.text += "$upscope $end\n",
            ["$var", _, _, code, name, ..] if is_inside && !name.starts_with(OWN_PREFIX) => {
                self.first_values.insert(code.into(), String::new());
                let _ = writeln!(self.text, "{line}");
            }
            ["$enddefinitions", ..] => {
                self.text += "$enddefinitions $end\n";
                self.stage = Stage::Before;
            }
            ["$timescale"] => self.stage = Stage::Timescale,
            ["$timescale", ref scale @ ..] => self.set_timescale(&scale.concat()),
            ref scale if self.stage == Stage::Timescale => self.set_timescale(&scale.concat()),
            _ => {}
        }
    }

    /// The harness counts in picoseconds, so the scale is that or finer.
    fn set_timescale(&mut self, scale: &str) {
        let femtoseconds = scale
            .split_once("fs")
            .and_then(|(number, _)| number.parse().ok());
        self.femtoseconds_per_step = femtoseconds.unwrap_or(1_000);
        self.stage = Stage::Header;
    }

    fn reach(&mut self, steps: u128) {
        let simulated = u64::try_from(steps.saturating_mul(self.femtoseconds_per_step) / 1_000)
            .unwrap_or(u64::MAX);
        if simulated <= self.window.from {
            return;
        }
        self.open_window();
        self.now = self.timeline.lcd_time(simulated.min(self.window.to));
        if simulated > self.window.to {
            self.stage = Stage::After;
        } else if self.text.len() > MAX_BYTES {
            self.stage = Stage::Full;
        }
    }

    fn open_window(&mut self) {
        if self.stage == Stage::Before {
            self.stage = Stage::Within;
            let values = self.first_values.values().filter(|value| !value.is_empty());
            let values: String = values.flat_map(|value| [value, "\n"]).collect();
            let _ = writeln!(self.text, "#{}\n$dumpvars\n{values}$end", self.now.as_ps());
        }
    }

    fn change(&mut self, line: &str) {
        let code = line
            .rsplit_once(' ')
            .map_or(line.get(1..).unwrap_or_default(), |(_, code)| code);
        match self.first_values.get_mut(code) {
            Some(value) if self.stage == Stage::Before => line.clone_into(value),
            Some(_) => {
                self.stamp();
                let _ = writeln!(self.text, "{line}");
            }
            None => {}
        }
    }

    fn stamp(&mut self) {
        if self.now > self.stamped {
            self.stamped = self.now;
            let _ = writeln!(self.text, "#{}", self.now.as_ps());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dump_that_outgrows_the_limit_stops_at_a_whole_time_step() {
        let mut excerpt = Excerpt::new(
            "top",
            Window { from: 0, to: 1_000 },
            Timeline::new(None, Time::ZERO),
        );
        let header = [
            "$timescale",
            "1 fs",
            "$end",
            "$scope module top $end",
            "$var reg 999999 ! wide $end",
            "$enddefinitions $end",
        ];
        header.into_iter().for_each(|line| excerpt.take(line));
        let megabyte = format!("b{} !", "1".repeat(999_999));
        for picosecond in 0..60 {
            excerpt.take(&format!("#{}", picosecond * 1_000));
            excerpt.take(&megabyte);
        }
        assert_eq!(excerpt.cut_at(), Some(Time::from_ps(50)));
        assert!(excerpt.into_text().ends_with("1 !\n#50\n"));
    }
}
