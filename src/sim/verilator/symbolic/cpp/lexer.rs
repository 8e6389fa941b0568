//! Splits C++ into tokens.

const TWO_CHARACTER_MARKS: [&str; 12] = [
    "->", "::", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "++", "--",
];

/// The tokens of `code`, without directives and what is compiled only for debugging. The only
/// comments that are kept are those that give a variable's width, as `/*7:0*/`.
pub(crate) fn cpp_tokens(code: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    let mut debug_depth = 0;
    let mut rest = code.trim_start();
    while !rest.is_empty() {
        let (token, after) = rest.split_at(token_length(rest));
        rest = after.trim_start();
        if token.starts_with("#ifdef VL_DEBUG") || (debug_depth > 0 && token.starts_with("#if")) {
            debug_depth += 1;
        } else if debug_depth > 0 {
            debug_depth -= usize::from(token.starts_with("#endif"));
        } else if !is_left_out(token) {
            tokens.push(token);
        }
    }
    tokens
}

pub(super) fn is_name(token: &str) -> bool {
    token.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
}

/// The width that a comment such as `/*7:0*/` gives.
pub(super) fn commented_width(token: &str) -> Option<u32> {
    let range = token.strip_prefix("/*")?.strip_suffix("*/")?;
    let (left, right) = range.split_once(':')?;
    Some(left.parse::<u32>().ok()?.abs_diff(right.parse().ok()?) + 1)
}

fn is_left_out(token: &str) -> bool {
    let is_comment = token.starts_with("//") || token.starts_with("/*");
    token.starts_with('#') || (is_comment && commented_width(token).is_none())
}

fn token_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    match bytes {
        [b'#', ..] | [b'/', b'/', ..] => text.find('\n').unwrap_or(text.len()),
        [b'/', b'*', ..] => match text[2..].find("*/") {
            Some(length) => length + 4,
            None => text.len(),
        },
        [quote @ (b'"' | b'\''), ..] => {
            let mut end = 1;
            while end < bytes.len() && bytes[end] != *quote {
                end += if bytes[end] == b'\\' { 2 } else { 1 };
            }
            text.len().min(end + 1)
        }
        [first, ..] if first.is_ascii_alphanumeric() || *first == b'_' => word_length(bytes),
        _ if TWO_CHARACTER_MARKS
            .iter()
            .any(|mark| text.starts_with(mark)) =>
        {
            2
        }
        _ => text.ceil_char_boundary(1),
    }
}

/// The length of a name or a number. A real number has a point, and may have a signed exponent.
fn word_length(bytes: &[u8]) -> usize {
    let mut is_real = false;
    for (index, &byte) in bytes.iter().enumerate() {
        if byte == b'.' && bytes[0].is_ascii_digit() {
            is_real = true;
            continue;
        }
        let is_exponent_sign = is_real && matches!(byte, b'+' | b'-') && bytes[index - 1] == b'e';
        if !(byte.is_ascii_alphanumeric() || byte == b'_' || is_exponent_sign) {
            return index;
        }
    }
    bytes.len()
}

#[cfg(test)]
mod tests {
    #[test]
    fn keeps_widths_and_strings_whole_and_drops_debugging() {
        let code = "CData/*7:0*/ a; // b\n#ifdef VL_DEBUG\n#if 1\nc\n#endif\nd\n#endif // e\n\
            f(\"\\\" // é\", '#', 1.5e-03-0x1eU) /* g */ ->h>>=";
        let tokens = super::cpp_tokens(code).join(" ");
        let expected = "CData /*7:0*/ a ; f ( \"\\\" // é\" , '#' , 1.5e-03 - 0x1eU ) -> h >> =";
        assert_eq!(tokens, expected);
    }
}
