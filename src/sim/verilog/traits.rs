//! What a Verilog design does that bears on how it is simulated.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use crate::frontend::verilog::source::lexer;
use crate::frontend::verilog::source::lexer::Kind;

/// System tasks that only print, so that nothing in their arguments reaches the design.
const PRINTING: [&str; 9] = [
    "$display",
    "$write",
    "$monitor",
    "$strobe",
    "$info",
    "$warning",
    "$error",
    "$fatal",
    "$timeformat",
];
/// System functions that give the same result whenever they are called, or end the run.
const TIMELESS: &str = "$signed $unsigned $clog2 $bits $size $left $right $low $high $countones $onehot $onehot0 $isunknown \
    $rtoi $itor $ceil $floor $pow $ln $log10 $sqrt $readmemh $readmemb $finish $stop $dumpfile $dumpvars";
/// Keywords that bring state which is in no variable, or is kept on the heap.
const HIDDEN_STATE: [&str; 8] = [
    "wait",
    "fork",
    "class",
    "new",
    "primitive",
    "property",
    "force",
    "\"DPI-C\"",
];
/// What can stand before a delay. Before the `#` of parameters stands a module's name.
const BEFORE_DELAY: &str = "; ) ] : = begin end else initial always forever assign fork join join_any join_none do \
    endcase default wire tri buf not and or nand nor xor xnor bufif0 bufif1 notif0 notif1 *";

#[derive(Debug, Default)]
pub(crate) struct SourceFeatures {
    /// Where the value of each delay stands in the source. The range is empty unless that is one expression.
    pub delays: Vec<Range<usize>>,
    /// Its future depends on nothing but its variables and inputs: not on time, chance, files or a waiting thread.
    pub self_contained: bool,
}

impl SourceFeatures {
    /// Of `top` and the modules under it, in preprocessed `source`.
    pub(crate) fn of(source: &[u8], top: &str) -> Self {
        let tokens = tokens(source);
        let mut traits = Self {
            self_contained: true,
            ..Self::default()
        };
        for unit in units_under(&tokens, top) {
            traits
                .delays
                .extend((0..unit.len()).filter_map(|at| delay_at(unit, at)));
            traits.self_contained &= unit.split(|token| token.text == ";").all(is_self_contained);
        }
        traits.delays.sort_by_key(|delay| delay.start);
        traits.self_contained &= traits.delays.is_empty();
        traits
    }
}

#[derive(Clone)]
struct Token<'a> {
    text: &'a str,
    span: Range<usize>,
}

/// Without comments, and without the preprocessor's marks of where each line came from.
fn tokens(source: &[u8]) -> Vec<Token<'_>> {
    let mut mark_line = 0;
    let code = lexer::tokens(source).filter(|token| {
        mark_line = if token.is("`line") {
            token.line
        } else {
            mark_line
        };
        token.kind != Kind::Comment && token.line != mark_line
    });
    code.map(|token| Token {
        text: str::from_utf8(token.text).unwrap_or("?"),
        span: token.span,
    })
    .collect()
}

fn among(words: &str, word: &str) -> bool {
    words.split_ascii_whitespace().any(|listed| listed == word)
}

/// Each module that `top` names, directly or not, and all that stands outside modules.
fn units_under<'a>(tokens: &'a [Token<'a>], top: &'a str) -> Vec<&'a [Token<'a>]> {
    let plain = |token: &Token<'a>| token.text.trim_start_matches('\\');
    let mut modules: HashMap<&str, Vec<&[Token]>> = HashMap::new();
    let mut units = Vec::new();
    for piece in tokens.split_inclusive(|token| token.text == "endmodule") {
        let start = piece
            .iter()
            .position(|token| matches!(token.text, "module" | "macromodule"));
        let (outside, module) = piece.split_at(start.unwrap_or(piece.len()));
        units.push(outside);
        if let Some(name) = module
            .iter()
            .skip(1)
            .find(|token| !matches!(token.text, "automatic" | "static"))
        {
            modules.entry(plain(name)).or_default().push(module);
        }
    }
    let mut wanted: Vec<&str> = units
        .iter()
        .copied()
        .flatten()
        .map(plain)
        .chain([top])
        .collect();
    let mut seen = HashSet::new();
    while let Some(name) = wanted.pop() {
        for module in modules
            .get(name)
            .filter(|_| seen.insert(name))
            .into_iter()
            .flatten()
        {
            wanted.extend(module.iter().map(plain));
            units.push(module);
        }
    }
    units
}

