//! Splits a Tcl script into commands, and their words into the parts that are substituted.
//!
//! It is more lenient than Tcl in three ways that FPGA tools or their users rely on: `#` starts a
//! comment after a command too, so does Gowin's `//`, and a backslash stays unless it escapes
//! something, as in a Windows path.

use super::list::closing_brace;

const ESCAPABLE: &str = "[]{}$\"\\ ;#";
const MAX_NESTING: usize = 16;
/// The search for a missing brace runs to the end of the script each time.
const MAX_SYNTAX_ERRORS: usize = 20;

pub(super) struct ParsedCommand {
    pub line: usize,
    pub words: Result<Vec<ParsedWord>, TclSyntaxError>,
}

pub(super) struct TclSyntaxError {
    pub why: &'static str,
    /// The text that was passed over.
    pub skipped: String,
}

pub(super) struct ParsedWord {
    pub line: usize,
    pub parts: Vec<WordPart>,
    /// Whether `{*}` makes each of its items a word.
    pub is_expanded: bool,
}

pub(super) enum WordPart {
    Text(String),
    /// The parts of a variable's name, with any array index.
    Variable(Vec<WordPart>),
    Script(Vec<ParsedCommand>),
}

/// After a syntax error, reading goes on at the next line.
pub(super) fn parse_script(text: &str, first_line: usize) -> Vec<ParsedCommand> {
    let mut parser = TclParser::new(text, first_line);
    let mut commands = Vec::new();
    let mut errors = 0;
    while parser.skip_to_command() {
        let (start, line) = (parser.rest, parser.line);
        let words = parser.words(false).map_err(|why| {
            errors += 1;
            let length = match start.find('\n') {
                Some(end) if errors < MAX_SYNTAX_ERRORS => end,
                _ => start.len(),
            };
            parser = TclParser::new(&start[length..], line);
            let skipped = start[..length].into();
            TclSyntaxError { why, skipped }
        });
        commands.push(ParsedCommand { line, words });
    }
    commands
}

/// The parts of `text`, as if it were between quotes.
pub(super) fn parse_parts(text: &str, line: usize) -> Result<Vec<WordPart>, &'static str> {
    TclParser::new(text, line).parts(&|_| false)
}

struct TclParser<'a> {
    rest: &'a str,
    line: usize,
    nesting: usize,
}

impl<'a> TclParser<'a> {
    fn new(rest: &'a str, line: usize) -> Self {
        Self {
            rest,
            line,
            nesting: 0,
        }
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.line += taken.matches('\n').count();
        self.rest = rest;
        taken
    }

    fn eat(&mut self, prefix: &str) -> bool {
        let is_there = self.rest.starts_with(prefix);
        if is_there {
            self.take(prefix.len());
        }
        is_there
    }

    fn peek(&self) -> Option<char> {
        self.rest.chars().next()
    }

    /// The length of the backslash and line break that come next, if they do.
    fn continuation(&self) -> Option<usize> {
        let after = self.rest.strip_prefix('\\')?;
        let after = after.trim_start_matches([' ', '\t', '\r']);
        Some(self.rest.len() - after.strip_prefix('\n')?.len())
    }

    fn skip_spaces(&mut self) {
        loop {
            if let Some(length) = self.continuation() {
                self.take(length);
            } else if let Some(space) = self.peek().filter(|&c| c.is_whitespace() && c != '\n') {
                self.take(space.len_utf8());
            } else {
                return;
            }
        }
    }

    /// A backslash at the end of a comment continues it.
    fn skip_comment(&mut self) {
        loop {
            let line = self.take(self.rest.find('\n').unwrap_or(self.rest.len()));
            if !line.trim_end_matches('\r').ends_with('\\') || !self.eat("\n") {
                return;
            }
        }
    }

    /// Returns whether anything is left.
    fn skip_to_command(&mut self) -> bool {
        loop {
            self.skip_spaces();
            if self.rest.starts_with('#') || self.rest.starts_with("//") {
                self.skip_comment();
            } else if !self.eat("\n") && !self.eat(";") {
                return !self.rest.is_empty();
            }
        }
    }

