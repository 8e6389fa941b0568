//! Runs a script: substitutes each command's words, keeps the variables, and lists the commands
//! that are the FPGA tool's.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::command::{TclCommand, TclWord};
use super::syntax::{self, ParsedCommand, ParsedWord, WordPart};
use super::{expr, functions, list};

/// How many bytes of scripts and values one file may go through. Loops count each time round.
const MAX_WORK: usize = 16 << 20;
/// The work that a command counts for beside its words.
const COMMAND_WORK: usize = 128;
/// How deep procedures, bodies, brackets and sourced files may be nested, all together.
const MAX_DEPTH: usize = 48;

/// A value, with the line that it starts on in case it is a script.
#[derive(Clone)]
pub(super) struct TclArgument {
    pub word: TclWord,
    pub line: usize,
}

#[derive(Clone)]
pub(super) struct TclProcedure {
    pub parameters: Vec<String>,
    pub body: TclArgument,
    pub file: PathBuf,
}

/// The variables of one call of a procedure.
#[derive(Default)]
pub(super) struct CallFrame {
    pub locals: HashMap<String, TclWord>,
    /// The names that `global` has declared.
    pub globals: Vec<String>,
}

/// Why the rest of a script is passed over.
pub(super) enum TclJump {
    Return(TclWord),
    Break,
    Continue,
    OverLimit,
}

pub(super) type TclResult = Result<TclWord, TclJump>;

/// Variables and procedures last from one file to the next, as they do in a tool.
#[derive(Default)]
pub(in crate::project) struct TclInterpreter {
    /// The files that `source` has read.
    pub sourced: Vec<PathBuf>,
    /// The files that are being read, the outermost first.
    pub(super) files: Vec<PathBuf>,
    pub(super) procedures: HashMap<String, TclProcedure>,
    pub(super) frames: Vec<CallFrame>,
    /// Set inside a branch or a loop that the tool may not enter.
    pub(super) doubt: Option<String>,
    globals: HashMap<String, TclWord>,
    commands: Vec<TclCommand>,
    line: usize,
    work: usize,
    depth: usize,
}

impl TclInterpreter {
    /// The tool's commands that the file `path` gives, in the order in which they would run.
    pub fn run_file(&mut self, path: &Path, text: &str) -> Vec<TclCommand> {
        self.files = vec![path.into()];
        self.work = 0;
        self.doubt = None;
        // A .qip names its files from its own folder.
        self.set("::quartus(qip_path)", TclWord::known("."));
        if let Err(TclJump::OverLimit) = self.run_text(text, 1) {
            self.note_unread(self.line, "the script is too long, or does not end");
        }
        std::mem::take(&mut self.commands)
    }

    pub(super) fn run_text(&mut self, text: &str, first_line: usize) -> TclResult {
        self.spend(text.len() + COMMAND_WORK)?;
        self.run_commands(&syntax::parse_script(text, first_line))
    }

    fn run_commands(&mut self, commands: &[ParsedCommand]) -> TclResult {
        if self.depth >= MAX_DEPTH {
            return Err(TclJump::OverLimit);
        }
        self.depth += 1;
        let mut result = Ok(TclWord::default());
        for command in commands {
            result = self.run_command(command);
            if result.is_err() {
                break;
            }
        }
        self.depth -= 1;
        result
    }

    fn run_command(&mut self, command: &ParsedCommand) -> TclResult {
        if self.depth == 1 {
            self.line = command.line;
        }
        self.spend(COMMAND_WORK)?;
        let words = match &command.words {
            Ok(words) => self.substitute_words(words)?,
            Err(error) => {
                let skipped = vec![TclWord::known(&error.skipped)];
                self.record(command.line, "", skipped, Some(error.why.into()));
                return Ok(TclWord::unknown(error.why));
            }
        };
        let Some((name, arguments)) = words.split_first() else {
            return Ok(TclWord::default());
        };
        let name = name.word.text.trim_start_matches("::");
        if let Some(value) = self.run_control(name, arguments, command.line)? {
            return Ok(value);
        }
        let arguments: Vec<TclWord> = arguments.iter().map(|each| each.word.clone()).collect();
        if let Some(value) = self.run_variable_command(name, &arguments) {
            return Ok(value);
        }
        if let Some(value) = functions::call(name, &arguments) {
            return Ok(value);
        }
        self.record(command.line, name, arguments, self.doubt.clone());
        Ok(TclWord::unknown(format!("`{name}` is not evaluated")))
    }

    fn substitute_words(&mut self, words: &[ParsedWord]) -> Result<Vec<TclArgument>, TclJump> {
        let mut arguments = Vec::new();
        for parsed in words {
            let (word, line) = (self.substitute(&parsed.parts)?, parsed.line);
            if parsed.is_expanded && word.doubt.is_none() {
                let words = word.items().into_iter().map(TclWord::known);
                arguments.extend(words.map(|word| TclArgument { word, line }));
            } else {
                arguments.push(TclArgument { word, line });
            }
        }
        Ok(arguments)
    }

    fn substitute(&mut self, parts: &[WordPart]) -> TclResult {
        let mut word = TclWord::default();
        for part in parts {
            let value = match part {
                WordPart::Text(text) => TclWord::known(text),
                WordPart::Script(commands) => self.run_commands(commands)?,
                WordPart::Variable(name) => {
                    let name = self.substitute(name)?;
                    self.value_of(&name.text)
                }
            };
            self.spend(value.text.len())?;
            word.text.push_str(&value.text);
            word.doubt = word.doubt.or(value.doubt);
        }
        Ok(word)
    }

