//! The parts of the top's entity that a wrapper must repeat in order to instantiate it.

use std::ops::Range;
use std::rc::Rc;

use vhdl_lang::HasTokenSpan;

use crate::circuit::FileId;
use crate::frontend::vhdl::hierarchy::Hierarchy;
use crate::frontend::vhdl::scope::{Object, ObjectKind};
use crate::frontend::vhdl::syntax;
use crate::frontend::vhdl::types::Type;

pub struct TopPort {
    pub name: String,
    pub kind: Type,
    /// The subtype as the adapted copy declares it.
    pub subtype: String,
}

/// Clauses and subtypes are kept as byte ranges in `file`, since edits may still change their text.
pub struct TopInterface {
    pub file: FileId,
    /// The library and use clauses.
    pub context: Vec<Range<usize>>,
    /// The name, subtype and value of each generic.
    pub generics: Vec<(String, String, String)>,
    /// Each port with its subtype.
    pub ports: Vec<(Rc<Object>, Range<usize>)>,
}

impl TopInterface {
    pub fn new(hierarchy: &Hierarchy<'_>) -> Self {
        let entity = &hierarchy.nodes[0].entity;
        let text = entity.text;
        let mut generics = Vec::new();
        let mut ports = Vec::new();
        for declaration in &entity.declarations {
            let subtype = syntax::subtype_span(declaration.subtype);
            for object in &declaration.objects {
                match object.class {
                    ObjectKind::Port(_) => ports.push((object.clone(), text.range(subtype))),
                    ObjectKind::Generic => {
                        let key = object.name.to_lowercase();
                        let setting = hierarchy.settings.iter().find(|setting| setting.key == key);
                        let value = match (setting, declaration.initial) {
                            (Some(setting), _) => setting.literal.clone(),
                            (None, Some(default)) => text.spelling(default.span),
                            (None, None) => continue,
                        };
                        generics.push((object.name.clone(), text.spelling(subtype), value));
                    }
                    _ => {}
                }
            }
        }
        let context = text
            .context()
            .iter()
            .map(|item| text.statement(item.span()))
            .collect();
        Self {
            file: text.file.id,
            context,
            generics,
            ports,
        }
    }
}
