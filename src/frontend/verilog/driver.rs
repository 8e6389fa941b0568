//! Elaborates Verilog with the first tool and language standard that takes it.

use std::cell::OnceCell;

use super::adapt::pragmas;
use super::annotations::annotations;
use super::arguments::DEFINED_MACRO;
use super::boundary::{self, ModuleHeader};
use super::diagnosis::{CompileFailure, ToolRefusal, diagnose, first_syntax_error_line};
use super::elaborate::verilator::VerilatorElaborator;
use super::elaborate::{Elaborated, ElaborationRequest, ElaborationResult, icarus};
use super::parse::StagedTexts;
use super::source::{CompileList, VerilogIndex};
use super::trial::{FullestAdaptation, Setbacks};
use super::{cut, primitives, staging, trial};
use crate::circuit::{Annotations, Design, Language, SimulatorNeeds, UnitOutline};
use crate::error::Error;
use crate::flags::ParamFlag;
use crate::frontend::front_end::{CutDesign, CutRequest, DesignPurpose, FrontEnd};
use crate::project::Sources;
use crate::tools::{Cancellation, Icarus};

/// The Verilog front end for one set of [`Sources`].
///
/// The sources are scanned, and each tool is looked for, when first needed: a VHDL design needs
/// neither tool.
pub(crate) struct Verilog<'a> {
    cancellation: &'a Cancellation,
    index: OnceCell<VerilogIndex>,
    verilator: OnceCell<Result<VerilatorElaborator, Error>>,
    icarus: OnceCell<Result<Icarus, Error>>,
    /// The chosen top's code as synthesis reads it, before any other adaptation, and how the
    /// others fared.
    plain_texts: Option<(StagedTexts, Setbacks)>,
}

/// What one tool made of a design.
enum ToolAnswer {
    Accepted(Acceptance),
    Refused(ToolRefusal),
}

struct Acceptance {
    elaborated: Elaborated,
    /// Whether the `.v` files had to be read as Verilog-2005.
    verilog_2005: bool,
}

impl FrontEnd for Verilog<'_> {
    fn language(&self) -> Language {
        Language::Verilog
    }

    fn outlines(&self, sources: &Sources) -> Vec<UnitOutline> {
        self.index(sources).outlines()
    }

    fn elaborate(
        &mut self,
        sources: &mut Sources,
        top: &UnitOutline,
        params: &[ParamFlag],
    ) -> Result<Result<Design, Error>, Error> {
        let compile_list = self.stage_files(sources, top)?;
        let request = ElaborationRequest {
            sources,
            top,
            files: &compile_list.files,
            params: &literals(params)?,
            verilog_2005: false,
            cancellation: self.cancellation,
        };
        let [verilator, icarus] = match self.try_each_tool(&request)? {
            Ok(design) => return Ok(design),
            Err(refusals) => refusals,
        };
        match diagnose(sources, top, &compile_list, verilator, icarus) {
            CompileFailure::BadDesign(error) => Ok(Err(error)),
            CompileFailure::NoUsableTool(error) => Err(error),
        }
    }

    fn stage(&self, sources: &mut Sources, top: &UnitOutline) -> Result<Vec<String>, Error> {
        // The copies were last cut down for whichever unit was tried last.
        Ok(self.stage_files(sources, top)?.caveats(sources))
    }

    fn adapt(
        &mut self,
        sources: &Sources,
        top: &UnitOutline,
        params: &[ParamFlag],
        purpose: DesignPurpose,
        design: &mut Design,
    ) -> Result<(), Error> {
        let mut texts = StagedTexts::of(sources, design);
        if purpose == DesignPurpose::Driver
            && let Some(adapted) = pragmas::as_synthesis_reads(&texts, design)
        {
            adapted.texts.write(sources)?;
            let request = ElaborationRequest {
                sources,
                top,
                files: &design.files,
                params: &literals(params)?,
                verilog_2005: false,
                cancellation: self.cancellation,
            };
            let mut warnings = adapted.warnings;
            if let Ok(Ok(synthesised)) = self.try_each_tool(&request)? {
                *design = synthesised;
                texts = adapted.texts;
            } else {
                warnings = warnings.withdrawn();
            }
            design.remarks.extend(warnings.remarks(sources));
        }
        texts.define(DEFINED_MACRO, "1");
        let plain = texts.clone();
        texts.define(design_reader_macro(design), "1");
        let FullestAdaptation { adapted, setbacks } =
            trial::fullest_adaptation(sources, design, purpose, texts, self.cancellation)?;
        self.plain_texts = Some((plain, setbacks));
        design.remarks.extend(adapted.warnings.remarks(sources));
        adapted.texts.write(sources)
    }

    fn cut(&self, request: &CutRequest) -> Result<Option<CutDesign>, Error> {
        let (whole, top) = (request.design, request.top);
        let Some((plain, setbacks)) = &self.plain_texts else {
            return Ok(None);
        };
        let Some((mut texts, statement_count)) = cut::cut(plain, &top.name, request.watched) else {
            return Ok(None);
        };
        let mut sources = request.sources.duplicate_for(top)?;
        for duplicate in std::mem::take(&mut texts.duplicates) {
            let id = sources.add_second_copy(&duplicate.path, top.location.file);
            texts.files.insert(id, duplicate);
        }
        for (&id, text) in &texts.files {
            sources.replace_copy(id, text.bytes.clone());
        }
        texts.write(&sources)?;
        let elaboration = ElaborationRequest {
            sources: &sources,
            top,
            files: &whole.files,
            params: &literals(request.params)?,
            verilog_2005: false,
            cancellation: self.cancellation,
        };
        let Ok(Ok(mut design)) = self.try_each_tool(&elaboration)? else {
            return Ok(None);
        };
        if design.needs.verilator_refusal.is_some() && whole.needs.verilator_refusal.is_none() {
            return Ok(None);
        }
        texts.define(design_reader_macro(&design), "1");
        let purpose = DesignPurpose::Driver;
        let fullest =
            trial::fullest_adaptation(&sources, &design, purpose, texts, self.cancellation)?;
        if fullest.setbacks.go_beyond(*setbacks) {
            return Ok(None);
        }
        fullest.adapted.texts.write(&sources)?;
        design.remarks = whole.remarks.clone();
        Ok(Some(CutDesign {
            sources,
            design,
            statement_count,
        }))
    }

    fn annotations(&self, sources: &Sources, design: &Design) -> Annotations {
        annotations(sources, design)
    }
}

