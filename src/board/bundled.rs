//! The project's own HDL, run as a user's would be: the demo, and the test that `doctor` gives each
//! simulator.

use super::run::run;
use super::runner::RunRequest;
use crate::check::{Options, Outcome, Verdict};
use crate::circuit::Language;
use crate::error::{Error, ErrorKind};
use crate::flags::{Flags, ParamFlag};
use crate::infer::Plan;
use crate::model::Time;
use crate::plan;
use crate::sim::{self, Cache, Installation, SimulatorName, scratch_folder};
use crate::tools::{Cancellation, write_file};

macro_rules! embedded {
    ($($folder:literal / $name:literal),*) => {
        &[$(($name, include_str!(concat!("../../", $folder, "/", $name)))),*]
    };
}

/// The name and the text of each file.
type EmbeddedFiles = &'static [(&'static str, &'static str)];

const VERILOG_DRIVER: EmbeddedFiles = embedded!["hdl" / "lcd_driver.v", "hdl" / "lcd_hello.v"];
const VHDL_DRIVER: EmbeddedFiles = embedded!["hdl" / "lcd_driver.vhd", "hdl" / "lcd_hello.vhd"];
const DEMO_BENCH: EmbeddedFiles = embedded!["hdl" / "lcdsim_hd44780.v", "tb" / "demo_tb.v"];
/// What `lcd_hello` writes.
pub(crate) const DEMO_TEXT: [&str; 2] = ["Hola Mundo", "LDC2x16 lcdsim"];

pub(crate) fn demo_plan(cancellation: &Cancellation) -> Result<Plan, Error> {
    let files = [VERILOG_DRIVER, DEMO_BENCH].concat();
    plan_of(&files, &Flags::default(), cancellation)
}

/// Plans a design that is given as the name and the text of each file.
pub(crate) fn plan_of(
    files: &[(&str, &str)],
    flags: &Flags,
    cancellation: &Cancellation,
) -> Result<Plan, Error> {
    let folder = scratch_folder()?;
    for (name, text) in files {
        write_file(&folder.path().join(name), text)?;
    }
    let mut plan = plan::plan(&[folder.path().to_owned()], flags, None, cancellation)?;
    // The inferences would point at scratch files.
    plan.inferences.clear();
    Ok(plan)
}

/// Returns the simulator's installation if it runs the bundled driver correctly.
pub(crate) fn examine(
    name: SimulatorName,
    cancellation: &Cancellation,
) -> Result<Installation, Error> {
    let cancellation = &cancellation.for_small_design();
    let installation = name.simulator().installation(cancellation)?;
    let Err(error) = run_driver(name, cancellation) else {
        return Ok(installation);
    };
    match installation.shortcoming {
        Some(too_old) if too_old.kind == ErrorKind::ToolTooOld => Err(too_old),
        _ => Err(error),
    }
}

/// The driver polls the busy flag, so that the link is tried in both directions.
fn run_driver(simulator: SimulatorName, cancellation: &Cancellation) -> Result<(), Error> {
    let params = [("CLK_HZ", "1000000"), ("POLL_BUSY", "1")].map(|(name, value)| ParamFlag {
        name: name.into(),
        value: value.into(),
    });
    let flags = Flags {
        params: params.into(),
        ..Flags::default()
    };
    let files = match simulator.language() {
        Language::Vhdl => VHDL_DRIVER,
        Language::Verilog => VERILOG_DRIVER,
    };
    let plan = plan_of(files, &flags, cancellation)?;
    let options = Options {
        expect: DEMO_TEXT.map(String::from).into(),
        ..Options::default()
    };
    let request = RunRequest {
        simulator: Some(simulator),
        span: Some(Time::from_ms(70)),
        show_progress: true,
        ..RunRequest::default()
    };
    let outcome = run(&plan, &options, &request, cancellation)?.outcome;
    if outcome.verdict() == Verdict::Pass {
        return Ok(());
    }
    let fault = outcome
        .context()
        .error
        .clone()
        .unwrap_or(first_finding(&outcome));
    Err(Error::new(
        format!("the bundled driver fails under it: {fault}"),
        "install another version of it",
    ))
}

fn first_finding(outcome: &Outcome) -> String {
    match outcome.findings().first() {
        Some(finding) => finding.message.clone(),
        None => String::new(),
    }
}

/// Where the build cache is, and how full it is.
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
            sim::MAX_CACHE_BYTES / 1_000_000
        ),
        Err(error) => format!(
            "{} cannot be written ({error}), so {remedy}",
            root.display()
        ),
    }
}