    fn words(&mut self, in_brackets: bool) -> Result<Vec<ParsedWord>, &'static str> {
        let mut words = Vec::new();
        loop {
            self.skip_spaces();
            match self.peek() {
                None | Some('\n' | ';') => return Ok(words),
                Some(']') if in_brackets => return Ok(words),
                Some('#') if !in_brackets => self.skip_comment(),
                Some('/') if !in_brackets && self.rest.starts_with("//") => self.skip_comment(),
                Some(_) => words.push(self.word(in_brackets)?),
            }
        }
    }

    fn word(&mut self, in_brackets: bool) -> Result<ParsedWord, &'static str> {
        let line = self.line;
        let is_expanded = ["{*}$", "{*}[", "{*}{"]
            .iter()
            .any(|start| self.rest.starts_with(start))
            && self.eat("{*}");
        let parts = if self.rest.starts_with('{') {
            let end = closing_brace(self.rest).ok_or("a brace is not closed")?;
            vec![WordPart::Text(self.take(end + 1)[1..end].into())]
        } else if self.eat("\"") {
            let parts = self.parts(&|c| c == '"')?;
            if !self.eat("\"") {
                return Err("a quote is not closed");
            }
            parts
        } else {
            self.parts(&|c| c.is_whitespace() || c == ';' || (in_brackets && c == ']'))?
        };
        Ok(ParsedWord {
            line,
            parts,
            is_expanded,
        })
    }

    fn parts(&mut self, ends: &dyn Fn(char) -> bool) -> Result<Vec<WordPart>, &'static str> {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return Err("brackets are nested too deeply");
        }
        let mut parts = Vec::new();
        let mut text = String::new();
        while let Some(next) = self.peek().filter(|&c| !ends(c)) {
            if let Some(length) = self.continuation() {
                if ends(' ') {
                    break;
                }
                self.take(length);
                text.push(' ');
                continue;
            }
            self.take(next.len_utf8());
            let part = match next {
                '[' => Some(self.bracketed_script()?),
                '$' => self.variable()?,
                _ => None,
            };
            if let Some(part) = part {
                parts.extend([WordPart::Text(std::mem::take(&mut text)), part]);
            } else if next == '\\'
                && let Some(escaped) = self.peek().filter(|&c| ESCAPABLE.contains(c))
            {
                text.push_str(self.take(escaped.len_utf8()));
            } else {
                text.push(next);
            }
        }
        parts.push(WordPart::Text(text));
        self.nesting -= 1;
        Ok(parts)
    }

    fn bracketed_script(&mut self) -> Result<WordPart, &'static str> {
        let mut commands = Vec::new();
        while self.skip_to_command() {
            if self.eat("]") {
                return Ok(WordPart::Script(commands));
            }
            let line = self.line;
            let words = Ok(self.words(true)?);
            commands.push(ParsedCommand { line, words });
        }
        Err("a bracket is not closed")
    }

    /// What follows a `$`. Without a name, the `$` is plain text.
    fn variable(&mut self) -> Result<Option<WordPart>, &'static str> {
        if self.rest.starts_with('{') {
            let end = self.rest.find('}').ok_or("a brace is not closed")?;
            let name = WordPart::Text(self.take(end + 1)[1..end].into());
            return Ok(Some(WordPart::Variable(vec![name])));
        }
        let mut name = String::new();
        loop {
            if self.eat("::") {
                name.push_str("::");
            } else if self
                .rest
                .starts_with(|c: char| c.is_ascii_alphanumeric() || c == '_')
            {
                name.push_str(self.take(1));
            } else {
                break;
            }
        }
        if name.is_empty() {
            return Ok(None);
        }
        let mut parts = vec![WordPart::Text(name)];
        if self.rest.starts_with('(') {
            parts.extend(self.parts(&|c| c == ')')?);
            if !self.eat(")") {
                return Err("a parenthesis is not closed");
            }
            parts.push(WordPart::Text(")".into()));
        }
        Ok(Some(WordPart::Variable(parts)))
    }
}
