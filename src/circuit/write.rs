//! Who gives each net a value. Unlike dependencies, this covers constants too, so it tells a net
//! that nothing drives, and one that two drive.

use super::{Selection, SourceLocation};

/// Later rounds of a nest of loops have no [`WriteKind::LoopWord`].
pub const MAX_LOOP_ROUNDS: usize = 1024;

/// An assignment to a net, or a port connection that drives it.
#[derive(Clone, Debug)]
pub struct NetWrite {
    /// A net of the unit, or an instance's input as `instance.port`.
    pub to: Selection,
    /// Tells the unit's blocks, continuous assignments and connections apart.
    pub writer: usize,
    pub kind: WriteKind,
    /// The bits from the right, if they are a constant that no `always` block gives.
    pub constant: Option<Vec<bool>>,
    pub location: SourceLocation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WriteKind {
    /// Drives the bits at all times, and so must be their only driver.
    Sole,
    /// Drives one word of a memory, which the number tells from the others, as `Sole` drives a net.
    /// A block's write comes with a `Shared` one of the whole memory, so only an array of wires has
    /// no other kind.
    Word(u64),
    /// As `Word`, in one round of a loop. No RAM can do that, so the memory is made of registers.
    LoopWord(u64),
    /// Writes a memory at an address that varies. A RAM may have several such ports.
    RamPort,
    /// The block sets the variable with `=` before it reads it, as a loop counter. Several blocks
    /// may use one such variable.
    Scratch,
    /// May stand beside other drivers: an initial value or a tri-state buffer. This is also the
    /// kind where the front end cannot tell which bits are written, or by whom.
    Shared,
}

impl WriteKind {
    /// A word's number, from that of its later dimensions and its place in the one before those.
    pub fn address(later: u64, place: u64) -> u64 {
        later.rotate_left(20) ^ place
    }
}
