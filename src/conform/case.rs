//! One run of a core from power-on, and the reference script that stands for it.
//!
//! What a script cannot say is in comments that start with `#!`, so that `lcdsim reference` still reads the file.

use std::fmt::{self, Write as _};
use std::path::Path;
use std::str::FromStr;

use crate::error::Error;
use crate::model::Time;
use crate::script::{Script, Source, Step, Width};
use crate::text;

const DIRECTIVE: &str = "#!";

/// Which times are as short as the profile allows. For the bundled LCD, all always are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum TimingMode {
    /// None, so that a fault of timing does not fail every feature.
    #[default]
    Relaxed,
    /// The execution times.
    Prompt,
    /// The times of the bus.
    Tight,
}

/// How much of the model's state a core is held to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Strictness {
    /// All that the datasheet specifies.
    #[default]
    Specified,
    /// The same, but for what the opening left in DDRAM and AC: a broken Clear must not fail every feature.
    Isolated,
    /// Like `Isolated`, and also the model's choices where the datasheet is silent.
    AsModel,
}

/// A fault of timing in one transfer. Its pin changes count from 0, after the last fall of E before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum InjectedFault {
    /// The wait before it is this much shorter.
    Sooner(Time),
    /// One change comes this much sooner, or together with the one before.
    Cut { change: usize, by: Time },
    /// RS is inverted from midway before one change until that change.
    FlipRs { change: usize },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Action {
    /// Added before the step.
    pub wait: Time,
    pub step: Step,
    pub twist: Option<InjectedFault>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Case {
    pub bus: Width,
    pub gait: TimingMode,
    pub demand: Strictness,
    /// The initialisation, which shrinking leaves alone.
    pub opening: Vec<Step>,
    pub actions: Vec<Action>,
}

impl From<Step> for Action {
    fn from(step: Step) -> Self {
        Self {
            wait: Time::ZERO,
            step,
            twist: None,
        }
    }
}

impl Case {
    /// The script, and for each of its steps the index of the action that it carries out.
    pub(super) fn script(&self) -> (Script, Vec<Option<usize>>) {
        let mut steps: Vec<_> = self
            .opening
            .iter()
            .map(|step| (step.clone(), None))
            .collect();
        for (index, action) in self.actions.iter().enumerate() {
            steps.extend((action.wait > Time::ZERO).then_some((Step::Wait(action.wait), None)));
            steps.push((action.step.clone(), Some(index)));
        }
        let (steps, actions) = steps.into_iter().unzip();
        (
            Script {
                bus: self.bus,
                steps,
            },
            actions,
        )
    }

    /// Whether it starts without a Function set, and so relies on the internal reset.
    pub(super) fn trusts_reset(&self) -> bool {
        let mut steps = self
            .opening
            .iter()
            .chain(self.actions.iter().map(|action| &action.step));
        let first = steps.find(|step| !matches!(step, Step::Wait(_) | Step::Polling(_)));
        !matches!(first, Some(Step::Init | Step::Command(0x20..=0x3F)))
    }

    /// The lines of the script.
    pub(super) fn lines(&self) -> Vec<String> {
        let (script, actions) = self.script();
        let mut lines = Vec::new();
        lines.extend((self.bus == Width::Four).then(|| "bus 4".to_owned()));
        lines.extend(match self.gait {
            TimingMode::Relaxed => None,
            TimingMode::Prompt => Some(format!("{DIRECTIVE} prompt")),
            TimingMode::Tight => Some(format!("{DIRECTIVE} tight")),
        });
        for (step, action) in script.steps.iter().zip(actions) {
            let mut line = step.to_string();
            if let Some(twist) = action.and_then(|action| self.actions[action].twist) {
                let _ = write!(line, " {DIRECTIVE} {twist}");
            }
            lines.push(line);
        }
        lines
    }

    /// Each step of `source` is one action, so that the two have the same indices.
    pub(super) fn read(path: &Path) -> Result<(Self, Source), Error> {
        let refuse = |message: String| Error::new(message, "--replay takes a reference script");
        let text = text::read(path).map_err(|error| refuse(error.to_string()))?;
        Self::parse(&path.display().to_string(), &text).map_err(refuse)
    }

    fn parse(name: &str, text: &str) -> Result<(Self, Source), String> {
        let source = Source::parse(name, text.into()).map_err(|error| error.to_string())?;
        let actions = source
            .script
            .steps
            .iter()
            .cloned()
            .map(Action::from)
            .collect();
        let mut case = Self {
            bus: source.script.bus,
            actions,
            ..Self::default()
        };
        let mut step = 0;
        for (number, line) in (1..).zip(text.split('\n')) {
            // One inside a text has the closing quote after it.
            let Some((before, words)) = line
                .rsplit_once(DIRECTIVE)
                .filter(|(_, words)| !words.contains('"'))
            else {
                continue;
            };
            let place = format!("{name}:{number}");
            match (before.trim(), words.trim()) {
                (comment, _) if comment.starts_with('#') => {}
                ("", "prompt") => case.gait = TimingMode::Prompt,
                ("", "tight") => case.gait = TimingMode::Tight,
                (_, words) => {
                    let twist = words.parse().map_err(|why| format!("{place}: {why}"))?;
                    step = (step..case.actions.len())
                        .find(|step| source.place(*step).as_ref() == Some(&place))
                        .ok_or_else(|| {
                            format!("{place}: `{words}` must follow a step on its line")
                        })?;
                    case.actions[step].twist = Some(twist);
                }
            }
        }
        Ok((case, source))
    }
}

impl fmt::Display for InjectedFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sooner(by) => write!(f, "sooner {by}"),
            Self::Cut { change, by } => write!(f, "cut {change} {by}"),
            Self::FlipRs { change } => write!(f, "flip-rs {change}"),
        }
    }
}

