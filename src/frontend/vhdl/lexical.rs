//! Repairs text that FPGA tools accept and strict parsers do not. Lines keep their numbers.

/// Text that can be parsed, one Latin-1 character a byte, as FPGA tools read it.
pub struct RepairedSource {
    pub bytes: Vec<u8>,
    /// The line and spelling of each number that ran into the next word, such as `1us`.
    pub joined: Vec<(u32, String)>,
    /// The offset in `bytes` and the text of each comment.
    pub comments: Vec<(usize, String)>,
}

pub fn repair(source: &[u8]) -> RepairedSource {
    let mut repaired = RepairedSource {
        bytes: Vec::with_capacity(source.len()),
        joined: Vec::new(),
        comments: Vec::new(),
    };
    let (mut rest, mut line) = (source, 1);
    while !rest.is_empty() {
        let (lexeme, after) = rest.split_at(lexeme_length(rest, repaired.bytes.last().copied()));
        if lexeme.starts_with(b"--") || lexeme.starts_with(b"/*") {
            let comment = String::from_utf8_lossy(lexeme).into_owned();
            repaired.comments.push((repaired.bytes.len(), comment));
            // Comments are blanked: they come in any encoding, and VHDL-93 has no block comments.
            repaired.bytes.extend(
                lexeme
                    .iter()
                    .map(|&byte| if byte == b'\n' { byte } else { b' ' }),
            );
        } else if matches!(lexeme, b"\r" | b"\x0b" | b"\x0c" | b"\x1a" | b"\xC2\xA0") {
            repaired.bytes.push(b' ');
        } else {
            repaired.bytes.extend(lexeme);
        }
        let word_length = count_while(after, |byte| byte.is_ascii_alphabetic());
        // 8x"41" is one literal.
        if lexeme[0].is_ascii_digit() && word_length > 0 && after.get(word_length) != Some(&b'"') {
            repaired.bytes.push(b' ');
            repaired.joined.push((
                line,
                String::from_utf8_lossy(&rest[..lexeme.len() + word_length]).into_owned(),
            ));
        }
        line += lexeme
            .iter()
            .map(|&byte| u32::from(byte == b'\n'))
            .sum::<u32>();
        rest = after;
    }
    repaired
}

pub fn lexeme_length(text: &[u8], before: Option<u8>) -> usize {
    match text {
        [b'-', b'-', ..] => line_length(text),
        [b'/', b'*', rest @ ..] => match memchr::memmem::find(rest, b"*/") {
            Some(end) => end + 4,
            None => 1,
        },
        [quote @ (b'"' | b'\\'), rest @ ..] => {
            (count_while(rest, |byte| byte != *quote && byte != b'\n') + 2).min(line_length(text))
        }
        // In `std_logic'('1')`, the first tick opens no character.
        [b'\'', b'(', b'\'', ..] if before.is_some_and(is_word) => 1,
        [b'\'', _, b'\'', ..] => 3,
        // A no-break space in UTF-8, as pasted from a web page.
        [0xC2, 0xA0, ..] => 2,
        [b'0'..=b'9', ..] => number_length(text),
        [first, ..] if is_word(*first) => count_while(text, is_word),
        _ => 1,
    }
}

fn number_length(text: &[u8]) -> usize {
    let whole = skip_digits(text, 0);
    let mantissa = match &text[whole..] {
        [b'#', rest @ ..] => {
            (whole + count_while(rest, |byte| is_word(byte) || byte == b'.') + 2).min(text.len())
        }
        [b'.', b'0'..=b'9', ..] => skip_digits(text, whole + 1),
        _ => whole,
    };
    match &text[mantissa..] {
        [b'e' | b'E', b'0'..=b'9', ..] => skip_digits(text, mantissa + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => skip_digits(text, mantissa + 2),
        _ => mantissa,
    }
}

fn line_length(text: &[u8]) -> usize {
    count_while(text, |byte| byte != b'\n')
}

/// The offset after the digits that start at `from`.
fn skip_digits(text: &[u8], from: usize) -> usize {
    from + count_while(&text[from..], |byte| byte.is_ascii_digit() || byte == b'_')
}

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

fn count_while(text: &[u8], belongs: impl Fn(u8) -> bool) -> usize {
    text.iter().take_while(|&&byte| belongs(byte)).count()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn repaired(text: &str) -> String {
        String::from_utf8(repair(text.as_bytes()).bytes).unwrap()
    }

    #[test]
    fn separates_a_number_from_the_word_after_it() {
        assert_eq!(
            repaired("1us 2.5ms 1e3ns 16#F#ns (7downto 0) 0else"),
            "1 us 2.5 ms 1e3 ns 16#F# ns (7 downto 0) 0 else"
        );
        assert_eq!(
            repair(b"\n-- 2us\nwait for 1us;").joined,
            [(3, "1us".to_owned())]
        );
    }

    #[test]
    fn leaves_literals_and_names_alone() {
        for text in [
            r#""1us -- " 8x"41" 1E6 t1us 16#1a# \1us\"#,
            r#"'"' & "1us" & character'('"') & "2us""#,
        ] {
            assert_eq!(repaired(text), text);
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            ..Default::default()
        })]
        #[test]
        fn keeps_every_line(text in "[-/*\"'\\\\#1eu(.ñ \n]{0,40}") {
            let lines = |bytes: &[u8]| bytes.split(|&byte| byte == b'\n').count();
            prop_assert_eq!(lines(&repair(text.as_bytes()).bytes), lines(text.as_bytes()));
        }
    }
}
