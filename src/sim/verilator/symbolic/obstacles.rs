//! What can keep a run from skipping, and the line of the user's source that it stands on.

use std::collections::HashMap;

use super::cpp::CppExpression;
use crate::circuit::Design;
use crate::text::verilog_lexer::{self, Token, TokenKind};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    /// By its path in the C++.
    Variable(String),
    /// With the first words that are printed.
    Printing(String),
    /// A use of any of these words.
    Construct(&'static str),
    /// The first delay, by its offset in the preprocessed source.
    Delay(usize),
    /// A block that waits for an event.
    Waiting,
    HdlLcd,
    TooLarge,
    UnknownCpp,
}

const PRINTING: &str = "$display $write $strobe $monitor $info $warning $error";
/// The system functions behind each start of a name in Verilator's runtime.
const CONSTRUCTS: [(&str, &str); 7] = [
    ("VL_TIME", "$time $realtime $stime"),
    ("VL_RANDOM", "$random $urandom"),
    ("VL_URANDOM", "$urandom_range $urandom"),
    ("VL_FWRITEF", "$fdisplay $fwrite"),
    ("VL_FSCANF", "$fscanf"),
    ("VL_FGETS", "$fgets"),
    ("VL_READMEM", "$readmemh $readmemb"),
];
/// The tokens that can come before the target of an assignment.
const BEFORE_TARGET: &str = "; ) : , { begin else end assign always_comb";

impl Obstacle {
    /// What a call of this function of Verilator's runtime stands for, if it has an effect.
    pub(super) fn of_call(name: &str, arguments: &[CppExpression]) -> Option<Self> {
        match (name, arguments.first()) {
            ("VL_STOP_MT" | "VL_FINISH_MT", _) => return Some(Self::Printing(String::new())),
            (_, Some(CppExpression::Literal(format))) if name.starts_with("VL_WRITEF") => {
                let mut pieces = format.trim_matches('"').split(['%', '\\']);
                return Some(Self::Printing(pieces.next().unwrap_or_default().into()));
            }
            _ => {}
        }
        let (_, words) = CONSTRUCTS.iter().find(|it| name.starts_with(it.0))?;
        Some(Self::Construct(words))
    }
}

/// A token of the preprocessed source, with the place that it came from.
struct PlacedToken<'a> {
    token: Token<'a>,
    module: &'a [u8],
    file: &'a [u8],
    line: u32,
}

/// Words obstacles for the user. Files are given by their staged names.
pub(crate) struct ObstacleFinder<'a> {
    design: &'a Design,
    tokens: Vec<PlacedToken<'a>>,
    /// The positions of each word among `tokens`.
    words: HashMap<&'a [u8], Vec<usize>>,
}

impl<'a> ObstacleFinder<'a> {
    pub(crate) fn new(source: &'a [u8], design: &'a Design) -> Self {
        let mut finder = Self {
            design,
            tokens: Vec::new(),
            words: HashMap::new(),
        };
        let (mut module, mut file): (&[u8], &[u8]) = (b"", b"");
        let (mut directive_line, mut next_line) = (0, 1);
        let mut is_module_name = false;
        let mut tokens = verilog_lexer::code_tokens(source);
        while let Some(token) = tokens.next() {
            if token.is("`line")
                && let (Some(line), Some(name), Some(_)) =
                    (tokens.next(), tokens.next(), tokens.next())
            {
                file = name.text;
                directive_line = token.line;
                next_line = line.name().parse().unwrap_or(1);
                continue;
            }
            if is_module_name {
                module = token.text.strip_prefix(b"\\").unwrap_or(token.text);
            }
            is_module_name = token.is("module");
            if token.kind == TokenKind::Word {
                let word = token.text.strip_prefix(b"\\").unwrap_or(token.text);
                let positions = finder.words.entry(word).or_default();
                positions.push(finder.tokens.len());
            }
            finder.tokens.push(PlacedToken {
                line: next_line + token.line.saturating_sub(directive_line + 1),
                token,
                module,
                file,
            });
        }
        finder
    }

    /// `None` for a variable that is not the user's.
    pub(crate) fn describe(&self, obstacle: &Obstacle) -> Option<String> {
        let cause = match obstacle {
            Obstacle::Variable(path) => self.describe_variable(path)?,
            Obstacle::Printing(words) => {
                let calls = self.uses_of(PRINTING);
                let prints = |position: &&usize| match self.tokens.get(**position + 2) {
                    Some(format) => format.token.text[1..].starts_with(words.as_bytes()),
                    None => false,
                };
                self.describe_word(*calls.iter().find(prints).or(calls.first())?)
            }
            Obstacle::Construct(words) => {
                let uses = self.uses_of(words);
                let computes = |position: &&usize| !self.is_printed(**position);
                self.describe_word(*uses.iter().find(computes).or(uses.first())?)
            }
            Obstacle::Delay(offset) => {
                let position = self
                    .tokens
                    .partition_point(|it| it.token.span.start < *offset);
                format!("the delay at {}", self.place(position.checked_sub(1)?))
            }
            Obstacle::Waiting => match self.first_wait() {
                Some(position) => format!("the wait at {}", self.place(position)),
                None => "a block that waits for an event".into(),
            },
            Obstacle::HdlLcd => "the LCD that is written in HDL".into(),
            Obstacle::TooLarge => "the size of the design".into(),
            Obstacle::UnknownCpp => {
                "C++ from this release of Verilator that lcdsim cannot follow".into()
            }
        };
        Some(format!(
            "this run was slow: few clock cycles could be skipped, because of {cause}"
        ))
    }