fn delay_at(tokens: &[Token], at: usize) -> Option<Range<usize>> {
    if tokens[at].text != "#" {
        return None;
    }
    let is_digit = |first: char| first.is_ascii_digit();
    let before = |distance: usize| {
        at.checked_sub(distance)
            .map_or("", |index| tokens[index].text)
    };
    // The word before may also be a block's label, the name in `@name`, or another delay.
    let after_label = before(2) == ":" && among("begin end fork", before(3));
    let after_number = before(1).starts_with(is_digit);
    if !(among(BEFORE_DELAY, before(1)) || after_label || after_number || among("@ #", before(2))) {
        return None;
    }
    let value = &tokens[at + 1..];
    let (mut depth, mut is_list) = (0, false);
    let mut last = value.iter().position(|token| {
        depth += nesting(token);
        is_list |= depth == 1 && among(", # parameter", token.text);
        depth <= 0
    })?;
    if last == 0 && value[0].text.ends_with(['e', 'E']) && value[0].text.starts_with(is_digit) {
        // The sign and digits of an exponent.
        last = 2;
    }
    // Rise and fall times, and minimum:typical:maximum, belong to gates and are short. They count, and are not for rewriting.
    let count = |mark| {
        value[..=last.min(value.len() - 1)]
            .iter()
            .filter(|token| token.text == mark)
            .count()
    };
    let is_plain =
        !is_list && value[0].text != "#" && (count(":") < 2 || count("?") + count("[") > 0);
    let start = value[0].span.start;
    Some(
        start..if is_plain {
            value.get(last)?.span.end
        } else {
            start
        },
    )
}

fn nesting(token: &Token) -> i32 {
    match token.text {
        "(" | "[" | "{" => 1,
        ")" | "]" | "}" => -1,
        _ => 0,
    }
}

fn is_self_contained(statement: &[Token]) -> bool {
    let printed = statement
        .iter()
        .position(|token| PRINTING.contains(&token.text));
    let acting = &statement[..printed.unwrap_or(statement.len())];
    acting
        .iter()
        .enumerate()
        .all(|(at, token)| match token.text {
            "@" => at > 0 && acting[at - 1].text.starts_with("always"),
            name if name.starts_with('$') => among(TIMELESS, name),
            word => !HIDDEN_STATE.contains(&word),
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn traits(body: &str) -> (String, SourceFeatures) {
        let source = format!(
            "module top; sub #(8) u(); {body} endmodule module sub #(parameter W = 1); endmodule"
        );
        let source = source + " module unused; initial #5 a = $random | 'z; endmodule";
        let traits = SourceFeatures::of(source.as_bytes(), "top");
        (source, traits)
    }

    #[test]
    fn tells_delays_from_parameters() {
        let body = "initial begin : b #1 #T a = #(2 * (P)) 0; @go #3ms; if (a) #4.5e-3; end sub #6 v(); assign #7 c = d; assign #(1, 2) e = d;";
        let (source, traits) = traits(body);
        let delays: Vec<_> = traits
            .delays
            .into_iter()
            .map(|range| &source[range])
            .collect();
        assert_eq!(delays, ["1", "T", "(2 * (P))", "3ms", "4.5e-3", "7", ""]);
    }

    #[test]
    fn time_chance_and_waiting_threads_are_outside_the_variables() {
        assert!(
            traits("always @(posedge c) begin a <= $clog2(b); $display(\"%t\", $time); end")
                .1
                .self_contained
        );
        for body in [
            "always @(posedge c) if ($time > 9) a <= 1;",
            "always @(posedge c) a <= $random;",
            "initial begin repeat (9) @(posedge c); a = 1; end",
            "always @(posedge c) begin @(posedge c) a = 1; end",
            "initial #9 a = 1;",
        ] {
            assert!(!traits(body).1.self_contained, "{body}");
        }
    }
}
