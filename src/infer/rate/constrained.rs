//! Rates that constraints files give, outright or through the pin of a well-known board.

use super::Clue;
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
fn constraints<'a>(
    sources: &'a Sources,
    project: Option<&'a Project>,
) -> impl Iterator<Item = &'a Constraints> {
    let own = project
        .map(|project| &project.constraints)
        .filter(|own| !own.is_empty());
    sources
        .constraints
        .iter()
        .filter(move |file| own.is_none_or(|own| own.contains(&file.path)))
}

fn is_port(name: &str, input: &Bit) -> bool {
    name.eq_ignore_ascii_case(&input.to_string())
        || name.trim_end_matches('*').eq_ignore_ascii_case(&input.net)
}

pub(super) fn from_constraints(
    sources: &Sources,
    project: Option<&Project>,
    input: &Bit,
) -> Vec<Clue> {
    let clocks = constraints(sources, project)
        .flat_map(|file| file.clocks.iter().map(move |clock| (file, clock)));
    // Quartus writes a period of 1 ns for a clock that nobody constrained.
    let own = clocks.filter(|(_, clock)| {
        clock.port.as_ref().is_none_or(|port| is_port(port, input)) && clock.hz < 999e6
    });
    own.map(|(file, clock)| Clue {
        hz: clock.hz,
        source: format!("{}:{}", file.path.display(), clock.line),
        firm: clock.port.is_some(),
    })
    .collect()
}

pub(super) fn from_board(
    sources: &Sources,
    project: Option<&Project>,
    input: &Bit,
) -> Option<Clue> {
    let device = project?.device.as_ref()?.to_lowercase();
    let (_, pin) = constraints(sources, project)
        .flat_map(|file| &file.locations)
        .find(|(port, _)| is_port(port, input))?;
    let &(_, _, hz, board) = BOARDS
        .iter()
        .find(|(start, own, ..)| device.starts_with(start) && own == pin)?;
    Some(Clue {
        hz,
        source: format!("its pin, {pin}, which is the {board} board's oscillator"),
        firm: false,
    })
}
