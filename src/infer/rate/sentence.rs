//! The rates in a comment, and what the words around each say that it is the rate of.

/// Words for the board's own clock. Each list of stems matches the start of a word.
const BOARD_STEMS: [&str; 15] = [
    "board",
    "onboard",
    "system",
    "sistema",
    "main",
    "master",
    "input",
    "incoming",
    "entrada",
    "fpga",
    "placa",
    "tarjeta",
    "external",
    "reference",
    "principal",
];
/// These may be the LCD's own oscillator too.
const OSCILLATOR_STEMS: [&str; 6] = ["osc", "crystal", "cristal", "xtal", "quartz", "cuarzo"];
const CLOCK_STEMS: [&str; 6] = ["clk", "clock", "reloj", "relógio", "relogio", "freq"];
/// Words for a rate that the design makes, or that another device has.
const OTHER_STEMS: [&str; 39] = [
    "output", "salida", "saída", "saida", "target", "desired", "deseada", "genera", "gera",
    "produc", "make", "give", "creat", "obt", "deriv", "divided", "dividid", "slow", "result",
    "pixel", "vga", "hdmi", "spi", "sclk", "sck", "i2c", "scl", "pwm", "scan", "refresh", "blink",
    "sampl", "audio", "tick", "sdram", "camera", "adc", "toggl", "internal",
];
/// Words that, just before a rate, make it a result or a limit.
const RESULT_WORDS: [&str; 11] = [
    "to", "into", ">", "→", "out", "get", "max", "maximum", "fmax", "below", "hasta",
];
/// After another rate, these do too.
const SECOND_RATE_WORDS: [&str; 4] = ["=", "a", "para", "в"];
/// Words that, just before a rate, make it what the code starts from.
const PREMISE_WORDS: [&str; 10] = [
    "from", "for", "with", "assume", "assumes", "assuming", "using", "desde", "con", "com",
];
const ARTICLES: [&str; 7] = ["a", "an", "the", "un", "una", "um", "el"];
/// Words that make a rate one of several that would do.
const EXAMPLE_WORDS: [&str; 13] = [
    "or",
    "any",
    "say",
    "eg",
    "example",
    "ejemplo",
    "exemplo",
    "if",
    "between",
    "ou",
    "was",
    "originally",
    "testbench",
];
/// How far before a rate a word can say what it is the rate of.
const MAX_WORDS_BEFORE: usize = 6;
const MAX_WORDS_AFTER: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum RateSubject {
    /// "The board's clock is 50 MHz".
    BoardClock,
    /// "From 50 MHz", "a 50 MHz crystal" or "50 MHz / 2".
    Premise,
    Unstated,
    /// "Down to 25 MHz", or "the 25 MHz pixel clock".
    Other,
}

#[derive(Debug, PartialEq)]
pub(super) struct RateMention {
    pub hz: f64,
    pub subject: RateSubject,
    /// Whether it is one of several that would do, or one that no longer holds.
    pub is_example: bool,
}

enum SentencePart {
    Rate(f64),
    /// A word in lower case, or a mark.
    Word(String),
    ClauseEnd,
}

/// `is_clock` and `is_other_clock` say what the circuit has under a name.
pub(super) fn mentions(
    comment: &str,
    is_clock: &dyn Fn(&str) -> bool,
    is_other_clock: &dyn Fn(&str) -> bool,
) -> Vec<RateMention> {
    let parts = split(comment);
    let is_example = is_disabled_code(comment)
        || parts.iter().any(|part| {
            matches!(part, SentencePart::Word(word) if EXAMPLE_WORDS.contains(&word.as_str()))
        });
    let mut mentions: Vec<RateMention> = Vec::new();
    for (index, part) in parts.iter().enumerate() {
        let &SentencePart::Rate(hz) = part else {
            continue;
        };
        let around = WordsAround {
            before: clause(parts[..index].iter().rev(), MAX_WORDS_BEFORE),
            after: clause(parts[index + 1..].iter(), MAX_WORDS_AFTER),
            follows_higher_rate: mentions.last().is_some_and(|earlier| earlier.hz > hz),
        };
        mentions.push(RateMention {
            hz,
            subject: around.subject(is_clock, is_other_clock),
            is_example,
        });
    }
    mentions
}

/// The words on each side of a rate, the nearest first.
struct WordsAround<'a> {
    before: Vec<&'a str>,
    after: Vec<&'a str>,
    follows_higher_rate: bool,
}

