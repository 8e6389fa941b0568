//! Designs in both languages. No tool reads both, so each side gets stubs for the other's units.
//!
//! A *part* is a VHDL entity with one set of generics, and all the VHDL below it: the top, or one that
//! Verilog instantiates. In the end it runs as a Verilog module, its netlist. All the Verilog is one
//! design, in which each part is a *skeleton* until then: a module with the part's ports and its
//! Verilog instances.
//!
//! 1. `entity_stub` gives each instantiated entity a module of its name, which picks a part by its
//!    parameters. `vhdl::boundary` gives each use of a Verilog module an entity. `staging` writes
//!    both kinds.
//! 2. `front_end` has the Verilog elaborated. Each new set of parameters in that makes a `part`,
//!    whose skeleton may lead to more, until none is new.
//! 3. `join` makes one circuit of the Verilog and the parts, for inference.
//! 4. Once the pins are known, `build` keeps the parts that can affect them.

mod build;
mod entity_stub;
mod front_end;
mod join;
mod part;
mod staging;

pub(crate) use self::build::{BuiltPart, LiveNets};
pub(crate) use self::front_end::{MixedDesign, MixedFrontEnd};
