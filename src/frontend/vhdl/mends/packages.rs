//! What each stand-in package declares, and which names it leaves to the library.

use std::fmt::Write as _;

use super::families::{self as family, arithmetic_shift, conversion, pairs, shifts, unary};
use super::overloads::{
    BIT, BIT_VECTOR, INTEGER, LOGIC, LOGIC_VECTOR, NATURAL, OperandType, Overload, Reading,
    ResultRange, SIGNED, ULOGIC_VECTOR, UNSIGNED, designator,
};
use super::tokens::DesignNames;

/// The stand-ins for predefined operators. They need to replace no package, because an operator
/// that is declared hides one that is predefined.
pub const STANDARD: &str = "standard";
pub const ORDERINGS: &str = "orderings";

const SIGNED_LOGIC_VECTOR: OperandType = OperandType::new("std_logic_vector", Reading::Signed);
const ARG_AND_COUNT: [&str; 2] = ["arg", "count"];

/// What a string literal or a condition needs, with no mention of its name.
const USED_UNNAMED: [&str; 10] = [
    "'U'", "'X'", "'0'", "'1'", "'Z'", "'W'", "'L'", "'H'", "'-'", "??",
];
/// What VHDL-2008 declares for each vector type, to print and to read it.
const TEXT_OF_2008: &str = "to_string to_bstring to_binary_string to_ostring to_octal_string \
    to_hstring to_hex_string read write bread bwrite binary_read binary_write oread owrite \
    octal_read octal_write hread hwrite hex_read hex_write";

pub struct StandIn {
    /// The package of `ieee` that this stands in for.
    pub package: &'static str,
    /// The types, which are the library's under the same names.
    types: Vec<&'static str>,
    overloads: Vec<Overload>,
    /// The package's other names.
    kept: Vec<&'static str>,
}

/// The stand-ins that a design needs, with only the names that it mentions.
pub fn for_design(names: &DesignNames, is_2008: bool, has_varying_power: bool) -> Vec<StandIn> {
    let mut stand_ins = vec![
        std_logic_1164(is_2008),
        numeric("numeric_std", [UNSIGNED, SIGNED], is_2008),
        numeric(
            "numeric_bit",
            [UNSIGNED, SIGNED].map(|kind| kind.of_bit().foreign()),
            is_2008,
        ),
        numeric_unsigned("numeric_std_unsigned", LOGIC_VECTOR),
        numeric_unsigned("numeric_bit_unsigned", BIT_VECTOR),
        std_logic_arith(is_2008),
        synopsys_vectors("std_logic_unsigned", LOGIC_VECTOR),
        synopsys_vectors("std_logic_signed", SIGNED_LOGIC_VECTOR),
        std_logic_misc(is_2008),
    ];
    stand_ins.retain(|stand_in| {
        names.mentions(stand_in.package)
            || match stand_in.package {
                "std_logic_1164" | "numeric_std" => names.mentions("ieee_std_context"),
                "numeric_bit" => names.mentions("ieee_bit_context"),
                _ => false,
            }
    });
    for mut predefined in [
        standard(names, is_2008, has_varying_power),
        orderings(names, is_2008),
    ] {
        // The designer's own overload of a predefined operator would be ambiguous beside another.
        let overloads = &mut predefined.overloads;
        overloads.retain(|overload| !names.has_function(overload.name));
        predefined.set_result_ranges(ResultRange::OfOperand);
        stand_ins.push(predefined);
    }
    for stand_in in &mut stand_ins {
        stand_in.overloads.retain(|it| names.mentions(it.name));
        let kept = &mut stand_in.kept;
        kept.retain(|name| names.mentions(name) || USED_UNNAMED.contains(name));
    }
    stand_ins
}

impl StandIn {
    fn new(package: &'static str) -> Self {
        Self {
            package,
            types: Vec::new(),
            overloads: Vec::new(),
            kept: Vec::new(),
        }
    }

    fn add(&mut self, overloads: impl IntoIterator<Item = Overload>) {
        self.overloads.extend(overloads);
    }

