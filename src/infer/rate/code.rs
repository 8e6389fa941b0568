//! The words of the design's code, by line, and the unit that each line belongs to. Elaboration
//! keeps neither, and they say what a comment or a constant is about.

use std::collections::{BTreeMap, HashSet};

use crate::circuit::{Design, FileId, Language, SourceLocation};
use crate::project::Sources;
use crate::text::verilog_lexer::{Token, TokenKind, code_tokens};

const MAX_INCLUDE_DEPTH: usize = 16;

/// All words are in lower case, and a macro's has no backtick.
#[derive(Default)]
pub(super) struct CodeLine {
    pub words: Vec<String>,
    /// The unit that the line is in, or that it is the heading of. Empty if there is none.
    pub unit: String,
    /// Whether an `ifdef` leaves the line out.
    pub is_left_out: bool,
    /// Whether the line is outside every unit, or defines a macro.
    pub is_shared: bool,
}

pub(super) struct DesignCode {
    files: BTreeMap<FileId, Vec<CodeLine>>,
}

impl DesignCode {
    pub(super) fn read(sources: &Sources, design: &Design) -> Self {
        let top = design.top();
        let defines = sources.defines_for(&top.name, top.location.file);
        let mut macros: HashSet<String> = defines.iter().map(|flag| flag.name.clone()).collect();
        macros.insert("SYNTHESIS".into());
        let mut code = Self {
            files: BTreeMap::new(),
        };
        for &file in &design.files {
            match sources.file(file).language {
                Language::Verilog => code.read_verilog(sources, file, &mut macros, 0),
                Language::Vhdl => {
                    code.files
                        .insert(file, vhdl_lines(&sources.file(file).text));
                }
            }
        }
        for lines in code.files.values_mut() {
            give_headings_to_their_units(lines);
        }
        code
    }

    pub(super) fn line(&self, location: SourceLocation) -> Option<&CodeLine> {
        let index = (location.line as usize).checked_sub(1)?;
        self.files.get(&location.file)?.get(index)
    }

    /// The lines that are compiled.
    pub(super) fn lines(&self) -> impl Iterator<Item = (SourceLocation, &CodeLine)> {
        let all = self.files.iter().flat_map(|(&file, lines)| {
            (1..)
                .map(move |line| SourceLocation { file, line })
                .zip(lines)
        });
        all.filter(|(_, line)| !line.is_left_out)
    }

    fn read_verilog(
        &mut self,
        sources: &Sources,
        file: FileId,
        macros: &mut HashSet<String>,
        depth: usize,
    ) {
        if depth > MAX_INCLUDE_DEPTH || self.files.contains_key(&file) {
            return;
        }
        self.files.insert(file, Vec::new());
        let source = sources.file(file);
        let tokens: Vec<Token> = code_tokens(source.text.as_bytes()).collect();
        let mut tokens = tokens.iter().peekable();
        let mut conditions = MacroConditions::default();
        let mut unit = String::new();
        let mut lines = Vec::new();
        for number in (1..).take(source.text.lines().count()) {
            let mut line = CodeLine {
                unit: unit.clone(),
                is_left_out: !conditions.hold(),
                ..CodeLine::default()
            };
            while let Some(token) = tokens.next_if(|token| token.line <= number) {
                let next = tokens.peek().map(|next| next.name()).unwrap_or_default();
                conditions.follow(token, macros.contains(&next));
                if !conditions.hold() {
                    continue;
                }
                match token.text {
                    b"`define" => {
                        macros.insert(next);
                        line.is_shared = true;
                    }
                    b"`undef" => {
                        macros.remove(&next);
                    }
                    b"`include" => {
                        if let Some(included) = included_file(sources, file, &next) {
                            self.read_verilog(sources, included, macros, depth + 1);
                        }
                    }
                    b"module" => {
                        unit = next.to_lowercase();
                        line.unit = unit.clone();
                    }
                    b"endmodule" => unit.clear(),
                    _ => {}
                }
                if token.kind != TokenKind::String {
                    line.words.push(token.name().to_lowercase());
                }
            }
            line.is_left_out &= line.words.is_empty();
            line.is_shared |= line.unit.is_empty();
            lines.push(line);
        }
        self.files.insert(file, lines);
    }
}

