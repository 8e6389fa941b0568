//! Tcl's lists, which are strings with spaces between the items.

pub(super) fn split(text: &str) -> Vec<String> {
    let mut items = Vec::new();
    let mut rest = text.trim_start();
    while !rest.is_empty() {
        let (item, length) = if let Some(braced) = rest.strip_prefix('{') {
            match closing_brace(rest) {
                Some(end) => (&rest[1..end], end + 1),
                None => (braced, rest.len()),
            }
        } else if let Some(quoted) = rest.strip_prefix('"') {
            match quoted.find('"') {
                Some(end) => (&quoted[..end], end + 2),
                None => (quoted, rest.len()),
            }
        } else {
            let end = rest.find(char::is_whitespace).unwrap_or(rest.len());
            (&rest[..end], end)
        };
        items.push(item.to_owned());
        rest = rest[length..].trim_start();
    }
    items
}

pub(super) fn join(items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut quoted = Vec::new();
    for item in items {
        let item = item.as_ref();
        if item.is_empty() || item.contains(char::is_whitespace) {
            quoted.push(format!("{{{item}}}"));
        } else {
            quoted.push(item.to_owned());
        }
    }
    quoted.join(" ")
}

/// Where the brace that `text` starts with is closed.
pub(super) fn closing_brace(text: &str) -> Option<usize> {
    let mut depth = 0;
    let mut bytes = text.bytes().enumerate();
    while let Some((index, byte)) = bytes.next() {
        match byte {
            b'\\' => {
                bytes.next();
            }
            b'{' => depth += 1,
            b'}' if depth == 1 => return Some(index),
            b'}' => depth -= 1,
            _ => {}
        }
    }
    None
}
