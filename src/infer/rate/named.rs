//! Rates that the names of ports and constants give.

use super::Clue;
use crate::circuit::{Constant, ConstantValue, Design, Language, SourceLocation};
use crate::frontend::verilog::source::lexer;
use crate::infer::Name;
use crate::infer::clock::Origin;
use crate::infer::graph::Graph;
use crate::infer::names::is_affix;
use crate::project::Sources;

/// `CLOCK_50`, `clk100mhz`, `clk_1kHz`, `MAX10_CLK1_50`, `clk_12_5m`.
pub(super) fn from_name(port: &str) -> Option<Clue> {
    let words = Name::new(port).words;
    let number = |at: usize| words.get(at)?.parse::<u32>().ok();
    let unit_after = |at: usize| match words.get(at + 1)?.as_str() {
        "m" | "mhz" => Some(1e6),
        "k" | "khz" => Some(1e3),
        "hz" => Some(1.0),
        _ => None,
    };
    let with_unit = (0..words.len()).find_map(|at| {
        let has_fraction =
            at > 1 && number(at - 1).is_some() && ![25, 27, 50, 100].contains(&number(at)?);
        let digits = if has_fraction {
            format!("{}.{}", words[at - 1], words[at])
        } else {
            number(at)?.to_string()
        };
        Some((digits.parse::<f64>().ok()?, unit_after(at)?))
    });
    // `clk2` is counted, `MAX10` is a chip and `clk_20ms` is a period.
    let is_rate = |at: usize| {
        let is_period = words
            .get(at + 1)
            .is_some_and(|next| ["s", "ms", "us", "ns", "x"].contains(&next.as_str()));
        at > 0 && words[at - 1] != "max" && !is_period
    };
    let bare = || {
        (0..words.len())
            .filter(|&at| is_rate(at))
            .filter_map(number)
            .rfind(|mhz| (10..=400).contains(mhz))
    };
    let (value, scale) = with_unit.or_else(|| Some((bare()?.into(), 1e6)))?;
    Some(Clue {
        hz: value * scale,
        source: "the port's name".into(),
        firm: true,
    })
}

/// Constants of the units that run on the clock itself. One behind a divider would be about the divided clock.
pub(super) fn from_constants(
    graph: &Graph,
    sources: &Sources,
    origin: &Origin,
) -> impl Iterator<Item = Clue> {
    let on_clock = |index: usize| {
        origin
            .scopes
            .iter()
            .any(|&scope| graph.contains(index, scope))
    };
    let scopes = graph
        .scopes
        .iter()
        .enumerate()
        .filter(move |&(index, _)| index == 0 || on_clock(index));
    let constants = scopes
        .flat_map(|(_, scope)| scope.unit.constants.clone())
        .chain(folded_away(graph.design, sources));
    constants.filter_map(|constant| {
        let (hz, firm) = stated_rate(&constant)?;
        Some(Clue {
            hz,
            source: format!("{} at {}", constant.name, sources.describe(constant.place)),
            firm,
        })
    })
}

/// Plain numbers in Verilog's macros and packages, whose names elaboration does not keep.
fn folded_away(design: &Design, sources: &Sources) -> Vec<Constant> {
    let defines = sources.defines_for(&design.top().name, design.top().place.file);
    let mut constants = Vec::new();
    for file in sources.with_includes(
        design
            .files
            .iter()
            .copied()
            .filter(|_| design.language == Language::Verilog),
    ) {
        let tokens: Vec<_> = lexer::tokens(&sources.file(file).bytes)
            .filter(|token| token.kind != lexer::Kind::Comment)
            .collect();
        let macros = tokens
            .chunk_by(|one, other| one.line == other.line)
            .filter_map(|line| {
                let [directive, name, value] = line else {
                    return None;
                };
                let flagged = defines.iter().find(|define| name.is(&define.name));
                directive.is("`define").then(|| {
                    (
                        name,
                        flagged.map_or_else(|| value.name(), |define| define.value.clone()),
                    )
                })
            });
        let packages = tokens
            .split(|token| token.is("package"))
            .skip(1)
            .filter_map(|rest| rest.split(|token| token.is("endpackage")).next());
        let settings = packages
            .flat_map(|package| package.windows(4))
            .filter(|four| four[1].is("=") && (four[3].is(";") || four[3].is(",")));
        constants.extend(
            macros
                .chain(settings.map(|four| (&four[0], four[2].name())))
                .filter_map(|(name, text)| {
                    let value = ConstantValue::Number(
                        text.replace('_', "").rsplit("'d").next()?.parse().ok()?,
                    );
                    Some(Constant {
                        name: name.name(),
                        value,
                        settable: false,
                        place: SourceLocation {
                            file,
                            line: name.line,
                        },
                    })
                }),
        );
    }
    constants
}