    fn place(&self, position: usize) -> String {
        let PlacedToken { file, line, .. } = &self.tokens[position];
        format!("{}:{line}", String::from_utf8_lossy(file).trim_matches('"'))
    }

    fn describe_word(&self, position: usize) -> String {
        let word = self.tokens[position].token.name();
        format!("`{word}` at {}", self.place(position))
    }

    fn is_in_design(&self, position: usize) -> bool {
        let mut units = self.design.units.iter();
        units.any(|unit| unit.name.as_bytes() == self.tokens[position].module)
    }

    /// Where any of `words` stands, in the design's own modules first.
    fn uses_of(&self, words: &str) -> Vec<usize> {
        let lists = words
            .split(' ')
            .filter_map(|it| self.words.get(it.as_bytes()));
        let mut positions: Vec<usize> = lists.flatten().copied().collect();
        positions.sort_by_key(|position| (!self.is_in_design(*position), *position));
        positions
    }

    fn is_printed(&self, position: usize) -> bool {
        let before = self.tokens[..position].iter().rev();
        let mut statement = before.take_while(|it| !it.token.is(";"));
        statement.any(|it| PRINTING.split(' ').any(|task| it.token.is(task)))
    }

    fn first_wait(&self) -> Option<usize> {
        (1..self.tokens.len()).find(|&position| {
            let (before, token) = (
                &self.tokens[position - 1].token,
                &self.tokens[position].token,
            );
            let is_inner_event = token.is("@") && !before.text.starts_with(b"always");
            (is_inner_event || token.is("wait") || token.is("fork")) && self.is_in_design(position)
        })
    }

    fn describe_variable(&self, cpp_path: &str) -> Option<String> {
        let path = verilog_path(cpp_path)?;
        let name = path.rsplit('.').next()?.split('[').next()?;
        let module = self.module_of(&path);
        let positions = self.words.get(name.as_bytes())?.iter().copied();
        let position = positions.min_by_key(|&position| {
            let is_elsewhere = self.tokens[position].module != module.as_bytes();
            (is_elsewhere, self.rank_of_mention(position))
        })?;
        // A netlist's register is `lcdsim_`, its number, and its name in the VHDL if it has one.
        let what = match name.strip_prefix("lcdsim_") {
            None => format!("`{name}`"),
            Some(numbered) => match numbered.split_once('_') {
                Some((_, name)) => format!("`{name}`"),
                None => "the logic".into(),
            },
        };
        let place = self.place(position);
        if place.starts_with("lcdsim_") {
            return None;
        }
        Some(format!(
            "{what} at {place}, which keeps changing in other ways than by steady counting"
        ))
    }

    /// The module that declares the variable at `path` below the top.
    fn module_of(&self, mut path: &str) -> &str {
        let mut unit = self.design.top();
        while let Some((instance, rest)) = unit.instances.iter().find_map(|instance| {
            Some((
                instance,
                path.strip_prefix(&instance.name)?.strip_prefix('.')?,
            ))
        }) {
            (unit, path) = (&self.design.units[instance.unit], rest);
        }
        &unit.name
    }

    /// The best line to show assigns the variable from itself. The next best assigns it at all.
    fn rank_of_mention(&self, position: usize) -> u8 {
        let is_target = position.checked_sub(1).is_some_and(|before| {
            let before = &self.tokens[before].token;
            BEFORE_TARGET.split(' ').any(|word| before.is(word))
        });
        let after = self.tokens[position + 1..].iter().map(|it| &it.token);
        let statement = after.take_while(|token| !token.is(";"));
        let mut value = statement.skip_while(|token| !token.is("=")).peekable();
        if !is_target || value.peek().is_none() {
            return 2;
        }
        let name = self.tokens[position].token.text;
        u8::from(!value.any(|token| token.text == name))
    }
}

/// The path below the top, as Verilog spells it, for a C++ path such as
/// `symbols.TOP.lcdsim_socket__DOT__top__DOT__count`. `None` for Verilator's and the wrapper's own.
fn verilog_path(cpp_path: &str) -> Option<String> {
    let (instance, member) = cpp_path.strip_prefix("symbols.TOP")?.split_once('.')?;
    let member = member.replace("__PVT__", "");
    if member.contains("__V") {
        return None;
    }
    let mut path = format!("{}.{member}", instance.trim_start_matches('_'));
    let spellings = [
        ("__DOT__", "."),
        ("__BRA__", "["),
        ("__KET__", "]"),
        ("__024", "$"),
        ("__05F", "_"),
    ];
    for (cpp, verilog) in spellings {
        path = path.replace(cpp, verilog);
    }
    match path.trim_start_matches('.').strip_prefix("lcdsim_socket.") {
        Some(in_wrapper) => Some(in_wrapper.split_once('.')?.1.into()),
        None if instance.is_empty() => None,
        None => Some(path),
    }
}
