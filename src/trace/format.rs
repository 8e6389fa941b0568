//! Tells a file's format by its contents.

use std::path::Path;

use super::error::{Error, Result};
use super::input::Input;

pub(super) enum Format {
    Vcd,
}

impl Format {
    pub(super) fn of(input: &Input, _: &Path) -> Result<Self> {
        if input.head.is_empty() {
            return Err(Error::new("the file is empty", "let the simulator or the export finish, then check it again"));
        }
        Ok(Self::Vcd)
    }
}
