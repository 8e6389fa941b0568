//! How a design is connected to the LCD, the clock and its other inputs.

use super::Bit;
use crate::model::{Frequency, Time};

/// What one pin of the LCD is connected to.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Pin {
    Bit(Bit),
    Tied(bool),
    #[default]
    Open,
}

impl Pin {
    pub fn bit(&self) -> Option<&Bit> {
        match self {
            Self::Bit(bit) => Some(bit),
            Self::Tied(_) | Self::Open => None,
        }
    }
}

impl From<Option<Bit>> for Pin {
    fn from(bit: Option<Bit>) -> Self {
        match bit {
            Some(bit) => Self::Bit(bit),
            None => Self::Open,
        }
    }
}

/// The connection of every pin of the LCD.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PinMap {
    pub e: Pin,
    pub rs: Pin,
    /// Tied low if the design has no R/W.
    pub rw: Pin,
    /// DB0 first. With 4-bit wiring the first four are open.
    pub db: [Pin; 8],
    /// Input bits that carry DB back to a design that leaves the tri-state buffer to the level
    /// above.
    pub db_in: [Option<Bit>; 8],
    /// The output that says when such a design drives DB. Without one, a design with `db_in` drives
    /// while R/W is low.
    pub db_enable: Option<Enable>,
}

impl PinMap {
    /// The nets that the design drives the LCD by.
    pub fn watched_nets(&self) -> Vec<String> {
        let all = [&self.e, &self.rs, &self.rw].into_iter().chain(&self.db);
        let mut bits: Vec<_> = all.filter_map(|pin| pin.bit()).collect();
        bits.extend(self.db_enable.iter().map(|enable| &enable.bit));
        bits.iter().map(|bit| bit.net.clone()).collect()
    }

    /// Whether there is an E, and the nets go to the LCD with no tri-state buffer between.
    pub fn are_plain_outputs(&self) -> bool {
        self.e.bit().is_some() && self.db_enable.is_none() && self.db_in.iter().all(Option::is_none)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Enable {
    pub bit: Bit,
    pub active_high: bool,
}

/// All that a harness needs to know to run a design.
#[derive(Clone, Debug, Default)]
pub struct Wiring {
    pub pins: PinMap,
    /// `None` for a testbench, which makes its own.
    pub clock: Option<Clock>,
    pub reset: Option<Reset>,
    /// In order of time; of two at one time the later wins. An input bit is 0 until a change sets
    /// it.
    pub changes: Vec<Change>,
    /// The `inout` bits that are no pins of the LCD and may affect it. While the design does not
    /// drive one, it follows `changes` as an input does.
    pub held_inouts: Vec<Bit>,
    /// Those of `held_inouts` that a Verilog design never drives.
    pub read_only_inouts: Vec<Bit>,
    /// Why Verilator would misread one of `held_inouts`, if it would.
    pub inout_refusal: Option<String>,
    /// The instances of the bundled HDL LCD.
    pub hdl_lcds: Vec<HdlLcd>,
}

#[derive(Clone, Debug)]
pub struct Clock {
    /// `None` if the design has a vendor's oscillator, whose stand-in reads the macro
    /// `LCDSIM_CLOCK`.
    pub input: Option<Bit>,
    /// The rate to toggle at. Stand-ins for PLLs pass their input through, so this is the rate
    /// after any PLL.
    pub rate: Frequency,
}

/// The input that is, or may be, the reset. A trial settles what the source leaves open.
#[derive(Clone, Debug)]
pub struct Reset {
    pub input: Bit,
    /// `None` if the source does not show it, and both are to be tried.
    pub active_high: Option<bool>,
    pub certainty: ResetCertainty,
    pub path: ResetPath,
    /// Whether it loads a register that has no initial value, so that a press may be needed.
    pub loads_unset_register: bool,
    /// The input's level where a trial does not decide it.
    pub rests_high: bool,
    /// The resistor or the push button that holds the input at that level, in words.
    pub pull: Option<String>,
    /// Whether `pull` is a push button, which no switch overrules, and no flag states the level.
    pub is_on_button: bool,
    /// Where its name says that it rests, unless a flag states the level.
    pub rests_high_by_name: Option<bool>,
    /// Whether no flag or name says that it is a reset or a button.
    pub may_be_a_switch: bool,
    /// A register that E or RS depends on, that starts at 0, and that a press loads with another value.
    pub changed_register: Option<String>,
}

impl Reset {
    /// The line of evidence for a reset that was pressed, and was found for the reason `why`.
    pub fn evidence(&self, why: &str) -> String {
        match &self.changed_register {
            Some(register) => format!(
                "{why}; judged after a press, which loads `{register}` with a value that it may not \
                 have at power-on"
            ),
            None => why.into(),
        }
    }
}

/// How sure it is that an input is a reset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ResetCertainty {
    /// A flag, a name or an asynchronous load says so.
    Certain,
    /// It loads constants into registers that E or RS depends on, as a start button may too.
    RestartsDriver,
    /// It loads constants only into other registers, as an alarm that changes the text does.
    LoadsData,
}

/// What stands between the reset input and the driver's registers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum ResetPath {
    /// Nothing that could miss a pulse of two cycles.
    #[default]
    Direct,
    /// A divided clock or a clock enable, which may have no edge during a short pulse.
    SlowClock,
    /// A debouncer or unknown logic, which may miss a short pulse and also delay its end.
    Filtered,
}

/// New levels for some bits of an input port.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    pub time: Time,
    pub port: String,
    /// How far the first of `bits` is from the port's right end.
    pub offset: usize,
    /// From the right.
    pub bits: Vec<bool>,
}

impl Change {
    /// The level that `bit` is given, if any.
    pub fn level_of(&self, bit: &Bit) -> Option<bool> {
        if self.port != bit.net {
            return None;
        }
        self.bits.get(bit.offset.checked_sub(self.offset)?).copied()
    }
}

/// An instance of `lcdsim_hd44780`.
#[derive(Clone, Debug)]
pub struct HdlLcd {
    /// Relative to the top.
    pub path: String,
    /// An index into [`super::Design::units`], where the instance's parameter values are.
    pub unit: usize,
}
