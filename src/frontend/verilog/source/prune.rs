//! Rewrites the copies of a top's files: hides the definitions that the top does not need, and
//! fixes the ones that it does.

use super::compile_list::CompileList;
use super::index::{DefinitionId, VerilogIndex};
use crate::circuit::FileId;
use crate::error::Error;
use crate::project::Sources;
use crate::text::edit::Edit;

pub(crate) fn prune_copies(
    sources: &mut Sources,
    index: &VerilogIndex,
    list: &CompileList,
) -> Result<(), Error> {
    for file in sources.with_includes(list.files.iter().copied()) {
        let mut edits = definition_edits(file, index, &list.needed);
        // One file's `default_nettype` must not hold for the files that are compiled after it.
        let scan = index.file(file);
        if scan.macros_used.contains("default_nettype") && !scan.definitions.is_empty() {
            let end = sources.file(file).original().len();
            edits.push(Edit::insert(end, "`default_nettype wire\n"));
        }
        sources.write_copy(file, edits)?;
    }
    Ok(())
}

fn definition_edits(file: FileId, index: &VerilogIndex, needed: &[DefinitionId]) -> Vec<Edit> {
    let mut edits = Vec::new();
    for (position, definition) in index.file(file).definitions.iter().enumerate() {
        if needed.contains(&DefinitionId {
            file,
            index: position,
        }) {
            for instance in index.instances_in(definition) {
                // Quartus lets an instance go without a name.
                if let Some(offset) = instance.nameless_at {
                    edits.push(Edit::insert(offset, format!(" unnamed_{offset} ")));
                }
            }
            edits.extend_from_slice(&definition.fixups);
        } else if let Some(span) = &definition.removable_span {
            edits.push(Edit::insert(span.start, "`ifdef LCDSIM_NEVER "));
            edits.push(Edit::insert(span.end, " `endif "));
        }
    }
    edits
}

#[cfg(test)]
mod tests {
    use std::fs;

    use proptest::prelude::*;

    use super::*;
    use crate::flags::Flags;
    use crate::text::fuzz;

    const VERILOG_WORDS: &str = "module a~module b~endmodule~package ~a ~b ~u ~#~(~)~[~;~,~.~:~\
        `include ~`ifdef ~`define ~\"~\"a.v\"~\\~/*~*/~//~\n";
    const PROJECT_WORDS: &str = "set_global_assignment -name ~VERILOG_FILE ~QIP_FILE ~\
        <Project>~</Project>~<File Path=\"~\"/>~a.v~\"~\n";

    proptest! {
        #![proptest_config(fuzz::config())]

        #[test]
        fn no_source_or_project_panics_and_copies_keep_their_lines(
            verilog in fuzz::text_from(VERILOG_WORDS),
            project in fuzz::text_from(PROJECT_WORDS),
        ) {
            let folder = tempfile::tempdir().unwrap();
            let verilog = verilog.replace(['\r', '\0'], "");
            for (name, text) in [("a.v", &verilog), ("a.qsf", &project), ("a.xpr", &project)] {
                fs::write(folder.path().join(name), text).unwrap();
            }
            let mut sources = Sources::gather(&[folder.path().into()], &Flags::default()).unwrap();
            let index = VerilogIndex::scan(&sources);
            for outline in index.outlines() {
                let list = CompileList::of(&outline, &sources, &index);
                prune_copies(&mut sources, &index, &list).unwrap();
                let staged = &sources.file(outline.location.file).staged;
                let copy = fs::read_to_string(sources.folder().join(staged)).unwrap();
                let original = verilog.trim_end_matches('\u{1A}');
                prop_assert_eq!(copy.lines().count(), original.lines().count());
            }
        }
    }
}
