//! The VHDL front end: reads a design, and makes copies of it that a simulator runs as an FPGA would.

mod adapt;
mod declare;
mod evaluate;
mod evidence;
mod facts;
mod file;
mod generics;
mod hierarchy;
mod lexical;
mod library;
mod scope;
mod statements;
mod syntax;
mod types;

pub use adapt::{Adaptation, Adapted, Fault};
pub use types::Type;
use vhdl_lang::ast::{AnyDesignUnit, AnyPrimaryUnit};

use self::declare::Generics;
use self::file::{File, Text};
use self::hierarchy::Hierarchy;
use self::library::Library;
use crate::circuit::{BUNDLED_LCD, Design, Language, Needs, Outline};
use crate::error::Error;
use crate::flags::ParamFlag;
use crate::project::Sources;

/// Every entity. A file too broken to show one is outlined under its own name, so that its error can be told.
pub fn outlines(sources: &Sources) -> Vec<Outline> {
    let files = library::parse_all(sources);
    let library = Library::new(sources, &files, None);
    let of_file = |file| {
        let found: Vec<_> = File::units(file)
            .filter_map(|text| outline(&library, text))
            .collect();
        let broken = file
            .error
            .as_ref()
            .filter(|_| found.is_empty())
            .map(|&(place, _)| {
                let name = file.first_entity_name()?;
                Some(Outline {
                    name,
                    language: Language::Vhdl,
                    place,
                    children: Vec::new(),
                    has_ports: true,
                })
            });
        found.into_iter().chain(broken.flatten())
    };
    files.iter().flat_map(of_file).collect()
}

fn outline<'a>(library: &Library<'a>, text: Text<'a>) -> Option<Outline> {
    let AnyDesignUnit::Primary(AnyPrimaryUnit::Entity(entity)) = text.unit else {
        return None;
    };
    let body = library
        .secondary(text, None)
        .map(|body| library.read(body, None, &Generics::new()));
    let children = body.iter().flat_map(|facts| {
        facts
            .instances
            .iter()
            .map(|instance| facts.entity_key(instance))
    });
    // As each is spelled where it is declared, since VHDL ignores case.
    let spelled = |key: String| {
        library
            .entity(&key)
            .map_or(key, |entity| entity.spelling(entity.name_token()))
    };
    Some(Outline {
        name: text.spelling(text.name_token()),
        language: Language::Vhdl,
        place: text.place(text.name_token()),
        children: children.map(spelled).collect(),
        has_ports: entity.port_clause.is_some(),
    })
}

/// The design below `top`, or why it cannot run.
pub fn elaborate(
    sources: &mut Sources,
    top: &Outline,
    params: &[ParamFlag],
) -> Result<Design, Error> {
    let mut files = library::parse_all(sources);
    let units = || files.iter().flat_map(File::units);
    if units().any(|unit| unit.mentions(&[BUNDLED_LCD]))
        && !units().any(|unit| unit.key() == BUNDLED_LCD)
    {
        let id = sources.supply(
            &format!("{BUNDLED_LCD}.vhd"),
            include_str!("../../../hdl/lcdsim_hd44780.vhd"),
        )?;
        files.push(File::parse(id, &sources.file(id).bytes));
    }
    let library = Library::new(sources, &files, Some(top.place.file));
    let hierarchy = Hierarchy::new(&library, &top.name, params)?;
    let files = hierarchy.files.iter().map(|file| file.id).collect();
    let units = hierarchy.nodes.into_iter().map(|node| node.unit).collect();
    Ok(Design {
        language: Language::Vhdl,
        units,
        files,
        needs: Needs::default(),
    })
}