impl<'a> Verilog<'a> {
    pub(crate) fn new(cancellation: &'a Cancellation) -> Self {
        Self {
            cancellation,
            index: OnceCell::new(),
            verilator: OnceCell::new(),
            icarus: OnceCell::new(),
            plain_texts: None,
        }
    }

    /// Cuts the copies down to what `top` needs, and adds the modules that lcdsim supplies.
    pub(super) fn stage_files(
        &self,
        sources: &mut Sources,
        top: &UnitOutline,
    ) -> Result<CompileList, Error> {
        let index = self.index(sources);
        staging::stage(sources, index, top)
    }

    /// Forgets what the files define, since stubs have been added.
    pub(crate) fn scan_again(&mut self) {
        self.index.take();
    }

    pub(crate) fn header(
        &self,
        sources: &mut Sources,
        module: &UnitOutline,
    ) -> Result<ModuleHeader, Error> {
        let list = self.stage_files(sources, module)?;
        boundary::header(sources, module, &list).ok_or_else(|| {
            let error = Error::new(
                format!("the ports of the module `{}` cannot be read", module.name),
                "check the text from the word `module` to `endmodule`, and give each port a direction",
            );
            sources.error_at(module.location, error)
        })
    }

    fn index(&self, sources: &Sources) -> &VerilogIndex {
        self.index.get_or_init(|| VerilogIndex::scan(sources))
    }

    /// The design, or else what Verilator and Icarus had against it.
    fn try_each_tool(
        &self,
        request: &ElaborationRequest,
    ) -> Result<Result<Result<Design, Error>, [ToolRefusal; 2]>, Error> {
        let verilator = match self.try_verilator(request)? {
            ToolAnswer::Accepted(acceptance) => return Ok(Ok(design(request, acceptance, None))),
            ToolAnswer::Refused(refusal) => refusal,
        };
        match self.try_icarus(request)? {
            ToolAnswer::Accepted(acceptance) => {
                let (sources, mut files) = (request.sources, request.files.iter());
                let why = match verilator {
                    // Icarus cannot run a mixed design, so the user must know what to change.
                    ToolRefusal::Messages(messages)
                        if files.any(|&it| sources.file(it).is_stub) =>
                    {
                        let first = messages.lines().next().unwrap_or_default();
                        format!(
                            "Verilator cannot run the design: {}",
                            sources.restore_paths(first)
                        )
                    }
                    ToolRefusal::Messages(_) => "Verilator cannot run the design".to_owned(),
                    ToolRefusal::Unusable(error) => error.located_message(),
                };
                Ok(Ok(design(request, acceptance, Some(why))))
            }
            ToolAnswer::Refused(icarus) => Ok(Err([verilator, icarus])),
        }
    }

