//! Gives the design the code that synthesis reads: none between `translate_off` and `translate_on`,
//! with `SYNTHESIS` defined and with no simulator's macro.
//!
//! Code that only checks or prints stays, and so does a simulation model of a core.

use std::collections::{BTreeMap, BTreeSet};

use super::AdaptedTexts;
use super::facts::DesignFacts;
use super::warnings::{Habit, Warnings};
use crate::circuit::{Design, Direction, FileId, SourceLocation};
use crate::frontend::pragmas::PRAGMA_WORDS;
use crate::frontend::roles;
use crate::frontend::verilog::arguments::DEFINED_MACRO;
use crate::frontend::verilog::parse::{Connection, Module, Preprocessed, Span, StagedTexts};
use crate::text::edit::{self, Edit};
use crate::text::verilog_lexer::Token;

const UNDEFINED_MACRO: &str = "LCDSIM_NEVER";
const SIMULATOR_MACROS: [&str; 3] = ["VERILATOR", "verilator", "__ICARUS__"];

/// `None` if synthesis and simulation read the same design.
pub(crate) fn as_synthesis_reads(texts: &StagedTexts, design: &Design) -> Option<AdaptedTexts> {
    let mentions = |word: &str| {
        let mut files = texts.files.values();
        files.any(|file| memchr::memmem::find(&file.bytes, word.as_bytes()).is_some())
    };
    let words = ["_off", "_OFF", "SYNTHESIS"];
    if !words.into_iter().chain(SIMULATOR_MACROS).any(mentions) {
        return None;
    }
    let mut simulated = texts.clone();
    for name in SIMULATOR_MACROS {
        simulated.define(name, "1");
    }
    let code = Preprocessed::of(&simulated)?;
    let facts = DesignFacts::of(&code);
    let fpga_units = roles::fpga_units(design, |unit| facts.delay_use(&unit.name));
    edit_pragmas(texts, &facts, &fpga_units)
}

pub(super) fn edit_pragmas(
    texts: &StagedTexts,
    facts: &DesignFacts,
    fpga_units: &BTreeSet<String>,
) -> Option<AdaptedTexts> {
    let mut editor = PragmaEditor {
        facts,
        fpga_units,
        edits: BTreeMap::new(),
        warnings: Warnings::default(),
    };
    editor.hide_regions();
    editor.switch_macros(texts);
    if editor.edits.is_empty() {
        return None;
    }
    let mut edited = texts.clone();
    for (file, edits) in editor.edits {
        let text = edited.files.get_mut(&file)?;
        text.bytes = edit::apply(&text.bytes, edits.into_values().collect());
    }
    Some(AdaptedTexts {
        texts: edited,
        warnings: editor.warnings,
        needs_trial: true,
    })
}

struct PragmaEditor<'p, 'a> {
    facts: &'p DesignFacts<'p, 'a>,
    fpga_units: &'p BTreeSet<String>,
    /// By their offsets, since a file may be read more than once.
    edits: BTreeMap<FileId, BTreeMap<usize, Edit>>,
    warnings: Warnings,
}

impl PragmaEditor<'_, '_> {
    fn hide_regions(&mut self) {
        let code = self.facts.code;
        let mut open = None;
        for (index, comment) in code.comments.iter().enumerate() {
            let off = match pragma(&comment.token).as_deref() {
                Some("translate_off" | "synthesis_off") => {
                    open.get_or_insert(comment);
                    continue;
                }
                Some("translate_on" | "synthesis_on") => open.take(),
                _ => continue,
            };
            // Quartus's generated code has the version for synthesis in the comments that follow.
            let next = code
                .comments
                .get(index + 1)
                .and_then(|next| pragma(&next.token));
            if next.as_deref() == Some("read_comments_as_hdl") {
                continue;
            }
            let Some(off) = off.filter(|off| off.file == comment.file) else {
                continue;
            };
            let bytes = off.token.span.start..comment.token.span.start;
            let mut definitions = code.definitions.iter();
            let defines = definitions.any(|(file, at)| *file == off.file && bytes.contains(at));
            let tokens = off.position..comment.position;
            if !self.is_in_fpga(off.file, &tokens) || !defines && self.may_stay(&tokens) {
                continue;
            }
            let edits = self.edits.entry(off.file).or_default();
            let start = Edit::insert(bytes.start, format!(" `ifdef {UNDEFINED_MACRO} "));
            edits.insert(bytes.start, start);
            edits.insert(bytes.end, Edit::insert(bytes.end, " `endif "));
            let message = "synthesis leaves out the code from here to `translate_on`, so the design \
                was run without it";
            self.warn(off.file, &off.token, message.into());
        }
    }

    fn switch_macros(&mut self, texts: &StagedTexts) {
        for conditional in &self.facts.code.conditionals {
            for name in &conditional.names {
                let (replacement, state) = if name.is("SYNTHESIS") {
                    (DEFINED_MACRO, "defined")
                } else if SIMULATOR_MACROS.iter().any(|it| name.is(it)) {
                    (UNDEFINED_MACRO, "not defined")
                } else {
                    continue;
                };
                let is_given = texts.defines.iter().any(|(given, _)| name.is(given));
                if is_given
                    || !self.is_in_fpga(conditional.file, &conditional.tokens)
                    || !conditional.has_other_effects && self.may_stay(&conditional.tokens)
                {
                    continue;
                }
                let edit = Edit::replace(name.span.clone(), replacement);
                let edits = self.edits.entry(conditional.file).or_default();
                edits.insert(name.span.start, edit);
                let message = format!(
                    "`{}` is {state} when a design is synthesised, so that is how it was run",
                    name.name()
                );
                self.warn(conditional.file, name, message);
            }
        }
    }

