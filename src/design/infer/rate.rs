//! How fast the clock runs. Every verdict depends on it, so anything short of a plain statement gets a caveat.

use super::clock::Origin;
use super::graph::Graph;
use super::names::{Name, is_affix};
use crate::design::sources::lexer;
use crate::design::{Bit, Constant, ConstantValue, Error, FileId, Language, Place, Project, Sources};
use crate::model::Frequency;

const ASSUMED_HZ: f64 = 50e6;

/// The start of a device's name, a pin, and the oscillator that a common board has there.
const BOARDS: [(&str, &str, f64, &str); 14] = [
    ("10m50daf484", "N5", 10e6, "DE10-Lite"),
    ("10m50daf484", "P11", 50e6, "DE10-Lite"),
    ("10m50daf484", "N14", 50e6, "DE10-Lite"),
    ("ep2c20f484", "L1", 50e6, "DE1"),
    ("ep2c35f672", "N2", 50e6, "DE2"),
    ("ep2c35f672", "D13", 27e6, "DE2"),
    ("ep3c16f484", "G21", 50e6, "DE0"),
    ("ep4ce115f29", "Y2", 50e6, "DE2-115"),
    ("ep4ce22f17", "R8", 50e6, "DE0-Nano"),
    ("5csema5f31", "AF14", 50e6, "DE1-SoC"),
    ("xc7a35tcpg236", "W5", 100e6, "Basys 3"),
    ("xc7a100tcsg324", "E3", 100e6, "Nexys A7"),
    ("xc7a35ticsg324", "E3", 100e6, "Arty A7"),
    ("xc7z020clg400", "H16", 125e6, "PYNQ-Z2"),
];

/// One statement of the rate.
struct Clue {
    /// At the top's input, before any PLL.
    hz: f64,
    source: String,
    /// False where the statement may be about something else.
    firm: bool,
}

pub struct Rate {
    /// After any PLL.
    pub rate: Frequency,
    pub evidence: String,
    pub caveat: Option<String>,
}

pub fn infer(graph: &Graph, sources: &Sources, origin: &Origin, flagged: Option<Frequency>) -> Result<Rate, Error> {
    let input = origin.input.map(|node| graph.bit(node));
    let ratio: f64 = origin.through.iter().filter_map(|(_, source)| source.ratio).product();
    let mut clues = Vec::new();
    clues.extend(flagged.map(|rate| Clue { hz: rate.as_hz() as f64, source: "--clock".into(), firm: true }));
    let project = sources.project_of(&graph.design.top().name, graph.design.top().place.file);
    if let Some(input) = &input {
        clues.extend(from_constraints(sources, project, input));
    }
    clues.extend(origin.through.first().and_then(|(name, source)| {
        Some(Clue { hz: source.hz? / ratio, source: format!("the settings of {name}"), firm: true })
    }));
    clues.extend(input.as_ref().and_then(|input| from_name(&input.net)));
    clues.extend(from_constants(graph, sources, origin).map(|clue| Clue { hz: clue.hz / ratio, ..clue }));
    if let Some(input) = &input {
        clues.extend(from_board(sources, project, input));
        clues.extend(from_comments(graph, sources, &input.net));
    }
    clues.retain(|clue| frequency(clue.hz).is_some());
    clues.sort_by_key(|clue| !clue.firm);

    let hz = clues.first().map_or(ASSUMED_HZ, |clue| clue.hz);
    let rate = frequency(hz * ratio)
        .ok_or_else(|| Error::new("the PLL's output rate is out of range", "check its settings and --clock"))?;
    let shown = |hz: f64| frequency(hz).map_or(String::new(), |rate| format!("{rate:.6}"));
    let caveat = match clues.first() {
        None => Some(format!(
            "the clock rate is stated nowhere, so {} was assumed; if yours differs, give --clock",
            shown(hz)
        )),
        Some(_) if flagged.is_some() => None,
        Some(first) => {
            match clues.iter().find(|clue| (clue.firm || !first.firm) && (clue.hz / hz - 1.0).abs() > 0.01) {
                Some(other) => Some(format!(
                    "the clock was taken as {} from {}, but {} gives {}; choose with --clock",
                    shown(hz),
                    first.source,
                    other.source,
                    shown(other.hz)
                )),
                None if first.firm => None,
                None => Some(format!(
                    "the clock rate of {} rests only on {}; if yours differs, give --clock",
                    shown(hz),
                    first.source
                )),
            }
        }
    };
    let mut evidence = clues.first().map_or("rate assumed".into(), |clue| format!("rate from {}", clue.source));
    if let Some((name, _)) = origin.through.iter().find(|(_, source)| source.ratio.is_some()) {
        evidence += &format!(", {} before {name}", shown(hz));
    }
    Ok(Rate { rate, evidence, caveat })
}

fn frequency(hz: f64) -> Option<Frequency> {
    Frequency::from_hz(hz.round() as u64)
}

