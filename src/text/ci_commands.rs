//! Keeps printed text from giving a CI service orders.
//!
//! A service reads the whole log for commands, such as one that fails the job or hides what
//! follows. lcdsim quotes users' sources, names and screens, so any of these could be in its text:
//!
//! | Service | Command | Where it counts |
//! |---|---|---|
//! | GitHub | `::error::` | At the start of a line, after any white space |
//! | GitHub, Azure, TeamCity | `##[error]`, `##vso[task.complete]`, `##teamcity[message]` | Anywhere |
//! | GitLab | `section_start:1:name`, `section_end:1:name` | Anywhere |

use super::display::printable;

const ESCAPE: char = '\u{1B}';

/// `text` with a backslash in the opening of each command. Its colours stay, and every other
/// control character becomes visible, since a lone carriage return starts a line too.
pub(crate) fn without_ci_commands(text: &str) -> String {
    let mut pieces = Vec::new();
    let mut shown = String::new();
    let mut rest = text;
    while !rest.is_empty() {
        let (colour, after) = rest.split_at(colour_length(rest));
        let mut length = after.len();
        for (offset, _) in after.match_indices(ESCAPE) {
            if colour_length(&after[offset..]) > 0 {
                length = offset;
                break;
            }
        }
        let plain = printable(&after[..length]);
        shown += &plain;
        pieces.push((colour, plain));
        rest = &after[length..];
    }

    // Colours are dropped on the way to a log, so a command is looked for across them.
    let mut openings = command_openings(&shown).into_iter().peekable();
    let mut result = String::new();
    let mut offset = 0;
    for (colour, plain) in pieces {
        result += colour;
        for character in plain.chars() {
            if openings.next_if_eq(&offset).is_some() {
                result.push('\\');
            }
            result.push(character);
            offset += character.len_utf8();
        }
    }
    result
}

/// The same for JSON or TOML, where a command can only be inside a string. One character of each is
/// written as `\u0023` is for `#`, so a parser reads the same value.
pub(crate) fn data_without_ci_commands(data: &str) -> String {
    let mut result = String::new();
    let mut copied = 0;
    for offset in command_openings(data) {
        result += &data[copied..offset];
        result += &format!("\\u{:04x}", data.as_bytes()[offset]);
        copied = offset + 1;
    }
    result + &data[copied..]
}

/// The length of the colour, such as `ESC[1;31m`, that `text` starts with, or 0.
fn colour_length(text: &str) -> usize {
    let Some(codes) = text.strip_prefix("\u{1B}[") else {
        return 0;
    };
    let after = codes.trim_start_matches(|next: char| next.is_ascii_digit() || next == ';');
    match after.strip_prefix('m') {
        Some(rest) => text.len() - rest.len(),
        None => 0,
    }
}

/// For each command in `text`, the offset of a `:` or `#` that it cannot do without.
fn command_openings(text: &str) -> Vec<usize> {
    let mut openings = Vec::new();
    let mut starts_line = true;
    for (offset, character) in text.char_indices() {
        let (before, rest) = text.split_at(offset);
        let opens_command = match character {
            ':' => (starts_line && rest.starts_with("::")) || is_section_marker(before, rest),
            '#' => before.ends_with('#') && leads_to_bracket(&rest[1..]),
            _ => false,
        };
        if opens_command {
            openings.push(offset);
        }
        if matches!(character, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}') {
            starts_line = true;
        } else if !is_blank(character) {
            starts_line = false;
        }
    }
    openings
}

fn is_section_marker(before: &str, from_colon: &str) -> bool {
    (before.ends_with("section_start") || before.ends_with("section_end"))
        && from_colon[1..].starts_with(|next: char| next.is_ascii_digit())
}

fn leads_to_bracket(text: &str) -> bool {
    text.trim_start_matches(|next: char| next.is_ascii_alphabetic())
        .starts_with('[')
}

/// White space, and the characters of no width that a service may pass over too.
fn is_blank(character: char) -> bool {
    character.is_whitespace()
        || matches!(
            character,
            '\u{AD}' | '\u{180E}' | '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}'
        )
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::text::fuzz;

    #[test]
    fn each_services_command_is_broken() {
        for (text, printed) in [
            ("::error::x", "\\::error::x"),
            (
                "a\n \t\u{A0}::stop-commands::x",
                "a\n \t\u{A0}\\::stop-commands::x",
            ),
            ("\u{FEFF}::error::x", "\u{FEFF}\\::error::x"),
            ("a\r::error::x", "a␍::error::x"),
            ("7 | // ##[error]x", "7 | // #\\#[error]x"),
            ("###vso[task.complete]", "##\\#vso[task.complete]"),
            ("##teamcity[buildStatus]", "#\\#teamcity[buildStatus]"),
            (
                "\u{1B}[0Ksection_start:1:a\r\u{1B}[0K",
                "␛[0Ksection_start\\:1:a␍␛[0K",
            ),
        ] {
            assert_eq!(without_ci_commands(text), printed);
        }
    }

    #[test]
    fn colours_stay_and_hide_no_command() {
        assert_eq!(
            without_ci_commands("\u{1B}[1m ::a\u{1B}[0m #\u{1B}[30;102m#\u{1B}[0m["),
            "\u{1B}[1m \\::a\u{1B}[0m #\u{1B}[30;102m\\#\u{1B}[0m["
        );
    }

    #[test]
    fn ordinary_text_is_unchanged() {
        let text = "import pkg::*;\n  a ##1 b; #[x] section_end: ## [\n: :\n";
        assert_eq!(without_ci_commands(text), text);
    }

    const PIECES: &str = "::~:~#~##~[~vso~ ~\t~\n~\r~\u{1B}[0m~\u{1B}~section_end~1~é~\\~\u{2028}";

    fn holds_a_command(log: &str) -> bool {
        let mut lines = log.split(['\n', '\r']);
        lines.any(|line| line.trim_start().starts_with("::"))
            || ["##[", "##vso[", "section_end:1"]
                .iter()
                .any(|command| log.contains(command))
    }

    proptest! {
        #![proptest_config(fuzz::config())]

        #[test]
        fn no_text_leaves_a_command(text in fuzz::text_from(PIECES)) {
            let log = without_ci_commands(&text).replace("\u{1B}[0m", "");
            prop_assert!(!holds_a_command(&log));
        }

        #[test]
        fn json_keeps_its_value_and_loses_its_commands(text in fuzz::text_from(PIECES)) {
            let printed = data_without_ci_commands(&serde_json::to_string(&text).unwrap());
            prop_assert!(!holds_a_command(&printed));
            prop_assert_eq!(serde_json::from_str::<String>(&printed).unwrap(), text);
        }
    }
}
