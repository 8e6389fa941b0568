//! Sorts files into the order in which GHDL must analyse them: each after the files that it needs.

use std::collections::HashSet;

use vhdl_lang::ast::{AnyDesignUnit, AnyPrimaryUnit};

use super::declare::Generics;
use super::file::{Text, VhdlFile};
use super::library::Library;
use super::syntax;
use crate::circuit::FileId;

impl<'a> Library<'a> {
    /// The files that hold `units` and all that they need, in analysis order.
    pub fn analysis_order(&self, units: impl IntoIterator<Item = Text<'a>>) -> Vec<&'a VhdlFile> {
        let mut seen = HashSet::new();
        let mut order = Vec::new();
        let mut wanted: Vec<&VhdlFile> = units.into_iter().map(|text| text.file).collect();
        // The top's file goes last, so that its units replace any others of the same name.
        while let Some(file) = wanted.pop() {
            let count_before = order.len();
            self.add_with_prerequisites(file, &mut seen, &mut order);
            for text in order[count_before..].iter().flat_map(|file| file.units()) {
                if let AnyDesignUnit::Primary(AnyPrimaryUnit::Package(_)) = text.unit
                    && let Some(body) = self.secondary(text, None)
                {
                    wanted.push(body.file);
                }
            }
        }
        order
    }

    fn add_with_prerequisites(
        &self,
        file: &'a VhdlFile,
        seen: &mut HashSet<FileId>,
        order: &mut Vec<&'a VhdlFile>,
    ) {
        if seen.insert(file.id) {
            for needed in file.units().flat_map(|text| self.prerequisites(text)) {
                self.add_with_prerequisites(needed.file, seen, order);
            }
            order.push(file);
        }
    }

    /// The units that must be analysed before `text`.
    fn prerequisites(&self, text: Text<'a>) -> Vec<Text<'a>> {
        let libraries = self.own_libraries(text);
        let mut keys = Vec::new();
        for name in text.dotted_names() {
            if libraries.contains(&name.prefix) {
                keys.push(name.suffix);
            }
        }
        // If only a vendor's package declares a component, the adapted copy instantiates the entity
        // directly, which must then be analysed first.
        if libraries.len() > 1 {
            for instance in self.read(text, None, &Generics::new()).instances {
                let name = &instance.name.item;
                if instance.context.scope.meaning(name).is_none() {
                    keys.extend(syntax::last_word(name));
                }
            }
        }
        keys.push(text.key());
        keys.iter().filter_map(|key| self.primary(key)).collect()
    }
}
