//! A device that is not an LCD, under each real simulator.

use std::cell::RefCell;
use std::rc::Rc;

use super::*;
use crate::board::devices::Device;
use crate::board::stimulus::InputChange;
use crate::board::{Reads, bundled};
use crate::circuit::Pin;
use crate::flags::Flags;
use crate::model::{Level, Pins};
use crate::sim::{self, BuildInput, Drive, Job, SimulatorName, Trigger, WatchedNet};

/// Raises `request` 20,000 cycles after the start. From then on `echo` is `key`, a cycle later.
const VERILOG: &str = "
module top(input clk_1mhz, input key, output request, output reg echo = 0,
           output lcd_e, output lcd_rs, output [7:0] lcd_db);
  reg [15:0] n = 0;
  always @(posedge clk_1mhz) if (n < 20000) n <= n + 1;
  always @(posedge clk_1mhz) echo <= key & request;
  assign request = n == 20000, lcd_e = 0, lcd_rs = 0, lcd_db = 0;
endmodule";
const VHDL: &str = "
library ieee; use ieee.std_logic_1164.all;
entity top is port (clk_1mhz, key : in std_logic; request, echo : out std_logic := '0';
  lcd_e, lcd_rs : out std_logic; lcd_db : out std_logic_vector(7 downto 0)); end;
architecture rtl of top is signal n : integer range 0 to 20000 := 0; begin
  process (clk_1mhz) begin
    if rising_edge(clk_1mhz) then
      if n < 20000 then n <= n + 1; else echo <= key; end if;
    end if;
  end process;
  request <= '1' when n = 20000 else '0';
  lcd_e <= '0'; lcd_rs <= '0'; lcd_db <= x\"00\";
end;";

const NS: u64 = 1_000;
const MS: u64 = 1_000_000 * NS;

/// Presses `key` 30 ms after it is asked to by `request`, and lets go 1 ms later.
struct Key {
    nets: Vec<WatchedNet>,
    /// The changes to come, the next one last.
    planned: Vec<InputChange>,
    /// The time of each change of `echo`.
    echoes: Rc<RefCell<Vec<u64>>>,
    echo_is_high: bool,
}

impl Device for Key {
    fn nets(&self) -> Vec<WatchedNet> {
        self.nets.clone()
    }

    fn trigger(&self) -> Option<Trigger> {
        Some(Trigger {
            pattern: vec![(0, true), (1, false)],
            delay: 100 * NS,
            hold: 1,
        })
    }

    fn on_change(&mut self, time: u64, levels: &[Level], _lcd: &mut dyn LcdPort) {
        if (levels[1] == Level::High) != self.echo_is_high {
            self.echo_is_high = !self.echo_is_high;
            self.echoes.borrow_mut().push(time);
        }
    }

    fn on_trigger(&mut self, time: u64, _lcd: &dyn LcdPort) -> Drive {
        if self.echoes.borrow().is_empty() {
            for (delay, level) in [(31 * MS, false), (30 * MS, true)] {
                self.planned.push(InputChange {
                    time: time + delay,
                    port: "key".into(),
                    offset: 0,
                    bits: vec![level],
                });
            }
        }
        Drive::default()
    }

    fn next_alarm(&self) -> Option<u64> {
        self.planned.last().map(|change| change.time)
    }

    fn on_alarm(&mut self, _time: u64, inputs: &mut InputLevels) {
        inputs.apply(&self.planned.pop().unwrap());
    }
}

/// Runs for 150 ms, or until the simulator proves that nothing more can happen.
#[derive(Default)]
struct Bystander {
    now: u64,
    is_idle: bool,
}

impl LcdPort for Bystander {
    fn set_pins(&mut self, _pins: Pins) {}
}

impl Observer for Bystander {
    fn wants_more(&self) -> bool {
        self.now < 150 * MS && !self.is_idle
    }

    fn advance(&mut self, simulated: u64) -> bool {
        self.now = simulated;
        true
    }

    fn take(&mut self, message: LinkMessage) {
        self.is_idle |= message == LinkMessage::Idle;
    }
}

/// Checks the times of the echo, with skipping and without. Returns the observer of the first.
fn check_echo(simulator: SimulatorName, file: (&str, &str)) -> Bystander {
    let cancellation = Cancellation::start(None);
    let plan = bundled::plan_of(&[file], &Flags::default(), &cancellation).unwrap();
    let nets = ["request", "echo"].map(|name| {
        let mut ports = plan.design.top().ports();
        let port = ports.find(|port| port.name == name).unwrap();
        WatchedNet::output(Pin::Bit(port.bit(0)))
    });
    let input = BuildInput::source(&plan);
    let [with_skipping, _] = [true, false].map(|may_skip| {
        let echoes = Rc::new(RefCell::new(Vec::new()));
        let mut setup = BoardSetup::new(&plan, None, Reads::Unanswered);
        setup.devices = DeviceSet::default();
        setup.devices.add(Key {
            nets: nets.to_vec(),
            planned: Vec::new(),
            echoes: Rc::clone(&echoes),
            echo_is_high: false,
        });
        let job = Job {
            may_skip,
            ..Job::new(&input, &nets, &cancellation)
        };
        let built = sim::build(&job, Some(simulator)).unwrap();
        let mut simulation = Simulation::start(&plan, &built, setup, &cancellation).unwrap();
        let mut observer = Bystander::default();
        assert!(matches!(simulation.run(&mut observer), Ok(Stop::Paused)));
        // `request` rises at 19,999.5 µs, so the key is down from 49,999.6 µs to 50,999.6 µs.
        let expected = [50 * MS + 500 * NS, 51 * MS + 500 * NS];
        assert_eq!(*echoes.borrow(), expected, "may_skip: {may_skip}");
        observer
    });
    with_skipping
}

#[test]
fn a_device_sets_an_input_at_a_time_that_it_chooses_under_verilator() {
    let observer = check_echo(SimulatorName::Verilator, ("top.v", VERILOG));
    assert!(observer.is_idle);
}

#[test]
fn a_device_sets_an_input_at_a_time_that_it_chooses_under_icarus() {
    let observer = check_echo(SimulatorName::Icarus, ("top.v", VERILOG));
    assert!(observer.is_idle);
}

#[test]
fn a_device_sets_an_input_at_a_time_that_it_chooses_under_ghdl() {
    check_echo(SimulatorName::Ghdl, ("top.vhd", VHDL));
}