    fn keep(&mut self, names: &'static str) {
        self.kept.extend(names.split_whitespace());
    }

    /// Sets the range of each vector that is returned, but not by a conversion between types.
    fn set_result_ranges(&mut self, range: ResultRange) {
        for overload in &mut self.overloads {
            if !overload.name.starts_with("to_") || overload.name.contains("x01") {
                overload.range = range;
            }
        }
    }

    pub fn name(&self) -> String {
        format!("work.lcdsim_{}", self.package)
    }

    pub fn declares(&self, name: &str) -> bool {
        self.types.contains(&name) || self.overloads.iter().any(|it| it.name == name)
    }

    /// What takes the place of `ieee.PACKAGE.all` in a use clause.
    pub fn all_names(&self) -> String {
        let mut names = format!("{}.all", self.name());
        for name in &self.kept {
            let _ = write!(names, ", ieee.{}.{}", self.package, designator(name));
        }
        names
    }

    pub fn vhdl(&self) -> String {
        let package = self.package;
        let mut text = format!(
            "library ieee; use ieee.std_logic_1164.all; use work.lcdsim_arithmetic.all;\n\
             package lcdsim_{package} is\n"
        );
        for name in &self.types {
            let _ = writeln!(text, "subtype {name} is ieee.{package}.{name};");
        }
        text.extend(self.overloads.iter().map(|it| it.declaration(package)));
        let _ = writeln!(text, "end;\npackage body lcdsim_{package} is");
        text.extend(self.overloads.iter().map(Overload::body));
        text + "end;\n"
    }

    /// What the IEEE's numeric packages all have for a vector type.
    fn add_arithmetic(&mut self, vector: OperandType, is_2008: bool) {
        for pair in pairs(vector, vector.number()) {
            self.add(family::sums(pair, vector));
            self.add([family::product(pair, vector)]);
            self.add(family::divisions(pair, vector));
            self.add(family::ieee_relations(pair));
            if is_2008 {
                self.add(family::matching_relations(pair, vector.element()));
                self.add(family::extremes(pair, vector));
            }
        }
        let (by_natural, shift) = ([vector, NATURAL], arithmetic_shift(vector));
        self.add(shifts(
            ["shift_left", "shift_right"],
            by_natural,
            ARG_AND_COUNT,
            shift,
        ));
        self.add(shifts(
            ["rotate_left", "rotate_right"],
            by_natural,
            ARG_AND_COUNT,
            "rotated",
        ));
        self.add([
            conversion("resize", [vector, vector], ("new_size", NATURAL)),
            family::to_integer("to_integer", vector),
        ]);
        if is_2008 {
            self.add(family::sums([vector, vector.element()], vector));
            self.add(family::sums([vector.element(), vector], vector));
            self.add(shifts(
                ["sla", "sra"],
                [vector, INTEGER],
                ARG_AND_COUNT,
                shift,
            ));
            self.add([conversion("resize", [vector, vector], ("size_res", vector))]);
            self.add(family::searches(vector));
        }
    }

    fn add_shifts_and_rotations(&mut self, vector: OperandType, parameters: [&str; 2]) {
        self.add(shifts(
            ["sll", "srl"],
            [vector, INTEGER],
            parameters,
            "shifted",
        ));
        self.add(shifts(
            ["rol", "ror"],
            [vector, INTEGER],
            parameters,
            "rotated",
        ));
    }

    fn add_logic(&mut self, vector: OperandType, is_2008: bool) {
        self.add(family::logic([vector, vector]));
        self.add([unary("not", "l", [vector, vector], "inverted")]);
        if is_2008 {
            self.add(family::logic_of_2008(vector));
        }
    }

    /// The signs and `abs` of the Synopsys packages.
    fn add_signs(&mut self, types: [OperandType; 2]) {
        self.add([unary("+", "l", types, "plain")]);
        if types[0].is_signed() {
            self.add([
                unary("-", "l", types, "negated"),
                unary("abs", "l", types, "magnitude"),
            ]);
        }
    }
}

