//! Mends what FPGA tools let pass and no parser does. Lines keep their numbers.

/// Text that can be parsed, one Latin-1 character a byte, as FPGA tools read it.
pub struct Mended {
    pub bytes: Vec<u8>,
    /// The line and spelling of each number that ran into the next word, such as `1us`.
    pub joined: Vec<(u32, String)>,
}

pub fn mend(source: &[u8]) -> Mended {
    let mut mended = Mended {
        bytes: Vec::with_capacity(source.len()),
        joined: Vec::new(),
    };
    let (mut rest, mut line) = (source, 1);
    while !rest.is_empty() {
        let (lexeme, after) = rest.split_at(lexeme_length(rest, mended.bytes.last().copied()));
        if lexeme.starts_with(b"--") || lexeme.starts_with(b"/*") {
            // Comments hold every encoding, and block comments would rule VHDL-93 out.
            mended.bytes.extend(
                lexeme
                    .iter()
                    .map(|&byte| if byte == b'\n' { byte } else { b' ' }),
            );
        } else if matches!(lexeme, b"\r" | b"\x0b" | b"\x0c" | b"\x1a" | b"\xC2\xA0") {
            mended.bytes.push(b' ');
        } else {
            mended.bytes.extend(lexeme);
        }
        let word = run(after, |byte| byte.is_ascii_alphabetic());
        // 8x"41" is one literal.
        if lexeme[0].is_ascii_digit() && word > 0 && after.get(word) != Some(&b'"') {
            mended.bytes.push(b' ');
            mended.joined.push((
                line,
                String::from_utf8_lossy(&rest[..lexeme.len() + word]).into_owned(),
            ));
        }
        line += lexeme
            .iter()
            .map(|&byte| u32::from(byte == b'\n'))
            .sum::<u32>();
        rest = after;
    }
    mended
}

fn lexeme_length(text: &[u8], before: Option<u8>) -> usize {
    let line = || run(text, |byte| byte != b'\n');
    match text {
        [b'-', b'-', ..] => line(),
        [b'/', b'*', rest @ ..] => memchr::memmem::find(rest, b"*/").map_or(1, |end| end + 4),
        [quote @ (b'"' | b'\\'), rest @ ..] => {
            (run(rest, |byte| byte != *quote && byte != b'\n') + 2).min(line())
        }
        // In `std_logic'('1')`, the first tick opens no character.
        [b'\'', b'(', b'\'', ..] if before.is_some_and(is_word) => 1,
        [b'\'', _, b'\'', ..] => 3,
        // A no-break space in UTF-8, as pasted from a web page.
        [0xC2, 0xA0, ..] => 2,
        [b'0'..=b'9', ..] => number_length(text),
        [first, ..] if is_word(*first) => run(text, is_word),
        _ => 1,
    }
}

fn number_length(text: &[u8]) -> usize {
    let digits =
        |from: usize| from + run(&text[from..], |byte| byte.is_ascii_digit() || byte == b'_');
    let whole = digits(0);
    let mantissa = match &text[whole..] {
        [b'#', rest @ ..] => {
            (whole + run(rest, |byte| is_word(byte) || byte == b'.') + 2).min(text.len())
        }
        [b'.', b'0'..=b'9', ..] => digits(whole + 1),
        _ => whole,
    };
    match &text[mantissa..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits(mantissa + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(mantissa + 2),
        _ => mantissa,
    }
}

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

fn run(text: &[u8], belongs: impl Fn(u8) -> bool) -> usize {
    text.iter().take_while(|&&byte| belongs(byte)).count()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn mended(text: &str) -> String {
        String::from_utf8(mend(text.as_bytes()).bytes).unwrap()
    }

    #[test]
    fn parts_a_number_from_the_word_after_it() {
        assert_eq!(
            mended("1us 2.5ms 1e3ns 16#F#ns (7downto 0) 0else"),
            "1 us 2.5 ms 1e3 ns 16#F# ns (7 downto 0) 0 else"
        );
        assert_eq!(
            mend(b"\n-- 2us\nwait for 1us;").joined,
            [(3, "1us".to_owned())]
        );
    }

    #[test]
    fn leaves_literals_and_names_alone() {
        for text in [
            r#""1us -- " 8x"41" 1E6 t1us 16#1a# \1us\"#,
            r#"'"' & "1us" & character'('"') & "2us""#,
        ] {
            assert_eq!(mended(text), text);
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]
        #[test]
        fn keeps_every_line(text in "[-/*\"'\\\\#1eu(.ñ \n]{0,40}") {
            let lines = |bytes: &[u8]| bytes.split(|&byte| byte == b'\n').count();
            prop_assert_eq!(lines(&mend(text.as_bytes()).bytes), lines(text.as_bytes()));
        }
    }
}
