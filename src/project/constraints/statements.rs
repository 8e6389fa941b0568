//! Splits a `.ucf`, `.lpf` or `.cst` into statements, which end in semicolons and may take several
//! lines. Comments are `#`, `//` and `/* */`.

use std::path::Path;

/// What stands between words. A statement means the same without these.
const SEPARATORS: [char; 5] = ['=', '|', ':', ',', '\\'];

pub(super) struct ConstraintStatement {
    /// The `file:line` of its first word.
    pub place: String,
    /// Without their quotes.
    pub words: Vec<String>,
}

impl ConstraintStatement {
    /// Whether the statement starts with `keywords`, in any letter case.
    pub(super) fn starts_with(&self, keywords: &[&str]) -> bool {
        let mut pairs = self.words.iter().zip(keywords);
        self.words.len() >= keywords.len()
            && pairs.all(|(word, keyword)| word.eq_ignore_ascii_case(keyword))
    }

    /// The words that follow `keyword`. It is not looked for in the first two words, of which the
    /// second is most often a name.
    pub(super) fn after(&self, keyword: &str) -> Option<&[String]> {
        let attributes = self.words.get(2..)?;
        let is_keyword = |word: &String| word.eq_ignore_ascii_case(keyword);
        Some(&attributes[attributes.iter().position(is_keyword)? + 1..])
    }
}

/// One of `openers` at the start of a line starts a statement even if a semicolon was forgotten.
pub(super) fn split(path: &Path, text: &str, openers: &[&str]) -> Vec<ConstraintStatement> {
    let mut statements: Vec<ConstraintStatement> = Vec::new();
    let (mut line, mut line_of_last_word) = (1, 0);
    let mut is_open = false;
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let (length, word) = next_token(rest, first);
        is_open &= first != ';';
        if let Some(word) = word {
            let is_opener = line > line_of_last_word
                && first != '"'
                && openers.iter().any(|each| word.eq_ignore_ascii_case(each));
            match statements.last_mut() {
                Some(statement) if is_open && !is_opener => statement.words.push(word.into()),
                _ => statements.push(ConstraintStatement {
                    place: format!("{}:{line}", path.display()),
                    words: vec![word.into()],
                }),
            }
            (is_open, line_of_last_word) = (true, line);
        }
        line += rest[..length].matches('\n').count();
        rest = &rest[length..];
    }
    statements
}

/// The length of what `text` starts with, and its text if it is a word.
fn next_token(text: &str, first: char) -> (usize, Option<&str>) {
    if let Some(comment) = text.strip_prefix("/*") {
        return match comment.find("*/") {
            Some(end) => (end + 4, None),
            None => (text.len(), None),
        };
    }
    if first == '#' || text.starts_with("//") {
        return (text.find('\n').unwrap_or(text.len()), None);
    }
    if let Some(quoted) = text.strip_prefix('"') {
        let end = quoted.find(['"', '\n']).unwrap_or(quoted.len());
        let quotes = 1 + usize::from(quoted[end..].starts_with('"'));
        return (end + quotes, Some(&quoted[..end]));
    }
    let ends_word = |c: char| c.is_whitespace() || SEPARATORS.contains(&c) || ";\"#".contains(c);
    if ends_word(first) {
        return (first.len_utf8(), None);
    }
    // `/*` inside a word is a wildcard in a path, as in `core/*`.
    let mut characters = text.char_indices();
    let end = match characters.find(|&(at, c)| ends_word(c) || text[at..].starts_with("//")) {
        Some((end, _)) => end,
        None => text.len(),
    };
    (end, Some(&text[..end]))
}
