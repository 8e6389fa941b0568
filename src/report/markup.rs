//! Users' text inside XML and HTML.

/// `text` with the characters that XML cannot hold, even escaped, replaced.
pub(super) fn printable(text: &str) -> String {
    let is_allowed =
        |it: char| matches!(it, '\n' | '\t') || !(it.is_control() || matches!(it, '\u{FFFE}' | '\u{FFFF}'));
    text.chars().map(|character| if is_allowed(character) { character } else { char::REPLACEMENT_CHARACTER }).collect()
}

/// `text` as the content of an element.
pub(super) fn escape(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
