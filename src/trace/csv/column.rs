//! How a column writes its levels: as 0 and 1, or as the number on a bus.

use crate::circuit::Selection;
use crate::model::Level;

#[derive(Clone, Copy)]
pub(super) struct ColumnFormat {
    pub width: usize,
    /// The radix of numbers with no prefix.
    radix: u32,
}

/// What the values of a column have looked like.
#[derive(Clone, Default)]
pub(super) struct ColumnStatistics {
    /// The number of values that could be a level or a bus's number, less the number that could
    /// not. A value that could not is an error only in a pin's column.
    logic_majority: i64,
    /// The first value that is not one bit, and whether another has followed. One alone is more
    /// likely a typing error than a bus.
    first_wide: Option<Vec<u8>>,
    is_bus: bool,
    /// The most digits in a number with no prefix. The next three fields are also about such
    /// numbers.
    max_digits: usize,
    highest_digit: u32,
    has_leading_zero: bool,
    largest_as_hex: u64,
    largest_with_prefix: u64,
}

impl ColumnStatistics {
    pub(super) fn add(&mut self, field: &[u8]) {
        let field = without_zero_fraction(field);
        if field.is_empty() {
            return;
        }
        if single_level(field).is_some() {
            self.logic_majority += 1;
            self.has_leading_zero |= field.len() > 1 && field[0] == b'0';
            return;
        }
        let (digits, prefix) = without_prefix(field);
        let value = number(digits, prefix.unwrap_or(16));
        self.logic_majority += if value.is_some() { 1 } else { -1 };
        let Some(value) = value else { return };
        self.is_bus |= *self.first_wide.get_or_insert_with(|| field.to_vec()) != field;
        if prefix.is_some() {
            self.largest_with_prefix = self.largest_with_prefix.max(value);
            return;
        }
        self.max_digits = self.max_digits.max(digits.len());
        for &digit in digits {
            if let Some(digit) = char::from(digit).to_digit(16) {
                self.highest_digit = self.highest_digit.max(digit);
            }
        }
        self.has_leading_zero |= digits.len() > 1 && digits[0] == b'0';
        self.largest_as_hex = self.largest_as_hex.max(value);
    }

    /// Returns `None` if the column holds no logic levels. A range in the column's `name` gives its
    /// width, and otherwise its largest value does.
    pub(super) fn column(&self, name: &str, stated_radix: Option<u32>) -> Option<ColumnFormat> {
        let radix = stated_radix.unwrap_or(match self.highest_digit {
            ..2 if self.max_digits >= 4 => 2,
            ..10 if !self.has_leading_zero => 10,
            _ => 16,
        });
        let largest = number(format!("{:x}", self.largest_as_hex).as_bytes(), radix)
            .unwrap_or(0)
            .max(self.largest_with_prefix);
        let mut width = 1;
        if self.is_bus && largest > 1 {
            width = (largest.ilog2() as usize + 1).next_power_of_two().max(4);
        }
        if let Ok(Selection {
            part: Some(range), ..
        }) = name.parse()
            && range.width() > 1
        {
            width = range.width();
        }
        if self.logic_majority <= 0 || width > 64 {
            return None;
        }
        Some(ColumnFormat { width, radix })
    }
}

impl ColumnFormat {
    /// Writes `field` to `levels` with one character for each bit, from the left. Returns whether
    /// it is a value of this column.
    pub(super) fn read(self, field: &[u8], levels: &mut Vec<u8>) -> bool {
        let field = without_zero_fraction(field);
        levels.clear();
        if let Some(level) = single_level(field) {
            levels.push(level);
        } else if field.len() == self.width
            && field.iter().all(|symbol| b"01xXzZ".contains(symbol))
            && self.radix == 2
        {
            levels.extend(field);
        } else {
            let (digits, prefix) = without_prefix(field);
            let value = match number(digits, prefix.unwrap_or(self.radix)) {
                Some(value) if value >> (self.width - 1) <= 1 => value,
                _ => return false,
            };
            levels.extend(
                (0..self.width)
                    .rev()
                    .map(|bit| b'0' + (value >> bit & 1) as u8),
            );
        }
        true
    }
}

/// The level of a field that is a single bit, or that has every bit unknown or floating.
fn single_level(field: &[u8]) -> Option<u8> {
    let &first = field.first()?;
    let level = Level::from_char(first.into())?;
    if field.len() == 1 || (level != Level::High && field.iter().all(|&symbol| symbol == first)) {
        Some(first)
    } else {
        None
    }
}

/// Spreadsheets and scripts write 1 as `1.0`.
fn without_zero_fraction(field: &[u8]) -> &[u8] {
    match field.iter().rposition(|&byte| byte != b'0') {
        Some(mark) if matches!(field[mark], b'.' | b',') => &field[..mark],
        _ => field,
    }
}

fn without_prefix(field: &[u8]) -> (&[u8], Option<u32>) {
    match field {
        [b'0', b'x' | b'X', digits @ ..] | [b'h', digits @ ..] => (digits, Some(16)),
        // With fewer digits, the field is a hexadecimal number with a B in it.
        [b'0', b'b', digits @ ..] | [b'b', digits @ ..] if digits.len() >= 4 => (digits, Some(2)),
        _ => (field, None),
    }
}

fn number(digits: &[u8], radix: u32) -> Option<u64> {
    u64::from_str_radix(str::from_utf8(digits).ok()?, radix).ok()
}
