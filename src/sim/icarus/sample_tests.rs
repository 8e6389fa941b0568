//! The code that reads and changes Icarus's output for a run, on a sample from each release.

use super::dump;
use super::registers::Registers;
use crate::samples;
use crate::samples::ICARUS;

#[test]
fn every_register_is_found() {
    for release in ICARUS {
        let declarations =
            Registers::read(&samples::read(release, "wrapper.vvp"), "lcd").declarations(true);
        // Four codes of eight bits, and a count of two.
        assert!(
            declarations.contains("RegisterBits = 34;"),
            "{release}: {declarations}"
        );
        for name in [r"\top .\table_of_codes [word]", r"\top .\u_step .\count "] {
            assert!(declarations.contains(name), "{release}: {declarations}");
        }
    }
}

#[test]
fn only_the_designs_own_dump_is_taken_out() {
    for release in ICARUS {
        let before = samples::read(release, "wrapper.vvp");
        let after = dump::without_other_dumps(&before);
        assert!(
            before.contains("\"$dumpvars\"") && !after.contains("\"$dumpvars\""),
            "{release}"
        );
        assert!(
            after.contains("\"$dumpfile\"") && after.contains("\"$readmemh\""),
            "{release}"
        );
    }
}
