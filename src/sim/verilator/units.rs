//! Joins Verilator's output, the symbolic model and the clock loop into one translation unit.

use std::fmt::Write as _;
use std::fs;
use std::path::Path;

use super::symbolic::{self, Obstacle, ObstacleFinder, ROOT};
use super::toolchain::sorted_files;
use super::{delays, unknown_reads};
use crate::sim::job::DUMP_FILE;
use crate::sim::verilog::SourceFeatures;

pub(crate) const MAIN: &str = include_str!("../../../tb/verilator/main.cpp");
pub(crate) const REGIONS: &str = include_str!("../../../tb/verilator/regions.cpp");
pub(crate) const UNKNOWN: &str = include_str!("../../../tb/verilator/unknown.cpp");

pub(crate) struct TranslationUnit {
    /// All that comes before the symbolic model.
    design: String,
    symbolic_model: String,
    /// Whether the design has delays.
    pub timing: bool,
    /// Whether any value in the design can be X.
    pub has_unknowns: bool,
}

impl TranslationUnit {
    pub(crate) fn from_verilated(
        work: &Path,
        features: &SourceFeatures,
        state_bits: usize,
        dumps: bool,
        finder: &ObstacleFinder,
    ) -> Self {
        let headers = read_files(work, |name| name.ends_with(".h"));
        // The design's own $dumpvars would have every signal written for the whole run.
        let code = read_files(work, |name| name.ends_with(".cpp"))
            .replace("vlSymsp->_traceDumpOpen();", "");
        let code = delays::keep_64_bits(&code);
        let timing = headers.contains("verilated_timing.h");
        let has_classes = headers.contains("VlClassRef");
        let on_heap = has_classes
            || ["std::string", "VlQueue", "VlAssocArray"]
                .iter()
                .any(|kind| headers.contains(kind));
        let self_contained = features.self_contained && !timing && !on_heap;
        // The public `eval` also passes messages between threads and frees objects, which is a
        // third of a small design's time.
        let added_eval = eval_to_add(&code);
        let evaluates_directly = !has_classes && !dumps && added_eval.is_some();
        let added_eval = added_eval.unwrap_or_default();
        let eval_call = if evaluates_directly {
            format!("{ROOT}___eval(top.rootp)")
        } else {
            "top.eval()".into()
        };

        let mut design = format!(
            "#define LCDSIM_TIMING {}\n\
             #define LCDSIM_SELF_CONTAINED {}\n\
             #define LCDSIM_STATE_BITS {state_bits}\n\
             #define LCDSIM_EVAL(top) {eval_call}\n",
            u8::from(timing),
            u8::from(self_contained),
        );
        if dumps {
            let _ = writeln!(design, "#define LCDSIM_DUMP \"{DUMP_FILE}\"");
        }
        let watched = unknown_reads::marked(&code);
        let _ = write!(design, "{UNKNOWN}\n{watched}\n{added_eval}");

        let obstacle = match features.delays.first() {
            Some(delay) if timing => Some(Obstacle::Delay(delay.start)),
            _ if timing => Some(Obstacle::Waiting),
            _ if has_classes => Some(Obstacle::Construct("class")),
            // The proof watches the pins alone, so an HDL LCD's state could change unseen.
            _ if state_bits > 0 => Some(Obstacle::HdlLcd),
            _ if !evaluates_directly => Some(Obstacle::UnknownCpp),
            _ => None,
        };
        let symbolic_model = match obstacle {
            Some(obstacle) => symbolic::no_model(&obstacle, finder),
            None => symbolic::model(&format!("{headers}\n{code}\n{added_eval}"), finder),
        };
        Self {
            design,
            symbolic_model,
            timing,
            has_unknowns: code.contains("_RAND_RESET_"),
        }
    }

    pub(crate) fn text(&self) -> String {
        format!("{}\n{}\n{MAIN}", self.design, self.symbolic_model)
    }

    /// Leaves a plain run, for a symbolic model that does not compile.
    pub(crate) fn drop_symbolic_model(&mut self, finder: &ObstacleFinder) {
        self.symbolic_model = symbolic::no_model(&Obstacle::UnknownCpp, finder);
    }
}

/// What `code` needs in order to have a function for one time step. `None` if `code` is in an
/// unknown form.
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
    if has_all { Some(REGIONS) } else { None }
}

/// The joined text of the wanted files in `folder`, in the order of their names.
fn read_files(folder: &Path, is_wanted: impl Fn(&str) -> bool) -> String {
    let mut text = String::new();
    for path in sorted_files(folder) {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if is_wanted(&name)
            && let Ok(bytes) = fs::read(&path)
        {
            text.push_str(&String::from_utf8_lossy(&bytes));
        }
    }
    text
}
