//! Logic levels on the LCD's pins.

use std::fmt;

/// The level of one pin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Level {
    /// 0.
    Low,
    /// 1.
    High,
    /// X or U.
    Unknown,
    /// Z, or not connected.
    Floating,
}

impl Level {
    /// Reads Verilog's four values and VHDL's nine, in either case.
    pub(crate) fn from_char(symbol: char) -> Option<Self> {
        match symbol.to_ascii_lowercase() {
            '0' | 'l' => Some(Self::Low),
            '1' | 'h' => Some(Self::High),
            'x' | 'u' | 'w' | '-' => Some(Self::Unknown),
            'z' => Some(Self::Floating),
            _ => None,
        }
    }

    pub(crate) fn to_char(self) -> char {
        match self {
            Self::Low => '0',
            Self::High => '1',
            Self::Unknown => 'x',
            Self::Floating => 'z',
        }
    }

    pub(crate) fn known(self) -> Option<bool> {
        match self {
            Self::Low => Some(false),
            Self::High => Some(true),
            Self::Unknown | Self::Floating => None,
        }
    }

    /// The bit that the LCD samples. The pin has a pull-up, so Z counts as 1; X counts as 0.
    pub(crate) fn sampled(self) -> bool {
        matches!(self, Self::High | Self::Floating)
    }
}

impl From<bool> for Level {
    fn from(high: bool) -> Self {
        if high { Self::High } else { Self::Low }
    }
}

/// The levels of DB7-0. It prints as eight of `0`, `1`, `x` and `z`, DB7 first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bus {
    // The three masks never overlap, so equal levels mean equal fields.
    high: u8,
    unknown: u8,
    floating: u8,
}

impl Bus {
    /// A bus that nothing drives.
    pub const FLOATING: Self = Self {
        high: 0,
        unknown: 0,
        floating: 0xFF,
    };
    pub(crate) const UNKNOWN: Self = Self {
        high: 0,
        unknown: 0xFF,
        floating: 0,
    };

    /// `byte` on the lines set in `lines`, with the others floating.
    pub(crate) fn driving(byte: u8, lines: u8) -> Self {
        Self {
            high: byte & lines,
            unknown: 0,
            floating: !lines,
        }
    }

    /// The level of DB`line`. Lines past DB7 float.
    pub fn level(self, line: u8) -> Level {
        match 1u8.checked_shl(line.into()) {
            Some(bit) if self.unknown & bit != 0 => Level::Unknown,
            Some(bit) if self.floating & bit == 0 => Level::from(self.high & bit != 0),
            _ => Level::Floating,
        }
    }

    /// This bus with DB`line` at `level`. Lines past DB7 are ignored.
    #[must_use]
    pub fn with(self, line: u8, level: Level) -> Self {
        let bit = 1u8.checked_shl(line.into()).unwrap_or(0);
        let mut bus = Self {
            high: self.high & !bit,
            unknown: self.unknown & !bit,
            floating: self.floating & !bit,
        };
        match level {
            Level::Low => {}
            Level::High => bus.high |= bit,
            Level::Unknown => bus.unknown |= bit,
            Level::Floating => bus.floating |= bit,
        }
        bus
    }

    /// The byte that the LCD takes: floating lines are pulled up, and unknown ones count as 0.
    pub fn sampled(self) -> u8 {
        self.high | self.floating
    }

    pub(crate) fn unknown_lines(self) -> u8 {
        self.unknown
    }

    pub(crate) fn floating_lines(self) -> u8 {
        self.floating
    }

    pub(crate) fn lines_differing_from(self, other: Self) -> u8 {
        (self.high ^ other.high) | (self.unknown ^ other.unknown) | (self.floating ^ other.floating)
    }
}

impl From<u8> for Bus {
    fn from(byte: u8) -> Self {
        Self::driving(byte, 0xFF)
    }
}

impl fmt::Display for Bus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for line in (0..8).rev() {
            write!(f, "{}", self.level(line).to_char())?;
        }
        Ok(())
    }
}

/// What the MPU puts on the LCD's pins at one instant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Pins {
    /// Enable.
    pub e: Level,
    /// Register select: low for instructions and status, high for data.
    pub rs: Level,
    /// Low to write, high to read.
    pub rw: Level,
    /// The data bus. With 4-bit wiring, DB3-0 float.
    pub db: Bus,
}

impl Pins {
    pub(crate) const UNKNOWN: Self = Self {
        e: Level::Unknown,
        rs: Level::Unknown,
        rw: Level::Unknown,
        db: Bus::UNKNOWN,
    };

    /// The pins during a write.
    pub fn write(e: bool, rs: bool, db: impl Into<Bus>) -> Self {
        Self {
            e: e.into(),
            rs: rs.into(),
            rw: Level::Low,
            db: db.into(),
        }
    }

    /// The pins during a read, with DB released.
    pub fn read(e: bool, rs: bool) -> Self {
        Self {
            e: e.into(),
            rs: rs.into(),
            rw: Level::High,
            db: Bus::FLOATING,
        }
    }
}
