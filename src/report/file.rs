//! A finished report file in memory, and the mark that identifies lcdsim as its writer.

/// Every file that lcdsim writes has this text near its start, which is how lcdsim tells its own
/// files from the user's.
pub(crate) const MARK: &str = "Written by lcdsim";

pub(crate) struct File {
    pub name: String,
    pub bytes: Vec<u8>,
}

impl File {
    pub(crate) fn new(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self {
            name: name.into(),
            bytes: bytes.into(),
        }
    }
}

/// [`MARK`] and the version.
pub(super) fn generator() -> String {
    format!("{MARK} {}", env!("CARGO_PKG_VERSION"))
}
