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
    let plan = bundled::plan_of(&[file], &Flags::default(), &cancellation)
        .unwrap()
        .into_whole();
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

/// Scans two rows, 50 cycles each. `found` has the rows in which `column` was high, a cycle after
/// the row came on. `echo` is the shared net `line`.
const SCANNER_VERILOG: &str = "
module top(input clk_1mhz, input column, output row, output reg [1:0] found = 0, inout line,
           output echo, output lcd_e, output lcd_rs, output lcd_rw, output [7:0] lcd_db);
  reg [6:0] n = 0;
  always @(posedge clk_1mhz) n <= n == 99 ? 0 : n + 1;
  always @(posedge clk_1mhz) if (n == 0 || n == 50) found[row] <= column;
  assign row = n >= 50, line = 1'bz, echo = line;
  assign lcd_e = 0, lcd_rs = 0, lcd_rw = 0, lcd_db = 0;
endmodule";
const SCANNER_VHDL: &str = "
library ieee; use ieee.std_logic_1164.all;
entity top is port (clk_1mhz, column : in std_logic; row, echo : out std_logic;
  found : out std_logic_vector(1 downto 0) := \"00\"; line : inout std_logic;
  lcd_e, lcd_rs, lcd_rw : out std_logic; lcd_db : out std_logic_vector(7 downto 0)); end;
architecture rtl of top is signal n : integer range 0 to 99 := 0; begin
  process (clk_1mhz) begin
    if rising_edge(clk_1mhz) then
      n <= (n + 1) mod 100;
      if n = 0 or n = 50 then found(n / 50) <= column; end if;
    end if;
  end process;
  row <= '1' when n >= 50 else '0';
  line <= 'Z'; echo <= line;
  lcd_e <= '0'; lcd_rs <= '0'; lcd_rw <= '0'; lcd_db <= x\"00\";
end;";

/// A key that joins `row` to the input `column` and to the net `line`.
struct HeldKey {
    /// `row`, `found[0]`, `found[1]`, `echo` and `line`.
    nets: Vec<WatchedNet>,
    row: Level,
    /// The time and the levels of `found` and `echo`, at each change once the scan has begun.
    seen: Rc<RefCell<Vec<TimedLevels>>>,
}

type TimedLevels = (u64, Vec<Level>);

impl Device for HeldKey {
    fn nets(&self) -> Vec<WatchedNet> {
        self.nets.clone()
    }

    fn wake_nets(&self) -> Vec<usize> {
        vec![0]
    }

    fn on_change(&mut self, time: u64, levels: &[Level], _lcd: &mut dyn LcdPort) {
        self.row = levels[0];
        let mut seen = self.seen.borrow_mut();
        let is_new = seen.last().is_none_or(|(_, last)| *last != levels[1..4]);
        if is_new && (levels[3] == Level::High || !seen.is_empty()) {
            seen.push((time, levels[1..4].to_vec()));
        }
    }

    fn on_alarm(&mut self, time: u64, inputs: &mut InputLevels) {
        inputs.apply(&InputChange {
            time,
            port: "column".into(),
            offset: 0,
            bits: vec![self.row == Level::High],
        });
    }

    fn levels(&self) -> Vec<Level> {
        [[Level::Floating; 4].as_slice(), &[self.row]].concat()
    }
}

#[test]
fn a_device_beside_the_lcd_answers_each_change_of_a_net_under_every_simulator() {
    use Level::{High, Low};
    for (simulator, file) in [
        (SimulatorName::Verilator, ("top.v", SCANNER_VERILOG)),
        (SimulatorName::Icarus, ("top.v", SCANNER_VERILOG)),
        (SimulatorName::Ghdl, ("top.vhd", SCANNER_VHDL)),
    ] {
        let cancellation = Cancellation::start(None);
        let plan = bundled::plan_of(&[file], &Flags::default(), &cancellation)
            .unwrap()
            .into_whole();
        let bits = [
            ("row", 0),
            ("found", 0),
            ("found", 1),
            ("echo", 0),
            ("line", 0),
        ];
        let mut nets = bits.map(|(name, offset)| {
            let mut ports = plan.design.top().ports();
            let port = ports.find(|port| port.name == name).unwrap();
            WatchedNet::output(Pin::Bit(port.bit(offset)))
        });
        nets[4].is_shared = true;
        let seen = Rc::new(RefCell::new(Vec::new()));
        let reads = Reads::Unanswered;
        let mut setup = BoardSetup::new(&plan, None, reads);
        setup.devices.add(HeldKey {
            nets: nets.to_vec(),
            row: Low,
            seen: Rc::clone(&seen),
        });
        let (input, all_nets) = (BuildInput::source(&plan), setup.devices.nets().to_vec());
        let job = Job::new(&input, &all_nets, &cancellation);
        let built = sim::build(&job, Some(simulator)).unwrap();
        let mut simulation = Simulation::start(&plan, &built, setup, &cancellation).unwrap();
        let mut observer = Bystander::default();
        assert!(matches!(simulation.run(&mut observer), Ok(Stop::Paused)));

        // `row` is high from the 50th rising edge to the 100th, and the key answers 1 ps later.
        let expected = [
            (49_500 * NS + 1, vec![Low, Low, High]),
            (50_500 * NS, vec![Low, High, High]),
            (99_500 * NS + 1, vec![Low, High, Low]),
            (149_500 * NS + 1, vec![Low, High, High]),
        ];
        assert_eq!(seen.borrow()[..4], expected, "{simulator:?}");
        // `echo` changes twice in each of the 1,500 scans.
        assert!(seen.borrow().len() >= 3_000, "{simulator:?}");
    }
}
