//! Xilinx ISE's `.ucf`:
//!
//! ```text
//! NET "clk" LOC = "C9" | PERIOD = 20 ns;
//! NET "clk" TNM_NET = clocks;
//! TIMESPEC TS_clocks = PERIOD clocks 50 MHz;
//! ```

use super::parsed::Constraints;
use super::rate::{NS, hertz};
use crate::project::tcl::{self, TclCommand};

pub(super) fn read(text: &str, constraints: &mut Constraints) {
    // Without its `=`, and with `d<0>` as `d[0]`, UCF splits into words as Tcl does.
    let text = text.replace('=', " ").replace('<', "[").replace('>', "]");
    let commands = tcl::commands(&text);
    for command in &commands {
        if command.is("NET")
            && let Some(net) = command.words.get(1)
        {
            if let Some(pin) = command.after("LOC").first() {
                constraints.add_location(net, pin);
            }
            if let Some(hz) = hertz(command.after("PERIOD"), NS) {
                constraints.add_clock(Some(net), hz, command.line);
            }
        } else if command.is("TIMESPEC")
            && let [group, period @ ..] = command.after("PERIOD")
            && let Some(hz) = hertz(period, NS)
        {
            let net = first_net_of_group(group, &commands).unwrap_or(group);
            constraints.add_clock(Some(net), hz, command.line);
        }
    }
}

fn first_net_of_group<'a>(group: &String, commands: &'a [TclCommand]) -> Option<&'a String> {
    for command in commands {
        for key in ["TNM_NET", "TNM"] {
            if command.after(key).first() == Some(group) {
                return command.words.get(1);
            }
        }
    }
    None
}
