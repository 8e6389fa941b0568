//! What the words of a unit's text say, where a syntax error hides the unit's structure.
//!
//! A front end may find no instances in a broken file, or no unit at all. The driver below a broken
//! top would then look like the top itself.

use std::collections::{BTreeSet, HashMap, HashSet};

use crate::circuit::{FileId, Language, SourceLocation, UnitOutline};
use crate::infer::names::{self, Name};
use crate::project::{FileOrigin, Sources};

/// Words that, beside a register select, tell an LCD's bus from a CPU's `rs` field.
const OTHER_PINS: [&str; 6] = ["e", "en", "ena", "enable", "rw", "r_w"];

#[derive(Clone, Default)]
pub struct TextClues {
    /// The known units that the text seems to instantiate, in lower case.
    pub instantiated: BTreeSet<String>,
    /// Whether some name has `lcd` in it.
    pub says_lcd: bool,
    pub names_lcd_pins: bool,
    /// Whether no front end found this unit, since the start of its declaration is mistyped.
    pub is_unreadable: bool,
}

/// The clues of each unit, by its location and name.
pub type CluesByUnit = HashMap<(SourceLocation, String), TextClues>;

/// A word in lower case, or one mark of punctuation.
struct TextPiece {
    text: String,
    line: u32,
}

/// Reads every file's clues. `outlines` gains the units and the ports that syntax errors hid.
pub fn read_clues(sources: &Sources, outlines: &mut Vec<UnitOutline>) -> CluesByUnit {
    let known: HashSet<String> = outlines
        .iter()
        .map(|outline| outline.name.to_lowercase())
        .collect();
    let included: HashSet<&FileId> = sources
        .files()
        .iter()
        .flat_map(|file| file.includes())
        .collect();
    let mut by_unit = CluesByUnit::new();
    let mut lone_architectures = Vec::new();
    for (index, source) in sources.files().iter().enumerate() {
        let (file, language) = (FileId(index), source.language);
        if source.origin == FileOrigin::Supplied {
            continue;
        }
        let pieces = pieces(&source.text, language);
        let mut in_file: Vec<&mut UnitOutline> = outlines
            .iter_mut()
            .filter(|outline| outline.location.file == file)
            .collect();
        if !in_file.is_empty() {
            in_file.sort_by_key(|outline| outline.location.line);
            read_units(&mut in_file, &pieces, &known, &mut by_unit);
            continue;
        }

        let mut clues = clues_in(&pieces, language, &known);
        let name = match language {
            Language::Verilog if has(&pieces, "endmodule") && !included.contains(&file) => {
                let stem = source.path.file_stem().unwrap_or_default();
                stem.to_string_lossy().into_owned()
            }
            Language::Verilog => continue,
            Language::Vhdl => match entity_of_architecture(&pieces) {
                Some((name, false)) if known.contains(name) => {
                    lone_architectures.push((file, name.to_owned(), clues));
                    continue;
                }
                Some((name, _)) => name.to_owned(),
                None => continue,
            },
        };
        let location = SourceLocation {
            file,
            line: pieces[0].line,
        };
        clues.is_unreadable = true;
        by_unit.insert((location, name.clone()), clues);
        outlines.push(UnitOutline {
            name,
            language,
            location,
            children: Vec::new(),
            has_ports: language == Language::Vhdl || has(&pieces, "output"),
        });
    }

    for (file, name, clues) in lone_architectures {
        let entity = by_unit
            .iter_mut()
            .filter(|((_, entity), _)| entity.eq_ignore_ascii_case(&name))
            .min_by_key(|((at, _), _)| (sources.distance(file, at.file), at.file));
        if let Some((_, own)) = entity {
            own.instantiated.extend(clues.instantiated);
            own.says_lcd |= clues.says_lcd;
            own.names_lcd_pins |= clues.names_lcd_pins;
        }
    }
    by_unit
}