/// The constraints of the top's own project, or else all that were found.
fn constraints<'a>(
    sources: &'a Sources,
    project: Option<&'a Project>,
) -> impl Iterator<Item = &'a crate::design::sources::constraints::Constraints> {
    let own = project.map(|project| &project.constraints).filter(|own| !own.is_empty());
    sources.constraints.iter().filter(move |file| own.is_none_or(|own| own.contains(&file.path)))
}

fn is_port(name: &str, input: &Bit) -> bool {
    name.eq_ignore_ascii_case(&input.to_string()) || name.trim_end_matches('*').eq_ignore_ascii_case(&input.net)
}

fn from_constraints(sources: &Sources, project: Option<&Project>, input: &Bit) -> Vec<Clue> {
    let clocks = constraints(sources, project).flat_map(|file| file.clocks.iter().map(move |clock| (file, clock)));
    // Quartus writes a period of 1 ns for a clock that nobody constrained.
    let own =
        clocks.filter(|(_, clock)| clock.port.as_ref().is_none_or(|port| is_port(port, input)) && clock.hz < 999e6);
    own.map(|(file, clock)| Clue {
        hz: clock.hz,
        source: format!("{}:{}", file.path.display(), clock.line),
        firm: clock.port.is_some(),
    })
    .collect()
}

fn from_board(sources: &Sources, project: Option<&Project>, input: &Bit) -> Option<Clue> {
    let device = project?.device.as_ref()?.to_lowercase();
    let (_, pin) =
        constraints(sources, project).flat_map(|file| &file.locations).find(|(port, _)| is_port(port, input))?;
    let &(_, _, hz, board) = BOARDS.iter().find(|(start, own, ..)| device.starts_with(start) && own == pin)?;
    Some(Clue { hz, source: format!("its pin, {pin}, which is the {board} board's oscillator"), firm: false })
}

/// `CLOCK_50`, `clk100mhz`, `clk_1kHz`, `MAX10_CLK1_50`, `clk_12_5m`.
fn from_name(port: &str) -> Option<Clue> {
    let words = Name::new(port).words;
    let number = |at: usize| words.get(at)?.parse::<u32>().ok();
    let at = (0..words.len()).rfind(|&at| number(at).is_some())?;
    let has_fraction = at > 1 && number(at - 1).is_some() && ![25, 27, 50, 100].contains(&number(at)?);
    let value: f64 =
        if has_fraction { format!("{}.{}", words[at - 1], words[at]) } else { words[at].clone() }.parse().ok()?;
    let scale = match words.get(at + 1).map(String::as_str) {
        Some("m" | "mhz") => 1e6,
        Some("k" | "khz") => 1e3,
        Some("hz") => 1.0,
        // `clk1` and `clk2` are counted, not measured.
        _ if (10.0..=400.0).contains(&value) => 1e6,
        _ => return None,
    };
    Some(Clue { hz: value * scale, source: "the port's name".into(), firm: true })
}

/// Constants of the units that run on the clock itself. One behind a divider would be about the divided clock.
fn from_constants(graph: &Graph, sources: &Sources, origin: &Origin) -> impl Iterator<Item = Clue> {
    let on_clock = |index: usize| origin.scopes.iter().any(|&scope| graph.contains(index, scope));
    let scopes = graph.scopes.iter().enumerate().filter(move |&(index, _)| index == 0 || on_clock(index));
    scopes.flat_map(|(_, scope)| &scope.unit.constants).filter_map(|constant| {
        let (hz, firm) = stated_rate(constant)?;
        Some(Clue { hz, source: format!("{} at {}", constant.name, sources.describe(constant.place)), firm })
    })
}