    fn try_verilator(&self, request: &ElaborationRequest) -> Result<ToolAnswer, Error> {
        let found = self
            .verilator
            .get_or_init(|| VerilatorElaborator::find(self.cancellation));
        self.cancellation.check()?;
        match found {
            Ok(verilator) => try_each_standard(request, |request| verilator.elaborate(request)),
            Err(error) => Ok(ToolAnswer::Refused(ToolRefusal::Unusable(error.clone()))),
        }
    }

    fn try_icarus(&self, request: &ElaborationRequest) -> Result<ToolAnswer, Error> {
        let found = self.icarus.get_or_init(|| Icarus::find(self.cancellation));
        self.cancellation.check()?;
        match found {
            Ok(tool) => try_each_standard(request, |request| {
                icarus::elaborate(&tool.compiler, request)
            }),
            Err(error) => Ok(ToolAnswer::Refused(ToolRefusal::Unusable(error.clone()))),
        }
    }
}

/// Each parameter's name, and its value as a Verilog literal.
fn literals(params: &[ParamFlag]) -> Result<Vec<(&str, String)>, Error> {
    let mut literals = Vec::new();
    for param in params {
        let literal = param.verilog().map_err(|why| {
            Error::new(why, "check the value").at_flag(format!("--param {}", param.name))
        })?;
        literals.push((param.name.as_str(), literal));
    }
    Ok(literals)
}

/// Tries SystemVerilog and then Verilog-2005, since a `.v` file may use SystemVerilog, or may use
/// its keywords as names.
fn try_each_standard(
    request: &ElaborationRequest,
    attempt: impl Fn(&ElaborationRequest) -> ElaborationResult,
) -> Result<ToolAnswer, Error> {
    let systemverilog_messages = match attempt(request)? {
        Ok(elaborated) => {
            return Ok(ToolAnswer::Accepted(Acceptance {
                elaborated,
                verilog_2005: false,
            }));
        }
        Err(messages) => messages,
    };
    let all_files_are_sv = request
        .files
        .iter()
        .all(|&file| request.sources.file(file).staged.ends_with(".sv"));
    if all_files_are_sv || !systemverilog_messages.contains("syntax error") {
        return Ok(ToolAnswer::Refused(ToolRefusal::Messages(
            systemverilog_messages,
        )));
    }
    let request_2005 = ElaborationRequest {
        verilog_2005: true,
        ..*request
    };
    let messages_2005 = match attempt(&request_2005)? {
        Ok(elaborated) => {
            return Ok(ToolAnswer::Accepted(Acceptance {
                elaborated,
                verilog_2005: true,
            }));
        }
        Err(messages) => messages,
    };
    // The standard under which the tool got further is the one that was meant.
    let got_further =
        first_syntax_error_line(&messages_2005) > first_syntax_error_line(&systemverilog_messages);
    let messages = if got_further {
        messages_2005
    } else {
        systemverilog_messages
    };
    Ok(ToolAnswer::Refused(ToolRefusal::Messages(messages)))
}

/// The macro that is defined by the tool which elaborated `design`.
fn design_reader_macro(design: &Design) -> &'static str {
    match design.needs.verilator_refusal {
        None => "VERILATOR",
        Some(_) => "__ICARUS__",
    }
}

fn design(
    request: &ElaborationRequest,
    acceptance: Acceptance,
    verilator_refusal: Option<String>,
) -> Result<Design, Error> {
    let sources = request.sources;
    let Acceptance {
        mut elaborated,
        verilog_2005,
    } = acceptance;
    // For a missing memory file a simulator would only warn, and the design would then send zeros.
    for (location, name) in &elaborated.memories {
        if !name.is_empty() && !sources.folder().join(name).is_file() {
            let error = Error::new(
                format!("the memory file \"{name}\" was not found"),
                "put it beside the sources, or name its folder with -I",
            );
            return Err(error.at_line(&sources.file(location.file).path, location.line));
        }
    }
    for unit in &mut elaborated.units {
        if sources
            .file(unit.location.file)
            .staged
            .ends_with(primitives::FILE)
        {
            primitives::describe(unit);
        }
    }
    Ok(Design {
        language: Language::Verilog,
        units: elaborated.units,
        files: request.files.to_vec(),
        remarks: Vec::new(),
        needs: SimulatorNeeds {
            stored_z: elaborated.stored_z,
            verilator_refusal,
            verilog_2005,
        },
    })
}
