//! Templates for indices and slices that vary, in vectors and tables with seeded bounds.

use crate::random::Random;

/// One dimension of an array.
#[derive(Clone, Copy)]
struct Bounds {
    low: i64,
    high: i64,
    ascends: bool,
}

impl Bounds {
    fn new(length: i64, lows: &[i64], random: &mut Random) -> Self {
        let low = random.pick(lows);
        Self {
            low,
            high: low + length - 1,
            ascends: random.one_in(2),
        }
    }

    fn of_table(random: &mut Random) -> Self {
        let length = random.pick(&[2, 3, 4, 5, 6, 9]);
        Self::new(length, &[0, 0, 1, 7, -2], random)
    }

    /// `low` to `high`, in this dimension's direction.
    fn range(self, low: &str, high: &str) -> String {
        if self.ascends {
            format!("{low} to {high}")
        } else {
            format!("{high} downto {low}")
        }
    }

    fn whole(self) -> String {
        self.range(&self.low.to_string(), &self.high.to_string())
    }

    /// A placeholder for an index into all of the dimension, or only into its start.
    fn index(self, random: &mut Random) -> String {
        let high = random.pick(&[self.high, self.high, self.low + 1]);
        format!("{{{}..{high}}}", self.low)
    }

    fn aggregate(self, mut element: impl FnMut() -> String) -> String {
        let elements: Vec<_> = (self.low..=self.high).map(|_| element()).collect();
        format!("({})", elements.join(", "))
    }
}

pub fn templates(random: &mut Random) -> Vec<String> {
    let mut templates = Vec::new();
    for _ in 0..3 {
        templates.extend(tables(random));
        templates.extend(slices(random));
    }
    templates
}

fn bits(count: i64, random: &mut Random) -> String {
    let bits: String = (0..count).map(|_| random.pick(&['0', '1'])).collect();
    format!("\"{bits}\"")
}

/// Reads of a constant table, and writes to a variable one, in each shape.
fn tables(random: &mut Random) -> Vec<String> {
    let [rows, columns] = [(); 2].map(|()| Bounds::of_table(random));
    let (all_rows, all_columns) = (rows.whole(), columns.whole());
    let (row, column) = (rows.index(random), columns.index(random));
    let width = random.pick(&[1, 5, 8]);
    let element = format!("unsigned({} downto 0)", width - 1);
    let list = rows.aggregate(|| bits(width, random));
    let grid = rows.aggregate(|| columns.aggregate(|| bits(width, random)));
    let numbers = rows.aggregate(|| columns.aggregate(|| format!("{} - 9", random.below(99))));
    let shapes = [
        (
            format!("type t{{#}} is array ({all_rows}) of {element};"),
            &list,
            format!("({row})"),
            bits(width, random),
        ),
        (
            format!("type t{{#}} is array ({all_rows}, {all_columns}) of {element};"),
            &grid,
            format!("({row}, {column})"),
            bits(width, random),
        ),
        (
            format!(
                "type r{{#}} is array ({all_columns}) of {element}; \
                 type t{{#}} is array ({all_rows}) of r{{#}};"
            ),
            &grid,
            format!("({row})({column})"),
            bits(width, random),
        ),
        (
            format!("type t{{#}} is array ({all_rows}, {all_columns}) of integer range -9 to 99;"),
            &numbers,
            format!("({row}, {column})"),
            "{-9..99}".into(),
        ),
    ];
    let mut templates = Vec::new();
    for (types, contents, index, value) in shapes {
        templates.push(format!(
            "{types} constant a{{#}} : t{{#}} := {contents}; $ $ a{{#}}{index}"
        ));
        templates.push(format!(
            "{types} variable a{{#}} : t{{#}}; $ a{{#}} := {contents}; a{{#}}{index} := {value}; \
             $ a{{#}}{index}"
        ));
    }
    let line = rows.aggregate(|| bits(5, random));
    templates.push(format!(
        "type t{{#}} is array ({all_rows}) of string(1 to 5); constant a{{#}} : t{{#}} := {line}; \
         $ $ character'pos(a{{#}}({row})({{1..5}}))"
    ));
    for (index_type, index) in [("boolean", "{O}"), ("bit", "{T}")] {
        templates.push(format!(
            "type t{{#}} is array ({index_type}) of integer; constant a{{#}} : t{{#}} := (7, -3); \
             $ $ a{{#}}({index})"
        ));
    }
    let by_colour = Bounds::new(5, &[0], random).aggregate(|| bits(width, random));
    templates.push(format!(
        "type t{{#}} is array (colour) of {element}; constant a{{#}} : t{{#}} := {by_colour}; \
         $ $ a{{#}}({{E}})"
    ));
    templates
}

/// Reads and writes of a bit and of a slice, with each way to compute the bounds.
fn slices(random: &mut Random) -> Vec<String> {
    let length = random.pick(&[40, 64, 100]);
    let vector = Bounds::new(length, &[0, 0, 1, 8], random);
    let Bounds { low, high, .. } = vector;
    let declaration = format!("variable a{{#}} : unsigned({});", vector.whole());
    let start = format!("a{{#}} := {};", bits(length, random));
    let index = vector.index(random);
    let mut templates = vec![
        format!("{declaration} $ {start} $ a{{#}}({index})"),
        format!("{declaration} $ {start} a{{#}}({index}) := {{L}}; $ a{{#}}"),
    ];
    let last = random.pick(&[3, 7, length / 4 - 1]);
    let lowest_bits = [
        (format!("{{0..{last}}}"), format!("% * 4 + {low}")),
        (format!("{{0..{last}}}"), format!("{} - 4 * %", high - 3)),
        (format!("{{1..{last}}}"), format!("(% - 1) * 4 + {low}")),
        ("{0..7}".into(), format!("% + {}", low + 5)),
        ("{0..7}".into(), format!("% * 3 + {}", low + 13)),
        ("{0..99}".into(), format!("(% mod 4) * 4 + {}", low + 8)),
        ("{U4}".into(), format!("to_integer(%) * 2 + {}", low + 6)),
        ("{U4}".into(), format!("{} - to_integer(%)", high - 3)),
    ];
    for (operand, lowest) in lowest_bits {
        let range = vector.range(&lowest, &format!("{lowest} + 3"));
        let range = range.replacen('%', &operand, 1).replace('%', "{@}");
        let slice = format!("a{{#}}({range})");
        let read = random.pick(&[
            "not %",
            "% + 1",
            "% > 5",
            "resize(%, 6)",
            "to_integer(%)",
            "signed(%) < 0",
        ]);
        let read = read.replace('%', &slice);
        templates.push(format!("{declaration} $ {start} $ {read}"));
        templates.push(format!(
            "{declaration} $ {start} {slice} := to_unsigned({{0..15}}, 4); $ a{{#}}"
        ));
    }
    templates
}
