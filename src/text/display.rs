//! Makes text fit to print.

/// `text` with its control characters made visible, so that it cannot steer a terminal or break
/// XML. Line breaks and tabs stay.
pub(crate) fn printable(text: &str) -> String {
    text.chars().map(visible).collect()
}

fn visible(character: char) -> char {
    match character {
        '\n' | '\t' => character,
        '\0'..='\u{1F}' => {
            char::from_u32(0x2400 + u32::from(character)).unwrap_or(char::REPLACEMENT_CHARACTER)
        }
        '\u{7F}'..='\u{9F}'
        | '\u{202A}'..='\u{202E}'
        | '\u{2066}'..='\u{2069}'
        | '\u{FFFE}'
        | '\u{FFFF}' => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}

/// What was wrong with a command line, without the usage that follows it.
pub(crate) fn usage_cause(error: &clap::Error) -> String {
    let message = error.render().to_string();
    let mut cause = message.as_str();
    for trailer in ["\n\nUsage:", "\n\nFor more"] {
        if let Some((before, _)) = cause.split_once(trailer) {
            cause = before;
        }
    }
    cause.trim_start_matches("error: ").trim().to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_become_visible() {
        assert_eq!(printable("a\u{1B}[2J\0\n"), "a␛[2J␀\n");
    }
}