fn stated_rate(constant: &Constant) -> Option<(f64, bool)> {
    const CLOCK: [&str; 11] =
        ["clk", "clock", "reloj", "sys", "system", "osc", "fpga", "board", "main", "input", "cpu"];
    const RATE: [&str; 9] = ["freq", "frequency", "frequencia", "frec", "frecuencia", "fre", "rate", "speed", "f"];
    const PERIOD: [&str; 3] = ["period", "periodo", "t"];
    const CYCLES: [&str; 6] = ["cycles", "ciclos", "clks", "clocks", "ticks", "counts"];
    const OTHERS: [&str; 13] = ["hz", "khz", "mhz", "ps", "ns", "us", "ms", "sec", "second", "per", "por", "c", "g"];
    // CLKFREQ and FCLK are two words each.
    let unglued = |word: &String| match ["clk", "clock"].iter().find_map(|clock| word.split_once(clock)) {
        Some((before, after)) if after != "s" => [before, "clk", after].map(String::from).to_vec(),
        _ => vec![word.clone()],
    };
    let mut name = Name::new(&constant.name);
    name.words = name.words.iter().flat_map(unglued).filter(|word| !word.is_empty()).collect();
    let known = |word: &String| {
        is_affix(word) || [&CLOCK[..], &RATE, &PERIOD, &CYCLES, &OTHERS].iter().any(|set| set.contains(&word.as_str()))
    };
    let of_clock = name.has(&CLOCK) || name.has(&["in"]);
    if !name.words.iter().all(known) || name.marked {
        return None;
    }
    let unit = |units: &[(&str, f64)]| units.iter().find(|(unit, _)| name.has(&[unit])).map(|&(_, scale)| scale);
    let seconds = unit(&[("ps", 1e-12), ("ns", 1e-9), ("us", 1e-6), ("ms", 1e-3), ("sec", 1.0), ("second", 1.0)]);
    let hertz = unit(&[("mhz", 1e6), ("khz", 1e3), ("hz", 1.0)]);
    match constant.value {
        ConstantValue::Time(period) if of_clock && name.has(&PERIOD) => Some((1e12 / period.as_ps() as f64, true)),
        ConstantValue::Number(count) if name.has(&["per", "por"]) && (of_clock || name.has(&CYCLES)) => {
            Some((count / seconds?, true))
        }
        ConstantValue::Number(period) if of_clock && name.has(&PERIOD) && (seconds.is_some() || period <= 1e3) => {
            Some((1.0 / (period * seconds.unwrap_or(1e-9)), seconds.is_some()))
        }
        ConstantValue::Number(rate)
            if hertz.is_some()
                || (name.has(&RATE) && (of_clock || !name.has(&["f", "rate", "speed"])))
                || (of_clock && rate >= 1e6) =>
        {
            let hz = rate * hertz.unwrap_or(if rate <= 500.0 { 1e6 } else { 1.0 });
            // A bare FREQ may be a blink rate, unless it is as high as a board's oscillator.
            (of_clock || hz >= 8e6).then_some((hz, of_clock && (hertz.is_some() || rate >= 1e6) || hz >= 8e6))
        }
        _ => None,
    }
}

/// A comment on the clock's declaration, and then the highest rates in any comment: lower ones are made from it.
fn from_comments(graph: &Graph, sources: &Sources, port: &str) -> Vec<Clue> {
    let top = graph.design.top().place.file;
    let mut files: Vec<FileId> = graph.design.units.iter().map(|unit| unit.place.file).collect();
    files.sort();
    files.dedup();
    let mut found = Vec::new();
    for file in files {
        let source = sources.file(file);
        let lines: Vec<&str> = source.text.lines().collect();
        for (line, comment) in comments(&source.text, source.language) {
            let code = lines
                .get(line as usize - 1)
                .and_then(|text| text.split("//").next()?.split("--").next())
                .unwrap_or_default();
            let has = |wanted: &str| {
                code.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word.eq_ignore_ascii_case(wanted))
            };
            let declares = file == top && has(port) && (has("input") || has("in"));
            let plausible = rates_in(&comment).into_iter().filter(|hz| declares || (4e6..=400e6).contains(hz));
            found.extend(plausible.max_by(f64::total_cmp).map(|hz| (declares, hz, Place { file, line })));
        }
    }
    found.sort_by(|one, other| other.0.cmp(&one.0).then(other.1.total_cmp(&one.1)));
    let declared = found.first().is_some_and(|first| first.0);
    found.truncate(if declared { 1 } else { found.len() });
    found
        .iter()
        .map(|&(_, hz, place)| Clue { hz, source: format!("the comment at {}", sources.describe(place)), firm: false })
        .collect()
}

/// Each line of each comment, with its number.
fn comments(text: &str, language: Language) -> Vec<(u32, String)> {
    if language == Language::Vhdl {
        return (1..)
            .zip(text.lines())
            .filter_map(|(line, text)| Some((line, text.split_once("--")?.1.into())))
            .collect();
    }
    let comments = lexer::tokens(text.as_bytes()).filter(|token| token.kind == lexer::Kind::Comment);
    comments.flat_map(|token| (token.line..).zip(text[token.span].lines().map(String::from))).collect()
}

/// The rates that a sentence gives, as in `50MHz`, `12,5 Mhz` or `1 kHz`.
fn rates_in(sentence: &str) -> Vec<f64> {
    let lower = sentence.to_lowercase().replace("мгц", "mhz").replace("кгц", "khz");
    let rate = |(end, _): (usize, &str)| {
        let before = &lower[..end];
        let scales = [('m', 1e6), ('k', 1e3)];
        let (before, scale) = scales
            .iter()
            .find_map(|&(prefix, scale)| Some((before.strip_suffix(prefix)?, scale)))
            .unwrap_or((before, 1.0));
        let number = before
            .trim_end()
            .rsplit(|c: char| !c.is_ascii_digit() && !"._,".contains(c))
            .next()?
            .trim_matches(['.', ',', '_']);
        let groups = number.split([',', '_']).skip(1).all(|group| group.len() == 3);
        Some(number.replace(['_', ','], if groups { "" } else { "." }).parse::<f64>().ok()? * scale)
    };
    lower.match_indices("hz").filter_map(rate).collect()
}
