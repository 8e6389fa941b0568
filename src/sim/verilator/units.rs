//! Joins Verilator's output and the clock loop into the translation units of one design.

use std::fs;
use std::path::Path;

use super::twin::ROOT;
use super::{delays, twin};
use crate::sim::job::DUMP_FILE;
use crate::sim::verilog::SourceFeatures;

pub(crate) const MAIN: &str = include_str!("../../../tb/verilator/main.cpp");
pub(crate) const REGIONS: &str = include_str!("../../../tb/verilator/regions.cpp");

pub(crate) struct Units {
    /// The design and the clock loop.
    pub main: String,
    pub twin: Option<String>,
    /// The design has delays.
    pub timing: bool,
}

impl Units {
    pub(crate) fn from_verilated(
        work: &Path,
        traits: &SourceFeatures,
        state_bits: usize,
        dumps: bool,
    ) -> Self {
        let headers = joined(work, |name| name.ends_with(".h"));
        // The design's own $dumpvars would have every signal written for the whole run.
        let code =
            joined(work, |name| name.ends_with(".cpp")).replace("vlSymsp->_traceDumpOpen();", "");
        let code = delays::keep_64_bits(&code);
        let timing = headers.contains("verilated_timing.h");
        let has_classes = headers.contains("VlClassRef");
        let on_heap = has_classes
            || ["std::string", "VlQueue", "VlAssocArray"]
                .iter()
                .any(|kind| headers.contains(kind));
        let self_contained = traits.self_contained && !timing && !on_heap;
        // The public `eval` also passes messages between threads and frees objects, which is a third of a small design's time.
        let own_eval = eval_to_add(&code);
        let direct = !has_classes && !dumps && own_eval.is_some();
        let own_eval = own_eval.unwrap_or_default();
        let main = format!(
            "#define LCDSIM_TIMING {}\n#define LCDSIM_SELF_CONTAINED {}\n#define LCDSIM_STATE_BITS {state_bits}\n\
             #define LCDSIM_EVAL(top) {}\n{}{code}\n{own_eval}\n{MAIN}",
            u8::from(timing),
            u8::from(self_contained),
            if direct {
                format!("{ROOT}___eval(top.rootp)")
            } else {
                "top.eval()".into()
            },
            if dumps {
                format!("#define LCDSIM_DUMP \"{DUMP_FILE}\"\n")
            } else {
                String::new()
            },
        );
        // The proof watches the pins alone, so an HDL LCD's state could change unseen.
        let twin = (self_contained && direct && state_bits == 0).then(|| {
            let runs_in_each_step = |name: &str| {
                name.starts_with(ROOT) && name.ends_with(".cpp") && !name.contains("Slow")
            };
            let header = joined(work, |name| name == format!("{ROOT}.h"));
            twin::source(&header, &(joined(work, runs_in_each_step) + own_eval))
        });
        Self {
            main,
            twin: twin.flatten(),
            timing,
        }
    }
}

/// What `code` needs in order to have a function for one time step. `None` if it is in a form that we do not know.
fn eval_to_add(code: &str) -> Option<&'static str> {
    if code.contains(&format!("void {ROOT}___eval({ROOT}* vlSelf)")) {
        return Some("");
    }
    let regions = [
        "sample",
        "ico",
        "act",
        "inact",
        "nba",
        "obs",
        "react",
        "postponed",
    ];
    let has_all = regions
        .iter()
        .all(|region| code.contains(&format!(" {ROOT}___eval_{region}({ROOT}* vlSelf")));
    has_all.then_some(REGIONS)
}

/// The text of the files in `folder` whose names are `wanted`.
fn joined(folder: &Path, wanted: impl Fn(&str) -> bool) -> String {
    let files = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut files: Vec<_> = files
        .filter(|file| wanted(&file.file_name().to_string_lossy()))
        .map(|file| file.path())
        .collect();
    files.sort();
    files
        .iter()
        .filter_map(|file| fs::read(file).ok())
        .map(|text| String::from_utf8_lossy(&text).into_owned())
        .collect()
}
