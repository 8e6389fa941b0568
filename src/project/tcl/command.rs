//! An FPGA tool's command, once its words are worked out.

use super::list;

#[derive(Clone, Debug, Default)]
pub(in crate::project) struct TclWord {
    pub text: String,
    /// Why `text` may not be what the tool would get.
    pub doubt: Option<String>,
}

impl TclWord {
    pub(super) fn known(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            doubt: None,
        }
    }

    pub(super) fn unknown(why: impl Into<String>) -> Self {
        Self {
            text: String::new(),
            doubt: Some(why.into()),
        }
    }

    /// The word as a Tcl list.
    pub fn items(&self) -> Vec<String> {
        list::split(&self.text)
    }
}

#[derive(Debug)]
pub(in crate::project) struct TclCommand {
    /// `file:line`.
    pub place: String,
    pub name: String,
    pub arguments: Vec<TclWord>,
    /// Why the tool may not run the command, or may not run it in this form.
    pub doubt: Option<String>,
}

impl TclCommand {
    /// The name of the command that stands for a script of which some or all was not read.
    pub const UNREAD_SCRIPT: &str = "unread script";

    pub fn is(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    pub fn has(&self, option: &str) -> bool {
        self.position(option).is_some()
    }

    /// The words that follow `option`, or none if the command lacks it.
    pub fn after(&self, option: &str) -> &[TclWord] {
        match self.position(option) {
            Some(index) => &self.arguments[index + 1..],
            None => &[],
        }
    }

    pub fn value_of(&self, option: &str) -> Option<&str> {
        Some(&self.after(option).first()?.text)
    }

    /// The arguments that are neither options nor the values of `options_with_value`.
    pub fn operands(&self, options_with_value: &[&str]) -> Vec<&TclWord> {
        let mut operands = Vec::new();
        let mut words = self.arguments.iter();
        while let Some(word) = words.next() {
            if !word.text.starts_with('-') {
                operands.push(word);
            } else if options_with_value
                .iter()
                .any(|option| spells(&word.text, option))
            {
                words.next();
            }
        }
        operands
    }

    fn position(&self, option: &str) -> Option<usize> {
        self.arguments
            .iter()
            .position(|word| spells(&word.text, option))
    }
}

/// Tools take the start of an option for all of it, as in `-per 10`.
fn spells(word: &str, option: &str) -> bool {
    word.len() > 1 && option.starts_with(&word.to_ascii_lowercase())
}
