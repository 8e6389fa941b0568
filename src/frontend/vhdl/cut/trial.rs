//! Asks GHDL whether a design compiles, before anything is left out of a run.
//!
//! A block beside the LCD with a wrong type or width keeps the whole design off the FPGA, so its cut
//! must not pass.

use std::fs;

use crate::circuit::Design;
use crate::error::Error;
use crate::flags::ParamFlag;
use crate::frontend::vhdl::adapt::Adapted;
use crate::project::Sources;
use crate::tools::{Cancellation, Ghdl, write_file};

const WRAPPER: &str = "lcdsim_trial";
/// A folder in the staging folder, so that the trial leaves nothing where a build would find it.
const FOLDER: &str = "lcdsim_cut";
const FLAGS: [&str; 4] = [
    "-fsynopsys",
    "-fexplicit",
    "-frelaxed",
    "--workdir=lcdsim_cut",
];

/// Whether GHDL analyses and elaborates the design. False too if GHDL cannot be used: the run then
/// says why.
pub(super) fn compiles(
    sources: &Sources,
    design: &Design,
    params: &[ParamFlag],
    cancellation: &Cancellation,
) -> Result<bool, Error> {
    let compiles = try_each_form(sources, design, params, cancellation);
    cancellation.check()?;
    Ok(compiles.unwrap_or(false))
}

fn try_each_form(
    sources: &Sources,
    design: &Design,
    params: &[ParamFlag],
    cancellation: &Cancellation,
) -> Result<bool, Error> {
    let ghdl = Ghdl::find(cancellation)?;
    // These copies need none of the harness's packages.
    let mut adapted = Adapted::for_synthesis(sources, design, params)?;
    let mut standards = ["--std=08", "--std=93c"];
    if adapted.needs_93 {
        standards.reverse();
    }
    loop {
        let files = write_copies(sources, design, &adapted)?;
        for standard in standards {
            let command = |name| {
                let tool = ghdl.tool.clone().folder(sources.folder());
                tool.args([name, standard]).args(FLAGS)
            };
            // GHDL only warns of two vectors that differ in length, and stops when it gets there.
            let analyse = command("-a").arg("-Werror=runtime-error").args(&files);
            let elaborate = command("--elab-run")
                .args(["-Wbinding", "-Werror=binding"])
                .args(ghdl.elaboration_flag())
                .args([WRAPPER, "--no-run"]);
            if Ghdl::compile(&analyse, cancellation)?.status.success()
                && Ghdl::compile(&elaborate, cancellation)?.status.success()
            {
                return Ok(true);
            }
        }
        if !adapted.withdraw(None) {
            return Ok(false);
        }
    }
}

/// Returns the names of the copies and of their wrapper, in analysis order.
fn write_copies(
    sources: &Sources,
    design: &Design,
    adapted: &Adapted,
) -> Result<Vec<String>, Error> {
    // If this fails, so does the first write.
    let _ = fs::create_dir(sources.folder().join(FOLDER));
    let mut texts: Vec<_> = adapted.copies().map(|(_, text)| text).collect();
    let wrapper = wrapper(&design.top().name, adapted);
    let latin1 = wrapper.chars().map(|it| u8::try_from(it).unwrap_or(b'?'));
    texts.push(latin1.collect());
    let mut names = Vec::new();
    for (number, text) in texts.iter().enumerate() {
        let name = format!("{FOLDER}/{number}.vhd");
        write_file(&sources.folder().join(&name), text)?;
        names.push(name);
    }
    Ok(names)
}

/// An entity that gives the top its generics, and a signal for each port.
fn wrapper(top: &str, adapted: &Adapted) -> String {
    let mut declarations = String::new();
    let (mut generics, mut ports) = (Vec::new(), Vec::new());
    for (name, subtype, value) in adapted.top_generics() {
        declarations += &format!("constant {name} : {subtype} := {value};\n");
        generics.push(format!("{name} => {name}"));
    }
    for port in adapted.top_ports() {
        declarations += &format!("signal {} : {};\n", port.name, port.subtype);
        ports.push(format!("{0} => {0}", port.name));
    }
    let mut maps = format!("port map ({})", ports.join(", "));
    if !generics.is_empty() {
        maps = format!("generic map ({}) {maps}", generics.join(", "));
    }
    format!(
        "{}entity {WRAPPER} is end;\narchitecture wiring of {WRAPPER} is\n{declarations}\
         begin lcdsim_top : entity work.{top} {maps}; end;\n",
        adapted.top_context()
    )
}