fn numeric(package: &'static str, [unsigned, signed]: [OperandType; 2], is_2008: bool) -> StandIn {
    let mut stand_in = StandIn::new(package);
    stand_in.types = vec!["unsigned", "signed"];
    stand_in.keep("&");
    for (vector, from_integer) in [(unsigned, "to_unsigned"), (signed, "to_signed")] {
        stand_in.add_arithmetic(vector, is_2008);
        stand_in.add_shifts_and_rotations(vector, ARG_AND_COUNT);
        stand_in.add_logic(vector, is_2008);
        // A negative number for `to_unsigned` gives its two's complement, as on an FPGA.
        stand_in.add([conversion(
            from_integer,
            [INTEGER, vector],
            ("size", NATURAL),
        )]);
        if is_2008 {
            stand_in.add([conversion(
                from_integer,
                [INTEGER, vector],
                ("size_res", vector),
            )]);
        }
    }
    stand_in.add([
        unary("-", "arg", [signed, signed], "negated"),
        unary("abs", "arg", [signed, signed], "magnitude"),
    ]);
    if is_2008 {
        stand_in.keep(TEXT_OF_2008);
    }
    if unsigned.is_of_bit {
        stand_in.keep("rising_edge falling_edge");
        return stand_in;
    }
    stand_in.add([LOGIC, unsigned, signed, LOGIC_VECTOR].map(family::std_match));
    stand_in.add([[unsigned; 2], [signed; 2]].map(family::to_01));
    if is_2008 {
        let unresolved = [
            "unresolved_unsigned",
            "unresolved_signed",
            "u_unsigned",
            "u_signed",
        ];
        stand_in.types.extend(unresolved);
        for vector in [unsigned, signed] {
            stand_in.add(family::strippers("s", [vector, vector]));
            stand_in.add([family::is_x(vector)]);
        }
    } else {
        stand_in.add([family::std_match(ULOGIC_VECTOR)]);
    }
    stand_in
}

/// The packages of VHDL-2008 that read a plain vector as unsigned.
fn numeric_unsigned(package: &'static str, vector: OperandType) -> StandIn {
    let mut stand_in = StandIn::new(package);
    stand_in.add_arithmetic(vector, true);
    let mut conversions = "to_stdlogicvector to_std_logic_vector to_slv \
        to_stdulogicvector to_std_ulogic_vector to_sulv";
    if vector.is_of_bit {
        conversions = "to_bitvector to_bit_vector to_bv";
    }
    for name in conversions.split_whitespace() {
        for size in [("size", NATURAL), ("size_res", vector)] {
            stand_in.add([conversion(name, [NATURAL, vector], size)]);
        }
    }
    stand_in
}

fn std_logic_arith(is_2008: bool) -> StandIn {
    let mut stand_in = StandIn::new("std_logic_arith");
    stand_in.types = vec!["unsigned", "signed", "small_int"];
    stand_in.keep("&");
    if is_2008 {
        stand_in.keep("minimum maximum");
    }
    let [unsigned, signed] = [UNSIGNED, SIGNED].map(OperandType::foreign);
    for vector in [unsigned, signed] {
        let mut numbers = pairs(vector, INTEGER).to_vec();
        if vector == signed {
            numbers.extend([[unsigned, signed], [signed, unsigned]]);
        }
        for result in [vector, LOGIC_VECTOR] {
            for &pair in numbers.iter().chain(&[[vector, LOGIC], [LOGIC, vector]]) {
                stand_in.add(family::sums(pair, result));
                if pair.iter().all(|kind| kind.is_vector()) {
                    stand_in.add([family::product(pair, result)]);
                }
            }
            stand_in.add_signs([vector, result]);
        }
        stand_in.add(numbers.into_iter().flat_map(family::synopsys_relations));
        let shift = arithmetic_shift(vector);
        stand_in.add(shifts(
            ["shl", "shr"],
            [vector, unsigned],
            ARG_AND_COUNT,
            shift,
        ));
    }
    let size = ("size", INTEGER);
    for from in [INTEGER, unsigned, signed, LOGIC] {
        stand_in.add([
            family::to_integer("conv_integer", from),
            conversion("conv_unsigned", [from, unsigned], size),
            conversion("conv_signed", [from, signed], size),
            conversion("conv_std_logic_vector", [from, LOGIC_VECTOR], size),
        ]);
    }
    stand_in.add([
        conversion("ext", [LOGIC_VECTOR, LOGIC_VECTOR], size),
        conversion("sxt", [SIGNED_LOGIC_VECTOR, LOGIC_VECTOR], size),
    ]);
    stand_in
}

