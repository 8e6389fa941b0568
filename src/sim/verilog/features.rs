//! What a Verilog design does that bears on how it is simulated.

use std::collections::HashMap;
use std::ops::Range;

use crate::frontend::verilog::STARTED_FLAG;
use crate::text::verilog_lexer::{self, TokenKind};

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
const TIME_INDEPENDENT: &str = "$signed $unsigned $clog2 $bits $size $left $right $low $high \
    $countones $onehot $onehot0 $isunknown $rtoi $itor $ceil $floor $pow $ln $log10 $sqrt \
    $readmemh $readmemb $finish $stop $dumpfile $dumpvars";
/// How the adapted copies start the flag of `frontend::verilog::adapt::power_on`, and let logic settle
/// before a block that waits for it. Neither has to do with time.
const FLAG_KICK: [&str; 4] = ["$c1", "(", "\"1\"", ")"];
const SETTLING_DELAY: [&str; 5] = ["#", "0", "if", "(", STARTED_FLAG];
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
/// The tokens that can precede a delay's `#`. A module's name precedes the `#` of parameters.
const BEFORE_DELAY: &str = "; ) ] : = begin end else initial always forever assign fork join \
    join_any join_none do endcase default wire tri buf not and or nand nor xor xnor bufif0 bufif1 \
    notif0 notif1 *";

#[derive(Debug, Default)]
pub(crate) struct SourceFeatures {
    /// Where the value of each delay stands in the source. The range is empty unless that is one
    /// expression.
    pub delays: Vec<Range<usize>>,
    /// Whether the design's future depends on nothing but its variables and inputs: not on time,
    /// chance, files or a waiting thread.
    pub self_contained: bool,
}

impl SourceFeatures {
    /// The features of `top` and the modules under it, in preprocessed `source`.
    pub(crate) fn of(source: &[u8], top: &str) -> Self {
        let tokens = tokens(source);
        let mut delays = Vec::new();
        let mut self_contained = true;
        for unit in units_under(&tokens, top) {
            for (index, token) in unit.iter().enumerate() {
                if token.text == "#"
                    && starts_delay(unit, index)
                    && !starts_with(&unit[index..], &SETTLING_DELAY)
                {
                    delays.extend(delay_value(&unit[index + 1..]));
                }
            }
            self_contained &= unit.split(|token| token.text == ";").all(is_self_contained);
        }
        delays.sort_by_key(|delay| delay.start);
        Self {
            self_contained: self_contained && delays.is_empty(),
            delays,
        }
    }
}

/// A token whose text is a `str`, so that it can be matched against literals.
struct StrToken<'a> {
    text: &'a str,
    span: Range<usize>,
}

impl<'a> StrToken<'a> {
    /// The text without the backslash of an escaped name.
    fn name(&self) -> &'a str {
        self.text.trim_start_matches('\\')
    }
}

/// The tokens of `source`, without comments and the preprocessor's `` `line `` directives.
fn tokens(source: &[u8]) -> Vec<StrToken<'_>> {
    let mut tokens = Vec::new();
    let mut directive_line = 0;
    for token in verilog_lexer::tokens(source) {
        if token.is("`line") {
            directive_line = token.line;
        }
        if token.kind != TokenKind::Comment && token.line != directive_line {
            tokens.push(StrToken {
                text: str::from_utf8(token.text).unwrap_or("?"),
                span: token.span,
            });
        }
    }
    tokens
}

fn starts_with(tokens: &[StrToken], texts: &[&str]) -> bool {
    let start = tokens.iter().take(texts.len());
    start.map(|token| token.text).eq(texts.iter().copied())
}

/// Whether `word` is in `words`, a list separated by spaces.
fn is_listed(words: &str, word: &str) -> bool {
    words.split_ascii_whitespace().any(|listed| listed == word)
}

/// Each module that `top` names, directly or not, and all the code outside modules.
fn units_under<'a>(tokens: &'a [StrToken<'a>], top: &'a str) -> Vec<&'a [StrToken<'a>]> {
    let mut unvisited: HashMap<&str, Vec<&[StrToken]>> = HashMap::new();
    let mut units = Vec::new();
    let mut wanted = vec![top];
    for piece in tokens.split_inclusive(|token| token.text == "endmodule") {
        let start = piece
            .iter()
            .position(|token| matches!(token.text, "module" | "macromodule"));
        let (outside, module) = piece.split_at(start.unwrap_or(piece.len()));
        units.push(outside);
        wanted.extend(outside.iter().map(StrToken::name));
        let name_token = module
            .iter()
            .skip(1)
            .find(|token| !matches!(token.text, "automatic" | "static"));
        if let Some(token) = name_token {
            unvisited.entry(token.name()).or_default().push(module);
        }
    }
    while let Some(name) = wanted.pop() {
        for module in unvisited.remove(name).unwrap_or_default() {
            wanted.extend(module.iter().map(StrToken::name));
            units.push(module);
        }
    }
    units
}

