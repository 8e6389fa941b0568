//! The words of Tcl commands, as in `.qsf`, `.qip`, `.sdc` and `.xdc` files. Nothing is evaluated.

/// One command, without its quotes, braces and brackets: `[get_ports {clk}]` is the words
/// `get_ports` and `clk`.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct TclCommand {
    pub line: usize,
    pub words: Vec<String>,
}

impl TclCommand {
    fn starting_on(line: usize) -> Self {
        Self {
            line,
            words: Vec::new(),
        }
    }

    pub(super) fn is(&self, name: &str) -> bool {
        self.words
            .first()
            .is_some_and(|first| first.eq_ignore_ascii_case(name))
    }

    /// The words that follow `word`, or none if the command lacks it.
    pub(super) fn after(&self, word: &str) -> &[String] {
        match self
            .words
            .iter()
            .position(|other| other.eq_ignore_ascii_case(word))
        {
            Some(index) => &self.words[index + 1..],
            None => &[],
        }
    }
}

pub(super) fn commands(text: &str) -> Vec<TclCommand> {
    let mut commands = Vec::new();
    let mut command = TclCommand::starting_on(1);
    for (line, line_number) in text.lines().zip(1..) {
        let mut rest = line.trim();
        while let Some(first) = rest.chars().next() {
            let length = match first {
                '#' => break,
                '"' => {
                    let inside = rest[1..].split('"').next().unwrap_or_default();
                    command.words.push(inside.into());
                    rest.len().min(inside.len() + 2)
                }
                ';' => {
                    commands.push(command);
                    command = TclCommand::starting_on(line_number);
                    1
                }
                '{' | '}' | '[' | ']' | '|' => 1,
                '\\' if rest.len() == 1 => 1,
                _ => {
                    let length = word_length(rest);
                    command.words.push(rest[..length].into());
                    length
                }
            };
            rest = rest[length..].trim_start();
        }
        let is_continued = line.trim_end().ends_with('\\') && rest.is_empty();
        if !is_continued {
            commands.push(command);
            command = TclCommand::starting_on(line_number + 1);
        }
    }
    commands.push(command);
    commands.retain(|command| !command.words.is_empty());
    commands
}

/// A bracket that opens inside a word, as in `KEY[0]`, belongs to the word.
fn word_length(text: &str) -> usize {
    let mut depth = 0;
    for (index, character) in text.char_indices() {
        match character {
            '[' => depth += 1,
            ']' if depth > 0 => depth -= 1,
            ']' | '{' | '}' | ';' | '|' | '"' => return index,
            _ if character.is_whitespace() => return index,
            _ => {}
        }
    }
    text.len()
}
