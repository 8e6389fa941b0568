//! Writes the design's symbolic model, with which the harness proves what can be skipped.
//!
//! The model is a translation of the very C++ that simulates the design, so it cannot order events
//! in another way. `cpp/` parses that C++, and `lower/` turns one time step into the small program of
//! `program.rs`, whose expressions are in `term.rs`. `tb/verilator/model.h` interprets the program,
//! so nothing is compiled twice. `obstacles.rs` names the user's line where skipping fails.

mod cpp;
mod lower;
mod obstacles;
mod program;
mod term;

use std::thread;

use self::cpp::{CppOutline, cpp_tokens};
pub(super) use self::obstacles::{Obstacle, ObstacleFinder};

/// The class of the wrapper, with all the modules that Verilator has inlined.
pub(super) const ROOT: &str = "Vsocket___024root";
/// The code that decides what model a design gets.
pub(super) const RECIPE: &str = concat!(
    include_str!("mod.rs"),
    include_str!("cpp/lexer.rs"),
    include_str!("cpp/outline.rs"),
    include_str!("cpp/parser.rs"),
    include_str!("lower/methods.rs"),
    include_str!("lower/mod.rs"),
    include_str!("lower/native.rs"),
    include_str!("lower/places.rs"),
    include_str!("lower/runtime.rs"),
    include_str!("lower/statements.rs"),
    include_str!("lower/values.rs"),
    include_str!("lower/wide.rs"),
    include_str!("obstacles.rs"),
    include_str!("program.rs"),
    include_str!("term.rs"),
);
/// The tree is as deep as the longest chain of `else if`, and is walked by recursion.
const STACK_BYTES: usize = 256 << 20;

/// The C++ function `lcdsim_model`, for Verilator's headers and sources in `code`.
pub(super) fn model(code: &str, finder: &ObstacleFinder) -> String {
    let translate = || {
        let tokens = cpp_tokens(code);
        let program = lower::lower(&CppOutline::of(&tokens), ROOT)?;
        Ok(program.to_cpp(|obstacle| finder.describe(obstacle)))
    };
    let translated = thread::scope(|scope| {
        let builder = thread::Builder::new().stack_size(STACK_BYTES);
        match builder.spawn_scoped(scope, translate) {
            Ok(thread) => thread.join().unwrap_or(Err(Obstacle::UnknownCpp)),
            Err(_) => Err(Obstacle::TooLarge),
        }
    });
    translated.unwrap_or_else(|obstacle| no_model(&obstacle, finder))
}

/// The C++ function `lcdsim_model`, for a design that cannot be skipped over at all.
pub(super) fn no_model(obstacle: &Obstacle, finder: &ObstacleFinder) -> String {
    program::cpp_without_model(finder.describe(obstacle).as_deref())
}