impl WordsAround<'_> {
    fn subject(
        &self,
        is_clock: &dyn Fn(&str) -> bool,
        is_other_clock: &dyn Fn(&str) -> bool,
    ) -> RateSubject {
        let nearest = self.before.first().copied().unwrap_or_default();
        let mut others = self.before.iter().filter(|word| !ARTICLES.contains(word));
        let lead = others.next().copied().unwrap_or_default();
        // "Set to 50 MHz" and "connected to the 50 MHz clock" give no result.
        let is_attached = others.any(|word| has_stem(word, &["set", "connect", "tied", "wired"]));
        if (RESULT_WORDS.contains(&lead) && !is_attached)
            || (self.follows_higher_rate && SECOND_RATE_WORDS.contains(&nearest))
        {
            return RateSubject::Other;
        }
        let next = self.after.first().copied().unwrap_or_default();
        let is_divided = ["/", ">", "→", "to", "down", "divided"].contains(&next);
        let is_premise = is_divided || PREMISE_WORDS.contains(&lead);
        // "25 MHz from the board's clock" is not the board's clock.
        let is_preposition = |word: &&str| PREMISE_WORDS.contains(word) || *word == "to";
        let naming_after = self
            .after
            .iter()
            .copied()
            .take_while(|word| !is_preposition(word));
        let mut words: Vec<&str> = naming_after.filter(|_| !is_divided).collect();
        let before = self.before.iter().copied();
        words.extend(before.take_while(|word| !is_preposition(word)));
        let names_a_clock = words
            .iter()
            .any(|word| is_clock(word) || has_stem(word, &CLOCK_STEMS));
        for word in words {
            if has_stem(word, &BOARD_STEMS) && names_a_clock {
                return RateSubject::BoardClock;
            }
            if has_stem(word, &BOARD_STEMS) || has_stem(word, &OSCILLATOR_STEMS) {
                return RateSubject::Premise;
            }
            if !is_divided
                && (is_other_clock(word) || word.ends_with("_out") || has_stem(word, &OTHER_STEMS))
            {
                return RateSubject::Other;
            }
        }
        if is_premise {
            RateSubject::Premise
        } else {
            RateSubject::Unstated
        }
    }
}

fn has_stem(word: &str, stems: &[&str]) -> bool {
    let mut pieces = word.split('_');
    pieces.any(|piece| stems.iter().any(|stem| piece.starts_with(stem)))
}

/// The words up to the end of the clause or the next rate.
fn clause<'a>(parts: impl Iterator<Item = &'a SentencePart>, limit: usize) -> Vec<&'a str> {
    let mut words = Vec::new();
    for part in parts.take(limit) {
        let SentencePart::Word(word) = part else {
            break;
        };
        words.push(word.as_str());
    }
    words
}

/// Whether the comment is a line of code with a comment of its own.
fn is_disabled_code(comment: &str) -> bool {
    let inside = comment.trim_start_matches(['/', '-', '*', ' ']);
    let Some((code, _)) = inside.split_once("//").or(inside.split_once("--")) else {
        return false;
    };
    code.trim_end().ends_with([';', ','])
}

fn split(comment: &str) -> Vec<SentencePart> {
    let text = comment
        .to_lowercase()
        .replace("мгц", "mhz")
        .replace("кгц", "khz")
        .replace("e.g.", " eg ")
        .replace("=>", ">");
    let mut parts = Vec::new();
    let mut rest = text.as_str();
    while let Some(first) = rest.chars().next() {
        let length = if let Some((hz, length)) = rate_at_start(rest) {
            parts.push(SentencePart::Rate(hz));
            length
        } else if first.is_alphanumeric() {
            let length = word_length(rest);
            parts.push(SentencePart::Word(rest[..length].into()));
            length
        } else {
            if ",;.)".contains(first) || rest.starts_with("//") {
                parts.push(SentencePart::ClauseEnd);
            } else if "=>→/".contains(first) {
                parts.push(SentencePart::Word(first.into()));
            }
            if rest.starts_with("//") {
                2
            } else {
                first.len_utf8()
            }
        };
        rest = &rest[length..];
    }
    parts
}

/// A word ends where a rate starts, as in `clk_50mhz` or in Chinese, which has no spaces.
fn word_length(text: &str) -> usize {
    let mut follows_digit = true;
    for (index, character) in text.char_indices() {
        let starts_rate = !follows_digit && rate_at_start(&text[index..]).is_some();
        if starts_rate || (!character.is_alphanumeric() && character != '_') {
            return index;
        }
        follows_digit = character.is_ascii_digit();
    }
    text.len()
}

