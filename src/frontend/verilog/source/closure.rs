//! The Verilog files that one top needs, in the order to compile them.
//!
//! A student's folder holds experiments that do not compile and second copies of modules. Tools see none of them.

use std::collections::{BTreeSet, HashMap};

use super::scan::Definition;
use crate::circuit::{FileId, Language, Outline, SourceLocation};
use crate::error::Error;
use crate::frontend::verilog::source::scan::Instantiation;
use crate::project::Sources;
use crate::text::edit::Edit;

/// What a top is made of.
#[derive(Debug, Default)]
pub struct CompileList {
    /// Macros and packages come before their users. Included files are left to their includers.
    pub files: Vec<FileId>,
    /// Instances of modules that no Verilog file defines.
    pub undefined: Vec<(SourceLocation, Instantiation)>,
    /// Where another definition that was passed over had as good a claim: the name, the one taken and the other.
    rivals: Vec<(String, SourceLocation, SourceLocation)>,
}

impl CompileList {
    pub fn caveats(&self, sources: &Sources) -> Vec<String> {
        let caveat = |(name, taken, other): &(String, SourceLocation, SourceLocation)| {
            let (taken, other) = (sources.describe(*taken), sources.describe(*other));
            format!(
                "`{name}` is defined at {taken}, which was used, and at {other}; name the files to choose"
            )
        };
        self.rivals.iter().map(caveat).collect()
    }
}

