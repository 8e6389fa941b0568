//! Takes out of the design what synthesis does not read: the code between `translate_off` and
//! `translate_on`.
//!
//! Code that cannot change the design stays, since a testbench may need it: context clauses, whole
//! units, declarations, ports, and statements that only check or print. So does a model of a core.

use std::collections::BTreeSet;
use std::ops::Range;

use vhdl_lang::HasTokenSpan;
use vhdl_lang::ast::Mode;

use super::adaptation::Adaptation;
use super::delays;
use crate::circuit::{BUNDLED_LCD, FileId, SourceLocation};
use crate::flags::ParamFlag;
use crate::frontend::pragmas::PRAGMA_WORDS;
use crate::frontend::vhdl::declare::Generics;
use crate::frontend::vhdl::facts::{Facts, InstanceStatement};
use crate::frontend::vhdl::file::VhdlFile;
use crate::frontend::vhdl::hierarchy::{Hierarchy, associations};
use crate::frontend::vhdl::library::Library;
use crate::frontend::vhdl::scope::{Declared, Object, ObjectKind};
use crate::frontend::vhdl::syntax;
use crate::project::Sources;

/// The procedures that change no signal of the design.
const PRINTING: [&str; 7] = [
    "write",
    "hwrite",
    "swrite",
    "writeline",
    "file_open",
    "file_close",
    "flush",
];

struct HiddenRegion {
    file: FileId,
    range: Range<usize>,
    /// Whether Quartus takes its own version of the code from the comments that follow.
    has_twin_in_comments: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum RegionFate {
    Stays,
    /// The design cannot run without it, and the FPGA has something else there.
    StandsIn,
    LeftOut,
}

struct RegionJudge<'j, 'a> {
    library: &'j Library<'a>,
    regions: &'j [HiddenRegion],
    /// The entities that are synthesised. `None` if the design cannot be elaborated as it is.
    fpga_units: Option<BTreeSet<String>>,
}

/// Blanks the regions that would change the design below `top`, and returns the warnings.
pub fn leave_out_simulation_code(
    sources: &Sources,
    files: &mut [VhdlFile],
    top_file: FileId,
    top: &str,
    params: &[ParamFlag],
) -> Vec<Adaptation> {
    let regions: Vec<_> = files.iter().flat_map(hidden_regions).collect();
    if regions.is_empty() {
        return Vec::new();
    }
    let library = Library::new(sources, files, Some(top_file));
    let hierarchy = Hierarchy::new(&library, top, params).ok();
    let judge = RegionJudge {
        library: &library,
        regions: &regions,
        fpga_units: hierarchy.map(|it| delays::fpga_units(&it.design(), &it)),
    };
    let fates: Vec<_> = regions.iter().map(|region| judge.fate(region)).collect();

    let mut warnings = Vec::new();
    for file in files {
        let mut left_out = Vec::new();
        for (region, &fate) in regions.iter().zip(&fates) {
            if region.file == file.id && fate != RegionFate::Stays {
                warnings.push(warning(file, region, fate));
                if fate == RegionFate::LeftOut {
                    left_out.push(region.range.clone());
                }
            }
        }
        if !left_out.is_empty() {
            *file = file.without(&left_out);
        }
    }
    warnings
}

fn warning(file: &VhdlFile, region: &HiddenRegion, fate: RegionFate) -> Adaptation {
    let uncertain = fate == RegionFate::StandsIn;
    let outcome = if uncertain {
        "but the design was run with it, as a model of what the FPGA has there"
    } else {
        "so the design was run without it"
    };
    Adaptation {
        location: SourceLocation {
            file: file.id,
            line: file.line_at(region.range.start),
        },
        message: format!("synthesis leaves out the code from here to `translate_on`, {outcome}"),
        help: "give a testbench its own values through generics".into(),
        uncertain,
    }
}

fn hidden_regions(file: &VhdlFile) -> Vec<HiddenRegion> {
    let mut regions: Vec<HiddenRegion> = Vec::new();
    let mut open = None;
    for (offset, comment) in &file.comments {
        let comment = comment.trim_matches(['-', '/', '*']).to_lowercase();
        let words: Vec<_> = comment.split_whitespace().take(3).collect();
        if !words
            .first()
            .is_some_and(|word| PRAGMA_WORDS.contains(word))
        {
            continue;
        }
        match words[..] {
            [_, "translate_off" | "synthesis_off", ..]
            | [_, "translate", "off"]
            | ["rtl_synthesis", "off", ..] => {
                open.get_or_insert(*offset);
            }
            [_, "translate_on" | "synthesis_on", ..]
            | [_, "translate", "on"]
            | ["rtl_synthesis", "on", ..] => {
                regions.extend(open.take().map(|start| HiddenRegion {
                    file: file.id,
                    range: start..*offset,
                    has_twin_in_comments: false,
                }));
            }
            [_, "read_comments_as_hdl", "on"] => {
                if let Some(last) = regions.last_mut() {
                    last.has_twin_in_comments |=
                        file.bytes[last.range.end..*offset].trim_ascii().is_empty();
                }
            }
            _ => {}
        }
    }
    regions
}

impl<'a> RegionJudge<'_, 'a> {
    fn fate(&self, region: &HiddenRegion) -> RegionFate {
        let Some(file) = self
            .library
            .files
            .iter()
            .find(|file| file.id == region.file)
        else {
            return RegionFate::Stays;
        };
        if file.error.is_some() {
            return RegionFate::LeftOut;
        }
        let Some(text) = file
            .units()
            .find(|text| holds(&text.extent(), &region.range))
        else {
            return RegionFate::Stays;
        };
        let primary = self.library.primary(&text.key()).unwrap_or(text);
        let outer = self.library.read(primary, None, &Generics::new());
        if !self.is_in_fpga(&outer) {
            return RegionFate::Stays;
        }
        let facts = self
            .library
            .read(text, Some(&outer.scope), &Generics::new());
        let words = text.words_in(&region.range);
        let (Some((_, first)), Some((_, last))) = (words.first(), words.last()) else {
            return RegionFate::Stays;
        };
        if region.has_twin_in_comments {
            return RegionFate::StandsIn;
        }
        let mut port_maps = facts
            .instances
            .iter()
            .filter_map(|it| it.statement.port_map.as_ref());
        let is_in_port_map = port_maps.any(|map| holds(&text.range(map.span()), &region.range));
        let adds_port =
            (first == ";" || text.is_primary()) && words.iter().any(|(_, word)| word == ":");
        if is_in_port_map || adds_port {
            return RegionFate::Stays;
        }
        // What is only a part of a statement or of an expression changes its meaning.
        let is_whole = last == ";"
            && !matches!(&**first, "else" | "elsif" | "when")
            && file
                .without(std::slice::from_ref(&region.range))
                .error
                .is_none();
        if !is_whole {
            return RegionFate::LeftOut;
        }
        let has_effect = self.has_effect(&facts, region, &words);
        match self.fate_of_instances(&facts, region) {
            Some(RegionFate::Stays) | None if has_effect => RegionFate::LeftOut,
            Some(fate) => fate,
            None => RegionFate::Stays,
        }
    }

