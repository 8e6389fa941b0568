//! Each kind of operator, for any types of operand, in terms of `tb/ghdl/arithmetic.vhd`.
//!
//! The results are those that the packages define, quirks included: the Synopsys packages cut an
//! integer down to the vector's length before they compare, and the IEEE's do not.

use super::overloads::{BIT, INTEGER, LOGIC, NATURAL, OperandType, Overload, Reading};

type Pair = [OperandType; 2];

const RELATIONS: [&str; 6] = ["=", "/=", "<", "<=", ">", ">="];
const MATCHING: [&str; 6] = ["?=", "?/=", "?<", "?<=", "?>", "?>="];

/// Each logic operator, what it is made from, and whether that is then inverted.
const LOGIC_OPERATORS: [(&str, &str, bool); 6] = [
    ("and", "and", false),
    ("or", "or", false),
    ("xor", "xor", false),
    ("nand", "and", true),
    ("nor", "or", true),
    ("xnor", "xor", true),
];

/// The bits that each operand takes. A scalar takes as many as the vector beside it, and an
/// unsigned vector one more if that is signed.
fn sizes([l, r]: Pair) -> [String; 2] {
    let size = |own: OperandType, name: &str, other: OperandType, other_name: &str| match (
        own.reading,
        other.reading,
    ) {
        (Reading::Unsigned, Reading::Signed) => format!("{name}_word'length + 1"),
        _ if own.is_vector() => format!("{name}_word'length"),
        _ => format!("{other_name}_word'length"),
    };
    [size(l, "l", r, "r"), size(r, "r", l, "l")]
}

fn common_size(pair: Pair) -> String {
    let [l, r] = sizes(pair);
    if l == r {
        l
    } else {
        format!("larger({l}, {r})")
    }
}

/// The common size, with room for all of an integer.
fn lossless_size(pair: Pair) -> String {
    let size = common_size(pair);
    if pair.contains(&INTEGER) {
        format!("larger({size}, 32)")
    } else if pair.contains(&NATURAL) {
        format!("larger({size}, 31)")
    } else {
        size
    }
}

fn both_sized([l, r]: Pair, size: &str) -> [String; 2] {
    [l.sized("l", size), r.sized("r", size)]
}

fn has_signed_vector(pair: Pair) -> bool {
    pair.iter().any(|kind| kind.reading == Reading::Signed)
}

/// The function that tells whether one word is less than another.
fn less_for(pair: Pair) -> &'static str {
    if has_signed_vector(pair) {
        "is_signed_less"
    } else {
        "is_unsigned_less"
    }
}

/// A vector with another, and with `scalar` on either side.
pub fn pairs(vector: OperandType, scalar: OperandType) -> [Pair; 3] {
    [[vector, vector], [vector, scalar], [scalar, vector]]
}

pub fn sums(pair: Pair, result: OperandType) -> [Overload; 2] {
    let [l, r] = both_sized(pair, &common_size(pair));
    [("+", "sum"), ("-", "difference")].map(|(name, function)| {
        let value = result.made_from(&format!("{function}({l}, {r})"));
        Overload::binary(name, pair, result.name, value)
    })
}

pub fn product(pair: Pair, result: OperandType) -> Overload {
    let [l_size, r_size] = sizes(pair);
    let [l, r] = [pair[0].sized("l", &l_size), pair[1].sized("r", &r_size)];
    let value = if has_signed_vector(pair) {
        let size = format!("{l_size} + {r_size}");
        format!("low_product(sign_extended({l}, {size}), sign_extended({r}, {size}))")
    } else {
        format!("product({l}, {r})")
    };
    Overload::binary("*", pair, result.name, result.made_from(&value))
}

