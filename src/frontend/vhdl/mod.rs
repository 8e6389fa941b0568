//! The VHDL front end. It reads a design into a circuit, and makes copies of the sources that GHDL
//! runs as an FPGA would.
//!
//! Data flows through the files in this order:
//!
//! 1. `lexical` repairs the text, and `file` parses it with `vhdl_lang`. `syntax` has the helpers
//!    for walking the syntax tree.
//! 2. `library` finds design units by name, and `analysis_order` sorts their files for GHDL.
//! 3. `declare`, `subprograms`, `concurrent` and `statements` flatten one unit into `facts`. They
//!    look names up in a `scope`, which `subtypes` and `evaluate` extend to work out `types` and
//!    each `value`.
//! 4. `hierarchy` follows instances down from the top, whose generics come from `generics`, and
//!    builds the circuit from each unit's facts, with `evidence`, `dependencies`, `writes` and
//!    `defaults`.
//! 5. `adapt` edits copies of the sources, from the same facts.
//! 6. Before a run, `cut` takes out of those sources what cannot affect the LCD.
//!
//! In a mixed design, `boundary` first gives each Verilog module an entity.
//!
//! Only `vhdl_lang`'s parser is used. Its analysis gives no ranges and no values of generics.

mod adapt;
mod analysis_order;
mod annotations;
mod boundary;
mod concurrent;
mod cut;
mod declare;
mod defaults;
mod dependencies;
mod evaluate;
mod evidence;
mod facts;
mod file;
mod front_end;
mod generics;
mod hierarchy;
mod lexical;
mod library;
pub mod mends;
mod scope;
mod statements;
mod subprograms;
mod subtypes;
mod syntax;
mod types;
mod value;
mod writes;

pub(crate) use self::boundary::{
    EntityHeader, GenericForm, ModuleStub, StubMarker, StubPort, stub_modules,
};
pub(crate) use self::front_end::Vhdl;
pub use adapt::{Adaptation, Adapted, BoundsFault, CheckSite, LcdNets, markers};
pub use types::Type;
use vhdl_lang::ast::{AnyDesignUnit, AnyPrimaryUnit};

use self::declare::Generics;
use self::file::{Text, VhdlFile};
use self::hierarchy::Hierarchy;
use self::library::Library;
use crate::circuit::{BUNDLED_LCD, Design, Language, UnitOutline};
use crate::error::Error;
use crate::flags::ParamFlag;
use crate::project::Sources;

/// An outline of every entity. A file too broken to parse one is outlined under the name of its
/// first entity, so that its syntax error can be reported.
pub fn outlines(sources: &Sources) -> Vec<UnitOutline> {
    let files = library::parse_all(sources);
    let library = Library::new(sources, &files, None);
    let mut outlines = Vec::new();
    for file in &files {
        let count_before = outlines.len();
        outlines.extend(file.units().filter_map(|text| outline(&library, text)));
        if outlines.len() == count_before
            && let Some((location, _)) = file.error
            && let Some(name) = file.first_entity_name()
        {
            outlines.push(UnitOutline {
                name,
                language: Language::Vhdl,
                location,
                children: Vec::new(),
                has_ports: true,
            });
        }
    }
    outlines
}

fn outline<'a>(library: &Library<'a>, text: Text<'a>) -> Option<UnitOutline> {
    let AnyDesignUnit::Primary(AnyPrimaryUnit::Entity(entity)) = text.unit else {
        return None;
    };
    let mut children = Vec::new();
    if let Some(architecture) = library.secondary(text, None) {
        let facts = library.read(architecture, None, &Generics::new());
        for instance in &facts.instances {
            let key = facts.entity_key(instance);
            // VHDL ignores case, so a child is named as its declaration spells it.
            children.push(match library.entity(&key) {
                Some(child) => child.spelling(child.name_token()),
                None => key,
            });
        }
    }
    Some(UnitOutline {
        name: text.spelling(text.name_token()),
        language: Language::Vhdl,
        location: text.location(text.name_token()),
        children,
        has_ports: entity.port_clause.is_some(),
    })
}

/// The design below `top`, or why it cannot run.
pub fn elaborate(
    sources: &mut Sources,
    top: &UnitOutline,
    params: &[ParamFlag],
) -> Result<Design, Error> {
    let mut files = library::parse_all(sources);
    if needs_bundled_lcd(&files) {
        let id = sources.supply(
            &format!("{BUNDLED_LCD}.vhd"),
            include_str!("../../../hdl/lcdsim_hd44780.vhd"),
        )?;
        files.push(VhdlFile::parse(id, &sources.file(id).bytes));
    }
    adapt::leave_out_simulation_code(sources, &mut files, top.location.file, &top.name, params);
    let library = Library::new(sources, &files, Some(top.location.file));
    Ok(Hierarchy::new(&library, &top.name, params)?.design())
}

/// Whether the sources use the bundled LCD and do not define it themselves.
fn needs_bundled_lcd(files: &[VhdlFile]) -> bool {
    let units: Vec<_> = files.iter().flat_map(VhdlFile::units).collect();
    units.iter().any(|unit| unit.mentions(&[BUNDLED_LCD]))
        && !units.iter().any(|unit| unit.key() == BUNDLED_LCD)
}
