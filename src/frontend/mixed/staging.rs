//! Finds the stubs that a design needs, and writes them and the skeletons to the staging folder.

use std::collections::HashMap;

use super::entity_stub::EntityStub;
use super::front_end::MixedFrontEnd;
use super::part::VhdlPart;
use crate::circuit::{Design, Language, Range, SourceLocation, UnitOutline};
use crate::error::Error;
use crate::frontend::vhdl;
use crate::project::Sources;

impl MixedFrontEnd<'_> {
    pub(super) fn add_stubs(
        &mut self,
        sources: &mut Sources,
        boundaries: &[[&UnitOutline; 2]],
    ) -> Result<(), Error> {
        let mut modules = Vec::new();
        for &[parent, child] in boundaries {
            if child.language == Language::Vhdl {
                let spellings = parent.children.iter();
                for name in spellings.filter(|it| it.eq_ignore_ascii_case(&child.name)) {
                    self.add_entity_stub(sources, parent, name, child)?;
                }
            } else if !self.stubbed_modules.contains(&child.name) {
                modules.push(child);
            }
        }
        modules.sort_by_key(|module| &module.name);
        modules.dedup_by_key(|module| &module.name);
        let mut headers = Vec::new();
        for module in modules {
            headers.push(self.verilog.header(sources, module)?);
        }
        self.stubbed_modules
            .extend(headers.iter().map(|it| it.name.clone()));
        vhdl::stub_modules(sources, &headers, &mut self.module_stubs);
        Ok(())
    }

    fn add_entity_stub(
        &mut self,
        sources: &mut Sources,
        parent: &UnitOutline,
        name: &str,
        entity: &UnitOutline,
    ) -> Result<(), Error> {
        let stubs = &mut self.entity_stubs;
        let index = stubs
            .iter()
            .position(|it| it.module == name)
            .unwrap_or(stubs.len());
        if index == stubs.len() {
            stubs.push(EntityStub::new(sources, name, entity)?);
        } else if stubs[index].entity.location != entity.location {
            // This top is nearer to another version of the entity.
            stubs[index].header = vhdl::EntityHeader::read(sources, entity)?;
            stubs[index].entity = entity.clone();
        }
        stubs[index].read_instances(sources, parent.location.file);
        Ok(())
    }

    /// `ranges` has the bounds that are known, by the numbers of the stub and the port.
    pub(super) fn write_module_stubs(
        &mut self,
        sources: &mut Sources,
        ranges: &HashMap<(usize, usize), Option<Range>>,
    ) -> Result<(), Error> {
        for stub in &mut self.module_stubs {
            for (position, port) in stub.ports.iter_mut().enumerate() {
                port.range = ranges.get(&(stub.number, position)).copied().flatten();
            }
            stub.file = Some(sources.supply_stub(
                stub.file,
                stub.location,
                Language::Vhdl,
                &stub.text(),
            )?);
        }
        Ok(())
    }

    pub(super) fn write_verilog_stubs(
        &mut self,
        sources: &mut Sources,
        parts: &mut [VhdlPart],
        earlier: Option<&Design>,
    ) -> Result<(), Error> {
        let is_exact = self.is_exact(parts);
        for (index, stub) in self.entity_stubs.iter_mut().enumerate() {
            let own: Vec<_> = parts.iter().filter(|it| it.stub == Some(index)).collect();
            let text = stub.text(&own, earlier.is_some(), !is_exact);
            stub.file = Some(sources.supply_stub(
                stub.file,
                stub.entity.location,
                Language::Verilog,
                &text,
            )?);
        }
        // Those of an earlier elaboration have the same names.
        for &file in &self.skeleton_files {
            sources.supply_stub(
                Some(file),
                SourceLocation { file, line: 1 },
                Language::Verilog,
                "",
            )?;
        }
        for (number, part) in parts.iter_mut().enumerate() {
            let text = part.skeleton(sources, &self.module_stubs, earlier);
            let free = self.skeleton_files.get(number).copied();
            let file = sources.supply_stub(free, part.entity.location, Language::Verilog, &text)?;
            if free.is_none() {
                self.skeleton_files.push(file);
            }
            part.file = Some(file);
        }
        self.verilog.scan_again();
        Ok(())
    }

    /// Gives a stub's port that has no bounds those of the module. Without them, it could not be
    /// given `(others => '0')`, and its bits could not be followed.
    pub(super) fn give_stubs_their_ranges(
        &mut self,
        sources: &mut Sources,
        verilog: &Design,
        parts: &mut [VhdlPart],
    ) -> Result<(), Error> {
        let mut ranges = HashMap::new();
        for part in parts.iter() {
            for child in part.children(&self.module_stubs) {
                for (position, port) in child
                    .stub
                    .ports
                    .iter()
                    .enumerate()
                    .filter(|(_, it)| it.lacks_range)
                {
                    let net = part
                        .port_of(&child, port, verilog)
                        .filter(|_| child.is_exact());
                    let range = net.map(|net| match net.range {
                        Some(range) if range.left.min(range.right) >= 0 => range,
                        _ => Range::of_width(net.width()),
                    });
                    let common = ranges.entry((child.stub.number, position)).or_insert(range);
                    if *common != range {
                        *common = None;
                    }
                }
            }
        }
        if ranges.is_empty() {
            return Ok(());
        }
        self.write_module_stubs(sources, &ranges)?;
        for part in parts {
            part.design =
                part.with_own_ports(vhdl::elaborate(sources, &part.entity, &part.params)?);
        }
        Ok(())
    }
}
