//! Takes out of a VHDL design what cannot affect the LCD. Every line keeps its number.
//!
//! 1. `outline` lists what the files declare, and `subprograms` what a call of each may do. Both
//!    read a unit's `words`.
//! 2. A `reader` tells [`Liveness`] what the statements of one entity read and write, with
//!    `processes` and `instances`.
//! 3. The dead statements are blanked, then the `declarations` that nothing mentions any more, and
//!    then the entities that have no instance left.
//! 4. `trial` asks GHDL whether it takes both the whole design and the cut one.

mod declarations;
mod instances;
mod outline;
mod processes;
mod reader;
mod subprograms;
#[cfg(test)]
mod tests;
mod trial;
mod words;

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;

use self::outline::DesignOutline;
use self::reader::{EntityReader, Excerpt};
use super::adapt::{self, Adaptation, Adapted, LcdNets};
use super::file::{Text, VhdlFile};
use super::hierarchy::Hierarchy;
use super::library::{self, Library};
use crate::circuit::{FileId, Remark};
use crate::error::Error;
use crate::frontend::front_end::{CutDesign, CutRequest};
use crate::frontend::liveness::Liveness;
use crate::project::Sources;

pub(super) fn cut(request: &CutRequest) -> Result<Option<CutDesign>, Error> {
    let CutRequest {
        sources,
        top,
        params,
        ..
    } = *request;
    let mut parsed = library::parse_all(sources);
    adapt::leave_out_simulation_code(sources, &mut parsed, top.location.file, &top.name, params);
    let library = Library::new(sources, &parsed, Some(top.location.file));
    let hierarchy = Hierarchy::new(&library, &top.name, params)?;
    let watched = request.watched.to_vec();
    let Some((files, statement_count)) = cut_files(&hierarchy.files, &top.name, &watched) else {
        return Ok(None);
    };

    let mut cut_sources = sources.duplicate_for(top)?;
    // Another file may have a unit with the name of one that was taken out.
    for file in &parsed {
        cut_sources.replace_copy(file.id, Vec::new());
    }
    for file in files {
        cut_sources.replace_copy(file.id, file.bytes);
    }
    let Ok(mut design) = super::elaborate(&mut cut_sources, top, params) else {
        return Ok(None);
    };
    if !trial::compiles(sources, request.design, params, request.cancellation)?
        || !trial::compiles(&cut_sources, &design, params, request.cancellation)?
    {
        return Ok(None);
    }

    let lcd = LcdNets {
        paths: watched,
        can_be_watched: request.has_plain_outputs,
    };
    let warned_anyway = Adapted::new(&cut_sources, &design, params, &lcd)?.adaptations;
    let key = |it: &Adaptation| (it.location, it.message.clone());
    let mut seen: HashSet<_> = warned_anyway.iter().map(key).collect();
    for adaptation in Adapted::new(sources, request.design, params, &lcd)?.adaptations {
        if seen.insert(key(&adaptation)) {
            design.remarks.push(remark(sources, adaptation));
        }
    }
    Ok(Some(CutDesign {
        sources: cut_sources,
        design,
        statement_count,
    }))
}

/// The files without what is dead, and the count of [`CutDesign::statement_count`]. `None` if the
/// design is better left whole.
fn cut_files(files: &[&VhdlFile], top: &str, watched: &[String]) -> Option<(Vec<VhdlFile>, usize)> {
    let outline = DesignOutline::of(files)?;
    let mut liveness = Liveness::default();
    let mut statements = Vec::new();
    let mut architectures = Vec::new();
    for unit in 0..outline.entities.len() {
        let reader = EntityReader::new(&outline, unit, &mut liveness, &mut statements);
        architectures.push(reader.read());
    }
    let watched: Vec<_> = watched.iter().map(|name| name.to_lowercase()).collect();
    liveness.solve(outline.entity_number(&top.to_lowercase())?, &watched);
    let statement_count = liveness.count_if_worth_cutting()?;

    let mut dead: Vec<Excerpt> = Vec::new();
    for statement in liveness.dead_statements() {
        dead.push(statements[statement].clone());
    }
    let mut used = BTreeSet::new();
    for (unit, entity) in outline.entities.iter().enumerate() {
        if !liveness.is_used(unit) {
            continue;
        }
        used.insert(entity.key.clone());
        for architecture in &architectures[unit] {
            let file = architecture.words.text.file.id;
            let unused = architecture.unused_declarations(&ranges_in(&dead, file), &watched);
            dead.extend(unused.into_iter().map(|range| Excerpt { file, range }));
        }
    }
    let mut cut = Vec::new();
    for file in files {
        cut.push(file.without(&ranges_in(&dead, file.id)));
    }
    Some((
        without_unused_entities(&cut, &outline, used),
        statement_count,
    ))
}

fn ranges_in(excerpts: &[Excerpt], file: FileId) -> Vec<Range<usize>> {
    let in_file = excerpts.iter().filter(|excerpt| excerpt.file == file);
    in_file.map(|excerpt| excerpt.range.clone()).collect()
}

/// An entity with no instance must stay if it is still named, as in `use work.vga;`.
fn without_unused_entities(
    files: &[VhdlFile],
    outline: &DesignOutline,
    mut kept: BTreeSet<String>,
) -> Vec<VhdlFile> {
    let stays = |text: &Text, kept: &BTreeSet<String>| {
        let key = text.key();
        kept.contains(&key) || outline.entity_number(&key).is_none()
    };
    let mut unvisited: Vec<Text> = files.iter().flat_map(VhdlFile::units).collect();
    while let Some(index) = unvisited.iter().position(|text| stays(text, &kept)) {
        let names = unvisited.swap_remove(index).dotted_names();
        kept.extend(names.into_iter().map(|name| name.suffix));
    }
    let mut cut = Vec::new();
    for file in files {
        let unused = file.units().filter(|text| !stays(text, &kept));
        let ranges: Vec<_> = unused.map(|text| text.extent_with_context()).collect();
        cut.push(file.without(&ranges));
    }
    cut
}

fn remark(sources: &Sources, adaptation: Adaptation) -> Remark {
    let location = sources.describe(adaptation.location);
    let mut caveat = None;
    if adaptation.uncertain {
        caveat = Some(format!("an FPGA may behave otherwise at {location}"));
    }
    Remark {
        location: Some(location),
        time: None,
        message: adaptation.message,
        help: adaptation.help,
        caveat,
    }
}
