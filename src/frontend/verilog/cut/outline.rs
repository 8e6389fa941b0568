//! The modules of a design, and the names that lie outside them.

use std::collections::{HashMap, HashSet};

use super::effects::subroutines_with_effects;
use super::items::{ModuleItem, items_of};
use crate::frontend::verilog::parse::{Module, Span, bracket_end, parse_modules};
use crate::text::verilog_lexer::{Token, TokenKind};

/// With these, code may reach what it does not name, or run beside its own block.
const UNFOLLOWED_WORDS: [&str; 8] = [
    "endinterface",
    "endclass",
    "endprogram",
    "endchecker",
    "endconfig",
    "fork",
    "\"DPI-C\"",
    "\"DPI\"",
];

pub(super) struct ModuleOutlines<'t, 'a> {
    pub tokens: &'t [Token<'a>],
    pub modules: Vec<ModuleOutline>,
    numbers: HashMap<String, usize>,
    /// Every word in a package, or outside any module.
    outer_words: HashSet<&'a [u8]>,
    /// The tasks and functions that may do more than their callers can see.
    pub subroutines_with_effects: HashSet<&'a [u8]>,
}

pub(super) struct ModuleOutline {
    pub module: Module,
    /// From `module` to `endmodule` and its label.
    pub extent: Span,
    /// `None` if any of them is not understood.
    pub items: Option<Vec<ModuleItem>>,
}

impl<'t, 'a> ModuleOutlines<'t, 'a> {
    /// `None` if the design has a construct whose effects the cut cannot follow.
    pub(super) fn of(tokens: &'t [Token<'a>]) -> Option<Self> {
        let is_unfollowed = |token: &Token| {
            token.kind == TokenKind::Directive || UNFOLLOWED_WORDS.iter().any(|it| token.is(it))
        };
        if tokens.iter().any(is_unfollowed) {
            return None;
        }
        let parsed = parse_modules(tokens);
        let mut outlines = Self {
            tokens,
            modules: Vec::new(),
            numbers: HashMap::new(),
            outer_words: HashSet::new(),
            subroutines_with_effects: subroutines_with_effects(tokens, &parsed),
        };
        let mut outside = 0;
        for module in parsed {
            let extent = extent_of(tokens, &module);
            outlines.add_outer_code(outside..extent.start)?;
            outside = extent.end;
            if tokens[extent.start].is("package") {
                let words = tokens[extent].iter().map(|token| token.text);
                outlines.outer_words.extend(words);
                continue;
            }
            let number = outlines.modules.len();
            if outlines
                .numbers
                .insert(module.name.clone(), number)
                .is_some()
                || has_hierarchical_name(tokens, &module)
            {
                return None;
            }
            outlines.modules.push(ModuleOutline {
                items: items_of(tokens, &module),
                module,
                extent,
            });
        }
        outlines.add_outer_code(outside..tokens.len())?;
        Some(outlines)
    }

    pub(super) fn number(&self, name: &str) -> Option<usize> {
        self.numbers.get(name).copied()
    }

    pub(super) fn is_outer_word(&self, word: &str) -> bool {
        self.outer_words.contains(word.as_bytes())
    }

    /// Whether the token at `index` names a net or a variable of `module`, which no other sees.
    pub(super) fn is_own_variable(&self, module: &Module, index: usize) -> bool {
        let Some(variable) = module.variable_at(self.tokens, index) else {
            return false;
        };
        let variable = &module.variables[variable];
        // The parser takes a package's variable for an implicit net.
        let is_implicit = variable.direction.is_none() && variable.declaration.data_type.is_empty();
        !(is_implicit && self.outer_words.contains(self.tokens[index].text))
    }

    /// Code between modules may declare constants, types, variables and primitives.
    fn add_outer_code(&mut self, span: Span) -> Option<()> {
        for token in self.tokens.get(span)? {
            if matches!(
                token.text,
                b"module" | b"macromodule" | b"function" | b"task" | b"bind"
            ) {
                return None;
            }
            self.outer_words.insert(token.text);
        }
        Some(())
    }
}

fn extent_of(tokens: &[Token], module: &Module) -> Span {
    let mut extent = module.span.start..module.span.end + 1;
    if tokens.get(extent.end).is_some_and(|it| it.is(":")) {
        extent.end = tokens.len().min(extent.end + 2);
    }
    // Attributes, as in `(* keep *) module m`.
    while extent.start >= 2 && tokens[extent.start - 1].is(")") && tokens[extent.start - 2].is("*")
    {
        let opens = |&index: &usize| tokens[index].is("(") && tokens[index + 1].is("*");
        let Some(open) = (0..extent.start - 2).rfind(opens) else {
            break;
        };
        extent.start = open;
    }
    extent
}

/// Whether a name with a dot starts at anything but a variable, outside a `defparam`.
fn has_hierarchical_name(tokens: &[Token], module: &Module) -> bool {
    let mut is_in_defparam = false;
    for index in module.span.clone() {
        let token = &tokens[index];
        is_in_defparam = token.is("defparam") || is_in_defparam && !token.is(";");
        if is_in_defparam
            || token.kind != TokenKind::Word
            || tokens[index.saturating_sub(1)].is(".")
        {
            continue;
        }
        let is_dotted = tokens
            .get(selects_end(tokens, index + 1))
            .is_some_and(|it| it.is("."));
        let is_declared = match module.variable_at(tokens, index) {
            Some(variable) => !module.variables[variable].declaration.data_type.is_empty(),
            None => false,
        };
        if is_dotted && !is_declared && !is_structured_constant(tokens, module, index) {
            return true;
        }
    }
    false
}

/// Whether the name at `index` is given a value in a declaration, as in `localparam pair_t P = ...`.
fn is_structured_constant(tokens: &[Token], module: &Module, index: usize) -> bool {
    let mut is_in_constant = false;
    module.span.clone().any(|at| {
        let token = &tokens[at];
        let starts = matches!(token.text, b"parameter" | b"localparam");
        is_in_constant = starts || is_in_constant && !token.is(";");
        is_in_constant
            && token.text == tokens[index].text
            && tokens
                .get(selects_end(tokens, at + 1))
                .is_some_and(|it| it.is("="))
    })
}

fn selects_end(tokens: &[Token], mut index: usize) -> usize {
    while tokens.get(index).is_some_and(|it| it.is("["))
        && let Some(end) = bracket_end(tokens, index)
    {
        index = end;
    }
    index
}
