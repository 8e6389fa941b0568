//! Calls `iverilog`, with a second try for Icarus 13, which wants declarations before their uses.

use super::source::hoist_declarations;
use crate::error::Error;
use crate::project::Sources;
use crate::tools::{Cancellation, Finished, Icarus, Tool};

/// Runs a call of `iverilog` on the copies of `sources`, and again with their declarations moved
/// up if it needs that.
pub(crate) fn compile_with_icarus(
    call: &Tool,
    sources: &Sources,
    cancellation: &Cancellation,
) -> Result<Finished, Error> {
    let finished = Icarus::compile(call, cancellation)?;
    if !finished.status.success()
        && may_be_use_before_declaration(&finished.stderr)
        && hoist_declarations(sources)?
    {
        return Icarus::compile(call, cancellation);
    }
    Ok(finished)
}

fn may_be_use_before_declaration(messages: &str) -> bool {
    messages.contains("Unable to bind") || messages.contains("declaration after use")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::samples;
    use crate::samples::ICARUS;

    #[test]
    fn only_13_refuses_a_use_before_the_declaration() {
        for release in ICARUS {
            let is_refused = |name| may_be_use_before_declaration(&samples::read(release, name));
            assert_eq!(
                is_refused("late_declaration.txt"),
                release == "icarus-13",
                "{release}"
            );
            assert!(
                !is_refused("syntax_error.txt") && !is_refused("unknown_module.txt"),
                "{release}"
            );
        }
    }
}