fn synopsys_vectors(package: &'static str, vector: OperandType) -> StandIn {
    let mut stand_in = StandIn::new(package);
    for pair in pairs(vector, INTEGER) {
        stand_in.add(family::sums(pair, vector));
        stand_in.add(family::synopsys_relations(pair));
    }
    stand_in.add(family::sums([vector, LOGIC], vector));
    stand_in.add(family::sums([LOGIC, vector], vector));
    stand_in.add_signs([vector, vector]);
    let shift = arithmetic_shift(vector);
    stand_in.add(shifts(
        ["shl", "shr"],
        [vector, vector],
        ARG_AND_COUNT,
        shift,
    ));
    stand_in.add([
        family::product([vector, vector], vector),
        family::to_integer("conv_integer", vector),
    ]);
    stand_in
}

/// The types of plain vectors of `std_logic`, which VHDL-2008 makes one.
fn logic_vectors(is_2008: bool) -> &'static [OperandType] {
    if is_2008 {
        &[LOGIC_VECTOR]
    } else {
        &[ULOGIC_VECTOR, LOGIC_VECTOR]
    }
}

fn std_logic_misc(is_2008: bool) -> StandIn {
    let mut stand_in = StandIn::new("std_logic_misc");
    stand_in.keep(
        "strength minomax strength_map strength_map_z drive sense std_logic_vectortobit_vector \
         std_ulogic_vectortobit_vector std_ulogictobit fun_buf3s fun_buf3sl fun_mux2x1 fun_maj23 \
         fun_wiredx",
    );
    let names = [
        "and_reduce",
        "or_reduce",
        "xor_reduce",
        "nand_reduce",
        "nor_reduce",
        "xnor_reduce",
    ];
    for &vector in logic_vectors(is_2008) {
        stand_in.add(family::reductions(names, "arg", vector));
    }
    stand_in
}

fn std_logic_1164(is_2008: bool) -> StandIn {
    let mut stand_in = StandIn::new("std_logic_1164");
    stand_in.kept.extend(&USED_UNNAMED[..9]);
    stand_in.keep(
        "std_ulogic std_logic std_ulogic_vector std_logic_vector x01 x01z ux01 ux01z resolved \
         rising_edge falling_edge = /= < <= > >= &",
    );
    stand_in
        .add(["and", "or", "xor"].map(|name| Overload::of_library(name, &[LOGIC; 2], LOGIC.name)));
    stand_in.add(family::inverted_logic(LOGIC));
    stand_in.add([
        Overload::of_library("not", &[LOGIC], LOGIC.name),
        Overload::new("to_stdulogic", &[("b", BIT)], LOGIC.name, BIT.read("b")),
        family::to_bit("to_bit", [LOGIC, BIT]),
        family::is_x(LOGIC),
    ]);
    // The library's own conversion of a literal may be a choice.
    stand_in.add([
        Overload::of_library("to_stdlogicvector", &[BIT_VECTOR], LOGIC_VECTOR.name),
        unary(
            "to_stdlogicvector",
            "s",
            [ULOGIC_VECTOR, LOGIC_VECTOR],
            "plain",
        ),
    ]);
    let mut conversions = vec!["to_stdulogicvector"];
    if is_2008 {
        conversions.extend([
            "to_slv",
            "to_std_logic_vector",
            "to_sulv",
            "to_std_ulogic_vector",
        ]);
    }
    for name in conversions {
        stand_in.add([
            unary(name, "b", [BIT_VECTOR, ULOGIC_VECTOR], "plain"),
            unary(name, "s", [LOGIC_VECTOR, ULOGIC_VECTOR], "plain"),
        ]);
    }
    stand_in.add(family::strippers("s", [LOGIC, LOGIC]));
    stand_in.add(family::strippers("b", [BIT, LOGIC]));
    for &vector in logic_vectors(is_2008) {
        stand_in.add_logic(vector, is_2008);
        stand_in.add(family::strippers("s", [vector, vector]));
        stand_in.add(family::strippers("b", [BIT_VECTOR, vector]));
        stand_in.add([
            family::to_bit("to_bitvector", [vector, BIT_VECTOR]),
            family::is_x(vector),
        ]);
    }
    if is_2008 {
        stand_in.keep(TEXT_OF_2008);
        stand_in.keep("?? ?= ?/= ?< ?<= ?> ?>= minimum maximum");
        stand_in.add_shifts_and_rotations(LOGIC_VECTOR, ["l", "r"]);
        let types = [LOGIC_VECTOR, BIT_VECTOR];
        stand_in.add(["to_bv", "to_bit_vector"].map(|name| family::to_bit(name, types)));
        for (vector, bit) in [(LOGIC_VECTOR, LOGIC), (BIT_VECTOR, BIT)] {
            stand_in.add([[vector, LOGIC_VECTOR], [bit, LOGIC]].map(family::to_01));
        }
    }
    stand_in.set_result_ranges(ResultRange::FromOne);
    stand_in
}

