//! Rates that constraints files give, outright or through the pin of a well-known board.

use super::hint::RateHint;
use crate::circuit::Bit;
use crate::project::{Constraints, Project, Sources};

/// The start of a device's name, a pin, and the oscillator that a common board has there.
const BOARDS: [(&str, &str, f64, &str); 14] = [
    ("10m50daf484", "N5", 10e6, "DE10-Lite"),
    ("10m50daf484", "P11", 50e6, "DE10-Lite"),
    ("10m50daf484", "N14", 50e6, "DE10-Lite"),
    ("ep2c20f484", "L1", 50e6, "DE1"),
    ("ep2c35f672", "N2", 50e6, "DE2"),
    ("ep2c35f672", "D13", 27e6, "DE2"),
    ("ep3c16f484", "G21", 50e6, "DE0"),
    ("ep4ce115f29", "Y2", 50e6, "DE2-115"),
    ("ep4ce22f17", "R8", 50e6, "DE0-Nano"),
    ("5csema5f31", "AF14", 50e6, "DE1-SoC"),
    ("xc7a35tcpg236", "W5", 100e6, "Basys 3"),
    ("xc7a100tcsg324", "E3", 100e6, "Nexys A7"),
    ("xc7a35ticsg324", "E3", 100e6, "Arty A7"),
    ("xc7z020clg400", "H16", 125e6, "PYNQ-Z2"),
];

/// The constraints of the top's own project, or else all that were found.
fn constraints<'a>(sources: &'a Sources, project: Option<&Project>) -> Vec<&'a Constraints> {
    let mut files: Vec<_> = sources.constraints.iter().collect();
    if let Some(project) = project
        && !project.constraints.is_empty()
    {
        files.retain(|file| project.constraints.contains(&file.path));
    }
    files
}

fn is_port(name: &str, input: &Bit) -> bool {
    name.eq_ignore_ascii_case(&input.to_string())
        || name.trim_end_matches('*').eq_ignore_ascii_case(&input.net)
}

pub(super) fn from_constraints(
    sources: &Sources,
    project: Option<&Project>,
    input: &Bit,
) -> Vec<RateHint> {
    let mut hints = Vec::new();
    for file in constraints(sources, project) {
        for clock in &file.clocks {
            // Quartus writes a period of 1 ns for a clock that nobody constrained.
            if clock.hz < 999e6 && clock.port.as_ref().is_none_or(|port| is_port(port, input)) {
                hints.push(RateHint {
                    hz: clock.hz,
                    source: format!("{}:{}", file.path.display(), clock.line),
                    firm: clock.port.is_some(),
                });
            }
        }
    }
    hints
}

pub(super) fn from_board(
    sources: &Sources,
    project: Option<&Project>,
    input: &Bit,
) -> Option<RateHint> {
    let device = project?.device.as_ref()?.to_lowercase();
    let (_, pin) = constraints(sources, project)
        .into_iter()
        .flat_map(|file| &file.locations)
        .find(|(port, _)| is_port(port, input))?;
    let &(_, _, hz, board) = BOARDS
        .iter()
        .find(|(start, own, ..)| device.starts_with(start) && own == pin)?;
    Some(RateHint {
        hz,
        source: format!("its pin, {pin}, which is the {board} board's oscillator"),
        firm: false,
    })
}
