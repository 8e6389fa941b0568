//! The first difference between the DUT and the model in one run.

use crate::model::{Time, Transfer};

/// The first point at which a DUT and the model differ.
#[derive(Clone, Debug)]
pub(super) struct DutDivergence {
    /// When the difference was seen.
    pub at: Time,
    /// The last transfer before the difference that changed anything.
    pub after: Option<Transfer>,
    pub message: String,
    /// The DUT's state and the model's, in lines of text.
    pub states: Vec<String>,
    /// A read got no answer at all.
    pub is_unanswered: bool,
}