fn standard(names: &DesignNames, is_2008: bool, has_varying_power: bool) -> StandIn {
    let mut stand_in = StandIn::new(STANDARD);
    let magnitude = "larger(l, -l)".into();
    stand_in.add([
        Overload::new("abs", &[("l", INTEGER)], "integer", magnitude),
        Overload::new("+", &[("l", INTEGER)], "integer", "l".into()),
    ]);
    for (name, position) in [
        ("character", "character'pos"),
        ("boolean", "boolean_pos"),
        ("bit", "bit_pos"),
        ("std_ulogic", "std_ulogic_pos"),
    ] {
        let less = format!("({position}(l) < {position}(r))");
        let greater = format!("({position}(r) < {position}(l))");
        stand_in.add(family::orderings(
            OperandType::new(name, Reading::Other),
            &less,
            &greater,
        ));
    }
    stand_in.add(family::inverted_logic(BIT));
    stand_in.add(family::inverted_logic(OperandType::new(
        "boolean",
        Reading::Other,
    )));
    if is_2008 {
        stand_in.add(family::scalar_matching());
    }
    if has_varying_power {
        let power = "power(l, r)".into();
        stand_in.add([Overload::binary("**", [INTEGER, INTEGER], "integer", power)]);
    }
    if names.mentions("bit_vector") {
        stand_in.add_logic(BIT_VECTOR, is_2008);
    }
    stand_in
}

/// The predefined operators of plain vectors that a package such as `std_logic_unsigned` may hide.
fn orderings(names: &DesignNames, is_2008: bool) -> StandIn {
    let mut stand_in = StandIn::new(ORDERINGS);
    let mut vectors = logic_vectors(is_2008).to_vec();
    if names.mentions("bit_vector") {
        vectors.push(BIT_VECTOR);
        stand_in.add_shifts_and_rotations(BIT_VECTOR, ["l", "r"]);
        let by_integer = [BIT_VECTOR, INTEGER];
        stand_in.add(shifts(
            ["sla", "sra"],
            by_integer,
            ["l", "r"],
            "shifted_with_ends",
        ));
    }
    for vector in vectors {
        stand_in.add(family::array_orderings(
            vector,
            &vector.read("l"),
            &vector.read("r"),
        ));
        if is_2008 {
            let mut matching = family::matching_relations([vector, vector], vector.element());
            matching.truncate(2);
            stand_in.add(matching);
        }
    }
    let string = OperandType::new("string", Reading::Other);
    stand_in.add(family::array_orderings(
        string,
        "of_string(l)",
        "of_string(r)",
    ));
    stand_in
}
