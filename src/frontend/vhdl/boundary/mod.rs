//! What a mixed design needs of VHDL.
//!
//! - `entity` reads the generics and ports of an entity that Verilog instantiates, and gives its
//!   generics Verilog's values.
//! - `uses` finds where VHDL declares or instantiates a Verilog module, and makes each such place
//!   name a stub of its own. `components` and `instances` work out its generics and ports.
//! - `stub` writes that stub: an entity whose signals mark the instance in a netlist.

mod components;
mod entity;
mod instances;
mod stub;
mod uses;

pub(crate) use self::entity::EntityHeader;
pub(crate) use self::stub::{GenericForm, ModuleStub, StubMarker, StubPort};
pub(crate) use self::uses::stub_modules;
