use super::{rows, state};
use crate::model::{Ram, Setup};
use crate::testing::{Wave, setup};

#[test]
fn ac_wraps_at_the_ends_of_each_memory() {
    // Function set, address instruction, upward, AC afterwards.
    for (function, address, up, ac) in [
        (0x38, 0xA7, true, 0x40),
        (0x38, 0xE7, true, 0x00),
        (0x38, 0xC0, false, 0x27),
        (0x38, 0x80, false, 0x67),
        (0x38, 0xC1, false, 0x40),
        (0x38, 0xB0, false, 0x27),
        (0x38, 0xB1, false, 0x30),
        (0x38, 0xE8, true, 0x69),
        (0x38, 0xE8, false, 0x67),
        (0x38, 0xFF, true, 0x00),
        (0x30, 0xA7, true, 0x28),
        (0x30, 0xC0, false, 0x3F),
        (0x30, 0xCF, true, 0x00),
        (0x30, 0x80, false, 0x4F),
        (0x38, 0x7F, true, 0x00),
        (0x38, 0x40, false, 0x3F),
        (0x38, 0x67, true, 0x28),
    ] {
        let start = Wave::new().cmds(&[function, if up { 0x06 } else { 0x04 }, address]);
        let shifted = start.clone().cmd(if up { 0x14 } else { 0x10 });
        for wave in [start.clone().data("x"), start.read(true), shifted] {
            assert_eq!(state(&wave).ac(), ac, "{function:02X} {address:02X} {up}");
        }
    }
}

#[test]
fn addresses_between_the_lines_act_as_seen_on_a_module() {
    for (address, second_row) in [
        (0x27, "123456789"),
        (0x28, "0123456789"),
        (0x29, "0123456789"),
        (0x2F, "0123456789"),
        (0x38, "0123456789"),
        (0x39, "0123456789"),
        (0x30, "89"),
        (0x31, "789"),
    ] {
        assert_eq!(
            rows(
                &Wave::ready().cmd(0x80 + address).data("0123456789"),
                Setup::default()
            ),
            ["", second_row]
        );
    }
}

#[test]
fn the_m1632_numbers_its_second_line_from_28() {
    let wave = Wave::ready()
        .cmd(0xA8)
        .data("a")
        .cmd(0xB2)
        .data("b")
        .cmd(0xC2)
        .data("c");
    assert_eq!(rows(&wave, setup("m1632")), ["", "a c       b"]);
    assert_eq!(
        Wave::new()
            .cmds(&[0x30, 0xA8])
            .lcd(setup("m1632"))
            .controller()
            .ac(),
        0x28
    );
}

#[test]
fn an_address_with_no_cell_loses_writes_and_reads_a_space() {
    let wave = Wave::ready().cmd(0xF0).data("x").cmd(0xF0).read(true);
    assert_eq!(
        (state(&wave).ddram(), wave.answers()),
        (&[b' '; 80], vec![b' '])
    );
}

#[test]
fn the_cells_are_one_row_of_80_or_two_of_40() {
    let two = state(&Wave::ready().cmd(0xA7).data("ab").cmd(0xE7).data("c"));
    assert_eq!([two.ddram()[39], two.ddram()[40], two.ddram()[79]], *b"abc");
    assert_eq!(
        [39, 40, 79].map(|cell| two.address_of_cell(cell)),
        [0x27, 0x40, 0x67]
    );
    let one = state(
        &Wave::new()
            .cmds(&[0x30, 0xA8])
            .data("a")
            .cmd(0xCF)
            .data("b"),
    );
    assert_eq!([one.ddram()[40], one.ddram()[79]], *b"ab");
    assert_eq!(one.address_of_cell(79), 0x4F);
}

#[test]
fn cgram_keeps_all_eight_bits_and_leaves_ddram_and_the_shift_alone() {
    let wave = Wave::ready().cmds(&[0x07, 0x7E]).data([0xFF, 0x15, 0xA0]);
    let after = state(&wave);
    assert_eq!(
        [after.cgram()[62], after.cgram()[63], after.cgram()[0]],
        [0xFF, 0x15, 0xA0]
    );
    assert_eq!(
        (after.ddram(), after.shift, after.ram),
        (&[b' '; 80], 0, Ram::Characters)
    );
    assert_eq!(
        wave.cmd(0x7E).read(true).read(false).answers(),
        [0xFF, 0x3F]
    );
}