/// The `ifdef`s around a place, the outermost first.
#[derive(Default)]
struct MacroConditions {
    /// Whether the present branch is taken, and whether any has been.
    levels: Vec<(bool, bool)>,
}

impl MacroConditions {
    fn hold(&self) -> bool {
        self.levels.iter().all(|&(is_taken, _)| is_taken)
    }

    /// `is_defined` is about the word after `token`.
    fn follow(&mut self, token: &Token, is_defined: bool) {
        match (token.text, self.levels.last_mut()) {
            (b"`ifdef", _) => self.levels.push((is_defined, is_defined)),
            (b"`ifndef", _) => self.levels.push((!is_defined, !is_defined)),
            (b"`elsif", Some(level)) => *level = (is_defined && !level.1, is_defined || level.1),
            (b"`else", Some(level)) => *level = (!level.1, true),
            (b"`endif", _) => {
                self.levels.pop();
            }
            _ => {}
        }
    }
}

fn included_file(sources: &Sources, from: FileId, quoted_path: &str) -> Option<FileId> {
    let name = quoted_path.trim_matches('"').rsplit(['/', '\\']).next()?;
    let mut includes = sources.file(from).includes().iter().copied();
    includes.find(|&file| {
        let own = sources.file(file).path.file_name();
        own.is_some_and(|own| own.eq_ignore_ascii_case(name))
    })
}

/// The lines of a component's declaration count as that unit's.
fn vhdl_lines(text: &str) -> Vec<CodeLine> {
    let mut lines = Vec::new();
    let mut unit = String::new();
    let mut component: Option<String> = None;
    for line in text.lines() {
        let words = vhdl_words(line.split("--").next().unwrap_or(line));
        let texts: Vec<&str> = words.iter().map(String::as_str).collect();
        match texts[..] {
            [.., "entity", name] | ["architecture", _, "of", name, ..] if texts[0] != "end" => {
                unit = name.into();
            }
            ["package" | "configuration", ..] => unit.clear(),
            ["component", name, ..] => component = Some(name.into()),
            _ => {}
        }
        for window in texts.windows(3) {
            if let ["entity", name, "is"] = window {
                unit = (*name).into();
            }
        }
        let ends_component = texts.windows(2).any(|pair| pair == ["end", "component"]);
        lines.push(CodeLine {
            words,
            unit: component.clone().unwrap_or(unit.clone()),
            is_left_out: false,
            is_shared: unit.is_empty(),
        });
        if ends_component {
            component = None;
        }
    }
    lines
}

/// Names and numbers, and each mark by itself.
fn vhdl_words(code: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let mut is_in_word = false;
    for character in code.to_lowercase().chars() {
        let continues = character.is_alphanumeric() || "_.".contains(character);
        match words.last_mut() {
            Some(word) if is_in_word && continues => word.push(character),
            _ if character.is_whitespace() => {}
            _ => words.push(character.into()),
        }
        is_in_word = continues;
    }
    words
}

/// The comments above a unit are about that unit.
fn give_headings_to_their_units(lines: &mut [CodeLine]) {
    let mut below = String::new();
    for line in lines.iter_mut().rev() {
        let is_heading = match line.words.first() {
            Some(first) => line.unit.is_empty() || ["library", "use"].contains(&first.as_str()),
            None => true,
        };
        if is_heading && !below.is_empty() {
            line.unit = below.clone();
        } else {
            below = line.unit.clone();
        }
    }
}

impl CodeLine {
    pub(super) fn has(&self, word: &str) -> bool {
        self.words.iter().any(|own| own == word)
    }

    /// The number that the line gives `name`, if it gives it a plain number.
    pub(super) fn default_of(&self, name: &str) -> Option<f64> {
        let at = self
            .words
            .iter()
            .position(|word| word.eq_ignore_ascii_case(name))?;
        let equals = at + self.words[at..].iter().position(|word| word == "=")?;
        match &self.words[equals + 1..] {
            [value] => number_in(value),
            [value, end, ..] if [",", ";", ")"].contains(&end.as_str()) => number_in(value),
            _ => None,
        }
    }
}

/// The value of a decimal literal, such as `50_000_000`, `26'd50000000` or `50e6`.
pub(super) fn number_in(word: &str) -> Option<f64> {
    if !word.starts_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    word.replace('_', "").rsplit("'d").next()?.parse().ok()
}
