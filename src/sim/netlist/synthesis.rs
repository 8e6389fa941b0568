//! Runs `ghdl --synth` on the adapted copies, and answers its complaints where the copies can.

use super::ports::{self, SHELL};
use super::refusal::{no_netlist, no_netlist_at};
use crate::circuit::SourceLocation;
use crate::error::Error;
use crate::frontend::vhdl::{Adapted, markers, mends};
use crate::infer::Plan;
use crate::sim::ghdl::messages::{self, Message};
use crate::sim::ghdl::{LENIENT, latin1, standards};
use crate::tools::{Cancellation, Finished, Ghdl, write_file};

/// The copies' folder in the staging folder. GHDL may be running its own copies meanwhile, and reads
/// them again at each start.
const FOLDER: &str = "lcdsim_synthesis";
/// Switch off GHDL's passes that infer registers, find memories, expand indices and remove unused
/// gates. The first three refuse much that FPGA tools accept, and get some of the rest wrong.
const NO_PASSES: [&str; 4] = ["-di", "-dm", "-de", "-dc"];
/// How often edits are made or taken back line by line, before all are taken back.
const MAX_RETRIES: usize = 8;

pub(super) struct Synthesised {
    /// The netlist, as `dump.rs` reads it.
    pub dump: String,
    pub warnings: String,
    /// GHDL's release, such as `2.0.0`.
    pub release: String,
    /// The first line at which an adaptation had to be taken back.
    pub withdrawn: Option<SourceLocation>,
}

pub(super) fn synthesise(
    plan: &Plan,
    adapted: &mut Adapted,
    cancellation: &Cancellation,
) -> Result<Synthesised, Error> {
    let sources = &plan.sources;
    let ghdl = Ghdl::find(cancellation)?;
    if let Some(too_old) = ghdl.too_old {
        return Err(too_old);
    }
    let release = ghdl.version.unwrap_or_default();
    let ghdl = ghdl.tool.folder(sources.folder());
    let [mut standard, mut other] = standards(adapted);
    let mut withdrawn = None;
    let mut first_error = None;
    for retries in 0.. {
        let call = |command: &str, standard: &str| {
            let mut tool = ghdl.clone().args([command, standard]).args(LENIENT);
            tool = tool.arg("-fno-caret-diagnostics");
            let files = write_sources(plan, adapted, standard, &release)?;
            tool = match command {
                "--synth" => tool
                    .args(NO_PASSES)
                    .arg("--out=dump")
                    .args(files)
                    .args(["-e", SHELL]),
                _ => tool.args(files),
            };
            Ghdl::compile(&tool, cancellation)
        };
        let mut finished = call("--synth", standard)?;
        if !finished.status.success()
            && !call("-s", standard)?.status.success()
            && call("-s", other)?.status.success()
        {
            (standard, other) = (other, standard);
            finished = call("--synth", standard)?;
        }
        let Finished { stdout, stderr, .. } = finished;
        if finished.status.success() {
            return Ok(Synthesised {
                dump: stdout,
                warnings: stderr,
                release,
                withdrawn,
            });
        } else if stderr.contains(markers::UNASSIGNED) {
            return Err(no_netlist(
                plan,
                "a function may read a bit that it has not assigned",
            ));
        }

        let errors = messages::errors(&stderr);
        let locations: Vec<_> = errors
            .iter()
            .filter_map(|it| it.location(sources))
            .collect();
        let mut has_changed = false;
        for &location in &locations {
            has_changed |= adapted.apply_remedy(location);
        }
        if has_changed {
            continue;
        }
        first_error = first_error.or(errors.into_iter().next());
        for &location in locations.iter().filter(|_| retries < MAX_RETRIES) {
            has_changed |= adapted.withdraw(Some(location));
        }
        if !has_changed && !adapted.withdraw(None) {
            break;
        }
        let top = plan.design.top().location;
        withdrawn.get_or_insert(locations.first().copied().unwrap_or(top));
    }
    Err(refusal(plan, first_error))
}

fn refusal(plan: &Plan, error: Option<Message>) -> Error {
    if let Some(error) = error
        && let Some(location) = error.location(&plan.sources)
    {
        let why = format!("GHDL's synthesis says: {}", error.text);
        return no_netlist_at(plan, Some(location), &why);
    }
    no_netlist(plan, "GHDL's synthesis fails on it")
}

/// Writes the packages, the mended copies and the shell, and returns their names in analysis order.
fn write_sources(
    plan: &Plan,
    adapted: &Adapted,
    standard: &str,
    release: &str,
) -> Result<Vec<String>, Error> {
    let (mut names, mut texts) = (Vec::new(), Vec::new());
    for (id, text) in adapted.copies() {
        names.push(plan.sources.file(id).staged.as_str());
        texts.push(text);
    }
    names.push("lcdsim_shell.vhd");
    texts.push(latin1(&ports::shell(plan, adapted)));
    let stand_ins = mends::mend(&mut texts, standard == "--std=08", release);
    let packages = [
        ("lcdsim_fpga.vhd", markers::PACKAGE.into()),
        (mends::FILE, stand_ins.into_bytes()),
    ];

    let folder = plan.sources.folder();
    // A failure shows when the first file is written.
    let _ = std::fs::create_dir_all(folder.join(FOLDER).join("src"));
    let mut files = Vec::new();
    for (name, text) in packages.into_iter().chain(names.into_iter().zip(texts)) {
        let name = format!("{FOLDER}/{name}");
        write_file(&folder.join(&name), text)?;
        files.push(name);
    }
    Ok(files)
}