impl FromStr for InjectedFault {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let parse = || {
            let (word, rest) = text.split_once(' ')?;
            match word {
                "sooner" => Some(Self::Sooner(rest.parse().ok()?)),
                "flip-rs" => Some(Self::FlipRs {
                    change: rest.trim().parse().ok()?,
                }),
                "cut" => {
                    let (change, by) = rest.trim().split_once(' ')?;
                    Some(Self::Cut {
                        change: change.parse().ok()?,
                        by: by.parse().ok()?,
                    })
                }
                _ => None,
            }
        };
        parse().ok_or_else(|| {
            format!("after {DIRECTIVE} write `prompt`, `tight`, `sooner TIME`, `cut CHANGE TIME` or `flip-rs CHANGE`")
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_back_what_it_prints() {
        let twists = [
            InjectedFault::Sooner(Time::from_ps(1)),
            InjectedFault::Cut {
                change: 3,
                by: Time::from_ps(36_999_999),
            },
            InjectedFault::FlipRs { change: 2 },
        ];
        let twisted = twists.map(|twist| Action {
            twist: Some(twist),
            ..Step::Data(0x41).into()
        });
        let actions = [Step::Init.into(), Step::Text("#! cut".into()).into()]
            .into_iter()
            .chain(twisted)
            .collect();
        let case = Case {
            bus: Width::Four,
            gait: TimingMode::Tight,
            actions,
            ..Case::default()
        };
        assert_eq!(
            Case::parse("saved", &case.lines().join("\n")).unwrap().0,
            case
        );
    }

    #[test]
    fn names_the_line_of_a_bad_directive() {
        for script in [
            "init\nclear #! later 1us",
            "init\n#! sooner 1us",
            "init\nclear #! cut x 1us",
        ] {
            assert!(
                Case::parse("saved", script)
                    .unwrap_err()
                    .starts_with("saved:2: "),
                "{script}"
            );
        }
    }
}
