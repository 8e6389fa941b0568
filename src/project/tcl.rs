//! The words of Tcl commands, as in `.qsf`, `.qip`, `.sdc` and `.xdc` files. Nothing is evaluated.

/// One command. Quotes, braces and brackets are gone, so `[get_ports {clk}]` is the words `get_ports` and `clk`.
#[derive(Debug, PartialEq, Eq)]
pub struct Command {
    pub line: usize,
    pub words: Vec<String>,
}

impl Command {
    pub fn is(&self, name: &str) -> bool {
        self.words
            .first()
            .is_some_and(|first| first.eq_ignore_ascii_case(name))
    }

    /// The words that follow `word`.
    pub fn after(&self, word: &str) -> &[String] {
        let position = self
            .words
            .iter()
            .position(|other| other.eq_ignore_ascii_case(word));
        position.map_or(&[], |position| &self.words[position + 1..])
    }
}

pub fn commands(text: &str) -> Vec<Command> {
    let mut commands = Vec::new();
    let mut continued: Option<Command> = None;
    for (index, line) in text.lines().enumerate() {
        let mut command = continued.take().unwrap_or(Command {
            line: index + 1,
            words: Vec::new(),
        });
        let mut rest = line.trim();
        while let Some(first) = rest.chars().next().filter(|&first| first != '#') {
            let length = match first {
                '"' => {
                    let inside = rest[1..].split('"').next().unwrap_or_default();
                    command.words.push(inside.into());
                    rest.len().min(inside.len() + 2)
                }
                ';' => {
                    commands.push(std::mem::replace(
                        &mut command,
                        Command {
                            line: index + 1,
                            words: Vec::new(),
                        },
                    ));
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
        if line.trim_end().ends_with('\\') && rest.is_empty() {
            continued = Some(command);
        } else {
            commands.push(command);
        }
    }
    commands.extend(continued);
    commands.retain(|command| !command.words.is_empty());
    commands
}

/// A bracket that opens inside a word, as in `KEY[0]`, belongs to it.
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
