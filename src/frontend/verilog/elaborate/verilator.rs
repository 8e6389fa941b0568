//! Asks Verilator for the elaborated design.

use std::fs;

use super::pulls::add_pulls;
use super::request::{Elaborated, ElaborationRequest, ElaborationResult};
use super::{lower, tree};
use crate::circuit::{Design, Language, SimulatorNeeds};
use crate::error::Error;
use crate::frontend::verilog::adapt::can_split_registers;
use crate::frontend::verilog::arguments::DEFINED_MACRO;
use crate::frontend::verilog::parse::StagedTexts;
use crate::tools::{Cancellation, Task, Tool};

/// Without `-fno-dfg`, 5.006 drops a net's second driver before it writes the tree.
const FLAGS: &str = "--timing --timescale 1ns/1ps -fno-dfg -Wno-fatal -Wno-lint -Wno-style \
    -Wno-BLKANDNBLK -Wno-ZERODLY";
const TREE: &str = "lcdsim_tree";
const FILE_TABLE: &str = "lcdsim_files";
/// The tree is as deep as the longest chain of `else if`, and is walked by recursion.
const STACK_BYTES: usize = 512 << 20;

pub(crate) struct VerilatorElaborator {
    tool: Tool,
    /// Older releases write only XML, and newer ones only JSON.
    writes_json: bool,
}

impl VerilatorElaborator {
    pub(crate) fn find(cancellation: &Cancellation) -> Result<Self, Error> {
        let tool = crate::tools::Verilator::find(cancellation)?.tool;
        let writes_json = tool
            .clone()
            .args(["--json-only", "--version"])
            .run(Task::Query, cancellation)?
            .status
            .success();
        Ok(Self { tool, writes_json })
    }

    pub(crate) fn elaborate(&self, request: &ElaborationRequest) -> ElaborationResult {
        let folder = request.sources.folder();
        let output: &[&str] = if self.writes_json {
            &[
                "--json-only",
                "--no-json-edit-nums",
                "--json-only-output",
                TREE,
                "--json-only-meta-output",
                FILE_TABLE,
            ]
        } else {
            &["--xml-only", "--xml-output", TREE]
        };
        let finished = self
            .tool
            .clone()
            .folder(folder)
            .args(FLAGS.split(' '))
            .args(output)
            .args([
                "--Mdir",
                "lcdsim_elaborated",
                "--top-module",
                &request.top.name,
            ])
            .args(
                request
                    .params
                    .iter()
                    .map(|(name, value)| format!("-G{name}={value}")),
            )
            .args(request.verilator_arguments())
            .run(Task::CompileHdl, request.cancellation)?;
        // Whether an unknown parameter matters is decided once the top is chosen, and its
        // parameters can be listed.
        let unknown = unknown_parameters(&finished.stderr);
        let known: Vec<_> = request
            .params
            .iter()
            .filter(|(name, _)| !unknown.contains(name))
            .cloned()
            .collect();
        if known.len() < request.params.len() {
            return self.elaborate(&ElaborationRequest {
                params: &known,
                ..*request
            });
        }
        if !finished.status.success() {
            let errors = errors(&finished.stderr);
            return Ok(Err(if errors.is_empty() {
                format!("Verilator ended with {}", finished.status)
            } else {
                errors
            }));
        }
        let read = |name: &str| {
            String::from_utf8_lossy(&fs::read(folder.join(name)).unwrap_or_default()).into_owned()
        };
        let (sources, top, writes_json) = (request.sources, request.top, self.writes_json);
        let convert = || {
            let tree = if writes_json {
                tree::from_json(&read(TREE), &read(FILE_TABLE), sources)
            } else {
                tree::from_xml(&read(TREE), sources)
            };
            lower::design(&tree?, top)
        };
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn_scoped(scope, convert);
            let thread = thread.map_err(|error| {
                Error::new(
                    format!("cannot start a thread: {error}"),
                    "free some memory",
                )
            })?;
            match thread.join() {
                Ok(Ok(mut elaborated)) => {
                    add_pulls(&mut elaborated.units[0], sources);
                    if elaborated.stored_z.is_some() && can_keep_z(request, &elaborated) {
                        elaborated.stored_z = None;
                    }
                    Ok(Ok(elaborated))
                }
                Ok(Err(why)) => Ok(Err(format!(
                    "its description of the design is unreadable: {why}"
                ))),
                Err(panic) => std::panic::resume_unwind(panic),
            }
        })
    }
}

/// Whether the adapted copies will let Verilator keep each `z` that is in a register.
fn can_keep_z(request: &ElaborationRequest, elaborated: &Elaborated) -> bool {
    let design = Design {
        language: Language::Verilog,
        units: elaborated.units.clone(),
        files: request.files.to_vec(),
        needs: SimulatorNeeds::default(),
        remarks: Vec::new(),
    };
    let mut texts = StagedTexts::of(request.sources, &design);
    // The copies may already have been changed for this elaboration.
    for text in texts.files.values_mut() {
        if let Ok(bytes) = fs::read(request.sources.folder().join(&text.path)) {
            text.bytes = bytes;
        }
    }
    texts.define(DEFINED_MACRO, "1");
    texts.define("VERILATOR", "1");
    can_split_registers(&texts, &design)
}

/// The parameters given with `-G` that Verilator says the top does not have.
pub(crate) fn unknown_parameters(messages: &str) -> Vec<&str> {
    match messages
        .lines()
        .find_map(|line| line.split_once("were not found in the design:"))
    {
        Some((_, names)) => names.split_whitespace().collect(),
        None => Vec::new(),
    }
}

/// Verilator's errors with their quoted source, without its warnings and links.
pub(crate) fn errors(messages: &str) -> String {
    let mut in_error = true;
    let noise = [
        "Exiting due to",
        "https://",
        "Looked in:",
        "search path",
        "lcdsim_elaborated/",
    ];
    let mut kept = Vec::new();
    for line in messages.lines() {
        if line.starts_with('%') {
            in_error = line.starts_with("%Error");
        }
        if line.contains("Looked in:") {
            in_error = false;
        }
        if in_error && !noise.iter().any(|words| line.contains(words)) {
            kept.push(line);
        }
    }
    kept.join("\n")
}