pub fn divisions(pair: Pair, result: OperandType) -> [Overload; 3] {
    let [l, r] = both_sized(pair, &lossless_size(pair));
    let [l_size, r_size] = sizes(pair);
    let values = if result.is_signed() {
        let quotient = if pair[1] == INTEGER {
            format!("quotient_by_integer({}, r)", result.read("l"))
        } else if pair[0] == INTEGER {
            format!("quotient_of_integer(l, {})", result.read("r"))
        } else {
            format!("zero_extended(signed_quotient({l}, {r}), {l_size})")
        };
        [
            ("/", quotient),
            (
                "rem",
                format!("with_sign_kept(signed_remainder({l}, {r}), {r_size})"),
            ),
            (
                "mod",
                format!("with_sign_kept(signed_modulus({l}, {r}), {r_size})"),
            ),
        ]
    } else {
        let remainder = format!("zero_extended(unsigned_remainder({l}, {r}), {r_size})");
        [
            (
                "/",
                format!("zero_extended(unsigned_quotient({l}, {r}), {l_size})"),
            ),
            ("rem", remainder.clone()),
            ("mod", remainder),
        ]
    };
    values.map(|(name, value)| Overload::binary(name, pair, result.name, result.made_from(&value)))
}

/// The conditions for [`RELATIONS`], in its order.
fn conditions(equal: &str, less: &str, greater: &str) -> [String; 6] {
    [
        equal.into(),
        format!("not {equal}"),
        less.into(),
        format!("not {greater}"),
        greater.into(),
        format!("not {less}"),
    ]
}

fn relations(pair: Pair, conditions: [String; 6]) -> Vec<Overload> {
    let named = RELATIONS.into_iter().zip(conditions);
    named
        .map(|(name, condition)| Overload::binary(name, pair, "boolean", condition))
        .collect()
}

fn compared(pair: Pair, size: &str) -> [String; 6] {
    let ([l, r], less) = (both_sized(pair, size), less_for(pair));
    conditions(
        &format!("is_equal({l}, {r})"),
        &format!("{less}({l}, {r})"),
        &format!("{less}({r}, {l})"),
    )
}

pub fn ieee_relations(pair: Pair) -> Vec<Overload> {
    relations(pair, compared(pair, &lossless_size(pair)))
}

pub fn synopsys_relations(pair: Pair) -> Vec<Overload> {
    let size = common_size(pair);
    if has_signed_vector(pair) || !pair.contains(&INTEGER) {
        return relations(pair, compared(pair, &size));
    }
    // The integer keeps one bit more than the vector has, as its sign. That bit is tested apart, so
    // that a counter and a constant make one unsigned comparison.
    let [l, r] = both_sized(pair, &format!("{size} + 1"));
    let less = |a: &str, b: &str, a_is_integer: bool| {
        if a_is_integer {
            format!("(is_negative({a}) or is_unsigned_less({a}, {b}))")
        } else {
            format!("(not is_negative({b}) and is_unsigned_less({a}, {b}))")
        }
    };
    let equal = format!("is_equal({l}, {r})");
    let [l_is_integer, r_is_integer] = pair.map(|kind| kind == INTEGER);
    relations(
        pair,
        conditions(
            &equal,
            &less(&l, &r, l_is_integer),
            &less(&r, &l, r_is_integer),
        ),
    )
}

/// `?=` and the like. Those of `std_ulogic` cut an integer down to the vector's length.
pub fn matching_relations(pair: Pair, element: OperandType) -> Vec<Overload> {
    let (size, convert) = if element.is_of_bit {
        (lossless_size(pair), "as_bit")
    } else {
        (common_size(pair), "as_logic")
    };
    let mut tests = compared(pair, &size);
    if !element.is_of_bit && pair[0] == pair[1] {
        let is_signed = pair[0].is_signed();
        let [l, r] = ["l", "r"].map(|name| format!("padded({name}_word, {size}, {is_signed})"));
        tests[0] = format!("matches({l}, {r})");
        tests[1] = format!("not matches({l}, {r})");
    }
    let named = MATCHING.into_iter().zip(tests);
    named
        .map(|(name, test)| {
            Overload::binary(name, pair, element.name, format!("{convert}({test})"))
        })
        .collect()
}

/// `?=` and the like of `std_ulogic`, which GHDL 2.0 lacks for constants.
pub fn scalar_matching() -> Vec<Overload> {
    let tests = conditions(
        "matches(of_bit(l, 1), of_bit(r, 1))",
        "(((not l) and r) = '1')",
        "((l and not r) = '1')",
    );
    let named = MATCHING.into_iter().zip(tests);
    named
        .map(|(name, test)| {
            Overload::binary(name, [LOGIC; 2], LOGIC.name, format!("as_logic({test})"))
        })
        .collect()
}

