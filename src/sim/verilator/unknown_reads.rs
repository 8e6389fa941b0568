//! Has the Verilated design say when it first takes an X. A run that takes none need not be repeated
//! with other values.
//!
//! Verilator keeps the value of each X in a variable of its own, and `tb/verilator/unknown.cpp` has the
//! macro that goes around each read of one.

/// What the name of such a variable holds.
const VARIABLE_MARK: &str = "__Vxrand";
/// What the names of the functions that make those values hold.
const MAKER_MARK: &str = "_RAND_RESET_";
const ALWAYS_TAKEN: &str = "static const bool lcdsim_unwatched = lcdsim_take_unknown();\n";

/// `code` with each read marked. Code in an unknown form counts as taking an X at once.
pub(super) fn marked(code: &str) -> String {
    let mut marked = String::with_capacity(code.len());
    let mut rest = code;
    while let Some(mark) = rest.find(VARIABLE_MARK) {
        let is_in_name = |it: char| it.is_ascii_alphanumeric() || it == '_';
        let mut before = rest[..mark].trim_end_matches(is_in_name);
        while let Some(owner) = before.strip_suffix("->").or(before.strip_suffix('.')) {
            before = owner.trim_end_matches(is_in_name);
        }
        let after = rest[mark..].trim_start_matches(is_in_name);
        let variable = &rest[before.len()..rest.len() - after.len()];
        if !variable.starts_with("vlS") {
            return format!("{ALWAYS_TAKEN}{code}");
        }
        marked += before;
        if after.trim_start().starts_with("= ") {
            marked += variable;
        } else {
            marked += &format!("LCDSIM_TAKEN({variable})");
        }
        rest = after;
    }
    let mut statements = code.split(';');
    if statements.any(|it| it.contains(MAKER_MARK) && !it.contains(VARIABLE_MARK)) {
        return format!("{ALWAYS_TAKEN}{code}");
    }
    marked + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_are_marked_and_unknown_forms_count_as_taken() {
        let made = "vlSelf->__Vxrand_h1__0 = VL_RAND_RESET_I(8);";
        assert_eq!(
            marked(&format!(
                "{made} q = c ? vlSelfRef.a__DOT____Vxrand_h1__0 : 1;"
            )),
            format!("{made} q = c ? LCDSIM_TAKEN(vlSelfRef.a__DOT____Vxrand_h1__0) : 1;")
        );
        for code in ["q = VL_RAND_RESET_I(8);", "CData __Vxrand_h1__0;"] {
            assert_eq!(marked(code), format!("{ALWAYS_TAKEN}{code}"));
        }
    }
}
