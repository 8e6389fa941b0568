//! An elaborated design, in terms that Verilog and VHDL share.
//!
//! Each [`Unit`] states only what its own text says. Inference follows signals from unit to unit.

use std::fmt;

use super::{FileId, Range, Selection, SourceLocation};

/// A hardware description language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Language {
    /// Verilog or SystemVerilog.
    Verilog,
    Vhdl,
}

impl Language {
    /// Whether two identifiers are the same one.
    pub fn same_name(self, one: &str, other: &str) -> bool {
        match self {
            Self::Verilog => one == other,
            Self::Vhdl => one.eq_ignore_ascii_case(other),
        }
    }
}

impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Verilog => "Verilog",
            Self::Vhdl => "VHDL",
        })
    }
}

/// A module or entity before elaboration: enough to see which could be the top, even in a file that does not compile.
#[derive(Clone, Debug)]
pub struct Outline {
    pub name: String,
    pub language: Language,
    pub place: SourceLocation,
    /// The units that it instantiates.
    pub children: Vec<String>,
    /// False for a testbench.
    pub has_ports: bool,
}

/// One top and all that is below it.
#[derive(Clone, Debug)]
pub struct Design {
    pub language: Language,
    /// The top comes first. A unit may appear once for each set of parameter values.
    pub units: Vec<Unit>,
    /// The files to compile, in order.
    pub files: Vec<FileId>,
    pub needs: Needs,
}

impl Design {
    pub fn top(&self) -> &Unit {
        &self.units[0]
    }

    /// Whether the top has no ports, and so makes its own clock and stimulus.
    pub fn is_testbench(&self) -> bool {
        self.top().ports().next().is_none()
    }
}

/// What a Verilog design asks of its simulator.
#[derive(Clone, Debug, Default)]
pub struct Needs {
    /// Where a register is given `z`, which Verilator cannot store.
    pub stored_z: Option<SourceLocation>,
    /// Why Verilator is not used, if Icarus had to elaborate the design.
    pub verilator_refusal: Option<String>,
    /// `.v` files must be read as Verilog-2005, because they use SystemVerilog's keywords as names.
    pub verilog_2005: bool,
}

/// A module, or an entity with its architecture.
#[derive(Clone, Debug)]
pub struct Unit {
    pub name: String,
    pub place: SourceLocation,
    /// Ports, in their order, and inner signals.
    pub nets: Vec<Net>,
    pub constants: Vec<Constant>,
    pub instances: Vec<Instance>,
    pub links: Vec<Link>,
    pub uses: Vec<Use>,
    /// Set if the unit stands in for a vendor's oscillator or PLL.
    pub clock_sources: Vec<ClockSource>,
}

impl Unit {
    pub fn new(name: impl Into<String>, place: SourceLocation) -> Self {
        Self {
            name: name.into(),
            place,
            nets: Vec::new(),
            constants: Vec::new(),
            instances: Vec::new(),
            links: Vec::new(),
            uses: Vec::new(),
            clock_sources: Vec::new(),
        }
    }

    pub fn ports(&self) -> impl Iterator<Item = &Net> {
        self.nets.iter().filter(|net| net.direction.is_some())
    }

    pub fn inputs(&self) -> impl Iterator<Item = &Net> {
        self.nets
            .iter()
            .filter(|net| net.direction == Some(Direction::Input))
    }
}

/// Which way a port points. VHDL's `buffer` is an output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
    Inout,
}

/// A port, an inner signal, or a signal in a waveform file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Net {
    /// Scopes, if any, are joined with `.`.
    pub name: String,
    /// `None` unless it is a port.
    pub direction: Option<Direction>,
    /// `None` for a scalar. A type that is not a plain vector counts as its bits, from `width - 1` down to 0.
    pub range: Option<Range>,
    /// A VHDL type as the source spells it, for the wrapper. In Verilog, the unpacked dimensions, as in `[0:31]`.
    pub type_name: String,
}

impl Net {
    pub fn new(
        name: impl Into<String>,
        direction: Option<Direction>,
        range: Option<Range>,
    ) -> Self {
        Self {
            name: name.into(),
            direction,
            range,
            type_name: String::new(),
        }
    }

    pub fn width(&self) -> usize {
        self.range.map_or(1, Range::width)
    }
}

/// A parameter, generic or constant.
#[derive(Clone, Debug)]
pub struct Constant {
    pub name: String,
    pub value: ConstantValue,
    /// Whether `--param` can set it.
    pub settable: bool,
    pub place: SourceLocation,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ConstantValue {
    Number(f64),
    /// VHDL's `time`.
    Time(crate::model::Time),
    Text(String),
    Unknown,
}

#[derive(Clone, Debug)]
pub struct Instance {
    /// With any generate blocks around it, as in `g[0].driver`.
    pub name: String,
    /// Its index in [`Design::units`].
    pub unit: usize,
}

/// `to` follows `from`, bit for bit from the right. Either may be an instance's port, named `instance.port`.
#[derive(Clone, Debug)]
pub struct Link {
    pub to: Selection,
    pub from: Selection,
    pub inverted: bool,
    pub kind: LinkKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum LinkKind {
    /// A port connection or a plain continuous assignment.
    Wire,
    /// A copy through a register, as in a synchroniser, or through a gate or a tri-state buffer.
    Logic,
}

/// Evidence of what a signal is for.
#[derive(Clone, Debug)]
pub struct Use {
    pub net: Selection,
    pub role: Role,
    pub place: SourceLocation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Its edge runs a process.
    Clock,
    /// The outermost `if` of a clocked process tests it, and at this level only loads `registers` constants.
    Reset {
        active_high: bool,
        asynchronous: bool,
        registers: usize,
    },
    /// Its one driver is a constant.
    Tied { high: bool },
    /// Nothing reads this input.
    Unused,
}

/// An output of a vendor's oscillator or PLL.
#[derive(Clone, Debug)]
pub struct ClockSource {
    pub output: Selection,
    /// The output's rate over the input's, for a PLL.
    pub ratio: Option<f64>,
    /// The output's rate in hertz, where the primitive's parameters state it.
    pub hz: Option<f64>,
}
