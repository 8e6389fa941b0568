//! What each assignment's target depends on.
//!
//! A [`Driver`](super::Driver) says that a bit *is* another bit, and covers only the simplest
//! statements. Dependencies cover every statement, and say only that one signal *may affect*
//! another. Where a front end is unsure, it states the dependency.

use super::{Selection, SourceLocation};

/// A change of `from` may change `to`, through the statement at `location`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Dependency {
    pub to: SignalRef,
    pub from: SignalRef,
    pub kind: DependencyKind,
    pub location: SourceLocation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DependencyKind {
    /// Data, of which each bit affects only the target's bit at the same distance from the right.
    Bitwise,
    /// Data, of which any bit may affect any bit of the target.
    Data,
    /// Decides whether the assignment happens, or which value or which word it takes.
    Condition,
    /// An edge runs the assignment. In Verilog that may be an asynchronous reset's edge.
    Clock,
}

/// Anything that holds a value, as seen from one unit.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum SignalRef {
    /// A net of the unit or, as in `instance.port`, below it. A name that leads to no net stands for
    /// something that units share outside their ports, such as a signal in a package.
    Net(Selection),
    /// Something that only the unit sees, and that is none of its nets: a variable, a subprogram or a
    /// step in between. The front end chooses the name.
    Variable(String),
}

impl SignalRef {
    pub fn whole_net(name: impl Into<String>) -> Self {
        Self::Net(Selection::whole(name))
    }

    /// Whatever units share outside their ports. No net has this name.
    pub fn shared() -> Self {
        Self::whole_net("")
    }
}
