//! What a common course board has on the pins that the constraints give the top's ports.
//!
//! `table` lists the boards, and this file finds those that a design may be for. `lcd_power` checks
//! the output that switches the LCD's supply, and `lcd_pins` where the LCD's ports are placed.

mod lcd_pins;
mod lcd_power;
mod table;

pub use self::lcd_pins::placement_caveats;
pub use self::lcd_power::LcdPower;
use self::table::{BOARDS, CourseBoard};
use super::names::Name;
use crate::circuit::{Bit, Unit};
use crate::project::{DesignConstraints, Sources};

/// A wider `key` is a code, and no row of push buttons.
const MAX_KEYS: usize = 4;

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
    /// False if the constraints are those of a project that has another top.
    is_projects_top: bool,
    has_terasic_names: bool,
}

impl<'a> PossibleBoards<'a> {
    pub fn of(top: &Unit, sources: &'a Sources) -> Self {
        let project = sources.project_of(&top.name, top.location.file);
        let mut found = Self {
            constraints: sources.constraints_for(project),
            boards: Vec::new(),
            is_projects_top: project.is_none_or(|project| {
                project.top.is_none() || project.has_top(&top.name, top.location.file)
            }),
            has_terasic_names: top.ports().any(|port| is_terasic_name(&port.name)),
        };
        let (mut clock_pins, mut has_placed_main_clock) = (Vec::new(), false);
        for port in top.inputs() {
            let likeness = Name::new(&port.name).clock_likeness();
            if likeness > 0
                && let Some(pin) = found.pin_of(&port.bit(0))
            {
                clock_pins.push(pin);
                has_placed_main_clock |= likeness == 2;
            }
        }
        let device = project.and_then(|project| project.device.as_deref());
        for board in &BOARDS {
            let mut oscillators = board.oscillators.iter();
            let has_its_clock = oscillators.any(|(pin, _)| clock_pins.contains(pin));
            let evidence = match device {
                Some(device) if !board.has_device(device) => continue,
                Some(_) if found.is_projects_top && (has_its_clock || !has_placed_main_clock) => {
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

    /// Whether only the names of the top's ports say that `bit` is a push button of a Terasic board.
    pub fn is_key_by_name(&self, top: &Unit, bit: &Bit) -> bool {
        let is_on_a_known_pin = !self.boards.is_empty() && self.pin_of(bit).is_some();
        let mut ports = top.ports();
        self.has_terasic_names
            && !is_on_a_known_pin
            && Name::new(&bit.net).is_plain_key()
            && ports.any(|port| port.name == bit.net && port.width() <= MAX_KEYS)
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

/// Whether a port is named as in Terasic's pin tables, where the DE2-70 has `i` or `o` in front.
fn is_terasic_name(port: &str) -> bool {
    let name = port.trim_start_matches(['i', 'o']);
    let is_usual = [
        "CLOCK_50",
        "CLOCK_27",
        "CLOCK2_50",
        "CLOCK3_50",
        "MAX10_CLK1_50",
        "FPGA_CLK1_50",
        "LEDR",
        "LEDG",
        "HEX0",
        "LCD_BLON",
    ]
    .contains(&name.to_uppercase().as_str());
    // In small letters, these are anyone's.
    is_usual || matches!(name, "LCD_EN" | "LCD_ON") || port == "iCLK_50"
}

fn letters_and_digits(name: &str) -> String {
    name.to_lowercase()
        .replace(|character: char| !character.is_ascii_alphanumeric(), "")
}