    fn warn(&mut self, file: FileId, token: &Token, message: String) {
        let line = token.line;
        let location = SourceLocation { file, line };
        self.warnings
            .add(Habit::SimulationOnlyCode, location, message);
    }

    /// Code outside any module goes with the modules of its file.
    fn is_in_fpga(&self, file: FileId, tokens: &Span) -> bool {
        let modules = self.facts.modules.iter().map(|facts| &facts.module);
        let mut is_in_fpga = !self.fpga_units.is_empty();
        for module in modules.filter(|it| !self.facts.code.tokens[it.span.start].is("package")) {
            if module.span.start < tokens.start && tokens.end <= module.span.end {
                return self.fpga_units.contains(&module.name);
            }
            if self.facts.code.location(module.span.start).file == file {
                is_in_fpga &= self.fpga_units.contains(&module.name);
            }
        }
        is_in_fpga
    }

    /// Whether `tokens` are whole statements that assign nothing which is declared outside them, or
    /// are a model of something that synthesis gets from elsewhere.
    fn may_stay(&self, tokens: &Span) -> bool {
        let code = &self.facts.code.tokens[tokens.clone()];
        let (Some(first), Some(last)) = (code.first(), code.last()) else {
            return true;
        };
        let modules = &self.facts.modules;
        let mut instances = modules.iter().flat_map(|facts| &facts.module.instances);
        if code.iter().any(|token| token.is("module"))
            || instances.any(|it| it.span.contains(&tokens.start))
            || modules
                .iter()
                .any(|it| self.is_shell_of_a_core(&it.module, tokens))
        {
            return true;
        }
        if modules
            .iter()
            .any(|it| self.has_driving_instance(&it.module, tokens))
        {
            return false;
        }
        let ends_with_label = matches!(code, [.., end, colon, _] if end.is("end") && colon.is(":"));
        let is_whole = last.is(";") || last.text.starts_with(b"end") || ends_with_label;
        if !is_whole
            || first.is("else")
            || code.iter().any(|it| it.is("defparam") || it.is("force"))
        {
            return false;
        }
        modules.iter().all(|facts| {
            let blocks = facts.processes.iter().map(|process| &process.effects);
            let mut writes = blocks.chain(&facts.assignments).flat_map(|it| &it.writes);
            writes.all(|write| {
                let variable = &facts.module.variables[write.variable];
                !tokens.contains(&write.site) && !tokens.contains(&write.target.start)
                    || variable.is_local
                    || tokens.contains(&variable.declaration.declarator.start)
                        && variable.direction.is_none()
            })
        })
    }

    /// Whether `module` is a part of another, and empty but for the instances and the other code in
    /// `tokens`. A vendor's generated core is like that, and has its netlist in another file.
    fn is_shell_of_a_core(&self, module: &Module, tokens: &Span) -> bool {
        let modules = self.facts.modules.iter();
        let mut all_instances = modules.flat_map(|facts| &facts.module.instances);
        let instances = module.instances.iter().map(|it| it.span.start);
        let processes = module.processes.iter().map(|it| it.keyword);
        let assignments = module.assignments.iter().map(|it| it.target.start);
        let mut items = instances.chain(processes).chain(assignments);
        !module.instances.is_empty()
            && items.all(|item| tokens.contains(&item))
            && all_instances.any(|it| it.module == module.name)
    }

    /// Whether an instance in `tokens`, other than a model of the LCD, has an output on a net that is
    /// declared outside them.
    fn has_driving_instance(&self, module: &Module, tokens: &Span) -> bool {
        let code = &self.facts.code.tokens;
        let is_outer = |variable: usize| {
            let variable = &module.variables[variable];
            variable.direction.is_some() || !tokens.contains(&variable.declaration.declarator.start)
        };
        let names_outer = |actual: &Span| {
            let mut variables = actual.clone().filter_map(|it| module.variable_at(code, it));
            variables.any(is_outer)
        };
        let mut instances = module.instances.iter();
        instances.any(|instance| {
            let at = instance.span.start;
            let is_candidate = tokens.contains(&at) && self.fpga_units.contains(&instance.module);
            let (true, Some(child)) = (is_candidate, self.facts.index_of(&instance.module)) else {
                return false;
            };
            let child = &self.facts.modules[child].module;
            let is_output = |port: &String| {
                let variable = child.variable_named(port, child.span.start);
                variable.is_some_and(|it| child.variables[it].direction == Some(Direction::Output))
            };
            let drives_namesake = |port: &String| {
                is_output(port) && module.variable_named(port, at).is_some_and(is_outer)
            };
            let mut connections = instance.connections.iter().enumerate();
            connections.any(|(position, connection)| match connection {
                Connection::ByPosition(actual) => {
                    child.ports.get(position).is_some_and(is_output) && names_outer(actual)
                }
                Connection::ByName(port, actual) => is_output(port) && names_outer(actual),
                Connection::SameName(port) => drives_namesake(port),
                Connection::Wildcard => child.ports.iter().any(drives_namesake),
            })
        })
    }
}

/// The `translate_off` of `// synthesis translate_off`, in lower case.
fn pragma(comment: &Token) -> Option<String> {
    pragma_words(comment).into_iter().next()
}

/// The words after the first in a pragma's comment, in lower case. Another comment has none.
pub(super) fn pragma_words(comment: &Token) -> Vec<String> {
    let text = String::from_utf8_lossy(comment.text).to_lowercase();
    let mut words = text.trim_matches(['/', '*']).split_whitespace();
    if !words
        .next()
        .is_some_and(|first| PRAGMA_WORDS.contains(&first))
    {
        return Vec::new();
    }
    words.map(|word| word.trim_matches(',').into()).collect()
}