fn stated_rate(constant: &Constant) -> Option<(f64, bool)> {
    const CLOCK: [&str; 11] = [
        "clk", "clock", "reloj", "sys", "system", "osc", "fpga", "board", "main", "input", "cpu",
    ];
    const RATE: [&str; 9] = [
        "freq",
        "frequency",
        "frequencia",
        "frec",
        "frecuencia",
        "fre",
        "rate",
        "speed",
        "f",
    ];
    const PERIOD: [&str; 3] = ["period", "periodo", "t"];
    const CYCLES: [&str; 6] = ["cycles", "ciclos", "clks", "clocks", "ticks", "counts"];
    const OTHERS: [&str; 13] = [
        "hz", "khz", "mhz", "ps", "ns", "us", "ms", "sec", "second", "per", "por", "c", "g",
    ];
    // CLKFREQ and FCLK are two words each.
    let unglued = |word: &String| match ["clk", "clock"]
        .iter()
        .find_map(|clock| word.split_once(clock))
    {
        Some((before, after)) if after != "s" => [before, "clk", after].map(String::from).to_vec(),
        _ => vec![word.clone()],
    };
    let mut name = Name::new(&constant.name);
    name.words = name
        .words
        .iter()
        .flat_map(unglued)
        .filter(|word| !word.is_empty())
        .collect();
    let known = |word: &String| {
        is_affix(word)
            || [&CLOCK[..], &RATE, &PERIOD, &CYCLES, &OTHERS]
                .iter()
                .any(|set| set.contains(&word.as_str()))
    };
    let of_clock = name.has(&CLOCK) || name.has(&["in"]);
    if !name.words.iter().all(known) || name.marked {
        return None;
    }
    let unit = |units: &[(&str, f64)]| {
        units
            .iter()
            .find(|(unit, _)| name.has(&[unit]))
            .map(|&(_, scale)| scale)
    };
    let seconds = unit(&[
        ("ps", 1e-12),
        ("ns", 1e-9),
        ("us", 1e-6),
        ("ms", 1e-3),
        ("sec", 1.0),
        ("second", 1.0),
    ]);
    let hertz = unit(&[("mhz", 1e6), ("khz", 1e3), ("hz", 1.0)]);
    match constant.value {
        ConstantValue::Time(period) if of_clock && name.has(&PERIOD) => {
            Some((1e12 / period.as_ps() as f64, true))
        }
        ConstantValue::Number(count)
            if name.has(&["per", "por"]) && (of_clock || name.has(&CYCLES)) =>
        {
            Some((count / seconds?, true))
        }
        ConstantValue::Number(period)
            if of_clock && name.has(&PERIOD) && (seconds.is_some() || period <= 1e3) =>
        {
            Some((1.0 / (period * seconds.unwrap_or(1e-9)), seconds.is_some()))
        }
        ConstantValue::Number(rate)
            if hertz.is_some()
                || (name.has(&RATE) && (of_clock || !name.has(&["f", "rate", "speed"])))
                || (of_clock && rate >= 1e6) =>
        {
            let hz = rate * hertz.unwrap_or(if rate <= 500.0 { 1e6 } else { 1.0 });
            // A bare FREQ may be a blink rate, unless it is as high as a board's oscillator.
            (of_clock || hz >= 8e6).then_some((
                hz,
                of_clock && (hertz.is_some() || rate >= 1e6) || hz >= 8e6,
            ))
        }
        _ => None,
    }
}
