//! The tokens of a copy, and the names that a whole design mentions and declares.
//!
//! Scopes are not told apart. A mend does no harm to a name that is taken for more than it is.

use std::collections::HashSet;
use std::ops::Range;

use crate::frontend::vhdl::lexical::lexeme_length;

/// The operators and delimiters of several characters, the longest first.
const COMPOUNDS: [&str; 15] = [
    "?/=", "?<=", "?>=", "?=", "?<", "?>", "??", "/=", "<=", ">=", "=>", ":=", "**", "<>", "<<",
];

pub struct Token {
    /// In lower case.
    pub text: String,
    pub range: Range<usize>,
}

impl Token {
    pub fn is_any(&self, words: &[&str]) -> bool {
        words.contains(&self.text.as_str())
    }

    pub fn is_word(&self) -> bool {
        self.text
            .starts_with(|first: char| first.is_alphabetic() || first == '\\')
    }
}

pub fn split(copy: &[u8]) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut start = 0;
    while start < copy.len() {
        let rest = &copy[start..];
        let compound = COMPOUNDS
            .iter()
            .find(|compound| rest.starts_with(compound.as_bytes()));
        let length = match compound {
            Some(compound) => compound.len(),
            None => lexeme_length(rest, copy[..start].last().copied()),
        };
        if !rest[0].is_ascii_whitespace() && !rest.starts_with(b"--") {
            let letters = rest[..length].iter().map(u8::to_ascii_lowercase);
            tokens.push(Token {
                text: letters.map(char::from).collect(),
                range: start..start + length,
            });
        }
        start += length;
    }
    tokens
}

/// Whether the tokens from `start` on begin with `words`.
pub fn has_at(tokens: &[Token], start: usize, words: &[&str]) -> bool {
    match tokens.get(start..start + words.len()) {
        Some(found) => found.iter().map(|token| &token.text).eq(words),
        None => false,
    }
}

/// The position of the first of `words` from `start` on that is outside any inner brackets, or
/// else of the bracket that closes around `start`, or else the end.
pub fn find_outside_brackets(tokens: &[Token], start: usize, words: &[&str]) -> usize {
    let mut depth = 0;
    for (position, token) in tokens.iter().enumerate().skip(start) {
        match token.text.as_str() {
            "(" => depth += 1,
            ")" if depth == 0 => return position,
            ")" => depth -= 1,
            _ if depth == 0 && token.is_any(words) => return position,
            _ => {}
        }
    }
    tokens.len()
}

/// The position of the bracket that closes the one at `open`.
pub fn closing(tokens: &[Token], open: usize) -> usize {
    find_outside_brackets(tokens, open + 1, &[])
}

/// The tokens of each choice of a `case` or a selected assignment.
pub fn choices(tokens: &[Token]) -> Vec<Range<usize>> {
    let mut choices = Vec::new();
    for (position, token) in tokens.iter().enumerate() {
        if token.text == "when" {
            let end = find_outside_brackets(tokens, position, &["=>", ",", ";", "else"]);
            if !has_at(tokens, end, &["else"]) {
                choices.push(position + 1..end);
            }
        }
    }
    choices
}

#[derive(Default)]
pub struct DesignNames {
    mentioned: HashSet<String>,
    functions: HashSet<String>,
    /// What may change while the design runs: all that is declared with a colon, but for generics
    /// and constants.
    varying: HashSet<String>,
    in_choices: HashSet<String>,
}

impl DesignNames {
    pub fn new(files: &[Vec<Token>]) -> Self {
        let mut names = Self::default();
        // The mend of a slice may add it.
        names.mentioned.insert("not".into());
        for tokens in files {
            for (position, token) in tokens.iter().enumerate() {
                // An operator is also mentioned by its name in quotes.
                let name = token.text.trim_matches('"');
                names.mentioned.insert(name.into());
                if position > 0 && tokens[position - 1].text == "function" {
                    names.functions.insert(name.into());
                }
            }
            for token in choices(tokens).into_iter().flat_map(|range| &tokens[range]) {
                names.in_choices.insert(token.text.clone());
            }
            names.add_varying(tokens);
        }
        names
    }

    fn add_varying(&mut self, tokens: &[Token]) {
        let mut position = 0;
        while position < tokens.len() {
            if has_at(tokens, position, &["generic", "("]) {
                position = closing(tokens, position + 1);
            } else if has_at(tokens, position, &["constant"]) {
                position = self.add_constant(tokens, position);
            } else if has_at(tokens, position, &[":"]) {
                for pair in tokens[..position].rchunks_exact(2) {
                    self.varying.insert(pair[1].text.clone());
                    if pair[0].text != "," {
                        break;
                    }
                }
            } else if has_at(tokens, position, &["alias"]) && position + 1 < tokens.len() {
                self.varying.insert(tokens[position + 1].text.clone());
            }
            position += 1;
        }
    }

    /// A constant varies too if it is a subprogram's parameter, or is worked out from one. Returns
    /// the position of the declaration's end.
    fn add_constant(&mut self, tokens: &[Token], start: usize) -> usize {
        let end = find_outside_brackets(tokens, start, &[";"]);
        let colon = find_outside_brackets(tokens, start, &[":", ";"]);
        let value = find_outside_brackets(tokens, start, &[":=", ";"]);
        if value == end || self.any_varies(&tokens[value..end]) {
            let declared = tokens[start + 1..colon].iter().step_by(2);
            self.varying
                .extend(declared.map(|token| token.text.clone()));
        }
        end
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.mentioned.contains(name)
    }

    pub fn has_function(&self, name: &str) -> bool {
        self.functions.contains(name)
    }

    pub fn is_in_a_choice(&self, name: &str) -> bool {
        self.in_choices.contains(name)
    }

    /// Whether an expression reads something that varies. An attribute such as `'length` does not.
    pub fn any_varies(&self, expression: &[Token]) -> bool {
        expression.iter().enumerate().any(|(position, token)| {
            self.varying.contains(&token.text) && !has_at(expression, position + 1, &["'"])
        })
    }
}