pub fn extremes(pair: Pair, result: OperandType) -> [Overload; 2] {
    let ([l, r], less) = (both_sized(pair, &common_size(pair)), less_for(pair));
    let tests = [
        ("minimum", format!("{less}({l}, {r})")),
        ("maximum", format!("{less}({r}, {l})")),
    ];
    tests.map(|(name, test)| {
        let value = result.made_from(&format!("chosen({test}, {l}, {r})"));
        Overload::binary(name, pair, result.name, value)
    })
}

/// The predefined `<`, `<=`, `>` and `>=` of a type, from the conditions for `<` and `>`.
pub fn orderings(kind: OperandType, less: &str, greater: &str) -> Vec<Overload> {
    let mut overloads = relations([kind, kind], conditions("", less, greater));
    overloads.retain(|overload| !matches!(overload.name, "=" | "/="));
    overloads
}

/// `l` and `r` are the operands as words.
pub fn array_orderings(array: OperandType, l: &str, r: &str) -> Vec<Overload> {
    let less = format!("sorts_before({l}, {r})");
    orderings(array, &less, &format!("sorts_before({r}, {l})"))
}

/// A function of one vector, called `parameter`, that `function` computes on its word.
pub fn unary(
    name: &'static str,
    parameter: &str,
    [operand, result]: Pair,
    function: &str,
) -> Overload {
    let value = result.made_from(&format!("{function}({})", operand.read(parameter)));
    let parameters = [(parameter, operand)];
    Overload::new(name, &parameters, result.name, value)
}

/// The six logic operators, between vectors or between a vector and a bit.
pub fn logic(pair: Pair) -> Vec<Overload> {
    let [l, r] = [(pair[0], "l", "r"), (pair[1], "r", "l")].map(|(kind, name, other)| {
        if kind.is_vector() {
            kind.read(name)
        } else {
            format!("spread({}, {other}_word'length)", kind.read(name))
        }
    });
    let result = if pair[0].is_vector() {
        pair[0]
    } else {
        pair[1]
    };
    let mut overloads = Vec::new();
    for (name, base, is_inverted) in LOGIC_OPERATORS {
        let value = inverted_if(is_inverted, format!("bitwise_{base}({l}, {r})"));
        overloads.push(Overload::binary(
            name,
            pair,
            result.name,
            result.made_from(&value),
        ));
    }
    overloads
}

/// `nand`, `nor` and `xnor` of a type of one bit, which GHDL lacks for constants.
pub fn inverted_logic(kind: OperandType) -> [Overload; 3] {
    [("nand", "and"), ("nor", "or"), ("xnor", "xor")].map(|(name, base)| {
        Overload::binary(name, [kind; 2], kind.name, format!("not (l {base} r)"))
    })
}

