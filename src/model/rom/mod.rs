//! The character generator ROMs: dots for each code, and the nearest Unicode character.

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

type Table = [Glyph; 256];

static TABLES: LazyLock<[Table; 3]> = LazyLock::new(|| {
    [
        include_str!("a00-classic.txt"),
        include_str!("a00.txt"),
        include_str!("a02.txt"),
    ]
    .map(read_table)
});

fn read_table(text: &str) -> Table {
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
            glyph
                .dots
                .iter_mut()
                .zip(rows)
                .for_each(|(dots, row)| *dots = *row as u8);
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

    /// The dot rows of `code`, from the top; bit 4 is the left dot. Codes 00-0F are CGRAM's, and blank here.
    pub fn dots(self, code: u8) -> [u8; 10] {
        self.glyph(code).dots
    }

    /// The printable character nearest to `code`. The CGRAM glyphs stand as `₀` to `₇`.
    pub fn character(self, code: u8) -> char {
        self.glyph(code).character
    }

    /// The code that shows `character`, if the ROM has it.
    pub fn code(self, character: char) -> Option<u8> {
        // From 20 up first: blank and repeated glyphs should get their ASCII code.
        let find = |wanted: char| {
            (0x20..=0xFF)
                .chain(0x00..0x20)
                .find(|code| self.character(*code) == wanted)
        };
        find(character).or_else(|| {
            LOOK_ALIKES
                .iter()
                .find(|(typed, _)| *typed == character)
                .and_then(|(_, c)| find(*c))
        })
    }

    /// Whether a cell holding `code` reads as `character`.
    pub(crate) fn shows(self, code: u8, character: char) -> bool {
        self.character(code) == character || self.code(character) == Some(code)
    }

    /// `text` with each `\xNN` replaced by the character of that code, for characters that are hard to type.
    pub(crate) fn unescape(self, text: &str) -> String {
        let mut pieces = text.split("\\x");
        let first = pieces.next().unwrap_or_default().to_owned();
        pieces.fold(first, |text, piece| {
            let digits = piece.get(..2).filter(|digits| !digits.starts_with('+'));
            match digits.and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
                Some(code) => format!("{text}{}{}", self.character(code), &piece[2..]),
                None => format!("{text}\\x{piece}"),
            }
        })
    }

    /// `code` for a message: `'H'`, or with its number where the character alone would not identify it.
    pub(crate) fn quote(self, code: u8) -> String {
        match self.character(code) {
            _ if code < 0x10 => format!("glyph {} (0x{code:02X})", code % 8),
            character if character == char::from(code) && code.is_ascii() => {
                format!("'{character}'")
            }
            character => format!("'{character}' (0x{code:02X})"),
        }
    }

    fn glyph(self, code: u8) -> Glyph {
        TABLES[self as usize][usize::from(code)]
    }
}

impl FromStr for Rom {
    type Err = ParseError;
    fn from_str(text: &str) -> Result<Self, ParseError> {
        let found = Self::NAMES
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(text.trim()));
        found.map(|(_, rom)| *rom).ok_or_else(|| {
            ParseError(format!(
                "{text:?} is not a ROM: give a00-classic, a00 or a02"
            ))
        })
    }
}

impl fmt::Display for Rom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(Self::NAMES[*self as usize].0)
    }
}