type Definitions<'a> = HashMap<&'a str, Vec<(FileId, &'a Definition)>>;

impl Sources {
    pub fn verilog_outlines(&self) -> Vec<Outline> {
        let definitions = self.definitions();
        let mut outlines = Vec::new();
        for file in self.ids(Language::Verilog) {
            for module in self
                .file(file)
                .scan
                .definitions
                .iter()
                .filter(|definition| definition.is_module)
            {
                let instances = module
                    .instantiations
                    .iter()
                    .filter(|found| is_instance(found, &definitions));
                outlines.push(Outline {
                    name: module.name.clone(),
                    language: Language::Verilog,
                    place: SourceLocation {
                        file,
                        line: module.line,
                    },
                    children: instances.map(|found| found.module.clone()).collect(),
                    has_ports: module.has_ports,
                });
            }
        }
        outlines
            .dedup_by(|one, other| one.name == other.name && one.place.file == other.place.file);
        outlines
    }

    /// Finds what `top` needs, and rewrites the copies of those files to leave out the modules that it does not.
    pub fn stage_closure(&mut self, top: &Outline) -> Result<CompileList, Error> {
        let definitions = self.definitions();
        let mut closure = CompileList::default();
        let mut needed: Vec<(FileId, &Definition)> = definitions[top.name.as_str()].clone();
        needed.retain(|(file, _)| *file == top.place.file);
        let mut next = 0;
        while let Some(&(user, definition)) = needed.get(next) {
            next += 1;
            for found in definition
                .instantiations
                .iter()
                .filter(|found| is_instance(found, &definitions))
            {
                if !definitions.contains_key(found.module.as_str()) {
                    closure.undefined.push((
                        SourceLocation {
                            file: user,
                            line: found.line,
                        },
                        found.clone(),
                    ));
                }
            }
            // A package is needed wherever it is mentioned, and so is a module that a header or a macro names.
            let included = self.with_includes([user]);
            let loose = included
                .iter()
                .flat_map(|&file| &self.file(file).scan.loose_words);
            for name in definition.words.iter().chain(loose) {
                let Some(choices) = definitions.get(name.as_str()) else {
                    continue;
                };
                let is_used = !choices[0].1.is_module
                    || !definition.words.contains(name)
                    || definition
                        .instantiations
                        .iter()
                        .any(|found| found.module == *name);
                if is_used && needed.iter().all(|(_, known)| known.name != *name) {
                    needed.extend(self.choose_definition(
                        choices,
                        user,
                        top.place.file,
                        &mut closure,
                    ));
                }
            }
        }
        let files = self.compile_order(&needed);
        let edits: Vec<_> = self
            .with_includes(files.clone())
            .into_iter()
            .map(|file| (file, self.pruning(file, &needed, &definitions)))
            .collect();
        for (file, edits) in edits {
            self.write_copy(file, edits)?;
        }
        Ok(CompileList { files, ..closure })
    }

    /// `files` and all that they include.
    pub fn with_includes(&self, files: impl IntoIterator<Item = FileId>) -> BTreeSet<FileId> {
        let mut pending: Vec<FileId> = files.into_iter().collect();
        let mut all = BTreeSet::new();
        while let Some(file) = pending.pop() {
            if all.insert(file) {
                pending.extend(&self.file(file).includes);
            }
        }
        all
    }

    fn definitions(&self) -> Definitions<'_> {
        let mut definitions = Definitions::new();
        for file in self
            .ids(Language::Verilog)
            .filter(|&file| self.file(file).standing != crate::project::Standing::Supplied)
        {
            for definition in &self.file(file).scan.definitions {
                definitions
                    .entry(&definition.name)
                    .or_default()
                    .push((file, definition));
            }
        }
        definitions
    }

    /// How good a claim `file` has to provide `name` to `user`. Less is better.
    fn claim(&self, file: FileId, name: &str, user: FileId, top: FileId) -> impl Ord + use<> {
        let source = self.file(file);
        let same_project = self
            .projects
            .iter()
            .any(|project| project.files.contains(&top) && project.files.contains(&file));
        let named_after = source
            .path
            .file_stem()
            .is_some_and(|stem| stem.eq_ignore_ascii_case(name));
        let outside = !self.with_includes([user]).contains(&file);
        let spare = source.standing == crate::project::Standing::Spare;
        (
            outside,
            !same_project,
            spare,
            self.distance(user, file),
            source.standing,
            !named_after,
        )
    }

    /// The definitions in the file with the best claim. One file may hold two, under `ifdef` and `else`.
    fn choose_definition<'a>(
        &self,
        choices: &[(FileId, &'a Definition)],
        user: FileId,
        top: FileId,
        closure: &mut CompileList,
    ) -> Vec<(FileId, &'a Definition)> {
        let claim = |&(file, definition): &(FileId, &Definition)| {
            self.claim(file, &definition.name, user, top)
        };
        let Some(best) = choices.iter().min_by_key(|choice| claim(choice)) else {
            return Vec::new();
        };
        let place = |&(file, definition): &(FileId, &Definition)| SourceLocation {
            file,
            line: definition.line,
        };
        let rivals = choices.iter().filter(|other| {
            claim(other) == claim(best) && self.file(other.0).text != self.file(best.0).text
        });
        closure
            .rivals
            .extend(rivals.map(|other| (best.1.name.clone(), place(best), place(other))));
        choices
            .iter()
            .copied()
            .filter(|(file, _)| *file == best.0)
            .collect()
    }

    fn compile_order(&self, needed: &[(FileId, &Definition)]) -> Vec<FileId> {
        let mut order = Vec::new();
        let mut visited = BTreeSet::new();
        for &(file, _) in needed {
            self.add_after_its_needs(file, needed, &mut visited, &mut order);
        }
        let included = self.with_includes(
            order
                .iter()
                .flat_map(|&file| self.file(file).includes.clone()),
        );
        // Files that include each other behind guards would otherwise all drop out.
        let in_a_ring = |file: FileId| {
            self.with_includes(self.file(file).includes.clone())
                .contains(&file)
        };
        order.retain(|&file| !included.contains(&file) || in_a_ring(file));
        order
    }

    fn add_after_its_needs(
        &self,
        file: FileId,
        needed: &[(FileId, &Definition)],
        visited: &mut BTreeSet<FileId>,
        order: &mut Vec<FileId>,
    ) {
        if !visited.insert(file) {
            return;
        }
        let scans = || {
            self.with_includes([file])
                .into_iter()
                .map(|file| &self.file(file).scan)
        };
        let mentions = |name: &str| {
            scans().any(|scan| {
                scan.loose_words.contains(name)
                    || scan.definitions.iter().any(|own| own.words.contains(name))
            })
        };
        let packages = needed
            .iter()
            .filter(|(_, other)| !other.is_module && mentions(&other.name))
            .map(|(file, _)| *file);
        // FPGA tools read a project as one text, so a macro or a type may come from a file that nothing includes.
        let undefined = scans()
            .flat_map(|scan| &scan.macros_used)
            .filter(|name| !scans().any(|scan| scan.macros_defined.contains(*name)));
        let macros = undefined.filter_map(|name| {
            let definers = self
                .ids(Language::Verilog)
                .filter(|&other| self.file(other).scan.macros_defined.contains(name));
            definers.min_by_key(|&other| {
                (
                    needed.iter().all(|(file, _)| *file != other),
                    self.claim(other, name, file, file),
                )
            })
        });
        let types = self.ids(Language::Verilog).filter(|&other| {
            let scan = &self.file(other).scan;
            let is_header = || {
                self.files
                    .iter()
                    .any(|includer| includer.includes.contains(&other))
            };
            scan.definitions.is_empty() && scan.loose_words.contains("typedef") && !is_header()
        });
        for earlier in macros.chain(types).chain(packages).collect::<Vec<_>>() {
            self.add_after_its_needs(earlier, needed, visited, order);
        }
        order.push(file);
    }

    /// Edits that hide a file's unneeded definitions, name the instances that Quartus lets go nameless, and mend the rest.
    fn pruning(
        &self,
        file: FileId,
        needed: &[(FileId, &Definition)],
        definitions: &Definitions,
    ) -> Vec<Edit> {
        let insert = |at: usize, text: String| Edit::insert(at, text);
        let source = self.file(file);
        let mut edits = Vec::new();
        for definition in &source.scan.definitions {
            if needed
                .iter()
                .any(|(_, other)| std::ptr::eq(*other, definition))
            {
                let instances = definition
                    .instantiations
                    .iter()
                    .filter(|found| is_instance(found, definitions));
                let nameless = instances.filter_map(|found| found.nameless_at);
                edits.extend(nameless.map(|at| insert(at, format!(" unnamed_{at} "))));
                edits.extend(definition.mends.iter().cloned());
            } else if let Some(span) = &definition.span {
                edits.extend([
                    insert(span.start, "`ifdef LCDSIM_NEVER ".into()),
                    insert(span.end, " `endif ".into()),
                ]);
            }
        }
        if source.scan.macros_used.contains("default_nettype")
            && !source.scan.definitions.is_empty()
        {
            edits.push(insert(
                source.original.len(),
                "`default_nettype wire\n".into(),
            ));
        }
        edits
    }
}

/// Without a name, an instance looks like a call of a task.
fn is_instance(found: &Instantiation, definitions: &Definitions) -> bool {
    found.nameless_at.is_none() || definitions.contains_key(found.module.as_str())
}
