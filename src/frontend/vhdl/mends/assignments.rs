//! Keeps GHDL 2.0 from losing an assignment.
//!
//! It holds assignments in a table that doubles when it is full. If that happens while a bit in the
//! middle of a vector is assigned, the assignment is made in the old table. So the outermost
//! architecture, which is synthesised first, is given enough assignments to grow the table to a size
//! that no design which lcdsim accepts is likely to fill. They leave no gates behind.

use super::tokens::Token;
use crate::text::edit::Edit;

/// The table then has 131,072 places.
const ASSIGNMENTS: u32 = 66_000;

/// `tokens` end with the outermost architecture.
pub fn grow_table(tokens: &[Token]) -> Option<Edit> {
    let end = tokens.iter().rfind(|token| token.text == "end")?;
    let block = format!(
        "lcdsim_room : block signal lcdsim_low : bit; begin lcdsim_low <= '0'; \
         process (lcdsim_low) variable lcdsim_copy : bit; begin \
         for i in 1 to {ASSIGNMENTS} loop lcdsim_copy := lcdsim_low; end loop; \
         end process; end block; "
    );
    Some(Edit::insert(end.range.start, block))
}
