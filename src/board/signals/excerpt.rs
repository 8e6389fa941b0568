//! Cuts a simulator's VCD down to the user's design and a window, and puts it on the LCD's time.
//!
//! All three simulators write one declaration or one change a line, so this is a filter that copies
//! lines unchanged. The `vcd` crate's parser cannot do the job: it knows only the levels `0 1 x z`,
//! and fails on the `U`, `W`, `L`, `H` and `-` that GHDL writes for `std_logic`.

use std::collections::BTreeMap;
use std::fmt::Write as _;

use crate::board::timeline::TimeMap;
use crate::model::Time;
use crate::sim::Window;

pub(super) const MAX_BYTES: usize = 50_000_000;
/// The start of every name that the harness adds to a design.
const OWN_PREFIX: &str = "lcdsim_";
const OWN_NAME_FOR_THE_TOP: &str = "lcdsim_top";

pub(super) struct VcdExcerpt {
    top: String,
    window: Window,
    timeline: TimeMap,
    stage: ExcerptStage,
    text: String,
    /// For each open scope, whether it is the user's.
    scopes: Vec<bool>,
    femtoseconds_per_step: u128,
    /// By the code of each of the user's signals: its last change before the window.
    first_values: BTreeMap<String, String>,
    /// The last time read.
    now: Time,
    /// The last time written.
    last_timestamp: Time,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum ExcerptStage {
    Header,
    Timescale,
    Before,
    Within,
    After,
    Full,
}

impl VcdExcerpt {
    pub(super) fn new(top: &str, window: Window, timeline: TimeMap) -> Self {
        let start = timeline.lcd_time(window.from);
        Self {
            top: top.into(),
            window,
            timeline,
            stage: ExcerptStage::Header,
            text: "$timescale 1ps $end\n".into(),
            scopes: Vec::new(),
            femtoseconds_per_step: 1_000,
            first_values: BTreeMap::new(),
            now: start,
            last_timestamp: start,
        }
    }

    pub(super) fn take(&mut self, line: &str) {
        match self.stage {
            ExcerptStage::Header | ExcerptStage::Timescale => self.take_declaration(line),
            ExcerptStage::After | ExcerptStage::Full => {}
            _ if line.starts_with('$') => {}
            _ => {
                if let Some(digits) = line.strip_prefix('#')
                    && let Ok(steps) = digits.parse()
                {
                    self.advance(steps);
                } else {
                    self.take_change(line);
                }
            }
        }
    }

    pub(super) fn has_signals(&self) -> bool {
        self.first_values.values().any(|value| !value.is_empty())
    }

    /// Where the excerpt stops, if it reached its size limit.
    pub(super) fn cut_at(&self) -> Option<Time> {
        match self.stage {
            ExcerptStage::Full => Some(self.now),
            _ => None,
        }
    }

    pub(super) fn into_text(mut self) -> String {
        self.open_window();
        self.now = self
            .cut_at()
            .unwrap_or(self.timeline.lcd_time(self.window.to));
        self.write_timestamp();
        self.text
    }

    fn take_declaration(&mut self, line: &str) {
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
                self.stage = ExcerptStage::Before;
            }
            ["$timescale"] => self.stage = ExcerptStage::Timescale,
            ["$timescale", ref scale @ ..] => self.set_timescale(&scale.concat()),
            ref scale if self.stage == ExcerptStage::Timescale => {
                self.set_timescale(&scale.concat())
            }
            _ => {}
        }
    }

    /// The harness counts in picoseconds, so the scale is that or finer.
    fn set_timescale(&mut self, scale: &str) {
        self.femtoseconds_per_step = match scale.split_once("fs") {
            Some((number, _)) => number.parse().unwrap_or(1_000),
            None => 1_000,
        };
        self.stage = ExcerptStage::Header;
    }

    fn advance(&mut self, steps: u128) {
        let simulated = u64::try_from(steps.saturating_mul(self.femtoseconds_per_step) / 1_000)
            .unwrap_or(u64::MAX);
        if simulated <= self.window.from {
            return;
        }
        self.open_window();
        self.now = self.timeline.lcd_time(simulated.min(self.window.to));
        if simulated > self.window.to {
            self.stage = ExcerptStage::After;
        } else if self.text.len() > MAX_BYTES {
            self.stage = ExcerptStage::Full;
        }
    }

    fn open_window(&mut self) {
        if self.stage == ExcerptStage::Before {
            self.stage = ExcerptStage::Within;
            let values = self.first_values.values().filter(|value| !value.is_empty());
            let values: String = values.flat_map(|value| [value, "\n"]).collect();
            let _ = writeln!(self.text, "#{}\n$dumpvars\n{values}$end", self.now.as_ps());
        }
    }

    fn take_change(&mut self, line: &str) {
        // A vector's code follows a space, and a single bit's follows its level.
        let code = match line.rsplit_once(' ') {
            Some((_, code)) => code,
            None => line.get(1..).unwrap_or_default(),
        };
        match self.first_values.get_mut(code) {
            Some(value) if self.stage == ExcerptStage::Before => line.clone_into(value),
            Some(_) => {
                self.write_timestamp();
                let _ = writeln!(self.text, "{line}");
            }
            None => {}
        }
    }

    fn write_timestamp(&mut self) {
        if self.now > self.last_timestamp {
            self.last_timestamp = self.now;
            let _ = writeln!(self.text, "#{}", self.now.as_ps());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dump_that_outgrows_the_limit_stops_at_a_whole_time_step() {
        let mut excerpt = VcdExcerpt::new(
            "top",
            Window { from: 0, to: 1_000 },
            TimeMap::new(None, Time::ZERO),
        );
        let header = [
            "$timescale",
            "1 fs",
            "$end",
            "$scope module top $end",
            "$var reg 999999 ! wide $end",
            "$enddefinitions $end",
        ];
        for line in header {
            excerpt.take(line);
        }
        let megabyte = format!("b{} !", "1".repeat(999_999));
        for picosecond in 0..60 {
            excerpt.take(&format!("#{}", picosecond * 1_000));
            excerpt.take(&megabyte);
        }
        assert_eq!(excerpt.cut_at(), Some(Time::from_ps(50)));
        assert!(excerpt.into_text().ends_with("1 !\n#50\n"));
    }

    #[test]
    fn the_levels_of_std_logic_are_kept() {
        let timeline = TimeMap::new(None, Time::ZERO);
        let mut excerpt = VcdExcerpt::new("top", Window { from: 0, to: 9 }, timeline);
        let dump = "$scope module top $end\n$var reg 1 ! e $end\n$var reg 3 # db[2:0] $end\n\
                    $enddefinitions $end\n#0\nU!\n#5\nbLH- #";
        for line in dump.lines() {
            excerpt.take(line);
        }
        assert!(excerpt.into_text().ends_with("U!\n$end\n#5\nbLH- #\n#9\n"));
    }
}
