//! What a unit's statements do: what drives each net, and which edges and branches load registers.
//!
//! These are plain facts. Which signal is a clock or a reset is for inference to decide.

use super::{Selection, SignalRef, SourceLocation};

/// `to` follows `from`, bit for bit from the right. Either may be an instance's port, named
/// `instance.port`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Driver {
    pub to: Selection,
    pub from: Selection,
    pub inverted: bool,
    pub kind: DriverKind,
    pub location: SourceLocation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum DriverKind {
    /// A port connection or a plain continuous assignment.
    Wire,
    /// A copy through a register, as in a synchroniser, or through a gate or a tri-state buffer.
    Logic,
}

/// A constant that is the only value that `to` is ever given.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ConstantDriver {
    pub to: Selection,
    pub high: bool,
    pub location: SourceLocation,
}

/// The registers of one `always` block or process: the edges and the branches that load them.
#[derive(Clone, Debug)]
pub struct ClockedProcess {
    pub style: ProcessStyle,
    pub edges: Vec<ClockEdge>,
    /// The branches that load at least one constant, in the order of the source.
    pub branches: Vec<Branch>,
}

/// How a process states its edges, and how much of its body the front end can see.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProcessStyle {
    /// The sensitivity list holds the edges of clocks and asynchronous resets alike, as in Verilog.
    SensitivityList,
    /// As `SensitivityList`, but the branches are unknown, as in the program that Icarus compiles.
    SensitivityListOnly,
    /// A condition tests the edge, and asynchronous branches stand outside that test, as in VHDL.
    EdgeTest,
}

/// An edge that runs a process.
#[derive(Clone, Debug)]
pub struct ClockEdge {
    /// `None` if the signal is not one of the unit's nets.
    pub net: Option<Selection>,
    /// `None` where the front end does not tell the two edges apart.
    pub rising: Option<bool>,
    /// Whether an outermost condition of the process reads the signal's level.
    pub is_tested: bool,
    pub location: SourceLocation,
}

/// One arm of a condition.
#[derive(Clone, Debug)]
pub struct Branch {
    /// Each of these takes the branch by itself, whatever the other signals are.
    pub conditions: Vec<Condition>,
    /// Whether no other condition encloses the branch. The test of an edge counts as one.
    pub is_outermost: bool,
    /// Whether a further condition, such as a clock enable, must hold as well.
    pub is_gated: bool,
    pub loads: Loads,
    /// What the condition's other arm loads. Only a `SensitivityList` process gives this.
    pub opposite_loads: Loads,
    /// The registers that the branch loads with constants.
    pub registers: Vec<LoadedRegister>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LoadedRegister {
    pub signal: SignalRef,
    /// Whether the source also says what the register holds at power-on.
    pub has_initial_value: bool,
}

/// A signal at one level.
#[derive(Clone, Debug)]
pub struct Condition {
    /// `None` if the signal is not one of the unit's nets.
    pub net: Option<Selection>,
    pub high: bool,
    pub location: SourceLocation,
}

/// A count of a branch's assignments.
#[derive(Clone, Copy, Debug, Default)]
pub struct Loads {
    pub constants: usize,
    pub total: usize,
    /// Whether the branch holds a further `if` or `case`.
    pub has_conditions: bool,
}

impl Loads {
    /// The share of the assignments that are of constants. A branch with conditions has none.
    pub fn percent_constant(self) -> usize {
        if self.has_conditions {
            return 0;
        }
        100 * self.constants / self.total.max(1)
    }

    pub fn is_mostly_constant(self) -> bool {
        !self.has_conditions && 2 * self.constants > self.total
    }
}
