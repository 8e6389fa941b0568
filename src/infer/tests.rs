//! Finding the LCD's pins among the names in a waveform.

use proptest::prelude::*;

use super::find_pins;
use crate::circuit::{Net, Range};
use crate::error::Error;
use crate::text::fuzz;

fn pins_among(names: &str) -> Result<String, Error> {
    let net = |name: &str| match name.strip_suffix("/8") {
        Some(name) => Net::new(name, None, Some(Range::of_width(8))),
        None => Net::new(name, None, None),
    };
    find_pins(&names.split(' ').map(net).collect::<Vec<_>>(), &[])
        .map(|(_, inferences)| inferences[0].value.clone())
}

#[test]
fn a_waveforms_pins_come_from_its_outermost_scope_that_has_them() {
    assert_eq!(
        pins_among("t.u.e t.u.rs t.u.db/8 t.en t.rs t.data/8").unwrap(),
        "E=t.en RS=t.rs R/W=0 DB7-0=t.data[7:0]"
    );
    assert_eq!(
        pins_among("t.clk t.data/8 t.u.e t.u.rs t.u.db/8").unwrap(),
        "E=t.u.e RS=t.u.rs R/W=0 DB7-0=t.u.db[7:0]"
    );
    assert_eq!(
        pins_among("E RS R/W d[4] d[5] d[6] d[7]").unwrap(),
        "E=E RS=RS R/W=R/W DB7-4=d[7],d[6],d[5],d[4]"
    );
    let help = pins_among("t.a.e t.a.rs t.a.db/8 t.b.e t.b.rs t.b.db/8")
        .unwrap_err()
        .help;
    assert!(
        help.contains("--pin e=t.a.e") && help.contains("--pin e=t.b.e"),
        "{help}"
    );
}

const FLAG_WORDS: &str =
    "db~e~=~@~:~,~[~]~(~)~-~0~9~2147483647~0x~'~h~s~\"~\\~x~ms~MHz~low~downto~.";

proptest! {
    #![proptest_config(fuzz::config())]

    #[test]
    fn no_pin_flag_panics(text in fuzz::text_from(FLAG_WORDS)) {
        let net = Net::new("db", None, Some(Range::of_width(8)));
        if let Ok(flag) = format!("db={text}").parse() {
            let _ = find_pins(&[net], &[flag]);
        }
    }
}