/// The text of each of a file's `units` is taken to run from its line to that of the next.
fn read_units(
    units: &mut [&mut UnitOutline],
    pieces: &[TextPiece],
    known: &HashSet<String>,
    by_unit: &mut CluesByUnit,
) {
    let lines: Vec<u32> = units.iter().map(|unit| unit.location.line).collect();
    let first_piece_of = |line: u32| pieces.partition_point(|piece| piece.line < line);
    for (index, unit) in units.iter_mut().enumerate() {
        let start = if index == 0 {
            0
        } else {
            first_piece_of(lines[index])
        };
        let end = match lines.get(index + 1) {
            Some(&next) => first_piece_of(next.max(lines[index] + 1)),
            None => pieces.len(),
        };
        let own = &pieces[start..end];
        if unit.language == Language::Verilog && header_has_ports(own, &unit.name) {
            unit.has_ports = true;
        }
        let mut clues = clues_in(own, unit.language, known);
        clues.instantiated.remove(&unit.name.to_lowercase());
        by_unit.insert((unit.location, unit.name.clone()), clues);
    }
}

/// Whether a direction stands between a module's name and the next `;`. With a bracket missing
/// there, the module would pass for a testbench.
fn header_has_ports(pieces: &[TextPiece], name: &str) -> bool {
    let mut header = pieces
        .iter()
        .skip_while(|piece| !piece.text.eq_ignore_ascii_case(name))
        .take_while(|piece| piece.text != ";");
    header.any(|piece| matches!(piece.text.as_str(), "input" | "output" | "inout"))
}

/// The entity of the first architecture, and whether the text before that seems to declare it.
fn entity_of_architecture(pieces: &[TextPiece]) -> Option<(&str, bool)> {
    let start = pieces
        .array_windows()
        .position(|[keyword, _, of, _]| keyword.text == "architecture" && of.text == "of")?;
    Some((&pieces[start + 3].text, has(&pieces[..start], "port")))
}

fn has(pieces: &[TextPiece], word: &str) -> bool {
    pieces.iter().any(|piece| piece.text == word)
}

fn clues_in(pieces: &[TextPiece], language: Language, known: &HashSet<String>) -> TextClues {
    let mut clues = TextClues::default();
    for [before, name, after] in pieces.array_windows() {
        if known.contains(&name.text) && is_instantiation(&before.text, &after.text, language) {
            clues.instantiated.insert(name.text.clone());
        }
    }
    let words: HashSet<&str> = pieces.iter().map(|piece| piece.text.as_str()).collect();
    clues.says_lcd = words.iter().any(|word| word.contains("lcd"));
    clues.names_lcd_pins = (clues.says_lcd || OTHER_PINS.iter().any(|pin| words.contains(pin)))
        && words.into_iter().any(is_register_select);
    clues
}

pub fn is_register_select(word: &str) -> bool {
    Name::new(word)
        .best_match(names::REGISTER_SELECT)
        .is_some_and(|found| found.strength > 1 || found.marked)
}

/// Whether a unit's name between these two pieces is instantiated, and is no signal of that name.
fn is_instantiation(before: &str, after: &str, language: Language) -> bool {
    match language {
        Language::Verilog => {
            let leads_on = matches!(after, "#" | "(") || after.starts_with(is_word_character);
            leads_on && after != "or" && !matches!(before, "." | ":" | "module" | "endmodule")
        }
        Language::Vhdl => {
            matches!(after, "port" | "generic") || matches!(before, ":" | "." | "component")
        }
    }
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The pieces outside comments and strings. A block comment that is never closed is a slip, so
/// what follows it counts.
fn pieces(text: &str, language: Language) -> Vec<TextPiece> {
    let line_comment = match language {
        Language::Verilog => "//",
        Language::Vhdl => "--",
    };
    let last_comment_end = text.rfind("*/");
    let mut pieces = Vec::new();
    let (mut offset, mut line) = (0, 1u32);
    while let Some(first) = text[offset..].chars().next() {
        let rest = &text[offset..];
        let mut length = first.len_utf8();
        if rest.starts_with(line_comment) {
            length = rest.find('\n').unwrap_or(rest.len());
        } else if rest.starts_with("/*")
            && last_comment_end > Some(offset + 1)
            && let Some(inside) = rest[2..].find("*/")
        {
            length = inside + "/**/".len();
        } else if first == '"' {
            if let Some(inside) = rest[1..].find(['"', '\n']) {
                length = inside + 2;
            }
        } else if !first.is_whitespace() {
            if is_word_character(first) {
                length = rest.len() - rest.trim_start_matches(is_word_character).len();
            }
            let text = rest[..length].to_lowercase();
            pieces.push(TextPiece { text, line });
        }
        for _ in rest[..length].matches('\n') {
            line = line.saturating_add(1);
        }
        offset += length;
    }
    pieces
}
