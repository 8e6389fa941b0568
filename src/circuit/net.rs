//! Ports and signals, their ranges and their bits.

use std::fmt;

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
    /// `None` for a scalar. A type that is not a plain vector counts as its bits, from `width - 1`
    /// down to 0.
    pub range: Option<Range>,
    /// A VHDL type as the source spells it, for the wrapper. In Verilog, the unpacked dimensions,
    /// as in `[0:31]`.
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

    /// The bits, from the right.
    pub fn bits(&self) -> impl DoubleEndedIterator<Item = Bit> {
        (0..self.width()).map(|offset| self.bit(offset))
    }

    pub fn bit(&self, offset: usize) -> Bit {
        Bit {
            net: self.name.clone(),
            index: self.range.map(|range| range.index_at(offset)),
            offset,
        }
    }
}

/// The bounds of a vector as they are declared: `[7:0]`, `[0:3]`, `(11 downto 8)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Range {
    pub left: i64,
    pub right: i64,
}

impl Range {
    /// `[width - 1 : 0]`.
    pub fn of_width(width: usize) -> Self {
        Self {
            left: i64::try_from(width)
                .unwrap_or(i64::MAX)
                .saturating_sub(1)
                .max(0),
            right: 0,
        }
    }

    pub fn single(index: i64) -> Self {
        Self {
            left: index,
            right: index,
        }
    }

    pub fn width(self) -> usize {
        usize::try_from(self.left.abs_diff(self.right))
            .unwrap_or(usize::MAX)
            .saturating_add(1)
    }

    /// The index of the bit that is `offset` from the right end.
    pub fn index_at(self, offset: usize) -> i64 {
        let offset = i64::try_from(offset).unwrap_or(i64::MAX);
        if self.left >= self.right {
            self.right.saturating_add(offset)
        } else {
            self.right.saturating_sub(offset)
        }
    }

    /// How far `index` is from the right end, if it is in range.
    pub fn offset_of(self, index: i64) -> Option<usize> {
        if index < self.left.min(self.right) || index > self.left.max(self.right) {
            return None;
        }
        usize::try_from(index.abs_diff(self.right)).ok()
    }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.left == self.right {
            write!(f, "[{}]", self.left)
        } else {
            write!(f, "[{}:{}]", self.left, self.right)
        }
    }
}

/// One bit of a net. It prints as Verilog names it: `e` or `JB[6]`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Bit {
    /// A port of the top or, with `.` between scopes, a net in or below it.
    pub net: String,
    /// The index as the source declares it, or `None` for a scalar.
    pub index: Option<i64>,
    /// How far it is from the net's right end.
    pub offset: usize,
}

impl fmt::Display for Bit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.net)?;
        match self.index {
            Some(index) => write!(f, "[{index}]"),
            None => Ok(()),
        }
    }
}
