//! What a wrapper adds when the design under test (DUT) is itself a device, such as an LCD.

use crate::circuit::Bit;
use crate::error::Error;

pub(crate) struct DutWiring<'a> {
    /// The `inout` bits that the harness drives. The harness's inputs end with two extra groups of
    /// one bit for each, last first: whether it is driven, and then at what level.
    pub shared: &'a [Option<Bit>],
    /// The signals that `S` messages report.
    pub signals: Vec<&'a dyn StateSignal>,
}

impl DutWiring<'_> {
    /// How many input bits follow the top's own.
    pub(crate) fn input_bits(&self) -> usize {
        2 * self.shared.len()
    }
}

/// A signal of the DUT that is reported as a row of bytes.
pub(crate) trait StateSignal {
    /// The signal's path from the top.
    fn path(&self) -> &str;

    /// The byte that marks this signal's messages in VHDL, where each signal is sent on its own.
    fn tag(&self) -> usize;

    /// Whether a plain vector is one value, and not a row of bytes.
    fn is_one_value(&self) -> bool;

    /// Whether it is a flat memory whose first byte is at the right.
    fn first_byte_is_rightmost(&self) -> bool;

    /// In Verilog, the indices of each word of an array. Empty for a vector.
    fn array_words(&self) -> Vec<String>;

    /// In Verilog, how many bytes are sent.
    fn byte_count(&self) -> usize;

    /// In VHDL the type decides how many bytes are sent. Refuses a count that does not fit.
    fn check_byte_count(&self, bytes: usize) -> Result<(), Error>;
}
