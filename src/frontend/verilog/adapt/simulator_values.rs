//! Finds `$time`, `$random` and their like where the logic depends on them. No FPGA has either.

use super::adapter::ModuleAdapter;
use super::outputs::OutputCone;
use super::warnings::Habit;
use crate::text::verilog_lexer::Token;

impl ModuleAdapter<'_, '_> {
    /// A value that is only printed or checked does not leave the module, and gets no warning.
    pub(super) fn warn_of_simulator_values(&mut self, cone: &OutputCone) {
        for token in self.module.span.clone() {
            if is_simulator_value(&self.tokens[token]) && self.feeds(cone, token) {
                let message = format!(
                    "the logic depends on `{}`, which only a simulator has, so it cannot be \
                     synthesised. It was run as it is written, which no FPGA will do",
                    self.tokens[token].name()
                );
                self.warn(Habit::SimulatorValue, token, message);
            }
        }
    }
}

/// Whether `token` names a system function that gives the time or a random number.
fn is_simulator_value(token: &Token) -> bool {
    token.text.starts_with(b"$dist_")
        || matches!(
            token.text,
            b"$time" | b"$stime" | b"$realtime" | b"$random" | b"$urandom" | b"$urandom_range"
        )
}