/// Whether the `#` at `index` starts a delay, and not a list of parameters.
fn starts_delay(tokens: &[StrToken], index: usize) -> bool {
    let before = |distance: usize| match index.checked_sub(distance) {
        Some(earlier) => tokens[earlier].text,
        None => "",
    };
    // The word before may also be a block's label, the name in `@name`, or another delay.
    let follows_label = before(2) == ":" && is_listed("begin end fork", before(3));
    let follows_event_or_delay = is_listed("@ #", before(2)) || starts_with_digit(before(1));
    is_listed(BEFORE_DELAY, before(1)) || follows_label || follows_event_or_delay
}

/// The span of a delay's value, given the `tokens` after its `#`. See [`SourceFeatures::delays`].
fn delay_value(tokens: &[StrToken]) -> Option<Range<usize>> {
    let first = tokens.first()?;
    let mut depth = 0;
    let mut is_list = false;
    let mut last = 0;
    loop {
        let text = tokens.get(last)?.text;
        match text {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth -= 1,
            "," | "#" | "parameter" if depth == 1 => is_list = true,
            _ => {}
        }
        if depth <= 0 {
            break;
        }
        last += 1;
    }
    if last == 0 && starts_with_digit(first.text) && first.text.ends_with(['e', 'E']) {
        // The sign and the digits of an exponent are tokens of their own.
        last = 2;
    }
    // Rise and fall times, and minimum:typical:maximum, belong to gates and are short. They count
    // as delays, but get an empty span so that they are not rewritten.
    let value = &tokens[..tokens.len().min(last + 1)];
    let start = first.span.start;
    if is_list || first.text == "#" || is_min_typ_max(value) {
        return Some(start..start);
    }
    Some(start..tokens.get(last)?.span.end)
}

fn is_min_typ_max(value: &[StrToken]) -> bool {
    let colons = value.iter().filter(|token| token.text == ":").count();
    let has_other_use_for_colons = value.iter().any(|token| matches!(token.text, "?" | "["));
    colons >= 2 && !has_other_use_for_colons
}

fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_digit())
}

fn is_self_contained(statement: &[StrToken]) -> bool {
    let mut previous = "";
    for (index, token) in statement.iter().enumerate() {
        if PRINTING.contains(&token.text) {
            // The rest of the statement is only printed.
            return true;
        }
        let is_allowed = match token.text {
            "@" => previous.starts_with("always"),
            "$c1" => starts_with(&statement[index..], &FLAG_KICK),
            name if name.starts_with('$') => is_listed(TIME_INDEPENDENT, name),
            word => !HIDDEN_STATE.contains(&word),
        };
        if !is_allowed {
            return false;
        }
        previous = token.text;
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    fn features_of(body: &str) -> (String, SourceFeatures) {
        let source = format!(
            "module top; sub #(8) u(); {body} endmodule module sub #(parameter W = 1); endmodule"
        );
        let source = source + " module unused; initial #5 a = $random | 'z; endmodule";
        let features = SourceFeatures::of(source.as_bytes(), "top");
        (source, features)
    }

    #[test]
    fn tells_delays_from_parameters() {
        let body = "initial begin : b #1 #T a = #(2 * (P)) 0; @go #3ms; if (a) #4.5e-3; \
            end sub #6 v(); assign #7 c = d; assign #(1, 2) e = d;";
        let (source, features) = features_of(body);
        let delays: Vec<_> = features
            .delays
            .into_iter()
            .map(|range| &source[range])
            .collect();
        assert_eq!(delays, ["1", "T", "(2 * (P))", "3ms", "4.5e-3", "7", ""]);
    }

    #[test]
    fn time_chance_and_waiting_threads_are_outside_the_variables() {
        assert!(
            features_of("always @(posedge c) begin a <= $clog2(b); $display(\"%t\", $time); end")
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
            assert!(!features_of(body).1.self_contained, "{body}");
        }
    }
}
