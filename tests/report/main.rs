//! The files that the command leaves, as their readers see them.

#[path = "../common/mod.rs"]
mod common;

mod browser;
mod images;
mod page;
mod trace;
mod waves;
