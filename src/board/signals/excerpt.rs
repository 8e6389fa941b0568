//! Cuts a simulator's VCD down to the user's design and a window, and puts it on the LCD's time.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::io::Read;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::board::timeline::TimeMap;
use crate::model::Time;
use crate::sim::Window;
use crate::trace::{Timescale, TraceError, VcdDeclaration, VcdParser, VcdValue, VcdVisitor};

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
    /// The code of the signal that is changing.
    code: String,
    /// Tells another thread that the excerpt has reached its size limit.
    pub is_full: Arc<AtomicBool>,
    /// The last time read.
    now: Time,
    /// The last time written.
    last_timestamp: Time,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum ExcerptStage {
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
            stage: ExcerptStage::Before,
            code: String::new(),
            is_full: Arc::default(),
            text: "$timescale 1ps $end\n".into(),
            scopes: Vec::new(),
            femtoseconds_per_step: 1_000,
            first_values: BTreeMap::new(),
            now: start,
            last_timestamp: start,
        }
    }

    /// Reads a whole dump.
    pub(super) fn read(&mut self, dump: impl Read + 'static) -> Result<(), TraceError> {
        let mut parser = VcdParser::of_plain_text(dump);
        while let Some(declaration) = parser.next_declaration()? {
            self.declare(&declaration);
        }
        self.text += "$enddefinitions $end\n";
        parser.read_changes(self)?;
        Ok(())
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

    fn declare(&mut self, declaration: &VcdDeclaration) {
        let is_inside = self.scopes.last() == Some(&true);
        let arguments = String::from_utf8_lossy(&declaration.arguments.join(&b' ')).into_owned();
        match (
            &declaration.keyword[..],
            &arguments.split(' ').collect::<Vec<_>>()[..],
        ) {
            (b"$scope", &[kind, name, ..]) => {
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
            (b"$upscope", _) if self.scopes.pop() == Some(true) => self.text += "$upscope $end\n",
            (b"$var", &[_, _, code, name, ..]) if is_inside && !name.starts_with(OWN_PREFIX) => {
                self.first_values.insert(code.into(), String::new());
                let _ = writeln!(self.text, "$var {arguments} $end");
            }
            (b"$timescale", _) => {
                if let Ok(timescale) = arguments.parse::<Timescale>() {
                    self.femtoseconds_per_step = timescale.as_fs();
                }
            }
            _ => {}
        }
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
            self.is_full.store(true, Ordering::Relaxed);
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

    fn is_reading(&self) -> bool {
        matches!(self.stage, ExcerptStage::Before | ExcerptStage::Within)
    }

    fn write_timestamp(&mut self) {
        if self.now > self.last_timestamp {
            self.last_timestamp = self.now;
            let _ = writeln!(self.text, "#{}", self.now.as_ps());
        }
    }
}

impl VcdVisitor for VcdExcerpt {
    fn time(&mut self, ticks: u64) {
        if self.is_reading() {
            self.advance(ticks.into());
        }
    }

    fn wants(&mut self, code: &[u8]) -> Result<bool, TraceError> {
        self.code.clear();
        self.code += &String::from_utf8_lossy(code);
        Ok(self.is_reading() && self.first_values.contains_key(&self.code))
    }

    fn change(&mut self, value: VcdValue<'_>) -> Result<(), TraceError> {
        let line = match value {
            VcdValue::Level(level) => format!("{}{}", char::from(level), self.code),
            VcdValue::Word(word) => format!("{} {}", String::from_utf8_lossy(word), self.code),
        };
        if self.stage == ExcerptStage::Within {
            self.write_timestamp();
            let _ = writeln!(self.text, "{line}");
        } else if let Some(first_value) = self.first_values.get_mut(&self.code) {
            *first_value = line;
        }
        Ok(())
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
        let mut dump = header.join("\n");
        let megabyte = format!("b{} !", "1".repeat(999_999));
        for picosecond in 0..60 {
            dump += &format!("\n#{}\n{megabyte}", picosecond * 1_000);
        }
        excerpt.read(std::io::Cursor::new(dump)).unwrap();
        assert_eq!(excerpt.cut_at(), Some(Time::from_ps(50)));
        assert!(excerpt.into_text().ends_with("1 !\n#50\n"));
    }

    #[test]
    fn the_levels_of_std_logic_are_kept() {
        let timeline = TimeMap::new(None, Time::ZERO);
        let mut excerpt = VcdExcerpt::new("top", Window { from: 0, to: 9 }, timeline);
        let dump = "$scope module top $end\n$var reg 1 ! e $end\n$var reg 3 # db[2:0] $end\n\
                    $enddefinitions $end\n#0\nU!\n#5\nbLH- #";
        excerpt.read(dump.as_bytes()).unwrap();
        assert!(excerpt.into_text().ends_with("U!\n$end\n#5\nbLH- #\n#9\n"));
    }
}
