//! Single faults in the bundled models. Each must be caught in the feature named, and be shrunk.
//!
//! The quick tests try that feature alone. A default run has the same cases, unless an earlier
//! feature has already failed. The ignored tests make those runs: `make test-faults`.

use super::{Edit, conform, features, test_dir_with};

const MAX_TRANSFERS: u64 = 10;

#[track_caller]
fn is_caught(model: &str, edit: Edit, feature: &str, flags: &str) {
    let test_dir = test_dir_with(model, &[edit]);
    let ran = conform(&test_dir, flags).exits(1);
    assert!(features(&ran, "fail").contains(&feature), "{}", ran.stdout);
    assert!(
        ran.rules("error")
            .iter()
            .all(|rule| *rule == "state-divergence")
    );
    let failures = ran.report["failures"].as_array().unwrap();
    assert!(!failures.is_empty());
    for failure in failures {
        assert!(
            failure["transfers"].as_u64().unwrap() <= MAX_TRANSFERS,
            "{failure}"
        );
    }
}

macro_rules! planted {
    ($language:ident $model:literal: $($name:ident in $feature:literal: $old:literal => $new:literal,)*) => {
        mod $language {
            $(#[test]
            fn $name() {
                super::is_caught($model, ($old, $new), $feature, concat!("--only ", $feature));
            })*

            mod by_default {
                $(#[test]
                #[ignore = "some seconds each: make test-faults"]
                fn $name() {
                    super::super::is_caught($model, ($old, $new), $feature, "");
                })*
            }
        }
    };
}

planted! { verilog "hdl/lcdsim_hd44780.v":
    clear_leaves_the_last_cell in "clear": "i < 80; i = i + 1) ddram" => "i < 79 + ($time > 0 ? 0 : 1); i = i + 1) ddram",
    clear_keeps_decrement in "clear": "increment = 1'b1;" => "increment = increment !== 1'b0;",
    clear_resets_s in "clear": "8'b0000_0001: clear_display;" => "8'b0000_0001: begin clear_display; auto_shift = 0; end",
    home_keeps_the_shift in "home": "shift    = 0;" => "if ($time == 0) shift = 0;",
    home_stays_in_cgram in "home": "      in_cgram = 1'b0;\n      shift" => "      in_cgram = in_cgram === 1'b1;\n      shift",
    home_minds_its_low_bit in "home": "8'b0000_001?: return_home;" => "8'b0000_0010: return_home;",
    no_wrap_to_the_second_line in "line-wrap": "ac = up ? 7'h40 : 7'h27;" => "ac = up ? next : 7'h27;",
    wrong_wrap_to_the_first_line in "other-wraps": "ac = up ? 7'h40 : 7'h27;" => "ac = up ? 7'h40 : 7'h26;",
    wrong_end_of_one_line in "one-line": "two_lines ? 7'h67 : 7'h4F;" => "two_lines ? 7'h67 : 7'h4E;",
    cursor_shift_minds_a_low_bit in "cursor-shift": "move_ac(ir[2]);" => "move_ac(ir[2] || ir[1:0] == 2'b11);",
    cursor_shift_fetches_nothing in "read-sequence": "if (!in_cgram) load_dr;" => "",
    read_fetches_nothing in "read-sequence": "      move_ac(increment);\n      load_dr;" => "      move_ac(increment);",
    display_shifts_the_wrong_way in "display-shift": "shift_display(!ir[2]);" => "shift_display(ir[2]);",
    cgram_write_shifts in "shift-on-write": "auto_shift && !in_cgram" => "auto_shift",
    s_ignores_the_direction in "shift-on-write": "shift_display(increment);" => "shift_display(1'b1);",
    blink_turns_the_display_on in "display-control": "display_on = ir[2];" => "display_on = ir[2] || ir[0];",
    one_code_is_lost in "codes": "ddram[cell_at(ac)] = value;" => "ddram[cell_at(ac)] = value == 8'hFF ? SPACE : value;",
    one_cell_is_missing in "cells": "address <= 7'h67) cell_at" => "address <= 7'h66) cell_at",
    cgram_keeps_five_bits in "cgram-spare-bits": "cgram[ac[5:0]] = value;" => "cgram[ac[5:0]] = value & 8'h1F;",
    cgram_does_not_wrap in "cgram-edges": "ac = {1'b0, next[5:0]};" => "ac = next;",
    a_gap_address_is_kept in "gap-addresses": "else if (skipped(address)) ac = 7'h40;" => "",
    write_does_not_load_dr in "stale-reads": "      dr = value;\n" => "",
    read_nibbles_are_swapped in "four-bit": "second_half ? {value[3:0], 4'h0} : value;" => "second_half || eight_bit ? value : {value[3:0], 4'h0};",
    low_bit_of_home_makes_it_quick in "home": "value <= 8'h03) execution_time" => "value <= 8'h02) execution_time",
    ac_changes_without_tadd in "busy-time": "busy_until + t_add;" => "busy_until;",
    a_write_is_taken_while_busy in "timing-faults": "!is_status && !dropped" => "!is_status",
    data_setup_is_a_nanosecond_short in "timing-faults": "t_dsw         = dsw * NS;" => "t_dsw = (dsw - 1) * NS;",
    data_hold_counts_as_address_hold in "timing-faults": "at_least(DATA_HOLD," => "at_least(ADDRESS_HOLD,",
    rs_may_change_while_e_is_high in "timing-faults": "while_e_high && !setup_reported" => "1'b0",
    second_init_wait_is_short in "timing-faults": "second_write_at < 100 * US)" => "second_write_at < 99 * US)",
}

planted! { vhdl "hdl/lcdsim_hd44780.vhd":
    clear_keeps_decrement in "clear": "increment := true;" => "null;",
    home_keeps_the_shift in "home": "shift    := 0;" => "null;",
    no_wrap_to_the_second_line in "line-wrap": "elsif skipped(target) and up then\n        address := 16#40#;" => "elsif skipped(target) and up then\n        address := target;",
    no_wrap_down_from_zero in "other-wraps": "address := last;" => "address := 0;",
    cursor_shift_follows_the_entry_mode in "cursor-shift": "move_ac(up => ir(2) = '1');" => "move_ac(up => increment);",
    right_shift_goes_two_places in "display-shift": "(shift - 1) mod 80" => "(shift - 2) mod 80",
    cgram_address_loses_a_bit in "cgram": "number(ir(5 downto 0));" => "number(ir(4 downto 0));",
    font_bit_gives_two_lines in "one-line": "two_lines := ir(3) = '1';" => "two_lines := ir(3) = '1' or ir(2 downto 0) = \"101\";",
    instruction_00_takes_time in "odd-instructions": "if not is_data and value = x\"00\" then" => "if false then",
    answer_is_held_too_long in "read-status": "held_until  := step_at + T.dhr;" => "held_until  := step_at + T.dhr + 1 ns;",
    cycle_time_counts_from_the_fall in "read-status": "rose_at, T.cycle);" => "fell_at, T.cycle);",
}
