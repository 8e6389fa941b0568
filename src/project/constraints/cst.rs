//! Gowin's `.cst`, whose clocks are in an `.sdc`:
//!
//! ```text
//! IO_LOC "clk" 52;
//! IO_PORT "btn" IO_TYPE=LVCMOS33 PULL_MODE=UP;
//! ```

use std::path::Path;

use super::parsed::{Constraints, PullSetting};
use super::pattern::PortPattern;
use super::statements;

pub(super) fn read(path: &Path, text: &str, constraints: &mut Constraints) {
    for statement in statements::split(path, text, &["IO_LOC", "IO_PORT"]) {
        let [_, port, pin, ..] = statement.words.as_slice() else {
            continue;
        };
        let port = PortPattern::exact_case(port);
        if statement.starts_with(&["IO_LOC"]) {
            constraints.add_location(port, pin);
        } else if statement.starts_with(&["IO_PORT"])
            && let Some([mode, ..]) = statement.after("PULL_MODE")
        {
            constraints.add_pull(port, PullSetting::from_mode(mode), &statement.place);
        }
    }
}
