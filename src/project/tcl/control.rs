//! The commands that run other scripts: conditions, loops, procedures and `source`.

use std::path::PathBuf;

use super::command::TclWord;
use super::interpreter::{
    CallFrame, TclArgument, TclInterpreter, TclJump, TclProcedure, TclResult,
};
use super::{expr, list};
use crate::project::paths::{extension, folder_of, last_part, locate};
use crate::text;

/// `source` opens nothing else, so that a submission cannot have just any file read.
const SCRIPT_EXTENSIONS: [&str; 7] = ["tcl", "sdc", "xdc", "pdc", "ldc", "qsf", "qip"];

impl TclInterpreter {
    /// Gives `None` if `name` is no such command.
    pub(super) fn run_control(
        &mut self,
        name: &str,
        arguments: &[TclArgument],
        line: usize,
    ) -> Result<Option<TclWord>, TclJump> {
        let value = match (name, arguments) {
            ("expr", _) => self.evaluate(&concatenated(arguments), line)?,
            ("eval", _) => self.run_text(&concatenated(arguments).text, line)?,
            ("if", _) => self.run_if(arguments)?,
            ("switch", [.., value, arms]) if is_exact_switch(arguments) => {
                self.run_switch(&value.word, arms)?
            }
            ("foreach", [lists @ .., body]) => self.run_foreach(lists, body)?,
            ("while", [test, body]) => self.run_while(test, body, None)?,
            ("for", [start, test, next, body]) => {
                self.run_body(start)?;
                self.run_while(test, body, Some(next))?
            }
            ("catch", [body, ..]) => {
                self.run_body(body)?;
                TclWord::unknown("`catch` is not evaluated")
            }
            ("proc", [name, parameters, body]) => {
                let procedure = TclProcedure {
                    parameters: parameters.word.items(),
                    body: body.clone(),
                    file: self.files.last().cloned().unwrap_or_default(),
                };
                self.procedures.insert(name.word.text.clone(), procedure);
                TclWord::default()
            }
            ("return", _) => return Err(TclJump::Return(concatenated(arguments))),
            ("break", []) => return Err(TclJump::Break),
            ("continue", []) => return Err(TclJump::Continue),
            ("source" | "read_sdc" | "read_xdc", [.., file]) => self.source(&file.word, line)?,
            _ => match self.procedures.get(name) {
                Some(procedure) => self.call(procedure.clone(), arguments)?,
                None => return Ok(None),
            },
        };
        Ok(Some(value))
    }

    fn run_body(&mut self, body: &TclArgument) -> TclResult {
        self.run_text(&body.word.text, body.line)
    }

    /// Runs a body that the tool may not run, so that all that it does is in doubt.
    fn run_in_doubt(&mut self, body: &TclArgument, why: &str) -> TclResult {
        let outer = self.doubt.replace(why.into());
        match self.run_body(body) {
            Err(TclJump::OverLimit) => return Err(TclJump::OverLimit),
            // The tool may have jumped, so what follows stays in doubt.
            Err(_) => {}
            Ok(_) => self.doubt = outer,
        }
        Ok(TclWord::unknown(why))
    }

    /// Whether a condition holds, or why that is not known.
    fn test(&mut self, condition: &TclArgument) -> Result<Result<bool, String>, TclJump> {
        let value = self.evaluate(&condition.word, condition.line)?;
        Ok(match value.doubt {
            Some(why) => Err(format!("it depends on a condition in which {why}")),
            None => expr::truth(&value.text).ok_or("a condition is not true or false".into()),
        })
    }

    fn run_if(&mut self, arguments: &[TclArgument]) -> TclResult {
        let is_keyword = |text: &str| ["then", "elseif", "else"].contains(&text);
        let mut words = arguments.iter().filter(|each| !is_keyword(&each.word.text));
        let mut doubt: Option<String> = None;
        while let Some(first) = words.next() {
            let (holds, body) = match words.next() {
                Some(body) => (self.test(first)?, body),
                None => (Ok(true), first),
            };
            match (holds, &doubt) {
                (Ok(false), _) => {}
                (Ok(true), None) => return self.run_body(body),
                (Ok(true), Some(why)) => return self.run_in_doubt(body, why),
                (Err(why), _) => {
                    self.run_in_doubt(body, &why)?;
                    doubt = Some(why);
                }
            }
        }
        Ok(TclWord {
            text: String::new(),
            doubt,
        })
    }

    fn run_switch(&mut self, value: &TclWord, arms: &TclArgument) -> TclResult {
        let mut is_chosen = false;
        let mut searched = 0;
        for [label, script] in arms.word.items().as_chunks().0 {
            let text = &arms.word.text;
            searched += text[searched..].find(script.as_str()).unwrap_or(0);
            self.spend(searched)?;
            let body = TclArgument {
                word: TclWord::known(script),
                line: arms.line + text[..searched].matches('\n').count(),
            };
            is_chosen |= *label == value.text || label == "default";
            if let Some(why) = &value.doubt {
                self.run_in_doubt(&body, why)?;
            } else if is_chosen && script != "-" {
                return self.run_body(&body);
            }
        }
        Ok(TclWord {
            text: String::new(),
            doubt: value.doubt.clone(),
        })
    }