/// The rate that `text` starts with, as in `50mhz`, `12,5 mhz` or `1 khz`, and its length.
fn rate_at_start(text: &str) -> Option<(f64, usize)> {
    if !text.starts_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let is_numeric = |byte: &u8| byte.is_ascii_digit() || b"._,".contains(byte);
    let (number, rest) = text.split_at(text.bytes().take(20).take_while(is_numeric).count());
    let unit = rest.trim_start_matches([' ', '\t', '-']);
    let units = [("mhz", 1e6), ("khz", 1e3), ("hz", 1.0)];
    let (name, scale) = units.into_iter().find(|(name, _)| unit.starts_with(name))?;
    let number = number.trim_end_matches(['.', ',', '_']);
    // A comma may set off thousands, or be a decimal point.
    let mut groups = number.split([',', '_']).skip(1);
    let has_thousands = groups.all(|group| group.len() == 3);
    let number = number.replace(['_', ','], if has_thousands { "" } else { "." });
    let length = text.len() - unit.len() + name.len();
    Some((number.parse::<f64>().ok()? * scale, length))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::RateSubject::{BoardClock, Other, Premise, Unstated};
    use super::*;
    use crate::text::fuzz;

    fn read(comment: &str) -> Vec<RateMention> {
        mentions(comment, &|word| word == "ck", &|word| word == "half")
    }

    #[test]
    fn the_words_around_a_rate_say_what_it_is_of() {
        let cases: [(&str, &[(f64, RateSubject)]); 20] = [
            ("// 50MHz", &[(50e6, Unstated)]),
            ("// 时钟50MHz", &[(50e6, Unstated)]),
            ("-- 50,000,000 Hz", &[(50e6, Unstated)]),
            ("// 20 ms at 27-MHz", &[(27e6, Unstated)]),
            ("// the board's clock is 1 kHz", &[(1e3, BoardClock)]),
            ("-- 100MHz system clock", &[(100e6, BoardClock)]),
            ("-- reloj de la tarjeta: 12 MHz", &[(12e6, BoardClock)]),
            ("// connected to the 27 MHz crystal", &[(27e6, Premise)]),
            ("// VGA timing for a 100 MHz clock", &[(100e6, Premise)]),
            (
                "// from 12,5 Mhz down to 400 Hz",
                &[(12.5e6, Premise), (400.0, Other)],
            ),
            ("// 100MHz/4 = 25MHz", &[(100e6, Premise), (25e6, Other)]),
            ("// 50 MHz -> 25 MHz", &[(50e6, Premise), (25e6, Other)]),
            ("-- de 50 MHz a 10 MHz", &[(50e6, Unstated), (10e6, Other)]),
            (
                "// makes 200 MHz from the 50 MHz input",
                &[(200e6, Other), (50e6, Premise)],
            ),
            ("// the 25 MHz pixel clock", &[(25e6, Other)]),
            ("// SPI runs at 10 MHz", &[(10e6, Other)]),
            ("// works up to 200 MHz", &[(200e6, Other)]),
            ("// half is 25 MHz", &[(25e6, Other)]),
            ("// clk_out: 5 MHz", &[(5e6, Other)]),
            ("// divides the board's clock to 10 MHz", &[(10e6, Other)]),
        ];
        for (comment, expected) in cases {
            let found: Vec<_> = read(comment)
                .iter()
                .map(|each| (each.hz, each.subject))
                .collect();
            assert_eq!(found, expected, "{comment}");
        }
    }

    #[test]
    fn a_choice_or_a_disabled_line_is_only_an_example() {
        for comment in [
            "// 50 MHz or 100 MHz",
            "// e.g. 12 MHz",
            "// parameter N = 27_000; // 27 MHz",
        ] {
            assert!(read(comment)[0].is_example, "{comment}");
        }
        assert!(!read("-- 50 MHz --> 1 Hz")[0].is_example);
    }

    proptest! {
        #![proptest_config(fuzz::config())]

        #[test]
        fn no_comment_panics(text in fuzz::text_from("5~0~.~,~_~MHz~hz~МГц~İ~ ~-~>~/~to~clk~é")) {
            prop_assert!(read(&text).iter().all(|mention| mention.hz >= 0.0));
        }
    }
}
