//! An elaborated design, in terms that Verilog and VHDL share.
//!
//! Each [`Unit`] states only what its own text says. Inference follows signals from unit to unit.

use std::collections::BTreeMap;
use std::fmt;

use super::{
    Branch, ClockedProcess, ConstantDriver, Dependency, Direction, Driver, FileId, Net, NetWrite,
    ParameterValue, Range, Remark, Selection, SourceLocation,
};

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

/// A module or entity before elaboration: enough to see which could be the top, even in a file that
/// does not compile.
#[derive(Clone, Debug)]
pub struct UnitOutline {
    pub name: String,
    pub language: Language,
    pub location: SourceLocation,
    /// The units that it instantiates.
    pub children: Vec<String>,
    /// False for a testbench.
    pub has_ports: bool,
}

/// One top and all that is below it.
#[derive(Clone, Debug)]
pub struct Design {
    /// That of the top.
    pub language: Language,
    /// The top comes first. A unit may appear once for each set of parameter values.
    pub units: Vec<Unit>,
    /// The files to compile, in order.
    pub files: Vec<FileId>,
    pub needs: SimulatorNeeds,
    /// The adaptations that are known before any simulation.
    pub remarks: Vec<Remark>,
}

impl Design {
    pub fn top(&self) -> &Unit {
        &self.units[0]
    }

    pub fn language_of(&self, unit: &Unit) -> Language {
        match (self.language, unit.is_foreign) {
            (own, false) => own,
            (Language::Verilog, true) => Language::Vhdl,
            (Language::Vhdl, true) => Language::Verilog,
        }
    }

    pub fn is_mixed(&self) -> bool {
        self.units.iter().any(|unit| unit.is_foreign)
    }

    /// Whether the top has no ports, and so makes its own clock and stimulus.
    pub fn is_testbench(&self) -> bool {
        self.top().ports().next().is_none()
    }
}

/// What a Verilog design asks of its simulator.
#[derive(Clone, Debug, Default)]
pub struct SimulatorNeeds {
    /// Where a register is given `z`, which Verilator cannot store.
    pub stored_z: Option<SourceLocation>,
    /// Why Verilator is not used, if Icarus had to elaborate the design or alone can run it.
    pub verilator_refusal: Option<String>,
    /// `.v` files must be read as Verilog-2005, because they use SystemVerilog's keywords as names.
    pub verilog_2005: bool,
}

/// A module, or an entity with its architecture.
#[derive(Clone, Debug)]
pub struct Unit {
    pub name: String,
    pub location: SourceLocation,
    /// Whether it is in another language than the top.
    pub is_foreign: bool,
    /// Ports, in their order, and inner signals.
    pub nets: Vec<Net>,
    /// The dimensions of each net that is a packed array, outermost first. Its `range` counts flat bits.
    pub packed_arrays: BTreeMap<String, Vec<Range>>,
    pub constants: Vec<Constant>,
    /// Those of the settable constants whose exact values are known.
    pub parameters: Vec<(String, ParameterValue)>,
    pub instances: Vec<Instance>,
    pub drivers: Vec<Driver>,
    pub constant_drivers: Vec<ConstantDriver>,
    pub processes: Vec<ClockedProcess>,
    /// The outermost branches that give constants in logic without a clock.
    pub unclocked_branches: Vec<Branch>,
    pub dependencies: Vec<Dependency>,
    /// Empty unless the front end knows them all.
    pub writes: Vec<NetWrite>,
    pub input_defaults: Vec<InputDefault>,
    /// The names of the inputs that nothing reads.
    pub unread_inputs: Vec<String>,
    /// Set if the unit stands in for a vendor's oscillator or PLL.
    pub clock_sources: Vec<ClockSource>,
}

impl Unit {
    pub fn new(name: impl Into<String>, location: SourceLocation) -> Self {
        Self {
            name: name.into(),
            location,
            is_foreign: false,
            nets: Vec::new(),
            packed_arrays: BTreeMap::new(),
            constants: Vec::new(),
            parameters: Vec::new(),
            instances: Vec::new(),
            drivers: Vec::new(),
            constant_drivers: Vec::new(),
            processes: Vec::new(),
            unclocked_branches: Vec::new(),
            dependencies: Vec::new(),
            writes: Vec::new(),
            input_defaults: Vec::new(),
            unread_inputs: Vec::new(),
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

/// What the source says that some bits of an input are while nothing drives them.
#[derive(Clone, Debug)]
pub struct InputDefault {
    pub port: Selection,
    /// From the right. There are none if the front end cannot work the value out.
    pub bits: Vec<bool>,
    /// Whether the source asks for a resistor, as `tri1` does. Otherwise it is a default value.
    pub is_pull: bool,
    pub location: SourceLocation,
}

/// A parameter, generic or constant.
#[derive(Clone, Debug)]
pub struct Constant {
    pub name: String,
    pub value: ConstantValue,
    /// Whether `--param` can set it.
    pub settable: bool,
    pub location: SourceLocation,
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

/// An output of a vendor's oscillator or PLL.
#[derive(Clone, Debug)]
pub struct ClockSource {
    pub output: Selection,
    /// The output's rate over the input's, for a PLL.
    pub ratio: Option<f64>,
    /// The output's rate in hertz, where the primitive's parameters state it.
    pub hz: Option<f64>,
}