    /// `lists` holds the names of variables and their values, in turn.
    fn run_foreach(&mut self, lists: &[TclArgument], body: &TclArgument) -> TclResult {
        let mut columns = Vec::new();
        for [names, values] in lists.as_chunks().0 {
            if let Some(why) = &values.word.doubt {
                for name in names.word.items() {
                    self.set(&name, values.word.clone());
                }
                return self.run_in_doubt(body, why);
            }
            columns.push((names.word.items(), values.word.items().into_iter()));
        }
        while columns.iter().any(|(_, values)| values.len() > 0) {
            for (names, values) in &mut columns {
                self.spend(names.len() + 1)?;
                for name in names {
                    self.set(name, TclWord::known(values.next().unwrap_or_default()));
                }
            }
            if !self.run_loop_body(body)? {
                break;
            }
        }
        Ok(TclWord::default())
    }

    fn run_while(
        &mut self,
        condition: &TclArgument,
        body: &TclArgument,
        next: Option<&TclArgument>,
    ) -> TclResult {
        loop {
            match self.test(condition)? {
                Err(why) => return self.run_in_doubt(body, &why),
                Ok(true) if self.run_loop_body(body)? => {}
                Ok(_) => return Ok(TclWord::default()),
            }
            if let Some(next) = next {
                self.run_body(next)?;
            }
        }
    }

    /// Returns whether the loop goes on.
    fn run_loop_body(&mut self, body: &TclArgument) -> Result<bool, TclJump> {
        match self.run_body(body) {
            Ok(_) | Err(TclJump::Continue) => Ok(true),
            Err(TclJump::Break) => Ok(false),
            Err(jump) => Err(jump),
        }
    }

    fn call(&mut self, procedure: TclProcedure, arguments: &[TclArgument]) -> TclResult {
        let mut frame = CallFrame::default();
        let mut given = arguments.iter().map(|each| each.word.clone());
        for parameter in &procedure.parameters {
            self.spend(parameter.len())?;
            let mut name_and_default = list::split(parameter).into_iter();
            let name = name_and_default.next().unwrap_or_default();
            let value = if name == "args" {
                let texts = given.by_ref().map(|word| word.text);
                Some(TclWord::known(list::join(texts)))
            } else {
                given.next().or(name_and_default.next().map(TclWord::known))
            };
            if let Some(value) = value {
                frame.locals.insert(name, value);
            }
        }
        self.frames.push(frame);
        let result = self.run_within(procedure.file, &procedure.body);
        self.frames.pop();
        result
    }

    /// Runs a procedure's body or a whole file, which `return` leaves.
    fn run_within(&mut self, file: PathBuf, body: &TclArgument) -> TclResult {
        let outer = self.doubt.clone();
        self.files.push(file);
        let result = self.run_body(body);
        self.files.pop();
        let doubt = std::mem::replace(&mut self.doubt, outer);
        match result {
            Ok(value) | Err(TclJump::Return(value)) => Ok(TclWord {
                doubt: value.doubt.or(doubt),
                ..value
            }),
            Err(jump) => Err(jump),
        }
    }

    fn source(&mut self, name: &TclWord, line: usize) -> TclResult {
        // A search costs as much as a long command, so that a loop cannot search for long.
        self.spend(1 << 14)?;
        if let Some(path) = self.find_script(&name.text)
            && let Ok(content) = text::read_design_file(&path)
        {
            self.sourced.push(path.clone());
            let word = TclWord::known(text::decode(&content));
            return self.run_within(path, &TclArgument { word, line: 1 });
        }
        let why = format!("the script `{}` was not found", last_part(&name.text));
        self.note_unread(line, &why);
        Ok(TclWord::unknown(why))
    }

    /// A tool looks from its working folder, which is not known. It is most often that of one of
    /// the scripts that are being read, or the one above.
    fn find_script(&self, name: &str) -> Option<PathBuf> {
        let relative = name.trim_start_matches('/');
        for spelling in [relative, &format!("../{relative}"), last_part(name)] {
            for file in self.files.iter().rev() {
                if let Some(path) = locate(folder_of(file), spelling)
                    && SCRIPT_EXTENSIONS.contains(&extension(&path).as_str())
                {
                    return Some(path);
                }
            }
        }
        None
    }
}

fn is_exact_switch(arguments: &[TclArgument]) -> bool {
    let options = &arguments[..arguments.len() - 2];
    options
        .iter()
        .all(|option| ["-exact", "--"].contains(&option.word.text.as_str()))
}

fn concatenated(arguments: &[TclArgument]) -> TclWord {
    let texts: Vec<&str> = arguments.iter().map(|each| &*each.word.text).collect();
    TclWord {
        text: texts.join(" "),
        doubt: arguments.iter().find_map(|each| each.word.doubt.clone()),
    }
}
