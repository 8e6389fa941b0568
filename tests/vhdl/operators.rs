//! The fast operators give the same results as those of the libraries.

use super::*;

/// A top that shows `OK` if each operator agrees with `package`'s on vectors of several widths, and
/// on integers.
fn comparison(package: &str, vector: &str, least: i32) -> String {
    let mut checks = String::new();
    for right in ["r", "n"]
        .into_iter()
        .chain(if least < 0 { Some("r(r'low)") } else { None })
    {
        for symbol in ["+", "-"] {
            checks += &format!(
                "ok := ok and same(l {symbol} {right}, ieee.{package}.\"{symbol}\"(l, {right}));\n"
            );
        }
    }
    for right in ["r", "n"] {
        for symbol in ["=", "/=", "<", "<=", ">", ">="] {
            checks += &format!(
                "ok := ok and (l {symbol} {right}) = ieee.{package}.\"{symbol}\"(l, {right});\n"
            );
        }
    }
    let body = format!(
        "type samples is array (natural range <>) of {vector}(33 downto 0);
         constant values : samples := (34x\"0\", 34x\"1\", 34x\"2\", 34x\"7\", 34x\"8\", \
             34x\"C350\", 34x\"3FFFFFFF\", 34x\"40000000\",
             34x\"7FFFFFFF\", 34x\"3FFFFFFFF\", 34x\"1X\", 34x\"Z01\", 34b\"1H\");
         constant widths : integer_vector := (1, 3, 16, 30, 31, 34);
         constant numbers : integer_vector := ({least}, 0, 1, 2, 7, 8, 9, 16, 50000, 65536, 2**30 \
             - 1, 2**30, integer'high);
         function same(a, b : {vector}) return boolean is begin
           return to_string(a) = to_string(b) and a'left = b'left and a'right = b'right; end;
         function agree(l, r : {vector}; n : integer) return boolean is variable ok : boolean := \
             true; begin {checks} return ok; end;
         function all_agree return boolean is begin
           for i in values'range loop for j in values'range loop for w in widths'range loop for v \
               in widths'range loop
             if not agree(values(i)(widths(w) - 1 downto 0), values(j)(widths(v) - 1 downto 0), \
                 numbers(j)) then return false; end if;
           end loop; end loop; end loop; end loop; return true; end;
         constant only_if_declared_here : {vector}(33 downto 0) := rtl.\"+\"(values(0), 1);
         begin text <= x\"4F4B\" when all_agree else x\"4E4F\";"
    );
    top(&format!("use ieee.{package}.all;"), &body)
}

/// The only doubt is about the `X` among the samples, on line 4.
#[track_caller]
fn assert_all_agree(design: &str) {
    let ran = run(design, &[]).exits(0);
    assert_eq!(ran.screen()[0], "OK");
    assert_eq!(doubted_lines(&ran), [4]);
}

#[test]
fn for_numeric_std() {
    assert_all_agree(&comparison("numeric_std", "unsigned", 0));
}

#[test]
fn for_std_logic_unsigned() {
    assert_all_agree(&comparison("std_logic_unsigned", "std_logic_vector", -1));
}
