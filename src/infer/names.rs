//! What a signal's name suggests, in English, Spanish and Portuguese.

/// Words that say "this belongs to the LCD". They may be run together with others, as in `LCDdata`.
const MARKERS: [&str; 4] = ["hd44780", "pantalla", "display", "lcd"];
const SIZES: [&str; 6] = ["1602", "16x2", "2x16", "2004", "20x4", "4x20"];
/// Words that say nothing of a signal's job.
const AFFIXES: [&str; 27] = [
    "o", "i", "io", "out", "in", "inout", "output", "input", "pin", "pins", "pad", "port", "sig",
    "signal", "s", "w", "r", "q", "p", "reg", "wire", "tb", "top", "ext", "salida", "sal", "saida",
];

/// Spellings of one job, with the words run together, and how firmly each suggests it: 3 is
/// certain, 1 a hint.
pub type Vocabulary = [(&'static str, i32)];

pub const ENABLE: &Vocabulary = &[
    ("e", 3),
    ("en", 3),
    ("ena", 2),
    ("enb", 2),
    ("enable", 2),
    ("hab", 2),
    ("habilita", 2),
    ("habilitar", 2),
    ("habilitador", 2),
    ("habilitacion", 2),
    ("oe", 1),
    ("ce", 1),
    ("strobe", 1),
];
pub const REGISTER_SELECT: &Vocabulary = &[
    ("rs", 3),
    ("registerselect", 3),
    ("regselect", 3),
    ("registersel", 3),
    ("regsel", 3),
    ("rsel", 2),
    ("selreg", 2),
    ("selregistro", 2),
    ("seleccionregistro", 2),
    ("selecregistro", 2),
    ("datacmd", 2),
    ("datacommand", 2),
    ("datactrl", 2),
    ("datainstruction", 2),
    ("dc", 1),
    ("cd", 1),
];
pub const READ_WRITE: &Vocabulary = &[
    ("rw", 3),
    ("rnw", 3),
    ("rwn", 3),
    ("rwb", 3),
    ("readwrite", 3),
    ("rdwr", 3),
    ("lecturaescritura", 3),
    ("leerescribir", 3),
    ("wr", 1),
];
pub const DATA: &Vocabulary = &[
    ("db", 3),
    ("databus", 3),
    ("busdatos", 3),
    ("data", 2),
    ("dat", 2),
    ("d", 2),
    ("dq", 2),
    ("dato", 2),
    ("datos", 2),
    ("dado", 2),
    ("dados", 2),
    ("sfd", 3),
    ("dbus", 2),
    ("datapins", 2),
    ("dataout", 2),
    ("dout", 1),
    ("din", 1),
    ("datain", 1),
    ("bus", 1),
    ("nibble", 1),
];
pub const CLOCK: &Vocabulary = &[
    ("clk", 3),
    ("clock", 3),
    ("reloj", 3),
    ("relogio", 3),
    ("sysclk", 3),
    ("ck", 2),
    ("osc", 2),
    ("xtal", 2),
];

/// A name's words, in lower case.
#[derive(Clone, Debug)]
pub struct Name {
    pub words: Vec<String>,
    /// Whether the name had a word such as `lcd`, which `words` leaves out.
    pub marked: bool,
}

/// How well a name matches a job.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NameMatch {
    pub strength: i32,
    pub marked: bool,
    /// The words that say whose signal it is, such as the `uart` of `uart_en`.
    pub owner: Vec<String>,
}

impl Name {
    /// Scopes are dropped. Words end at punctuation, at a capital, and between letters and digits.
    pub fn new(name: &str) -> Self {
        let mut spaced = String::new();
        let mut previous = ' ';
        for character in name.rsplit('.').next().unwrap_or(name).chars() {
            if previous.is_lowercase() && character.is_uppercase() {
                spaced.push(' ');
            }
            spaced.extend(character.to_lowercase());
            previous = character;
        }
        let marked = MARKERS.iter().any(|marker| spaced.contains(marker));
        for word in MARKERS.iter().chain(&SIZES) {
            spaced = spaced.replace(word, " ");
        }
        let mut words: Vec<String> = Vec::new();
        let mut previous = ' ';
        for character in spaced.replace("m hz", "mhz").replace("k hz", "khz").chars() {
            let continues = previous.is_alphanumeric()
                && previous.is_ascii_digit() == character.is_ascii_digit();
            match words.last_mut() {
                _ if !character.is_alphanumeric() => {}
                Some(word) if continues => word.push(character),
                _ => words.push(character.into()),
            }
            previous = character;
        }
        Self { words, marked }
    }

    pub fn has(&self, words: &[&str]) -> bool {
        self.words.iter().any(|word| words.contains(&word.as_str()))
    }

    /// The best match of some run of the name's words with one of `vocabulary`.
    pub fn best_match(&self, vocabulary: &Vocabulary) -> Option<NameMatch> {
        let count = self.words.len().min(12);
        let mut matches = Vec::new();
        for start in 0..count {
            for end in start + 1..=count {
                matches.extend(self.match_words(start, end, vocabulary));
            }
        }
        matches
            .into_iter()
            .min_by_key(|found| (found.owner.len(), -found.strength))
    }

    fn match_words(&self, start: usize, end: usize, vocabulary: &Vocabulary) -> Option<NameMatch> {
        // `data_high_cmd_low` spells out the usual levels.
        let is_level = |at: usize| start < at && at + 1 < end && self.words[at] == "high";
        let joined: String = (start..end)
            .filter(|&at| !is_level(at))
            .map(|at| self.words[at].as_str())
            .collect();
        let &(_, strength) = vocabulary.iter().find(|(word, _)| *word == joined)?;
        let others = self.words[..start].iter().chain(&self.words[end..]);
        Some(NameMatch {
            strength,
            marked: self.marked,
            owner: others.filter(|word| !is_affix(word)).cloned().collect(),
        })
    }

    /// `rst_n`, `nReset`, `RSTB`, `start_ni`.
    pub fn is_active_low(&self) -> bool {
        (self.words.len() > 1 && self.has(&["n", "ni", "bar"]))
            || self.words.iter().any(|word| is_active_low_reset_word(word))
    }

    /// `rst`, and also `internal_reset`, but not `clear`.
    pub fn says_reset(&self) -> bool {
        self.words.iter().any(|word| is_reset_word(word))
    }

    /// 2 for a plain `rst` or `sys_reset_n`, 1 for `reset_counter` or `clr`, and otherwise 0.
    pub fn reset_likeness(&self) -> u8 {
        let general = [
            "n", "ni", "b", "l", "sys", "cpu", "btn", "button", "boton", "sw", "key", "async",
            "global", "fpga",
        ];
        if !self.says_reset() {
            return self.has(&["clr", "clear", "res", "restart"]).into();
        }
        let is_plain = self
            .words
            .iter()
            .all(|word| is_reset_word(word) || is_affix(word) || general.contains(&word.as_str()));
        if is_plain { 2 } else { 1 }
    }

    /// 2 for a plain `clk` or `CLOCK_50`, 1 for `ps2_clk` or `sclk`, and otherwise 0.
    pub fn clock_likeness(&self) -> u8 {
        let general = [
            "sys", "main", "board", "fpga", "max", "m", "mhz", "khz", "hz", "k", "osc",
        ];
        let is_general =
            |word: &String| general.contains(&word.as_str()) || word.parse::<u32>().is_ok();
        match self.best_match(CLOCK) {
            Some(found) if found.owner.iter().all(is_general) => 2,
            Some(_) => 1,
            None => self
                .words
                .iter()
                .any(|word| word.contains("clk") || word.contains("clock"))
                .into(),
        }
    }

    /// `KEY`, `iKEY` and `key0`, but not `key_code`.
    pub fn is_plain_key(&self) -> bool {
        let is_plain =
            |word: &String| word == "key" || is_affix(word) || word.parse::<u8>().is_ok();
        self.has(&["key"]) && self.words.iter().all(is_plain)
    }

    /// `start`, `lcd_go`, `iniciar`.
    pub fn is_trigger(&self) -> bool {
        let stems = [
            "start", "enabl", "init", "inici", "habilit", "trig", "send", "envia", "write", "escri",
        ];
        self.has(&["go", "run", "en"])
            || self
                .words
                .iter()
                .any(|word| stems.iter().any(|stem| word.starts_with(stem)))
    }

    /// Whether the signal is for a person to look at, and so is not the LCD even if it carries the
    /// same signal.
    pub fn is_indicator(&self) -> bool {
        let starts = [
            "led", "hex", "seg", "sseg", "anod", "catod", "cathod", "debug", "dbg", "state",
            "estado", "vga",
        ];
        self.has(&["an"])
            || self
                .words
                .iter()
                .any(|word| starts.iter().any(|start| word.starts_with(start)))
    }
}

pub fn is_affix(word: &str) -> bool {
    AFFIXES.contains(&word)
}

fn is_reset_word(word: &str) -> bool {
    let has_stem =
        (word.contains("reset") || word.contains("reinici")) && !word.starts_with("preset");
    let bare = word
        .trim_start_matches(['a', 'n', 's', 'i'])
        .trim_end_matches(['n', 'b']);
    has_stem || bare == "rst" || word == "sysrst"
}

/// `nrst`, `resetn`, `clrb`.
fn is_active_low_reset_word(word: &str) -> bool {
    let stems = [
        word.strip_prefix('n'),
        word.strip_suffix('n'),
        word.strip_suffix('b'),
    ];
    stems
        .iter()
        .any(|stem| matches!(stem, Some("rst" | "reset" | "arst" | "areset" | "clr")))
}

impl NameMatch {
    /// Higher is likelier. `first_pin` is the match of the first pin that was found.
    pub fn score(&self, first_pin: Option<&Self>) -> i32 {
        let owner_bonus = if self.owner.is_empty() {
            0
        } else if first_pin.is_some_and(|other| self.owner == other.owner) {
            8
        } else {
            -6
        };
        // Beside a plain `rs`, a plain `e` is likelier than `lcd_enable`, which is then the
        // driver's handshake.
        let marker_bonus = if !self.marked {
            0
        } else if first_pin.is_none_or(|other| other.marked) {
            10
        } else {
            1
        };
        2 * self.strength + owner_bonus + marker_bonus
    }
}
