//! A controller's timing limits and features.
//!
//! `types` declares [`Profile`]. `load` makes one from a built-in name or from a user's TOML: it
//! picks the base profile, and `parse` sets the fields that the text gives, finding each in the
//! table of `keys`. The built-in profiles are the TOML files in `builtin/`, read like a user's own.

mod keys;
mod load;
mod parse;
mod types;

pub use types::Profile;
pub(crate) use types::{ExecutionClass, Feature, InitFlow};
