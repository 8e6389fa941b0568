//! Verilog as text: which files a top needs, and the edits to their copies.
//!
//! A student's folder holds experiments that do not compile and second copies of modules, and tools
//! must see none of them. The text is read only far enough for that; a simulator does the parsing.
//!
//! 1. `scan` lists what one file defines and mentions, and `index` holds that for all the files.
//! 2. `compile_list` follows a top's instances. `ranking` chooses among files that define the same
//!    name, and `order` puts macros, types and packages before their users.
//! 3. `prune` hides the other modules in the copies, and applies the `fixups` for code that only
//!    FPGA tools accept.
//! 4. `hoist` moves declarations up, if Icarus refuses the result.
//!
//! `syntax` and `ports` hold the token patterns that several of these share.

mod compile_list;
mod fixups;
mod hoist;
mod index;
mod order;
mod ports;
mod prune;
mod ranking;
pub(crate) mod scan;
mod syntax;

pub(crate) use self::compile_list::CompileList;
pub(super) use self::hoist::hoist_declarations;
pub(super) use self::index::VerilogIndex;
pub(super) use self::prune::prune_copies;
