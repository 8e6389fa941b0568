//! What the user is told of the adaptations: one warning for each habit, at its first place.

use crate::circuit::{Remark, SourceLocation};
use crate::error::list;
use crate::project::Sources;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Habit {
    SimulationOnlyCode,
    BlockingRegister,
    BlockingClock,
    MixedAssignments,
    ShortSensitivityList,
    ReadBeforeWrite,
    CombinationalLoop,
    Delay,
    TimedProcess,
    SimulatorValue,
    SimulatorCall,
    FloatingRead,
    Ending,
    AsyncLoad,
    WrongResetEdge,
    SecondClock,
    ResetForm,
    VaryingLoop,
    VaryingInitialValue,
    RealVariable,
    UnknownComparison,
    SimulationStatement,
    HierarchicalName,
    AssignedInput,
    OverlappingArms,
    SharedMemory,
    /// The user is told of this only if it is withdrawn.
    StoredZ,
    NotAdapted,
}

impl Habit {
    fn help(self) -> &'static str {
        match self {
            Self::SimulationOnlyCode => {
                "to simulate with other values, make them parameters and give --param"
            }
            Self::BlockingRegister | Self::BlockingClock | Self::MixedAssignments => {
                "assign registers with `<=`, and keep `=` for values that stay within one block"
            }
            Self::ShortSensitivityList => "write `always @*`",
            Self::ReadBeforeWrite => "assign it before the lines that read it",
            Self::CombinationalLoop => {
                "keep the value in a register, in an `always @(posedge ...)`"
            }
            Self::Delay | Self::TimedProcess => "count clock cycles to wait",
            Self::SimulatorValue => {
                "count clock cycles for the time, and take random numbers from a fast counter"
            }
            Self::SimulatorCall => {
                "load a memory with `$readmemh`, or write the values in the source"
            }
            Self::FloatingRead | Self::StoredZ => {
                "give inner signals only 0 and 1, and keep `z` for the top's ports"
            }
            Self::AsyncLoad => "load only constants at a reset, and other values at a clock edge",
            Self::Ending => "move it to a testbench, and let the design rest in a last state",
            Self::WrongResetEdge => {
                "`posedge` goes with `if (reset)`, `negedge` with `if (!reset)`"
            }
            Self::SecondClock => {
                "list one clock's edge, and the edge of each reset that the first `if` tests"
            }
            Self::ResetForm => {
                "make the whole block `if (reset) ... else ...`, and test other signals in the `else`"
            }
            Self::VaryingLoop => {
                "loop to a constant with an `if` inside, or take one round in each clock cycle"
            }
            Self::VaryingInitialValue => {
                "start from a constant, and load the signal at a clock edge; to follow it, use `assign`"
            }
            Self::RealVariable => "count whole clock cycles in a `reg`",
            Self::UnknownComparison => {
                "compare with 0 and 1 only; for bits that do not matter, use `casez`"
            }
            Self::SimulationStatement => {
                "use plain assignments between `begin` and `end`, and a register to signal another block"
            }
            Self::HierarchicalName => "pass the signal through a port",
            Self::AssignedInput => "declare the port as an `output`, or assign another signal",
            Self::OverlappingArms => {
                "write a plain `case`, in which the first arm that matches wins"
            }
            Self::SharedMemory => "write the memory in one block",
            Self::NotAdapted => "assign registers with `<=`, and leave delays to a testbench",
        }
    }

    /// The start of the caveat, if the pins of a real FPGA may still differ from the simulated ones.
    fn doubt(self) -> Option<&'static str> {
        match self {
            Self::TimedProcess | Self::SimulatorValue | Self::SimulatorCall => {
                Some("no FPGA will do this: the design cannot be synthesised")
            }
            Self::CombinationalLoop
            | Self::AsyncLoad
            | Self::WrongResetEdge
            | Self::SecondClock
            | Self::ResetForm
            | Self::VaryingLoop
            | Self::VaryingInitialValue
            | Self::RealVariable
            | Self::UnknownComparison
            | Self::FloatingRead
            | Self::SimulationStatement
            | Self::HierarchicalName
            | Self::AssignedInput
            | Self::OverlappingArms
            | Self::SharedMemory
            | Self::NotAdapted => Some("an FPGA may behave otherwise"),
            _ => None,
        }
    }
}

#[derive(Default)]
pub(crate) struct Warnings {
    pub(super) all: Vec<Warning>,
}

pub(super) struct Warning {
    pub habit: Habit,
    /// The message is about the first.
    pub locations: Vec<SourceLocation>,
    message: String,
}

impl Warnings {
    pub(super) fn add(&mut self, habit: Habit, location: SourceLocation, message: String) {
        match self.all.iter_mut().find(|warning| warning.habit == habit) {
            Some(warning) if warning.locations.contains(&location) => {}
            Some(warning) => warning.locations.push(location),
            None => self.all.push(Warning {
                habit,
                locations: vec![location],
                message,
            }),
        }
    }

    /// What to say of a design whose text is past the preprocessor's limits.
    pub(crate) fn unreadable(top: SourceLocation) -> Self {
        let mut warnings = Self::default();
        let message = "lcdsim cannot follow this design's macros, so it was run as it is written";
        warnings.add(Habit::NotAdapted, top, message.into());
        warnings
    }

    pub(super) fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub(crate) fn extend(&mut self, other: Self) {
        for warning in other.all {
            for location in warning.locations {
                self.add(warning.habit, location, warning.message.clone());
            }
        }
    }

    /// What to say instead, if the changes that these warnings tell of had to be taken back.
    pub(crate) fn withdrawn(self) -> Self {
        let mut withdrawn = Self::default();
        for warning in self.all {
            let message = "an FPGA tool reads this line differently, but a copy that does the same \
                did not compile. It was run as it is written";
            withdrawn.add(Habit::NotAdapted, warning.locations[0], message.into());
        }
        withdrawn
    }

    pub(crate) fn remarks(self, sources: &Sources) -> Vec<Remark> {
        let mut remarks = Vec::new();
        for warning in self.all {
            if warning.habit == Habit::StoredZ {
                continue;
            }
            let location = sources.describe(warning.locations[0]);
            let mut message = warning.message;
            if let [_, others @ ..] = &warning.locations[..]
                && !others.is_empty()
            {
                let others = list(others.iter().map(|&other| sources.describe(other)));
                message += &format!(". The like was done at {others}");
            }
            let doubt = warning.habit.doubt();
            remarks.push(Remark {
                caveat: doubt.map(|doubt| format!("{doubt} at {location}")),
                location: Some(location),
                time: None,
                message,
                help: warning.habit.help().into(),
            });
        }
        remarks
    }
}
