//! The project's own HDL, run as a user's would be: the demo, and the trial that `doctor` gives each simulator.

use super::run::{Request, run};
use crate::check::{Options, Outcome, Verdict};
use crate::circuit::Language;
use crate::error::{Error, ErrorKind};
use crate::flags::{Flags, ParamFlag};
use crate::infer::Plan;
use crate::model::Time;
use crate::plan;
use crate::sim::{Cache, Simulator};
use crate::tools::{Cancellation, Ghdl, Icarus, Verilator, write_file};

macro_rules! embedded {
    ($($folder:literal / $name:literal),*) => {
        &[$(($name, include_str!(concat!("../../", $folder, "/", $name)))),*]
    };
}

type Files = &'static [(&'static str, &'static str)];

const VERILOG_DRIVER: Files = embedded!["hdl" / "lcd_driver.v", "hdl" / "lcd_hello.v"];
const VHDL_DRIVER: Files = embedded!["hdl" / "lcd_driver.vhd", "hdl" / "lcd_hello.vhd"];
const DEMO_BENCH: Files = embedded!["hdl" / "lcdsim_hd44780.v", "tb" / "demo_tb.v"];
/// What `lcd_hello` writes.
pub(crate) const DEMO_TEXT: [&str; 2] = ["Hola Mundo", "LDC2x16 lcdsim"];

pub(crate) fn demo_plan(cancellation: &Cancellation) -> Result<Plan, Error> {
    plan(
        &[VERILOG_DRIVER, DEMO_BENCH].concat(),
        &Flags::default(),
        cancellation,
    )
}

fn plan(files: &[(&str, &str)], flags: &Flags, cancellation: &Cancellation) -> Result<Plan, Error> {
    let folder = scratch_folder()?;
    files
        .iter()
        .try_for_each(|(name, text)| write_file(&folder.path().join(name), text))?;
    let mut plan = plan::plan(&[folder.path().to_owned()], flags, None, cancellation)?;
    // They would point at scratch files.
    plan.inferences.clear();
    Ok(plan)
}

fn scratch_folder() -> Result<tempfile::TempDir, Error> {
    tempfile::tempdir().map_err(|error| {
        Error::new(
            format!("cannot make a scratch folder: {error}"),
            "set TMPDIR to a folder with free space",
        )
    })
}

/// A simulator that has run the bundled driver rightly.
pub(crate) struct Working {
    pub version: String,
    /// What would stop some other designs: its age, or a library that it lacks.
    pub shortcoming: Option<Error>,
}

/// Runs the bundled driver, polling the busy flag, so that the link is tried in both directions.
pub(crate) fn examine(simulator: Simulator, cancellation: &Cancellation) -> Result<Working, Error> {
    let cancellation = &cancellation.for_small_design();
    let (version, shortcoming) = match simulator {
        Simulator::Verilator => (Verilator::find(cancellation)?.describe(), None),
        Simulator::Icarus => (Icarus::find(cancellation)?.banner, None),
        Simulator::Ghdl => {
            let ghdl = Ghdl::find(cancellation)?;
            (
                ghdl.describe(),
                ghdl.too_old
                    .clone()
                    .or_else(|| try_synopsys_packages(&ghdl, cancellation).err()),
            )
        }
    };
    match (trial(simulator, cancellation), shortcoming) {
        (Ok(()), shortcoming) => Ok(Working {
            version,
            shortcoming,
        }),
        (Err(_), Some(too_old)) if too_old.kind == ErrorKind::ToolTooOld => Err(too_old),
        (Err(error), _) => Err(error),
    }
}

/// The bundled driver does not use these packages, but most students' VHDL does.
fn try_synopsys_packages(ghdl: &Ghdl, cancellation: &Cancellation) -> Result<(), Error> {
    let folder = scratch_folder()?;
    let source = "library ieee; use ieee.std_logic_unsigned.all; entity trial is end;\n";
    write_file(&folder.path().join("trial.vhd"), source)?;
    Ghdl::compile(
        &ghdl
            .tool
            .clone()
            .folder(folder.path())
            .args(["-s", "-fsynopsys", "trial.vhd"]),
        cancellation,
    )?;
    Ok(())
}

fn trial(simulator: Simulator, cancellation: &Cancellation) -> Result<(), Error> {
    let params = [("CLK_HZ", "1000000"), ("POLL_BUSY", "1")].map(|(name, value)| ParamFlag {
        name: name.into(),
        value: value.into(),
    });
    let files = if simulator.language() == Language::Vhdl {
        VHDL_DRIVER
    } else {
        VERILOG_DRIVER
    };
    let plan = plan(
        files,
        &Flags {
            params: params.into(),
            ..Flags::default()
        },
        cancellation,
    )?;
    let options = Options {
        expect: DEMO_TEXT.map(String::from).into(),
        ..Options::default()
    };
    let request = Request {
        simulator: Some(simulator),
        span: Some(Time::from_ms(70)),
        show_progress: true,
        ..Request::default()
    };
    let outcome = run(&plan, options, &request, cancellation)?.outcome;
    if outcome.verdict() == Verdict::Pass {
        return Ok(());
    }
    Err(Error::new(
        format!(
            "the bundled driver fails under it: {}",
            first_fault(&outcome)
        ),
        "install another version of it",
    ))
}

fn first_fault(outcome: &Outcome) -> &str {
    outcome
        .context
        .error
        .as_ref()
        .or(outcome.findings().first().map(|finding| &finding.message))
        .map_or("", String::as_str)
}

/// Where the build cache is, and how it is doing.
pub(crate) fn describe_cache() -> String {
    let remedy = "every run compiles afresh; set LCDSIM_CACHE to a folder of your own";
    let Some(root) = Cache::location() else {
        return format!("there is no cache folder, so {remedy}");
    };
    match Cache::open(&root) {
        Ok(cache) => format!(
            "{}, {} MB of at most {} MB",
            root.display(),
            cache.size() / 1_000_000,
            crate::sim::BOUND / 1_000_000
        ),
        Err(error) => format!(
            "{} cannot be written ({error}), so {remedy}",
            root.display()
        ),
    }
}
