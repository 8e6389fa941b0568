//! Elaborates Verilog with the first tool and language standard that takes it.

pub(crate) mod arguments;
pub(crate) mod elaborate;
pub(crate) mod icarus_call;
pub(crate) mod primitives;
pub(crate) mod source;

pub(crate) use self::arguments::{icarus_arguments, verilator_arguments};
use self::elaborate::{Attempt, Elaborated, Request};
pub(crate) use self::icarus_call::compile_with_icarus;
pub(crate) use self::source::scan::{Purpose, Scan};
use crate::circuit::{BUNDLED_LCD, Design, Language, Needs, Outline};
use crate::error::{Error, ErrorKind, list};
use crate::flags::ParamFlag;
use crate::frontend::verilog::elaborate::icarus;
use crate::frontend::verilog::elaborate::verilator::Verilator;
use crate::frontend::verilog::source::closure::CompileList;
use crate::project::Sources;
use crate::tools::{Cancellation, Icarus, first_lines};

const BUNDLED_LCD_SOURCE: &str = include_str!("../../../hdl/lcdsim_hd44780.v");

pub(crate) struct Verilog<'a> {
    cancellation: &'a Cancellation,
    /// Looked for when first needed, since a VHDL design needs none.
    verilator: Option<Result<Verilator, Error>>,
    icarus: Option<Result<Icarus, Error>>,
}

impl<'a> Verilog<'a> {
    pub(crate) fn new(cancellation: &'a Cancellation) -> Self {
        Self {
            cancellation,
            verilator: None,
            icarus: None,
        }
    }

    pub(crate) fn elaborate(
        &mut self,
        sources: &mut Sources,
        top: &Outline,
        params: &[ParamFlag],
    ) -> Result<Result<Design, Error>, Error> {
        let closure = stage(sources, top)?;
        let literal = |param: &ParamFlag| {
            param.verilog().map_err(|why| {
                Error::new(why, "check the value").at(format!("--param {}", param.name))
            })
        };
        let params: Vec<_> = params
            .iter()
            .map(|param| Ok((param.name.as_str(), literal(param)?)))
            .collect::<Result<_, Error>>()?;
        let request = Request {
            sources,
            top,
            files: &closure.files,
            params: &params,
            verilog_2005: false,
            cancellation: self.cancellation,
        };

        let verilator = self
            .verilator
            .get_or_insert_with(|| Verilator::find(self.cancellation));
        self.cancellation.check()?;
        let verilator_refusal = match verilator {
            Ok(verilator) => {
                match either_standard(&request, |request| verilator.elaborate(request))? {
                    Ok((elaborated, verilog_2005)) => {
                        return Ok(finish(&request, elaborated, verilog_2005, None));
                    }
                    Err(messages) => Ok(messages),
                }
            }
            Err(missing) => Err(missing.clone()),
        };
        let icarus = self
            .icarus
            .get_or_insert_with(|| Icarus::find(self.cancellation));
        self.cancellation.check()?;
        let icarus_refusal = match icarus {
            Ok(icarus) => match either_standard(&request, |request| {
                icarus::elaborate(&icarus.compiler, request)
            })? {
                Ok((elaborated, verilog_2005)) => {
                    let why = match verilator_refusal {
                        Ok(_) => "Verilator cannot run the design".to_owned(),
                        Err(unusable) => unusable.message,
                    };
                    return Ok(finish(&request, elaborated, verilog_2005, Some(why)));
                }
                Err(messages) => Ok(messages),
            },
            Err(unusable) => Err(unusable.clone()),
        };
        let (tool, messages, help) = match (verilator_refusal, icarus_refusal) {
            (Err(verilator), Err(icarus)) => return Err(neither_is_usable(verilator, &icarus)),
            (Err(verilator), Ok(messages)) => {
                let help = format!(
                    "fix the first of these errors. Verilator takes more than Icarus, but {}; {}",
                    verilator.message, verilator.help
                );
                ("Icarus", messages, help)
            }
            (Ok(messages), _) => (
                "Verilator",
                messages,
                "fix the first of these errors".to_owned(),
            ),
        };
        Ok(Err(missing_modules(sources, top, &closure, &messages)
            .unwrap_or_else(|| {
                let quoted = first_lines(&sources.restore_paths(&messages));
                Error::new(
                    format!("{tool} could not compile `{}`:\n{quoted}", top.name),
                    help,
                )
            })))
    }
}

/// Cuts the copies down to what `top` needs, and adds what lcdsim supplies.
pub(crate) fn stage(sources: &mut Sources, top: &Outline) -> Result<CompileList, Error> {
    let mut closure = sources.stage_closure(top)?;
    let stand_ins = primitives::stand_ins(closure.undefined.iter().map(|(_, found)| found));
    if !stand_ins.is_empty() {
        closure
            .files
            .push(sources.supply(primitives::FILE, &stand_ins)?);
    }
    if closure
        .undefined
        .iter()
        .any(|(_, found)| found.module == BUNDLED_LCD)
    {
        closure
            .files
            .push(sources.supply(&format!("{BUNDLED_LCD}.v"), BUNDLED_LCD_SOURCE)?);
    }
    closure.undefined.retain(|(_, found)| {
        found.module != BUNDLED_LCD && !primitives::is_modelled(&found.module)
    });
    Ok(closure)
}

