//! What a reset's name says of the level at which the board holds it.

use crate::infer::names::Name;

const BUTTON_WORDS: [&str; 8] = ["key", "btn", "but", "boton", "botao", "pb", "push", "puls"];

/// Whether an input called `name` should rest high, where the name says.
pub fn rests_high_by_name(name: &str) -> Option<bool> {
    let name = Name::new(name);
    // Terasic's `KEY`, and Digilent's `ck_rst` and `btnCpuReset`.
    let is_known_button =
        name.is_plain_key() || name.words == ["ck", "rst"] || name.words == ["btn", "cpu", "reset"];
    // In `btn_reset_l`, the letter may as well mean "left".
    let has_low_ending = name.says_reset() && name.has(&["b", "l", "low"]) && !name.has(&["btn"]);
    if name.is_active_low() || is_known_button || has_low_ending {
        Some(true)
    } else if name.says_reset() && name.has(&["h", "high"]) {
        Some(false)
    } else {
        None
    }
}

/// Whether `name` is neither a reset's nor a button's, so that the input may stay at either level, as
/// a slide switch does.
pub fn may_be_a_switch(name: &str) -> bool {
    let name = Name::new(name);
    let is_button = |word: &String| BUTTON_WORDS.iter().any(|start| word.starts_with(start));
    name.reset_likeness() == 0 && !name.words.iter().any(is_button)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_may_say_where_a_reset_rests() {
        for name in [
            "rst_n",
            "CPU_RESETN",
            "nRst",
            "reset_l",
            "iKEY",
            "KEY0",
            "ck_rst",
        ] {
            assert_eq!(rests_high_by_name(name), Some(true), "{name}");
        }
        for name in ["rst", "reset", "btnL", "key_clear", "sw"] {
            assert_eq!(rests_high_by_name(name), None, "{name}");
        }
        assert_eq!(rests_high_by_name("Reset_h"), Some(false));
    }
}
