//! A test case: one run of the DUT from power-on, saved and read as a reference script.
//!
//! What a script cannot say is in comments that start with `#!`, so that `lcdsim reference` still
//! reads the file.

use std::path::Path;

use super::injected_fault::InjectedFault;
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
    /// The execution times. A script spells this `prompt`.
    MinExecution,
    /// The times of the bus. A script spells this `tight`.
    MinBus,
}

/// How much of the model's state the DUT must match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Strictness {
    /// All that the datasheet specifies.
    #[default]
    Specified,
    /// Like `Specified`, except for what the initialisation left in DDRAM and AC: a broken Clear
    /// must not fail every feature.
    Isolated,
    /// Like `Isolated`, and also the model's choices where the datasheet is silent.
    AsModel,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct CaseAction {
    /// An extra wait before the step.
    pub wait: Time,
    pub step: Step,
    pub fault: Option<InjectedFault>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct ConformCase {
    pub bus: Width,
    pub timing: TimingMode,
    pub strictness: Strictness,
    /// The initialisation, which shrinking leaves alone.
    pub init: Vec<Step>,
    pub actions: Vec<CaseAction>,
}

impl From<Step> for CaseAction {
    fn from(step: Step) -> Self {
        Self {
            wait: Time::ZERO,
            step,
            fault: None,
        }
    }
}

impl ConformCase {
    /// The script, and for each of its steps the index of the action that the step carries out.
    pub(super) fn script(&self) -> (Script, Vec<Option<usize>>) {
        let mut steps = self.init.clone();
        let mut action_of_step = vec![None; steps.len()];
        for (index, action) in self.actions.iter().enumerate() {
            if action.wait > Time::ZERO {
                steps.push(Step::Wait(action.wait));
                action_of_step.push(None);
            }
            steps.push(action.step.clone());
            action_of_step.push(Some(index));
        }
        (
            Script {
                bus: self.bus,
                steps,
            },
            action_of_step,
        )
    }

    /// Whether the case starts without a Function set, and so relies on the internal reset.
    pub(super) fn relies_on_internal_reset(&self) -> bool {
        let mut steps = self
            .init
            .iter()
            .chain(self.actions.iter().map(|action| &action.step));
        let first = steps.find(|step| !matches!(step, Step::Wait(_) | Step::Polling(_)));
        !matches!(first, Some(Step::Init | Step::Command(0x20..=0x3F)))
    }

    /// The lines of the script.
    pub(super) fn lines(&self) -> Vec<String> {
        let (script, action_of_step) = self.script();
        let mut lines = Vec::new();
        if self.bus == Width::Four {
            lines.push("bus 4".to_owned());
        }
        match self.timing {
            TimingMode::Relaxed => {}
            TimingMode::MinExecution => lines.push(format!("{DIRECTIVE} prompt")),
            TimingMode::MinBus => lines.push(format!("{DIRECTIVE} tight")),
        }
        for (step, action) in script.steps.iter().zip(action_of_step) {
            if let Some(index) = action
                && let Some(fault) = self.actions[index].fault
            {
                lines.push(format!("{step} {DIRECTIVE} {fault}"));
            } else {
                lines.push(step.to_string());
            }
        }
        lines
    }

    /// Each step of `source` is one action, so that steps and actions have the same indices.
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
            .map(CaseAction::from)
            .collect();
        let mut case = Self {
            bus: source.script.bus,
            actions,
            ..Self::default()
        };
        let mut step = 0;
        for (number, line) in (1..).zip(text.split('\n')) {
            let Some((before, words)) = line.rsplit_once(DIRECTIVE) else {
                continue;
            };
            let (before, words) = (before.trim(), words.trim());
            // A `#!` inside a quoted text has the closing quote after it.
            if words.contains('"') || before.starts_with('#') {
                continue;
            }
            match (before, words) {
                ("", "prompt") => case.timing = TimingMode::MinExecution,
                ("", "tight") => case.timing = TimingMode::MinBus,
                _ => {
                    let location = format!("{name}:{number}");
                    let Some(fault) = InjectedFault::parse(words) else {
                        return Err(format!(
                            "{location}: after {DIRECTIVE} write `prompt`, `tight`, `sooner TIME`, \
                             `cut CHANGE TIME` or `flip-rs CHANGE`"
                        ));
                    };
                    let on_this_line = (step..case.actions.len())
                        .find(|step| source.place(*step).as_ref() == Some(&location));
                    let Some(found) = on_this_line else {
                        return Err(format!(
                            "{location}: `{words}` must follow a step on its line"
                        ));
                    };
                    step = found;
                    case.actions[step].fault = Some(fault);
                }
            }
        }
        Ok((case, source))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_back_what_it_prints() {
        let faults = [
            InjectedFault::Sooner(Time::from_ps(1)),
            InjectedFault::Cut {
                change: 3,
                by: Time::from_ps(36_999_999),
            },
            InjectedFault::FlipRs { change: 2 },
        ];
        let faulty = faults.map(|fault| CaseAction {
            fault: Some(fault),
            ..Step::Data(0x41).into()
        });
        let actions = [Step::Init.into(), Step::Text("#! cut".into()).into()]
            .into_iter()
            .chain(faulty)
            .collect();
        let case = ConformCase {
            bus: Width::Four,
            timing: TimingMode::MinBus,
            actions,
            ..ConformCase::default()
        };
        assert_eq!(
            ConformCase::parse("saved", &case.lines().join("\n"))
                .unwrap()
                .0,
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
                ConformCase::parse("saved", script)
                    .unwrap_err()
                    .starts_with("saved:2: "),
                "{script}"
            );
        }
    }
}
