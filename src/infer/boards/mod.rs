//! What a common course board has on the pins that the constraints give the top's ports.
//!
//! `table` lists the boards, and this file finds those that a design may be for. `lcd_power` checks
//! the output that switches the LCD's supply.

mod lcd_power;
mod table;

pub use self::lcd_power::LcdPower;
use self::table::{BOARDS, CourseBoard};
use super::names::Name;
use crate::circuit::{Bit, Unit};
use crate::project::{DesignConstraints, Sources};

/// What speaks for a board, the weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum BoardEvidence {
    /// The clock is on its oscillator's pin, in a file for its family of FPGAs.
    ClockPin,
    /// A constraint file is named after it, or a project has its FPGA and may be for something else.
    Likely,
    /// The top's own project has its FPGA, and the clock is on no other pin than its oscillator's.
    Certain,
}

/// A port's bit on a pin of a known board.
pub struct BoardPin<'a> {
    pub board: &'static str,
    pub pin: &'a str,
    pub evidence: BoardEvidence,
}

/// The boards that a design may be for.
pub struct PossibleBoards<'a> {
    constraints: DesignConstraints<'a>,
    boards: Vec<(&'static CourseBoard, BoardEvidence)>,
}

impl<'a> PossibleBoards<'a> {
    pub fn of(top: &Unit, sources: &'a Sources) -> Self {
        let project = sources.project_of(&top.name, top.location.file);
        let mut found = Self {
            constraints: sources.constraints_for(project),
            boards: Vec::new(),
        };
        let mut clock_pins = Vec::new();
        for port in top.inputs() {
            if Name::new(&port.name).clock_likeness() == 2 {
                clock_pins.extend(found.pin_of(&port.bit(0)));
            }
        }
        let device = project.and_then(|project| project.device.as_deref());
        let is_projects_top = project.is_some_and(|project| {
            project.top.is_none() || project.has_top(&top.name, top.location.file)
        });
        for board in &BOARDS {
            let mut oscillators = board.oscillators.iter();
            let has_its_clock = oscillators.any(|(pin, _)| clock_pins.contains(pin));
            let evidence = match device {
                Some(device) if !board.has_device(device) => continue,
                Some(_) if is_projects_top && (has_its_clock || clock_pins.is_empty()) => {
                    BoardEvidence::Certain
                }
                Some(_) => BoardEvidence::Likely,
                None if found.has_file_named_after(board) => BoardEvidence::Likely,
                None if has_its_clock && found.has_file_for_family(board) => {
                    BoardEvidence::ClockPin
                }
                None => continue,
            };
            found.boards.push((board, evidence));
        }
        // Several boards have the same FPGA.
        let mut named = found.boards.clone();
        named.retain(|(board, _)| found.has_file_named_after(board));
        if !named.is_empty() {
            found.boards = named;
        }
        found
    }

    /// The rate in hertz of the oscillator that `bit` is on.
    pub fn oscillator(&self, bit: &Bit) -> Option<(f64, BoardPin<'a>)> {
        self.find(bit, |board, pin| {
            let (_, hz) = board.oscillators.iter().find(|(own, _)| *own == pin)?;
            Some(*hz)
        })
    }

    /// Whether the push button that `bit` is on rests high.
    pub fn button(&self, bit: &Bit) -> Option<(bool, BoardPin<'a>)> {
        self.find(bit, |board, pin| {
            if board.buttons_high.contains(&pin) {
                Some(true)
            } else if board.buttons_low.contains(&pin) {
                Some(false)
            } else {
                None
            }
        })
    }

    /// The first answer that `ask` has for a board and the pin of `bit`.
    fn find<T>(
        &self,
        bit: &Bit,
        ask: impl Fn(&CourseBoard, &str) -> Option<T>,
    ) -> Option<(T, BoardPin<'a>)> {
        if self.boards.is_empty() {
            return None;
        }
        let pin = self.pin_of(bit)?;
        self.boards.iter().find_map(|&(board, evidence)| {
            let answer = ask(board, pin)?;
            let board = board.name;
            Some((
                answer,
                BoardPin {
                    board,
                    pin,
                    evidence,
                },
            ))
        })
    }

    fn pin_of(&self, bit: &Bit) -> Option<&'a str> {
        let mut files = self.constraints.in_force.iter();
        files.find_map(|&file| file.pin_of(&bit.net, bit.index))
    }

    /// The names of the constraint files, in lower case.
    fn file_names(&self) -> impl Iterator<Item = String> {
        let paths = self.constraints.in_force.iter().flat_map(|set| &set.files);
        paths.filter_map(|path| Some(path.file_name()?.to_string_lossy().to_lowercase()))
    }

    /// `DE2_115.qsf` is named after the DE2-115, and not the DE2.
    fn has_file_named_after(&self, board: &CourseBoard) -> bool {
        self.file_names().any(|file| {
            let file = letters_and_digits(&file).replace("nexys4ddr", "nexysa7");
            let mut names: Vec<_> = BOARDS
                .iter()
                .map(|it| letters_and_digits(it.name))
                .collect();
            names.retain(|name| file.contains(name));
            names.into_iter().max_by_key(String::len) == Some(letters_and_digits(board.name))
        })
    }

    fn has_file_for_family(&self, board: &CourseBoard) -> bool {
        let extension = match board.devices[0].as_bytes() {
            [b'x', b'c', b'7', ..] => ".xdc",
            [b'x', b'c', ..] => ".ucf",
            _ => ".qsf",
        };
        self.file_names().any(|file| file.ends_with(extension))
    }
}

impl CourseBoard {
    fn has_device(&self, device: &str) -> bool {
        let device = device.to_lowercase();
        self.devices.iter().any(|start| device.starts_with(start))
    }
}

fn letters_and_digits(name: &str) -> String {
    name.to_lowercase()
        .replace(|character: char| !character.is_ascii_alphanumeric(), "")
}
