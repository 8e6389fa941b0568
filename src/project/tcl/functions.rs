//! The commands that only return a value: Tcl's for lists, strings and paths, and the queries with
//! which a tool finds ports.
//!
//! No design is at hand, so a query returns its patterns, and they are matched later.

use super::command::TclWord;
use super::list;
use crate::project::paths::{SLASHES, last_part};

/// What a query gives for a pin, a cell or a register, which no port's name matches.
pub(in crate::project) const INNER_OBJECT: &str = "<inside>";
const MAX_FORMAT_DIGITS: usize = 20;

/// Gives `None` if `name` is no such command.
pub(super) fn call(name: &str, arguments: &[TclWord]) -> Option<TclWord> {
    let texts: Vec<&str> = arguments.iter().map(|word| word.text.as_str()).collect();
    let text = match (name, &texts[..]) {
        // Tools take the `[0]` of `KEY[0]` and the `[*]` of `KEY[*]` as they stand.
        (_, []) if is_bus_index(name) => format!("[{name}]"),
        ("get_ports" | "get_port" | "get_nets" | "get_net" | "get_keepers" | "get_nodes", _) => {
            match query_patterns(&texts) {
                Some(patterns) => list::join(patterns),
                None => return Some(TclWord::unknown(format!("`{name}` is not evaluated"))),
            }
        }
        ("get_clocks", _) => list::join(query_patterns(&texts)?),
        ("get_pins" | "get_pin" | "get_cells" | "get_registers" | "get_regs", _) => {
            return Some(TclWord::known(INNER_OBJECT));
        }
        ("all_inputs", []) => "*".into(),
        ("puts" | "post_message", _) => String::new(),
        ("list", _) => list::join(&texts),
        ("concat", _) => texts.join(" "),
        ("llength", [items]) => list::split(items).len().to_string(),
        ("lindex", [items, "end"]) => list::split(items).pop()?,
        ("lindex", [items, index]) => list::split(items).into_iter().nth(index.parse().ok()?)?,
        ("dict", ["create", pairs @ ..]) => list::join(pairs),
        ("dict", ["get", pairs, key]) => {
            let items = list::split(pairs);
            let [_, value] = items.as_chunks().0.iter().rfind(|[own, _]| own == key)?;
            value.clone()
        }
        ("string", ["equal", one, other]) => u8::from(one == other).to_string(),
        ("string", ["tolower", text]) => text.to_lowercase(),
        ("string", ["toupper", text]) => text.to_uppercase(),
        ("string", ["trim", text]) => text.trim().into(),
        ("format", [template, values @ ..]) => format(template, values)?,
        ("file", ["join", parts @ ..]) => parts.join("/"),
        ("file", ["normalize", path]) => (*path).into(),
        ("file", ["tail", path]) => last_part(path).into(),
        ("file", ["dirname", path]) => match path.rsplit_once(SLASHES) {
            _ if [".", ".."].contains(&last_part(path)) => format!("{path}/.."),
            Some((folder, _)) => folder.into(),
            None => ".".into(),
        },
        ("pwd", []) => ".".into(),
        _ => return None,
    };
    let doubt = arguments.iter().find_map(|word| word.doubt.clone());
    Some(TclWord { text, doubt })
}

fn is_bus_index(text: &str) -> bool {
    !text.is_empty()
        && text
            .chars()
            .all(|c| c.is_ascii_digit() || "*?.:".contains(c))
}

/// The patterns of a query, or `None` if only the tool can answer it.
fn query_patterns(arguments: &[&str]) -> Option<Vec<String>> {
    let mut patterns = Vec::new();
    let mut words = arguments.iter();
    while let Some(&word) = words.next() {
        match word {
            "-of" | "-of_objects" => return None,
            "-filter" => match &list::split(words.next()?)[..] {
                [key, operator, pattern]
                    if key.eq_ignore_ascii_case("name") && ["=~", "=="].contains(&&**operator) =>
                {
                    patterns.push(pattern.clone());
                }
                _ => return None,
            },
            _ if word.starts_with('-') => {}
            _ => patterns.extend(list::split(word)),
        }
    }
    if patterns.is_empty() {
        patterns.push("*".into());
    }
    if arguments.contains(&"-regexp") {
        return patterns.iter().map(|each| wildcards_for(each)).collect();
    }
    Some(patterns)
}

/// A regular expression as a pattern with `*` and `?`, if it is that simple.
fn wildcards_for(regexp: &str) -> Option<String> {
    let regexp = regexp.trim_start_matches('^').trim_end_matches('$');
    let unescaped = regexp.replace("\\[", "").replace("\\]", "");
    if unescaped
        .replace(".*", "")
        .contains(|c| "[]()|+*?\\".contains(c))
    {
        return None;
    }
    Some(regexp.replace(".*", "*").replace('.', "?"))
}

/// Tcl's `format`, for `%s`, `%d` and `%f` with a precision.
fn format(template: &str, values: &[&str]) -> Option<String> {
    let mut pieces = template.split('%');
    let mut text = pieces.next()?.to_owned();
    let mut values = values.iter();
    for piece in pieces {
        let (flags, rest) = piece.split_at(piece.find(char::is_alphabetic)?);
        let value = values.next()?;
        if rest.starts_with('f') {
            let digits = match flags.split_once('.') {
                Some((_, digits)) => MAX_FORMAT_DIGITS.min(digits.parse().ok()?),
                None => 6,
            };
            text += &format!("{:.digits$}", value.parse::<f64>().ok()?);
        } else if rest.starts_with(['s', 'd', 'g']) && flags.is_empty() {
            text += value;
        } else {
            return None;
        }
        text += &rest[1..];
    }
    Some(text)
}
