//! Connects `tb/ghdl/dont_cares.vhd`, which tells when the LCD takes a bit that is `'-'` in the source.

use super::writer::{LINK, VhdlWriter};
use crate::circuit::Pin;
use crate::frontend::vhdl::LcdNets;
use crate::sim::job::Job;
use crate::sim::nets::OutputEnable;

pub(super) fn lcd_nets(job: &Job) -> LcdNets {
    // A DUT is itself the LCD.
    if job.dut.is_some() {
        return LcdNets::default();
    }
    let mut bits = Vec::new();
    for net in job.nets {
        bits.extend(net.pin.bit());
        if let Some(OutputEnable::Signal(enable)) = &net.enable {
            bits.push(&enable.bit);
        }
    }
    // A testbench or a tri-state buffer would look at the weak level that marks a `'-'`.
    let has_buffer = job.nets.iter().any(|net| net.enable.is_some());
    let has_strobe = net_number(job, &job.plan().wiring.pins.e).is_some();
    LcdNets {
        paths: bits.iter().map(|bit| bit.net.clone()).collect(),
        can_be_watched: has_strobe && !has_buffer && !job.input.design.is_testbench(),
    }
}

pub(super) fn watch(writer: &mut VhdlWriter, job: &Job) {
    let Some(site) = writer.adapted.dont_care_site() else {
        return;
    };
    let pins = &job.plan().wiring.pins;
    let level = |pin| match net_number(job, pin) {
        Some(number) => format!("{LINK}.pins({number})"),
        None => "'0'".into(),
    };
    let mut ports = vec![level(&pins.e), level(&pins.rs), level(&pins.rw)];
    ports.extend(pins.db.iter().rev().map(level));
    let statement = format!(
        "lcdsim_dont_cares : entity work.lcdsim_dont_cares generic map ({site}) port map ({});",
        ports.join(", ")
    );
    writer.add(None, statement);
}

fn net_number(job: &Job, pin: &Pin) -> Option<usize> {
    job.nets.iter().position(|net| net.pin == *pin)
}