    /// A package counts as a part of the FPGA.
    fn is_in_fpga(&self, primary: &Facts<'_>) -> bool {
        let key = primary.text.key();
        match &self.fpga_units {
            _ if self.library.entity(&key).is_none() => true,
            Some(units) => units.contains(&key),
            None => primary
                .objects()
                .any(|it| matches!(it.class, ObjectKind::Port(_))),
        }
    }

    /// Whether whole statements may change what the code outside any region does.
    fn has_effect(
        &self,
        facts: &Facts<'_>,
        region: &HiddenRegion,
        words: &[(usize, String)],
    ) -> bool {
        let is_inside =
            |body: &Range<usize>, offset| holds(&region.range, body) && body.contains(&offset);
        // A subprogram's statements act only through its calls.
        let runs = |offset| {
            region.range.contains(&offset)
                && !facts
                    .subprograms
                    .iter()
                    .any(|it| is_inside(&it.range, offset))
        };
        let mut assignments = facts.assignments.iter();
        let assigns =
            assignments.any(|step| runs(step.statement.start) && !self.is_hidden(&step.object));
        let calls = facts.exchanges.iter().any(|call| {
            runs(facts.text.range(call.item.span).start)
                && !PRINTING.contains(&call.item.callee.as_deref().unwrap_or_default())
        });
        let jumps = words.iter().any(|(offset, word)| {
            matches!(&**word, "return" | "exit" | "next" | "wait")
                && runs(*offset)
                && !facts
                    .processes
                    .iter()
                    .any(|it| is_inside(&(it.begin.start..it.end), *offset))
        });
        assigns || calls || jumps
    }

    /// `None` if the region holds no instance.
    fn fate_of_instances(&self, facts: &Facts<'_>, region: &HiddenRegion) -> Option<RegionFate> {
        let is_inside =
            |instance: &&InstanceStatement<'_>| region.range.contains(&instance.range.start);
        let instances: Vec<_> = facts.instances.iter().filter(is_inside).collect();
        let mut fate = None;
        for &instance in &instances {
            let key = facts.entity_key(instance);
            let Some(entity) = self.library.entity(&key) else {
                // The error that names a missing core says more than its undriven outputs would.
                let is_wrapper =
                    facts.assignments.is_empty() && instances.len() == facts.instances.len();
                return Some(if is_wrapper {
                    RegionFate::StandsIn
                } else {
                    RegionFate::LeftOut
                });
            };
            let entity = self.library.read(entity, None, &Generics::new());
            if key != BUNDLED_LCD && self.drives_the_design(instance, &entity) {
                return Some(RegionFate::StandsIn);
            }
            fate = Some(RegionFate::Stays);
        }
        fate
    }

    fn drives_the_design(&self, instance: &InstanceStatement<'_>, entity: &Facts<'_>) -> bool {
        let scope = &instance.context.scope;
        let formals = match scope.meaning(&instance.name.item) {
            Some(Declared::Component(component)) => component.ports.clone(),
            _ => entity
                .objects()
                .filter(|it| it.is_signal())
                .map(|it| it.name.to_lowercase())
                .collect(),
        };
        associations(instance.statement.port_map.as_ref(), &formals).any(|(formal, _, actual)| {
            let is_output = matches!(entity.scope.get(&formal), Some(Declared::Object(port)) if matches!(port.class, ObjectKind::Port(Mode::Out | Mode::Buffer)));
            let outer = syntax::names(actual).find_map(|name| scope.object(name));
            is_output && outer.is_some_and(|object| !self.is_hidden(object))
        })
    }

    /// Whether an object is declared in a region, so that synthesis knows nothing of it.
    fn is_hidden(&self, object: &Object) -> bool {
        let (file, offset) = object.id;
        self.regions
            .iter()
            .any(|region| region.file == file && region.range.contains(&offset))
    }
}

fn holds(outer: &Range<usize>, inner: &Range<usize>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}