/// The six reductions. `names` are in the order of [`LOGIC_OPERATORS`].
pub fn reductions(names: [&'static str; 6], parameter: &str, vector: OperandType) -> Vec<Overload> {
    let parameters = [(parameter, vector)];
    let element = vector.element();
    let mut overloads = Vec::new();
    for (name, (_, base, is_inverted)) in names.into_iter().zip(LOGIC_OPERATORS) {
        let value = inverted_if(
            is_inverted,
            format!("reduced_{base}({})", vector.read(parameter)),
        );
        overloads.push(Overload::new(
            name,
            &parameters,
            element.name,
            element.made_from(&value),
        ));
    }
    overloads
}

pub fn logic_names() -> [&'static str; 6] {
    LOGIC_OPERATORS.map(|(name, ..)| name)
}

/// What VHDL-2008 adds to the logic operators of a vector.
pub fn logic_of_2008(vector: OperandType) -> Vec<Overload> {
    let mut overloads = reductions(logic_names(), "l", vector);
    overloads.extend(logic([vector, vector.element()]));
    overloads.extend(logic([vector.element(), vector]));
    overloads
}

fn inverted_if(is_inverted: bool, value: String) -> String {
    if is_inverted {
        format!("inverted({value})")
    } else {
        value
    }
}

/// A move to the left and the same move to the right. `parameters` name the vector and the count.
pub fn shifts(
    [left, right]: [&'static str; 2],
    [vector, count]: Pair,
    parameters: [&str; 2],
    function: &str,
) -> [Overload; 2] {
    let [bits, places] = parameters;
    let parameters = [(bits, vector), (places, count)];
    let places = if count.is_vector() {
        format!("as_natural({})", count.read(places))
    } else {
        places.into()
    };
    [(left, ""), (right, "-")].map(|(name, sign)| {
        let value = format!("{function}({}, {sign}{places})", vector.read(bits));
        Overload::new(name, &parameters, vector.name, vector.made_from(&value))
    })
}

/// The shift that keeps a vector's sign, if it has one.
pub fn arithmetic_shift(vector: OperandType) -> &'static str {
    if vector.is_signed() {
        "shifted_with_sign"
    } else {
        "shifted"
    }
}

/// A conversion of `arg` to a vector, whose length is the parameter `size` or that of `size`.
pub fn conversion(name: &'static str, [from, to]: Pair, size: (&str, OperandType)) -> Overload {
    let (size_name, size_type) = size;
    let parameters = [("arg", from), size];
    let length = if size_type.is_vector() {
        format!("{size_name}_word'length")
    } else {
        size_name.into()
    };
    let value = if name == "resize" && from.is_signed() {
        format!("with_sign_kept({}, {length})", from.read("arg"))
    } else {
        from.sized("arg", &length)
    };
    Overload::new(name, &parameters, to.name, to.made_from(&value))
}

pub fn to_integer(name: &'static str, from: OperandType) -> Overload {
    let value = match from.reading {
        Reading::Unsigned => format!("as_natural({})", from.read("arg")),
        Reading::Signed => format!("as_integer({})", from.read("arg")),
        Reading::Bit => "as_natural(of_bit(arg, 1))".into(),
        _ => "arg".into(),
    };
    Overload::new(name, &[("arg", from)], "integer", value)
}

pub fn searches(vector: OperandType) -> [Overload; 2] {
    let element = vector.element();
    let parameters = [("arg", vector), ("y", element)];
    [("find_leftmost", true), ("find_rightmost", false)].map(|(name, is_first)| {
        let (bits, bit) = (vector.read("arg"), element.read("y"));
        let value = format!("index_of({bits}, {bit}, arg'left, arg'right, {is_first})");
        Overload::new(name, &parameters, "integer", value)
    })
}

/// `to_x01` and its relatives, from a bit or a vector called `parameter`.
pub fn strippers(parameter: &str, [from, to]: Pair) -> [Overload; 3] {
    let parameters = [(parameter, from)];
    [("to_x01", 'X'), ("to_x01z", 'Z'), ("to_ux01", 'U')].map(|(name, kept)| {
        let value = format!("stripped({}, '{kept}')", as_word(from, parameter));
        Overload::new(name, &parameters, to.name, from_word(to, &value))
    })
}

pub fn to_01([from, to]: Pair) -> Overload {
    let parameters = [("s", from), ("xmap", LOGIC)];
    let value = format!("levels_or({}, xmap)", as_word(from, "s"));
    Overload::new("to_01", &parameters, to.name, from_word(to, &value))
}

pub fn is_x(kind: OperandType) -> Overload {
    let value = format!("has_unknown({})", as_word(kind, "s"));
    Overload::new("is_x", &[("s", kind)], "boolean", value)
}

pub fn std_match(kind: OperandType) -> Overload {
    let value = format!("matches({}, {})", as_word(kind, "l"), as_word(kind, "r"));
    Overload::binary("std_match", [kind, kind], "boolean", value)
}

/// A vector, or a single bit, as a word.
fn as_word(kind: OperandType, value: &str) -> String {
    if kind.is_vector() {
        kind.read(value)
    } else {
        kind.sized(value, "1")
    }
}

fn from_word(kind: OperandType, value: &str) -> String {
    if kind.is_vector() {
        kind.made_from(value)
    } else {
        kind.made_from(&format!("only_bit({value})"))
    }
}

pub fn to_bit(name: &'static str, [from, to]: Pair) -> Overload {
    let parameters = [("s", from), ("xmap", BIT)];
    let value = format!("unknowns_as({}, as_logic(xmap))", as_word(from, "s"));
    Overload::new(name, &parameters, to.name, from_word(to, &value))
}
