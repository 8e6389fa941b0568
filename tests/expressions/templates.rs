//! Every operator and conversion, by package. `cases` explains the placeholders.

use crate::indices;
use crate::random::Random;

const RELATIONS: &str = "= /= < <= > >=";
const MATCHING: &str = "?= ?/= ?< ?<= ?> ?>=";
const LOGIC: &str = "and or xor nand nor xnor";
const SHIFTS: &str = "sll srl rol ror";
const EXTREMES: &str = "minimum maximum";
const REDUCTIONS: &str = "and_reduce or_reduce xor_reduce nand_reduce nor_reduce xnor_reduce";

/// The expressions that one set of use clauses allows.
pub struct Group {
    pub name: &'static str,
    /// The packages of `ieee`, besides `std_logic_1164`.
    pub packages: &'static [&'static str],
    pub templates: Vec<String>,
}

impl Group {
    fn new(name: &'static str, packages: &'static [&'static str]) -> Self {
        Self {
            name,
            packages,
            templates: Vec::new(),
        }
    }

    pub fn is_from_synopsys(&self) -> bool {
        self.packages
            .iter()
            .any(|name| name.starts_with("std_logic_"))
    }

    /// Adds the range of each of the `results`, which a function sees if it is given one.
    fn add_bounds(&mut self, vector: &str, results: &[&str]) {
        for result in results {
            self.templates.push(format!(
                "function f{{#}}(x : {vector}) return integer is \
                 begin return 1000 * x'left + x'right; end; $ $ f{{#}}({result})"
            ));
        }
    }

    /// Adds each of the `forms`, with each of the `words` in place of its `%`.
    fn add(&mut self, words: &str, forms: &[impl AsRef<str>]) {
        for form in forms {
            for word in words.split(' ') {
                self.templates.push(form.as_ref().replace('%', word));
            }
        }
    }
}

pub fn groups(is_2008: bool, random: &mut Random) -> Vec<Group> {
    let mut groups = vec![
        numeric("numeric_std", &["numeric_std"], is_2008),
        numeric("numeric_bit", &["numeric_bit"], is_2008),
        std_logic_arith(),
        synopsys_vectors("std_logic_unsigned", &["std_logic_unsigned"]),
        synopsys_vectors("std_logic_signed", &["std_logic_signed"]),
        std_logic_1164(is_2008),
        standard(is_2008),
        Group {
            templates: indices::templates(random),
            ..Group::new("indices", &["numeric_std"])
        },
    ];
    let mut misc = Group::new("std_logic_misc", &["std_logic_misc"]);
    misc.add(REDUCTIONS, &["%({V})", "%({X})"]);
    groups.push(misc);
    if is_2008 {
        groups.push(numeric_std_unsigned());
    }
    groups
}

/// What `numeric_std` and its relatives have for one vector type and its kind of integer.
fn add_arithmetic(group: &mut Group, [vector, integer, bit]: [&str; 3], is_2008: bool) {
    let mut add = |words: &str, forms: &[&str]| {
        for form in forms {
            let form = form.replace("{v", &format!("{{{vector}"));
            let form = form.replace("{i", &format!("{{{integer}"));
            group.add(words, &[form.replace("{b", &format!("{{{bit}"))]);
        }
    };
    let pairs = ["{v} % {v}", "{v} % {i}", "{i} % {v}"];
    add("+ - *", &pairs);
    add("/ mod rem", &["{v} % {v!}", "{v} % {i!}"]);
    add("/ mod", &["{i} % {v!}"]);
    // The library itself stops on `natural rem unsigned` if the number is the wider.
    let dividend = if integer == "N" { "{0..1}" } else { "{i}" };
    add("rem", &[&format!("{dividend} % {{v!}}")]);
    add(RELATIONS, &pairs);
    add("shift_left shift_right", &["%({v}, {0..80})"]);
    add("rotate_left rotate_right", &["%({v}, {0..80})"]);
    add(SHIFTS, &["{v} % {-80..80}", "{v} % {0..3}"]);
    add("resize", &["%({v}, {W})"]);
    add("to_integer", &["%({v<})"]);
    if is_2008 {
        add("+ -", &["{v} % {b}", "{b} % {v}"]);
        add(MATCHING, &pairs);
        add(EXTREMES, &["%({v}, {v})", "%({v}, {i})", "%({i}, {v})"]);
        add("sla sra", &["{v} % {-80..80}"]);
        add("resize", &["%({v}, {v})"]);
        add("find_leftmost find_rightmost", &["%({v}, {b})"]);
    }
}

/// No constant here is wide, since lcdsim refuses a netlist in which GHDL 2.0 may have lost one.
fn add_concatenations(group: &mut Group, letter: &str, bit: &str) {
    let (varying, narrow) = (format!("{{{letter}~}}"), format!("{{{letter}<}}"));
    for (l, r) in [
        (&*varying, &*narrow),
        (&narrow, &narrow),
        (&narrow, bit),
        (bit, &varying),
    ] {
        group.add("&", &[format!("{l} % {r}")]);
    }
}

fn numeric(name: &'static str, packages: &'static [&'static str], is_2008: bool) -> Group {
    let mut group = Group::new(name, packages);
    let bit = if name == "numeric_bit" { "T" } else { "L" };
    for (vector, integer) in [("U", "N"), ("S", "I")] {
        add_arithmetic(&mut group, [vector, integer, bit], is_2008);
        let (same, vector) = (format!("{{{vector}=}}"), format!("{{{vector}}}"));
        group.add(LOGIC, &[format!("{vector} % {same}")]);
        group.add("not", &[format!("% {vector}")]);
        let bit = format!("{{{bit}}}");
        let with_bit = [format!("{vector} % {bit}"), format!("{bit} % {vector}")];
        add_concatenations(&mut group, &vector[1..2], &bit);
        if is_2008 {
            group.add(LOGIC, &with_bit);
            group.add(LOGIC, &[format!("% {vector}")]);
        }
        if name == "numeric_std" {
            let operands = [
                format!("%({vector}, {{P}})"),
                format!("%({vector}, {same})"),
            ];
            group.add("std_match", &operands);
            group.add("to_01", &[format!("%({vector})")]);
        }
        if name == "numeric_std" && is_2008 {
            group.add("?= ?/=", &[format!("{vector} % {{P}}")]);
            group.add("to_x01 to_x01z to_ux01 is_x", &[format!("%({vector})")]);
        }
    }
    group.add("- abs", &["% {S}"]);
    group.add_bounds(
        "unsigned",
        &["{U} + 1", "not {U}", "{U} sll 1", "resize({U}, {W})"],
    );
    group.add("to_unsigned", &["%({N}, {W})"]);
    group.add("to_signed", &["%({I}, {W})"]);
    group.add("signed", &["%({U}) < 0"]);
    group.add("unsigned", &["%({S}) > 1"]);
    if name == "numeric_std" {
        group.add("std_match", &["%({V}, {P})", "%({X}, {X=})", "%({L}, {L})"]);
    }
    if is_2008 {
        group.add("to_unsigned", &["%({N}, {U})"]);
        group.add("to_signed", &["%({I}, {S})"]);
    }
    group
}

fn numeric_std_unsigned() -> Group {
    let mut group = Group::new("numeric_std_unsigned", &["numeric_std_unsigned"]);
    add_arithmetic(&mut group, ["V", "N", "L"], true);
    let conversions = "to_stdlogicvector to_stdulogicvector to_slv to_sulv";
    group.add(conversions, &["%({N}, {W})", "%({N}, {V})"]);
    group
}

fn std_logic_arith() -> Group {
    let mut group = Group::new("std_logic_arith", &["std_logic_arith"]);
    let mut add_for_both_results = |words: &str, result: &str, forms: &[&str]| {
        for form in forms {
            let qualified = [result, "std_logic_vector"].map(|mark| format!("{mark}'({form})"));
            group.add(words, &qualified);
        }
    };
    add_for_both_results("+ - *", "unsigned", &["{U} % {U}"]);
    add_for_both_results("+ - *", "signed", &["{S} % {S}", "{U} % {S}", "{S} % {U}"]);
    let with_scalars = ["{U} % {I}", "{I} % {U}", "{U} % {L}", "{L} % {U}"];
    add_for_both_results("+ -", "unsigned", &with_scalars);
    let with_scalars = ["{S} % {I}", "{I} % {S}", "{S} % {L}", "{L} % {S}"];
    add_for_both_results("+ -", "signed", &with_scalars);
    add_for_both_results("+", "unsigned", &["% {U}"]);
    add_for_both_results("+ - abs", "signed", &["% {S}"]);
    group.add(
        RELATIONS,
        &["{U} % {U}", "{S} % {S}", "{U} % {S}", "{S} % {U}"],
    );
    group.add(
        RELATIONS,
        &["{U} % {I}", "{I} % {U}", "{S} % {I}", "{I} % {S}"],
    );
    group.add("shl shr", &["%({U}, {U4})", "%({S}, {U4})"]);
    group.add("conv_integer", &["%({I})", "%({U<})", "%({S<})", "%({L})"]);
    group.add(
        "conv_unsigned conv_signed conv_std_logic_vector",
        &["%({I}, {W})", "%({U}, {W})", "%({S}, {W})", "%({L}, {W})"],
    );
    group.add("ext sxt", &["%({V}, {W})"]);
    group
}

fn synopsys_vectors(name: &'static str, packages: &'static [&'static str]) -> Group {
    let mut group = Group::new(name, packages);
    let pairs = ["{V} % {V}", "{V} % {I}", "{I} % {V}"];
    group.add("+ -", &pairs);
    group.add("+ -", &["{V} % {L}", "{L} % {V}"]);
    group.add("*", &["{V} % {V}"]);
    group.add(RELATIONS, &pairs);
    group.add("shl shr", &["%({V}, {V4})"]);
    group.add("conv_integer", &["%({V<})"]);
    group.add("+", &["% {V}"]);
    if name == "std_logic_signed" {
        group.add("- abs", &["% {V}"]);
    }
    group
}

fn std_logic_1164(is_2008: bool) -> Group {
    let mut group = Group::new("std_logic_1164", &[]);
    group.add(LOGIC, &["{L} % {L}", "{V} % {V=}", "{X} % {X=}"]);
    group.add("not", &["% {L}", "% {V}", "% {X}"]);
    group.add(
        RELATIONS,
        &["{L} % {L}", "{V} % {V=}", "{V} % {V}", "{X} % {X}"],
    );
    add_concatenations(&mut group, "V", "{L}");
    group.add("&", &["std_logic_vector'({L~} % {L})"]);
    group.add("pos", &["std_logic'%({L})"]);
    group.add("val", &["std_logic'%({2..3})"]);
    let results = [
        "not {V}",
        "{V} and {V=}",
        "{V<} & {V<}",
        "to_x01({V})",
        "to_stdlogicvector({B})",
    ];
    group.add_bounds("std_logic_vector", &results);
    group.add("to_bit", &["%({L})"]);
    group.add("to_bitvector", &["%({V})", "%({X})"]);
    group.add("to_stdulogic", &["%({T})"]);
    group.add("to_stdlogicvector", &["%({B})", "%({X})"]);
    group.add("to_stdulogicvector", &["%({B})", "%({V})"]);
    let strippers = ["%({L})", "%({V})", "%({T})", "std_logic_vector'(%({B}))"];
    group.add("to_x01 to_x01z to_ux01", &strippers);
    group.add("is_x", &["%({L})", "%({V})"]);
    if is_2008 {
        group.add(LOGIC, &["{V} % {L}", "{L} % {V}", "% {V}"]);
        group.add(SHIFTS, &["{V} % {-80..80}", "{V} % {0..3}"]);
        group.add(MATCHING, &["{L} % {L}"]);
        group.add("?= ?/=", &["{V} % {V=}", "{V} % {P}"]);
        group.add("??", &["% {L}"]);
        group.add("to_01", &strippers);
        group.add("to_slv to_sulv", &["%({B})"]);
        group.add("to_bv", &["%({V})"]);
    }
    group
}

fn standard(is_2008: bool) -> Group {
    let mut group = Group::new("standard", &[]);
    group.add("+ - *", &["{I<} % {I<}"]);
    group.add(
        "/ mod rem",
        &["{I} % {I!}", "{I} % 8", "{I} % 10", "{I} % (-4)", "{I} % 1"],
    );
    group.add("+ - abs", &["% {I}", "(% {I<}) / 2"]);
    group.add("**", &["{-6..6} % {0..9}", "2 % {0..30}", "{I<} % 2"]);
    group.add(
        RELATIONS,
        &["{I} % {I}", "{I<} - {I<} % {I}", "{E~} % {E}", "{H} % {H}"],
    );
    group.add(
        RELATIONS,
        &["{T} % {T}", "{O} % {O}", "{B} % {B=}", "{B} % {B}"],
    );
    group.add(RELATIONS, &["string'({H}, {H}) % string'({H}, {H}, {H})"]);
    group.add(LOGIC, &["{T} % {T}", "{O} % {O}", "{B} % {B=}"]);
    group.add("not", &["% {T}", "% {O}", "% {B}"]);
    add_concatenations(&mut group, "B", "{T}");
    group.add("sll srl sla sra rol ror", &["{B} % {-80..80}"]);
    group.add(
        "pos",
        &[
            "character'%({H})",
            "colour'%({E})",
            "boolean'%({O})",
            "bit'%({T})",
        ],
    );
    group.add("val", &["character'pos(character'%({0..255}))"]);
    group.add(
        "val",
        &[
            "colour'pos(colour'%({0..4}))",
            "bit'%({0..1})",
            "boolean'%({0..1})",
        ],
    );
    group.add("val", &["character'pos(character'%(48 + {0..9}))"]);
    group.add("succ pred", &["colour'pos(colour'%(colour'val({1..3})))"]);
    group.add_bounds("bit_vector", &["not {B}", "{B} sll 1", "{B} xor {B=}"]);
    group.add("integer natural", &["%({0..1023}) - 7"]);
    group.add(
        "+ * / mod",
        &[
            "type t{#} is range -200 to 200; variable a{#}, b{#} : t{#}; \
           $ a{#} := t{#}({-9..9}); b{#} := t{#}({1..9}); $ integer(a{#} % b{#})",
        ],
    );
    for (subject, choices) in [
        ("{-9..300}", ["-9 to -2 | 300", "0 | 7 to 16"]),
        ("{H}", ["'0' to '9'", "'A' | 'z'"]),
        ("{E}", ["red", "green to blue"]),
    ] {
        let [first, second] = choices;
        group.templates.push(format!(
            "variable n{{#}} : integer; $ case {subject} is when {first} => n{{#}} := 1; \
             when {second} => n{{#}} := -2; when others => n{{#}} := 3; end case; $ n{{#}}"
        ));
    }
    for (from, to) in [("0 to 7", "-128 to 127"), ("-8 to 7", "-300 to 300")] {
        let source = from.replace(" to ", "..");
        let declaration = format!("variable n{{#}} : integer range {to};");
        group.add(
            "-",
            &[format!(
                "{declaration} $ n{{#}} := {{{source}}} % 9; $ n{{#}}"
            )],
        );
    }
    if is_2008 {
        group.add(EXTREMES, &["%({I}, {I})"]);
        group.add(LOGIC, &["{B} % {T}", "{T} % {B}", "% {B}"]);
        group.add("?= ?/=", &["{B} % {B=}"]);
    }
    group
}
