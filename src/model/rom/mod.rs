//! The character generator ROMs: dots for each code, and the nearest Unicode character.
//!
//! Each ROM is a text file in this folder, with a line for each code: the code, its Unicode
//! character and its dot rows, all in hexadecimal. The files are compiled in and read on first use.
//! `README.md` credits their sources.

use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

use super::ParseError;

/// Stand-ins for the eight CGRAM glyphs, which have no character of their own.
const GLYPH_MARKS: [char; 8] = ['₀', '₁', '₂', '₃', '₄', '₅', '₆', '₇'];

/// Characters that people type for a glyph which the ROM's table lists under another.
const LOOK_ALIKES: [(char, char); 7] = [
    ('°', 'ﾟ'),
    ('º', 'ﾟ'),
    ('µ', 'μ'),
    ('μ', 'µ'),
    ('\u{2126}', 'Ω'),
    ('ß', 'β'),
    ('·', '･'),
];

/// A character generator ROM. It parses from and prints as `a00-classic`, `a00` or `a02`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rom {
    /// The Japanese set of the original HD44780 and most clones.
    #[default]
    A00Classic,
    /// The Japanese set as the HD44780U datasheet draws it; six glyphs differ.
    A00,
    /// The European set.
    A02,
}

#[derive(Clone, Copy)]
struct Glyph {
    character: char,
    dots: [u8; 10],
}

type GlyphTable = [Glyph; 256];

static TABLES: LazyLock<[GlyphTable; 3]> = LazyLock::new(|| {
    [
        include_str!("a00-classic.txt"),
        include_str!("a00.txt"),
        include_str!("a02.txt"),
    ]
    .map(read_table)
});

fn read_table(text: &str) -> GlyphTable {
    let mut table = std::array::from_fn(|code| Glyph {
        character: GLYPH_MARKS[code % 8],
        dots: [0; 10],
    });
    for line in text.lines().filter(|line| !line.starts_with('#')) {
        let fields: Vec<u32> = line
            .split_whitespace()
            .filter_map(|field| u32::from_str_radix(field, 16).ok())
            .collect();
        if let [code, character, rows @ ..] = &fields[..] {
            let glyph: &mut Glyph = &mut table[*code as usize];
            glyph.character = char::from_u32(*character).unwrap_or(char::REPLACEMENT_CHARACTER);
            for (dots, row) in glyph.dots.iter_mut().zip(rows) {
                *dots = *row as u8;
            }
        }
    }
    table
}

impl Rom {
    const NAMES: [(&str, Self); 3] = [
        ("a00-classic", Self::A00Classic),
        ("a00", Self::A00),
        ("a02", Self::A02),
    ];

    /// The dot rows of `code`, from the top; bit 4 is the left dot. Codes 00-0F are CGRAM's, and
    /// blank here.
    pub fn dots(self, code: u8) -> [u8; 10] {
        self.glyph(code).dots
    }

    /// The printable character nearest to `code`. The CGRAM glyphs stand as `₀` to `₇`.
    pub fn character(self, code: u8) -> char {
        self.glyph(code).character
    }

    /// The code that shows `character`, if the ROM has it.
    pub fn code(self, character: char) -> Option<u8> {
        if let Some(code) = self.exact_code(character) {
            return Some(code);
        }
        let (_, listed) = LOOK_ALIKES.iter().find(|(typed, _)| *typed == character)?;
        self.exact_code(*listed)
    }

    /// The code that the ROM's table lists for `character`, look-alikes aside.
    fn exact_code(self, character: char) -> Option<u8> {
        // Search from 0x20 up first: blank and repeated glyphs should get their ASCII code.
        let mut codes = (0x20..=0xFF).chain(0x00..0x20);
        codes.find(|code| self.character(*code) == character)
    }

    /// Whether a cell holding `code` reads as `character`.
    pub(crate) fn shows(self, code: u8, character: char) -> bool {
        self.character(code) == character || self.code(character) == Some(code)
    }

    /// `text` with each `\xNN` replaced by the character of that code, for characters that are hard
    /// to type.
    pub(crate) fn unescape(self, text: &str) -> String {
        let mut pieces = text.split("\\x");
        let mut unescaped = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            match leading_hex_byte(piece) {
                Some(code) => {
                    unescaped.push(self.character(code));
                    unescaped.push_str(&piece[2..]);
                }
                None => {
                    unescaped.push_str("\\x");
                    unescaped.push_str(piece);
                }
            }
        }
        unescaped
    }

    /// `code` for a message: `'H'`, or with its number where the character alone would not identify
    /// it.
    pub(crate) fn quote(self, code: u8) -> String {
        let character = self.character(code);
        if code < 0x10 {
            format!("glyph {} (0x{code:02X})", code % 8)
        } else if character == char::from(code) && code.is_ascii() {
            format!("'{character}'")
        } else {
            format!("'{character}' (0x{code:02X})")
        }
    }

    fn glyph(self, code: u8) -> Glyph {
        TABLES[self as usize][usize::from(code)]
    }
}

/// The value of the two hexadecimal digits that `text` starts with.
fn leading_hex_byte(text: &str) -> Option<u8> {
    let digits = text.get(..2)?;
    // `from_str_radix` would accept a sign.
    if digits.starts_with('+') {
        return None;
    }
    u8::from_str_radix(digits, 16).ok()
}

impl FromStr for Rom {
    type Err = ParseError;
    fn from_str(text: &str) -> Result<Self, ParseError> {
        let found = Self::NAMES
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(text.trim()));
        match found {
            Some((_, rom)) => Ok(*rom),
            None => Err(ParseError(format!(
                "{text:?} is not a ROM: give a00-classic, a00 or a02"
            ))),
        }
    }
}

impl fmt::Display for Rom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(Self::NAMES[*self as usize].0)
    }
}
