//! `fst-reader` panics on some damaged files. That must be an error like any other, with no panic
//! message.

use std::cell::Cell;
use std::fmt::Display;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::trace::error::{Result, TraceError};

thread_local! {
    static GUARDING: Cell<bool> = const { Cell::new(false) };
}

/// Runs a call into `fst-reader`, and turns its errors and panics into ours.
pub(super) fn guarded<T, E: Display>(
    read: impl FnOnce() -> std::result::Result<T, E>,
) -> Result<T> {
    static INSTALL_HOOK: Once = Once::new();
    INSTALL_HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !GUARDING.get() {
                usual(info);
            }
        }));
    });
    GUARDING.set(true);
    // After an error the reader is only dropped, so its state does not matter.
    let result = panic::catch_unwind(AssertUnwindSafe(read));
    GUARDING.set(false);
    let message = match result {
        Ok(Ok(value)) => return Ok(value),
        Ok(Err(error)) => format!("the FST is damaged: {error}"),
        Err(_) => {
            "the FST is damaged, or uses a part of the format that lcdsim does not read".into()
        }
    };
    Err(TraceError::new(
        message,
        "if GTKWave opens it, convert it with fst2vcd; otherwise record it again",
    ))
}
