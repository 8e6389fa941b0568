//! What Ctrl-C, SIGTERM and SIGHUP do: every command exits with status 2, and leaves no pass.

use std::sync::{Mutex, PoisonError};

use super::console::{print_data, print_error};
use super::flags::OutputFlags;
use crate::error::Error;
use crate::report::{self, OutputFolder, json};

const MESSAGE: &str = "the run was interrupted";

/// Held while reports are written, so that no verdict appears after a signal has withdrawn it.
static WRITING: Mutex<()> = Mutex::new(());

/// For a command that waits for other programs. It notices the signal, and reports what ran.
#[cfg(unix)]
pub(super) fn cancel_on_signal() {
    crate::tools::Cancellation::start(None);
}

/// Fails once a signal has come, after [`cancel_on_signal`].
pub(super) fn check() -> Result<(), Error> {
    #[cfg(unix)]
    crate::tools::Cancellation::default().check()?;
    Ok(())
}

/// For a command that only reads and computes. It ends at once, and says so in `output`.
pub(super) fn exit_on_signal(output: Option<OutputFlags>) {
    // Without a handler the signal still ends the process, with another status.
    let _ = ctrlc::set_handler(move || {
        hold_off(|| {
            if let Some(output) = &output {
                report_interruption(output);
            }
            print_error(MESSAGE);
            std::process::exit(2)
        })
    });
}

fn report_interruption(output: &OutputFlags) {
    if let Err(error) = OutputFolder::replace_verdict(&output.out, &report::failure_files(MESSAGE))
    {
        print_error(&error.to_string());
    }
    if output.json {
        print_data(&json::failure(MESSAGE));
    }
}

/// Does `work` with no signal acted on in the middle of it.
pub(super) fn hold_off<T>(work: impl FnOnce() -> T) -> T {
    let _held = WRITING.lock().unwrap_or_else(PoisonError::into_inner);
    work()
}
