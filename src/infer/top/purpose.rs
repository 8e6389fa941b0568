//! What a unit's name and path say that it is for.
//!
//! Names never choose between two roots that work. They tell whether a broken unit is the top or
//! lies beside it, and whether a unit only tries out the design inside it.

use std::path::Path;

use crate::circuit::UnitOutline;
use crate::project::{FileOrigin, Sources};

const TOP_WORDS: [&str; 12] = [
    "top",
    "toplevel",
    "topmodule",
    "lcdtop",
    "topo",
    "main",
    "principal",
    "board",
    "fpga",
    "basys",
    "nexys",
    "spartan",
];
const TESTBENCH_WORDS: [&str; 7] = [
    "tb",
    "testbench",
    "bench",
    "tbench",
    "testbed",
    "harness",
    "model",
];
const LEFTOVER_WORDS: [&str; 20] = [
    "old",
    "older",
    "previous",
    "prev",
    "backup",
    "bak",
    "copy",
    "unused",
    "scratch",
    "draft",
    "wip",
    "unfinished",
    "broken",
    "tmp",
    "try",
    "attempt",
    "sandbox",
    "junk",
    "viejo",
    "borrador",
];
/// With a number, these name a course's exercise.
const EXPERIMENT_WORDS: [&str; 4] = ["experiment", "experiments", "experimental", "experimento"];
const TEST_WORDS: [&str; 4] = ["test", "tests", "prueba", "teste"];
const SIMULATION_WORDS: [&str; 4] = ["sim", "simulation", "simulacion", "simulacao"];
const EXAMPLE_WORDS: [&str; 8] = [
    "demo", "demos", "example", "examples", "ejemplo", "exemplo", "template", "handout",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// An old version, or an experiment.
    Leftover,
    Testbench,
    /// A test or a demonstration. Many real tops have such a name too.
    Trial,
    Unknown,
    Top,
}

impl Purpose {
    /// The purpose of `unit` as against `other`. The folders that they share say nothing of either.
    pub fn beside(unit: &UnitOutline, other: &UnitOutline, sources: &Sources) -> Self {
        let [file, others] = [unit, other].map(|unit| sources.file(unit.location.file));
        if file.origin == FileOrigin::Spare && others.origin != FileOrigin::Spare {
            return Self::Leftover;
        }
        let by_name = Self::of_name(&unit.name);
        let by_path = Self::of_name(&own_part(&file.path, &others.path));
        match (by_name, by_path) {
            (Self::Testbench, _) => Self::Testbench,
            (_, Self::Leftover | Self::Testbench) => by_path,
            (Self::Unknown, Self::Trial) => Self::Trial,
            _ => by_name,
        }
    }

    pub fn of_name(name: &str) -> Self {
        let words = words(name);
        let has = |list: &[&str]| words.iter().any(|word| list.contains(&word.as_str()));
        let is_numbered = name.contains(|character: char| character.is_ascii_digit());
        if has(&TESTBENCH_WORDS) {
            Self::Testbench
        } else if has(&LEFTOVER_WORDS) || (has(&EXPERIMENT_WORDS) && !is_numbered) {
            Self::Leftover
        } else if has(&TEST_WORDS) || has(&SIMULATION_WORDS) || has(&EXAMPLE_WORDS) {
            Self::Trial
        } else if has(&TOP_WORDS) || is_terasic_board(name) {
            Self::Top
        } else {
            Self::Unknown
        }
    }

    /// More is likelier to be the top.
    pub fn weight(self) -> u8 {
        match self {
            Self::Leftover | Self::Testbench => 0,
            Self::Trial | Self::Unknown => 1,
            Self::Top => 2,
        }
    }
}

/// 2 for a plain `top_level` or `DE2_115`, 1 for `uart_top`, and otherwise 0.
pub fn top_likeness(name: &str) -> u8 {
    if Purpose::of_name(name) != Purpose::Top {
        return 0;
    }
    let is_plain = |word: &String| {
        TOP_WORDS.contains(&word.as_str())
            || ["", "level", "module", "entity"].contains(&word.as_str())
    };
    1 + u8::from(is_terasic_board(name) || words(name).iter().all(is_plain))
}

pub fn is_named_for_simulation(name: &str) -> bool {
    words(name)
        .iter()
        .any(|word| SIMULATION_WORDS.contains(&word.as_str()))
}

/// Whether the name or the path of `unit` says that it is a simulation or an example, and those of
/// `other` do not.
pub fn is_sample_beside(unit: &UnitOutline, other: &UnitOutline, sources: &Sources) -> bool {
    let is_sample = |unit: &UnitOutline, other: &UnitOutline| {
        let [path, others] = [unit, other].map(|unit| &sources.file(unit.location.file).path);
        let text = format!("{} {}", unit.name, own_part(path, others));
        is_named_for_simulation(&text)
            || words(&text)
                .iter()
                .any(|word| EXAMPLE_WORDS.contains(&word.as_str()))
    };
    is_sample(unit, other) && !is_sample(other, unit)
}

/// Whether `name` starts as `DE2_115` and `de10_lite` do.
fn is_terasic_board(name: &str) -> bool {
    match name.as_bytes() {
        [b'd' | b'D', b'e' | b'E', digit, ..] => digit.is_ascii_digit(),
        _ => false,
    }
}

/// What is left of `path`, without its extension, after the start that it shares with `other`.
fn own_part(path: &Path, other: &Path) -> String {
    let [path, other] = [path, other].map(|path| std::path::absolute(path).unwrap_or_default());
    let shared = path.iter().zip(&other).take_while(|(one, two)| one == two);
    let path = path.with_extension("");
    let own: Vec<_> = path.iter().skip(shared.count()).collect();
    own.join("/".as_ref()).to_string_lossy().into_owned()
}

/// The runs of letters in lower case. A capital after a small letter starts a word too.
fn words(name: &str) -> Vec<String> {
    let mut words = vec![String::new()];
    let mut previous = ' ';
    for character in name.chars() {
        if !character.is_alphabetic() || (previous.is_lowercase() && character.is_uppercase()) {
            words.push(String::new());
        }
        if let Some(word) = words.last_mut()
            && character.is_alphabetic()
        {
            word.extend(character.to_lowercase());
        }
        previous = character;
    }
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_read_by_its_words() {
        for (name, purpose) in [
            ("TopLevel", Purpose::Top),
            ("DE2_115", Purpose::Top),
            ("stopwatch", Purpose::Unknown),
            ("banco_de_registros", Purpose::Unknown),
            ("top_tb", Purpose::Testbench),
            ("lcdTestBench", Purpose::Testbench),
            ("top_old", Purpose::Leftover),
            ("experiment", Purpose::Leftover),
            ("Experiment_5", Purpose::Unknown),
            ("LCD_TEST", Purpose::Trial),
        ] {
            assert_eq!(Purpose::of_name(name), purpose, "{name}");
        }
    }
}