/// A `.v` file may use SystemVerilog, or may use its keywords as names. Also returns whether it was the latter.
fn either_standard(
    request: &Request,
    mut attempt: impl FnMut(&Request) -> Attempt,
) -> Result<Result<(Elaborated, bool), String>, Error> {
    let modern = match attempt(request)? {
        Ok(elaborated) => return Ok(Ok((elaborated, false))),
        Err(messages) => messages,
    };
    if !modern.contains("syntax error")
        || request
            .files
            .iter()
            .all(|&file| request.sources.file(file).staged.ends_with(".sv"))
    {
        return Ok(Err(modern));
    }
    Ok(
        match attempt(&Request {
            verilog_2005: true,
            ..*request
        })? {
            Ok(elaborated) => Ok((elaborated, true)),
            // The standard under which the tool got further is the one that was meant.
            Err(old) => Err(if progress(&old) > progress(&modern) {
                old
            } else {
                modern
            }),
        },
    )
}

/// The line of the first syntax error. With none, the whole text was read.
pub(crate) fn progress(messages: &str) -> u32 {
    let line = messages.lines().find(|line| line.contains("syntax error"));
    line.map_or(u32::MAX, |line| {
        line.split(':')
            .find_map(|field| field.parse().ok())
            .unwrap_or(0)
    })
}

/// Verilator's error, since it is the better of the two to have; and Icarus's too, if one is installed.
fn neither_is_usable(verilator: Error, icarus: &Error) -> Error {
    if icarus.kind == ErrorKind::ToolMissing {
        return verilator;
    }
    Error::of_kind(
        verilator.kind,
        format!("{}; and {}", verilator.message, icarus.message),
        format!("{}. Or {}", verilator.help, icarus.help),
    )
}

fn finish(
    request: &Request,
    elaborated: Elaborated,
    verilog_2005: bool,
    verilator_refusal: Option<String>,
) -> Result<Design, Error> {
    let Elaborated {
        mut units,
        stored_z,
        memories,
    } = elaborated;
    let sources = request.sources;
    // A simulator would only warn, and the design would then send zeros.
    if let Some((place, name)) = memories
        .iter()
        .find(|(_, name)| !name.is_empty() && !sources.folder().join(name).is_file())
    {
        return Err(Error::new(
            format!(
                "{}: the memory file \"{name}\" was not found",
                sources.describe(*place)
            ),
            "put it beside the sources, or name its folder with -I",
        ));
    }
    for unit in units.iter_mut().filter(|unit| {
        sources
            .file(unit.place.file)
            .staged
            .ends_with(primitives::FILE)
    }) {
        primitives::describe(unit);
    }
    let needs = Needs {
        stored_z,
        verilator_refusal,
        verilog_2005,
    };
    Ok(Design {
        language: Language::Verilog,
        units,
        files: request.files.to_vec(),
        needs,
    })
}

/// The error for modules that no file defines, if that is what the tool complains of.
pub(crate) fn missing_modules(
    sources: &Sources,
    top: &Outline,
    closure: &CompileList,
    messages: &str,
) -> Option<Error> {
    let complaints: Vec<&str> = messages
        .lines()
        .filter(|line| {
            [
                "Cannot find file containing",
                "Can't resolve module",
                "Unknown module type",
            ]
            .iter()
            .any(|words| line.contains(words))
        })
        .collect();
    let is_named = |module: &str| {
        complaints
            .iter()
            .any(|line| line.split([' ', '\'']).any(|word| word == module))
    };
    let mut missing: Vec<_> = closure
        .undefined
        .iter()
        .filter(|(_, found)| is_named(&found.module))
        .collect();
    missing.sort_by_key(|(_, found)| &found.module);
    missing.dedup_by_key(|(_, found)| &found.module);
    let module = &missing.first()?.1.module;
    let names = list(
        missing
            .iter()
            .map(|(place, found)| format!("`{}` ({})", found.module, sources.describe(*place))),
    );
    let listed = sources
        .project_of(&top.name, top.place.file)
        .filter(|project| !project.missing.is_empty());
    Some(match (primitives::vendor_of(module), listed) {
        (Some((vendor, library)), _) => Error::new(
            format!(
                "`{}` uses {names}, from {vendor}'s library, which lcdsim does not model",
                top.name
            ),
            format!(
                "add a simulation model to the paths that you give: your own `module {module}`, or {library}"
            ),
        ),
        (None, Some(project)) => Error::new(
            format!("no source file defines {names}"),
            format!(
                "{} lists files that are not there: {}",
                project.path.display(),
                list(&project.missing)
            ),
        ),
        (None, None) => Error::new(
            format!("no source file defines {names}"),
            "add its file or its folder to the paths that you give; for an IP core, add its simulation model",
        ),
    })
}
