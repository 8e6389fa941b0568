//! What there is to build of a mixed design, once it is known what can affect the LCD.

use std::collections::BTreeSet;

use super::front_end::{MixedDesign, MixedFrontEnd};
use super::join::join;
use super::part::VhdlPart;
use crate::circuit::{BUNDLED_LCD, Design, Direction, Language};
use crate::error::Error;
use crate::flags::ParamFlag;
use crate::frontend::front_end::{CutDesign, CutRequest, FrontEnd};
use crate::frontend::vhdl::{ModuleStub, Vhdl};
use crate::project::Sources;
use crate::tools::write_file;

/// For each unit of a circuit, the nets that may affect the LCD.
pub(crate) type LiveNets = Vec<BTreeSet<String>>;

/// A VHDL part that needs a netlist.
pub(crate) struct BuiltPart {
    pub sources: Sources,
    pub design: Design,
    pub params: Vec<ParamFlag>,
    /// The name that the Verilog has for it.
    pub module: String,
    /// The ports to drive. `None` for the top, whose pins tell that.
    pub outputs: Option<BTreeSet<String>>,
    pub stubs: Vec<ModuleStub>,
}

pub(crate) struct LiveDesign {
    /// The Verilog to compile with `parts`. With none, the whole design in the top's language.
    pub design: Design,
    /// `None` if only the top's language can affect the LCD. The other then has stubs that do nothing.
    pub parts: Option<Vec<BuiltPart>>,
    /// With `parts`, its design is the one circuit.
    pub cut: Option<CutDesign>,
}

impl MixedDesign {
    /// `live` is that of the one circuit.
    fn needs_both_languages(
        &self,
        live: &LiveNets,
        live_nets: &dyn Fn(&Design) -> LiveNets,
        sources: &Sources,
    ) -> bool {
        let units = &self.circuit.units;
        // An HDL LCD is known by its index in the one circuit.
        if units
            .iter()
            .any(|unit| unit.name.eq_ignore_ascii_case(BUNDLED_LCD))
        {
            return true;
        }
        if self.circuit.language == Language::Vhdl || self.verilog.needs.verilator_refusal.is_none()
        {
            return units
                .iter()
                .zip(live)
                .any(|(unit, live)| unit.is_foreign && !live.is_empty());
        }
        // Icarus merges a port with the net on it, so only the skeletons show what comes out of a part.
        let mut all = self.verilog.units.iter().zip(live_nets(&self.verilog));
        all.any(|(unit, live)| {
            let mut own = unit
                .nets
                .iter()
                .filter(|it| it.direction != Some(Direction::Input));
            sources.file(unit.location.file).is_stub && own.any(|it| live.contains(&it.name))
        })
    }
}

impl MixedFrontEnd<'_> {
    /// `request` is for the one circuit. Unless `may_cut`, the top's language is left whole.
    pub(crate) fn live_design(
        &self,
        design: MixedDesign,
        live_nets: &dyn Fn(&Design) -> LiveNets,
        request: &CutRequest,
        may_cut: bool,
    ) -> Result<LiveDesign, Error> {
        let units = &design.circuit.units;
        let mut live = live_nets(&design.circuit);
        let is_mixed = design.needs_both_languages(&live, live_nets, request.sources);
        if !is_mixed && request.top.language == Language::Vhdl {
            let whole = design.parts[0].design.clone();
            let mut cut = None;
            if may_cut {
                cut = Vhdl.cut(&CutRequest {
                    design: &whole,
                    ..*request
                })?;
            }
            return Ok(LiveDesign {
                design: whole,
                parts: None,
                cut,
            });
        }
        // With the true parameters, a module may use more of a part than it seems to.
        let is_exact = self.is_exact(&design.parts);
        for (unit, live) in units.iter().zip(&mut live) {
            let outputs = unit
                .ports()
                .filter(|it| it.direction != Some(Direction::Input));
            let outputs = outputs.map(|it| it.name.clone());
            *live = outputs
                .filter(|it| is_mixed && (live.contains(it) || !is_exact))
                .collect();
        }
        let mut cut = None;
        if may_cut && (is_exact || !is_mixed) {
            let is_verilog_top = request.top.language == Language::Verilog;
            cut = self.verilog.cut(&CutRequest {
                design: &design.verilog,
                top: &design.verilog_top,
                params: if is_verilog_top { request.params } else { &[] },
                ..*request
            })?;
        }

        let mut verilog = cut
            .as_ref()
            .map_or(&design.verilog, |it| &it.design)
            .clone();
        let mut parts = Vec::new();
        for (part, unit) in design.parts.iter().zip(&design.part_units) {
            let outputs = unit.map(|it| live[it].clone()).unwrap_or_default();
            if part.stub.is_none() || !outputs.is_empty() {
                verilog.files.retain(|&file| Some(file) != part.file);
                parts.push(self.built_part(part, outputs, request, may_cut)?);
            } else if let Some(file) = part.file {
                for sources in cut.iter().map(|it| &it.sources).chain([request.sources]) {
                    write_file(
                        &sources.folder().join(&sources.file(file).staged),
                        part.empty_module(),
                    )?;
                }
            }
        }
        if !is_mixed {
            return Ok(LiveDesign {
                design: design.verilog,
                parts: None,
                cut,
            });
        }
        if let Some(cut) = &mut cut {
            let language = request.top.language;
            cut.design = join(
                self,
                &cut.sources,
                language,
                &cut.design,
                &design.parts,
                true,
            )?
            .circuit;
        }
        Ok(LiveDesign {
            design: verilog,
            parts: Some(parts),
            cut,
        })
    }

    fn built_part(
        &self,
        part: &VhdlPart,
        outputs: BTreeSet<String>,
        whole: &CutRequest,
        may_cut_top: bool,
    ) -> Result<BuiltPart, Error> {
        let is_top = part.stub.is_none();
        let watched = Vec::from_iter(outputs.iter().cloned());
        let mut request = CutRequest {
            design: &part.design,
            top: &part.entity,
            params: &part.params,
            ..*whole
        };
        if !is_top {
            (request.watched, request.has_plain_outputs) = (&watched, false);
        }
        let mut cut = None;
        if may_cut_top || !is_top {
            cut = Vhdl.cut(&request)?;
        }
        let (sources, design) = match cut {
            Some(cut) => (cut.sources, part.with_own_ports(cut.design)),
            None => (
                whole.sources.duplicate_for(&part.entity)?,
                part.design.clone(),
            ),
        };
        Ok(BuiltPart {
            sources,
            design,
            params: part.params.clone(),
            module: part.module.clone(),
            outputs: (!is_top).then_some(outputs),
            stubs: self.module_stubs.clone(),
        })
    }
}