    /// Works out an expression, whose variables and commands may not be substituted yet.
    pub(super) fn evaluate(&mut self, expression: &TclWord, line: usize) -> TclResult {
        if expression.doubt.is_some() {
            return Ok(expression.clone());
        }
        self.spend(expression.text.len())?;
        let parts = match syntax::parse_parts(&expression.text, line) {
            Ok(parts) => parts,
            Err(why) => return Ok(TclWord::unknown(why)),
        };
        let mut text = String::new();
        let mut in_quotes = false;
        for part in &parts {
            let value = self.substitute(std::slice::from_ref(part))?;
            if value.doubt.is_some() {
                return Ok(value);
            }
            if matches!(part, WordPart::Text(_)) {
                in_quotes ^= value.text.matches('"').count() % 2 == 1;
                text.push_str(&value.text);
            } else if in_quotes {
                text.push_str(&value.text);
            } else {
                text.push_str(&format!("{{{}}}", value.text));
            }
        }
        match expr::evaluate(&text) {
            Some(value) => Ok(TclWord::known(value)),
            None => Ok(TclWord::unknown("an expression cannot be worked out")),
        }
    }

    fn run_variable_command(&mut self, name: &str, arguments: &[TclWord]) -> Option<TclWord> {
        let (first, rest) = arguments.split_first()?;
        let variable = first.text.as_str();
        let mut value = match (name, rest) {
            ("set", []) => return Some(self.value_of(variable)),
            ("set" | "variable", [value]) => value.clone(),
            ("incr" | "append" | "lappend", _) => self.updated(name, variable, rest),
            ("info", [name]) if variable == "exists" => return Some(self.exists(&name.text)),
            ("info", []) if variable == "script" => {
                let name = self.files.last()?.file_name()?;
                return Some(TclWord::known(name.to_string_lossy()));
            }
            ("global", _) => {
                let names = arguments.iter().map(|word| word.text.clone());
                self.frames.last_mut()?.globals.extend(names);
                return Some(TclWord::default());
            }
            ("unset", _) => {
                for word in arguments {
                    let (scope, name) = self.scope_of(&word.text);
                    scope.remove(name);
                }
                return Some(TclWord::default());
            }
            ("array", [array, pairs]) if variable == "set" && pairs.doubt.is_none() => {
                for [key, value] in pairs.items().as_chunks().0 {
                    self.set(&format!("{}({key})", array.text), TclWord::known(value));
                }
                return Some(TclWord::default());
            }
            _ => return None,
        };
        if value.doubt.is_none() {
            value.doubt = rest.iter().find_map(|word| word.doubt.clone());
        }
        self.set(variable, value.clone());
        Some(value)
    }

    /// The new value of `variable` after `incr`, `append` or `lappend`.
    fn updated(&mut self, command: &str, variable: &str, operands: &[TclWord]) -> TclWord {
        let (scope, name) = self.scope_of(variable);
        let mut value = scope.get(name).cloned().unwrap_or_default();
        self.work += value.text.len();
        let mut texts = operands.iter().map(|word| word.text.as_str());
        match command {
            "append" => value.text.extend(texts),
            "lappend" => {
                value.text = list::join(value.items().iter().map(String::as_str).chain(texts));
            }
            _ => {
                let step = texts.next().unwrap_or("1");
                match expr::evaluate(&format!("{} + {step}", value.text)) {
                    Some(sum) => value.text = sum,
                    None => return TclWord::unknown(format!("`{variable}` is not a number")),
                }
            }
        }
        value
    }

    fn exists(&mut self, variable: &str) -> TclWord {
        let (scope, name) = self.scope_of(variable);
        match scope.get(name) {
            Some(value) => TclWord {
                text: "1".into(),
                doubt: value.doubt.clone(),
            },
            None if name.starts_with("env(") => TclWord::unknown("the environment is not read"),
            None => TclWord::known("0"),
        }
    }

    fn value_of(&mut self, variable: &str) -> TclWord {
        let (scope, name) = self.scope_of(variable);
        match scope.get(name) {
            Some(value) => value.clone(),
            None => TclWord {
                text: format!("${variable}"),
                doubt: Some(format!("`${variable}` is not set")),
            },
        }
    }

    pub(super) fn set(&mut self, variable: &str, mut value: TclWord) {
        if value.doubt.is_none() {
            value.doubt = self.doubt.clone();
        }
        let (scope, name) = self.scope_of(variable);
        scope.insert(name.into(), value);
    }

    /// The table that holds `variable`, and its name there.
    fn scope_of<'a>(&mut self, variable: &'a str) -> (&mut HashMap<String, TclWord>, &'a str) {
        if let Some(name) = variable.strip_prefix("::") {
            return (&mut self.globals, name);
        }
        let array = variable.split('(').next().unwrap_or(variable);
        match self.frames.last_mut() {
            Some(frame) if frame.globals.iter().all(|name| name != array) => {
                (&mut frame.locals, variable)
            }
            _ => (&mut self.globals, variable),
        }
    }

    pub(super) fn spend(&mut self, work: usize) -> Result<(), TclJump> {
        self.work += work;
        if self.work > MAX_WORK {
            return Err(TclJump::OverLimit);
        }
        Ok(())
    }

    pub(super) fn note_unread(&mut self, line: usize, why: &str) {
        let why = Some(why.into());
        self.record(line, TclCommand::UNREAD_SCRIPT, Vec::new(), why);
    }

    fn record(&mut self, line: usize, name: &str, arguments: Vec<TclWord>, doubt: Option<String>) {
        let Some(file) = self.files.last() else {
            return;
        };
        self.commands.push(TclCommand {
            place: format!("{}:{line}", file.display()),
            name: name.into(),
            arguments,
            doubt,
        });
    }
}
