//! How a constraint names ports: `clk`, `KEY[0]`, `sw<3>`, `KEY[3..0]`, `btn*` or a whole bus.

use std::fmt;

/// What synthesis appends to a port's name for the net behind its input buffer.
const BUFFER_ENDINGS: [&str; 6] = [
    "_c",
    "_ibuf",
    "_ibufg",
    "_bufgp",
    "_ibuf_bufg",
    "_ibufg_bufg",
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PortPattern {
    /// With any index in square brackets.
    text: String,
    ignores_case: bool,
}

impl PortPattern {
    pub(super) fn exact_case(text: &str) -> Self {
        let text = text.trim().replace('\\', "");
        Self {
            text: text.replace(['<', '('], "[").replace(['>', ')'], "]"),
            ignores_case: false,
        }
    }

    pub(super) fn any_case(text: &str) -> Self {
        Self {
            ignores_case: true,
            ..Self::exact_case(&text.to_lowercase())
        }
    }

    pub fn has_wildcard(&self) -> bool {
        self.text.contains(['*', '?'])
    }

    /// Whether the tool applies the constraint to this bit of a port.
    pub(super) fn matches(&self, port: &str, index: Option<i64>) -> bool {
        if self.ignores_case {
            matches_bit(&self.text, &port.to_lowercase(), index)
        } else {
            matches_bit(&self.text, port, index)
        }
    }

    /// Whether the constraint is about this bit of a port, or about the net behind its buffer. It
    /// says what the board has there even if the tool would stumble over its letter case.
    pub fn resembles(&self, port: &str, index: Option<i64>) -> bool {
        let (pattern, port) = (self.text.to_lowercase(), port.to_lowercase());
        matches_bit(&pattern, &port, index)
            || BUFFER_ENDINGS
                .iter()
                .any(|ending| pattern.strip_suffix(ending) == Some(&port))
    }
}

impl fmt::Display for PortPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

fn matches_bit(pattern: &str, port: &str, index: Option<i64>) -> bool {
    // The name of a bus stands for all its bits.
    if matches_wildcards(pattern, port) {
        return true;
    }
    let Some(index) = index else {
        return false;
    };
    match split_range(pattern) {
        Some((bus, one, other)) => {
            matches_wildcards(bus, port) && (one.min(other)..=one.max(other)).contains(&index)
        }
        None => matches_wildcards(pattern, &format!("{port}[{index}]")),
    }
}

/// The name and the bounds of `KEY[3..0]` or `KEY[3:0]`.
fn split_range(pattern: &str) -> Option<(&str, i64, i64)> {
    let (bus, range) = pattern.strip_suffix(']')?.rsplit_once('[')?;
    let (left, right) = range.split_once("..").or(range.split_once(':'))?;
    Some((bus, left.parse().ok()?, right.parse().ok()?))
}

/// `*` stands for any characters and `?` for one. Brackets stand for themselves.
fn matches_wildcards(pattern: &str, name: &str) -> bool {
    let (pattern, name) = (pattern.as_bytes(), name.as_bytes());
    let (mut in_pattern, mut in_name) = (0, 0);
    // Where to go on if the last `*` has to take one more character.
    let mut retry = None;
    while in_name < name.len() {
        match (pattern.get(in_pattern), retry) {
            (Some(b'*'), _) => {
                in_pattern += 1;
                retry = Some((in_pattern, in_name + 1));
            }
            (Some(&next), _) if next == b'?' || next == name[in_name] => {
                in_pattern += 1;
                in_name += 1;
            }
            (_, Some((after_star, later))) => {
                (in_pattern, in_name) = (after_star, later);
                retry = Some((after_star, later + 1));
            }
            (_, None) => return false,
        }
    }
    pattern[in_pattern..].iter().all(|&byte| byte == b'*')
}
