//! Clock rates and pin locations from `.sdc`, `.xdc`, `.ucf`, `.qsf`, `.lpf`, `.pcf` and `.pdc` files.

use std::path::{Path, PathBuf};

use super::tcl;
use super::tcl::Command;

#[derive(Debug, Default)]
pub struct Constraints {
    pub path: PathBuf,
    pub clocks: Vec<ClockConstraint>,
    /// A port, and the package pin that it is on.
    pub locations: Vec<(String, String)>,
}

#[derive(Debug, PartialEq)]
pub struct ClockConstraint {
    /// `None` if it holds for every clock.
    pub port: Option<String>,
    pub hz: f64,
    pub line: usize,
}

impl Constraints {
    pub fn parse(path: &Path, text: &str) -> Self {
        let mut constraints = Self {
            path: path.into(),
            ..Self::default()
        };
        if path
            .extension()
            .is_some_and(|end| end.eq_ignore_ascii_case("ucf"))
        {
            constraints.read_ucf(&tcl::commands(
                &text.replace('=', " ").replace('<', "[").replace('>', "]"),
            ));
        } else {
            constraints.read_tcl(&tcl::commands(text));
        }
        constraints
    }

    fn add_clock(&mut self, port: Option<&String>, hz: Option<f64>, command: &Command) {
        self.clocks.extend(hz.map(|hz| ClockConstraint {
            port: port.cloned(),
            hz,
            line: command.line,
        }));
    }

    fn add_location(&mut self, port: Option<&String>, pin: Option<&String>) {
        let plain = |pin: &String| pin.to_uppercase().trim_start_matches("PIN_").into();
        self.locations.extend(port.cloned().zip(pin.map(plain)));
    }

    fn read_tcl(&mut self, commands: &[Command]) {
        // `set period 20.0`, for `-period $period`.
        let expand = |words: &[String]| -> Vec<String> {
            let value = |name: &str| {
                commands
                    .iter()
                    .find(|set| set.is("set") && set.words.get(1).is_some_and(|n| n == name))?
                    .words
                    .get(2)
            };
            words
                .iter()
                .take(2)
                .map(|word| {
                    word.strip_prefix('$')
                        .and_then(value)
                        .unwrap_or(word)
                        .clone()
                })
                .collect()
        };
        for command in commands {
            let port = || {
                ["get_ports", "get_nets"].iter().find_map(|getter| {
                    command
                        .after(getter)
                        .iter()
                        .find(|word| !word.starts_with('-'))
                })
            };
            if command.is("create_clock") {
                self.add_clock(
                    port().or_else(|| bare_target(command)),
                    rate(&expand(command.after("-period")), "ns")
                        .filter(|_| port().is_some() || bare_target(command).is_some()),
                    command,
                );
            } else if command.is("set_frequency") {
                self.add_clock(
                    command.words.get(1),
                    rate(command.words.get(2..).unwrap_or_default(), "mhz"),
                    command,
                );
            } else if command.is("FREQUENCY") {
                self.add_clock(
                    command.words.get(2),
                    rate(command.words.get(3..).unwrap_or_default(), "mhz"),
                    command,
                );
            } else if command.is("set_global_assignment") {
                self.add_clock(
                    None,
                    rate(command.after("FMAX_REQUIREMENT"), "mhz"),
                    command,
                );
            } else if command.is("set_location_assignment") {
                self.add_location(command.after("-to").first(), command.words.get(1));
            } else if command.is("set_property") {
                self.add_location(port(), command.after("PACKAGE_PIN").first());
            }
        }
    }

    fn read_ucf(&mut self, commands: &[Command]) {
        for command in commands {
            let (net, period) = (command.words.get(1), command.after("PERIOD"));
            if command.is("NET") {
                self.add_location(net, command.after("LOC").first());
                self.add_clock(net, rate(period, "ns"), command);
            } else if let Some((group, period)) =
                period.split_first().filter(|_| command.is("TIMESPEC"))
            {
                let is_member = |other: &&Command| {
                    ["TNM_NET", "TNM"]
                        .iter()
                        .any(|key| other.after(key).first() == Some(group))
                };
                let net = commands
                    .iter()
                    .find(is_member)
                    .and_then(|member| member.words.get(1));
                self.add_clock(net.or(Some(group)), rate(period, "ns"), command);
            }
        }
    }
}

/// The `clk` of `create_clock -period 20 clk`. Without one, the clock is a virtual one.
fn bare_target(command: &Command) -> Option<&String> {
    let is_name =
        |word: &str| word.starts_with(|first: char| first.is_alphabetic()) && unit(word).is_none();
    let pair = command
        .words
        .windows(2)
        .find(|pair| pair[0] != "-name" && is_name(&pair[1]))?;
    Some(&pair[1])
}

/// A period or a rate, in hertz. Its unit is in the same word, in the next, or left out.
fn rate(words: &[String], default_unit: &str) -> Option<f64> {
    let word = words.first()?;
    let (number, suffix) = word.split_at(
        word.find(|c: char| !c.is_ascii_digit() && c != '.')
            .unwrap_or(word.len()),
    );
    let (is_period, scale) = match suffix.trim() {
        "" => words
            .get(1)
            .and_then(|next| unit(next))
            .or_else(|| unit(default_unit))?,
        suffix => unit(suffix)?,
    };
    let value = number.parse::<f64>().ok().filter(|value| *value > 0.0)? * scale;
    Some(if is_period { 1.0 / value } else { value })
}

fn unit(word: &str) -> Option<(bool, f64)> {
    Some(match word.to_lowercase().as_str() {
        "ps" => (true, 1e-12),
        "ns" => (true, 1e-9),
        "us" | "µs" | "μs" => (true, 1e-6),
        "ms" => (true, 1e-3),
        "hz" => (false, 1.0),
        "khz" => (false, 1e3),
        "mhz" => (false, 1e6),
        "ghz" => (false, 1e9),
        _ => return None,
    })
}
