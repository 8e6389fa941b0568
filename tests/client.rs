//! A real microcontroller driver, the `hd44780-driver` crate, prints through the library's pins.

use std::cell::RefCell;
use std::convert::Infallible;
use std::rc::Rc;

use embedded_hal::blocking::delay::{DelayMs, DelayUs};
use embedded_hal::digital::v2::OutputPin;
use hd44780_driver::bus::DataBus;
use hd44780_driver::{Cursor, CursorBlink, Display, DisplayMode, HD44780};
use lcdsim::check::{Judge, Options, Outcome, Verdict};
use lcdsim::model::{Bus, Level, Pins, Time};

/// About what a small microcontroller takes to set a pin.
const PIN_WRITE: Time = Time::from_ns(125);

struct Board {
    judge: Judge,
    pins: Pins,
    now: Time,
}

/// The board, as each pin and the delay timer hold it.
#[derive(Clone)]
struct SharedBoard(Rc<RefCell<Board>>);

enum LcdPin {
    E,
    Rs,
    Db(u8),
}

struct Gpio {
    board: SharedBoard,
    line: LcdPin,
}

impl Gpio {
    fn set(&self, level: Level) -> Result<(), Infallible> {
        let Board { judge, pins, now } = &mut *self.board.0.borrow_mut();
        match self.line {
            LcdPin::E => pins.e = level,
            LcdPin::Rs => pins.rs = level,
            LcdPin::Db(line) => pins.db = pins.db.with(line, level),
        }
        *now += PIN_WRITE;
        judge.set_pins(*now, *pins);
        Ok(())
    }
}

impl OutputPin for Gpio {
    type Error = Infallible;
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.set(Level::Low)
    }
    fn set_high(&mut self) -> Result<(), Infallible> {
        self.set(Level::High)
    }
}

impl DelayUs<u16> for SharedBoard {
    fn delay_us(&mut self, us: u16) {
        self.0.borrow_mut().now += Time::from_us(us.into());
    }
}

impl DelayMs<u8> for SharedBoard {
    fn delay_ms(&mut self, ms: u8) {
        self.0.borrow_mut().now += Time::from_ms(ms.into());
    }
}

impl SharedBoard {
    fn new() -> Self {
        let mut judge = Judge::new(Options::default());
        let pins = Pins::write(false, false, Bus::FLOATING);
        judge.set_pins(Time::ZERO, pins);
        Self(Rc::new(RefCell::new(Board {
            judge,
            pins,
            now: Time::ZERO,
        })))
    }

    fn pin(&self, line: LcdPin) -> Gpio {
        Gpio {
            board: self.clone(),
            line,
        }
    }

    fn greet(mut self, mut lcd: HD44780<impl DataBus>) -> Outcome {
        let mode = DisplayMode {
            display: Display::On,
            cursor_visibility: Cursor::Visible,
            cursor_blink: CursorBlink::Off,
        };
        lcd.clear(&mut self).unwrap();
        lcd.set_display_mode(mode, &mut self).unwrap();
        lcd.write_str("Hello, world!", &mut self).unwrap();
        lcd.set_cursor_pos(0x42, &mut self).unwrap();
        lcd.write_str("from Rust", &mut self).unwrap();
        // The driver's pins hold the other references to the board.
        drop(lcd);
        let board = Rc::into_inner(self.0).unwrap().into_inner();
        board.judge.finish(board.now)
    }
}

#[track_caller]
fn assert_greeting(outcome: &Outcome) {
    assert_eq!(
        outcome.screen().rows(),
        ["Hello, world!   ", "  from Rust     "]
    );
    assert_eq!(outcome.screen().cursor(), Some((1, 11)));
    assert_eq!(
        outcome.verdict(),
        Verdict::Pass,
        "{:#?}",
        outcome.findings()
    );
}

#[test]
fn over_eight_data_lines() {
    let board = SharedBoard::new();
    let [d0, d1, d2, d3, d4, d5, d6, d7] =
        std::array::from_fn(|line| board.pin(LcdPin::Db(line as u8)));
    let lcd = HD44780::new_8bit(
        board.pin(LcdPin::Rs),
        board.pin(LcdPin::E),
        d0,
        d1,
        d2,
        d3,
        d4,
        d5,
        d6,
        d7,
        &mut board.clone(),
    );
    assert_greeting(&board.greet(lcd.unwrap()));
}

#[test]
fn over_four_data_lines() {
    let board = SharedBoard::new();
    let [d4, d5, d6, d7] = [4, 5, 6, 7].map(|line| board.pin(LcdPin::Db(line)));
    let lcd = HD44780::new_4bit(
        board.pin(LcdPin::Rs),
        board.pin(LcdPin::E),
        d4,
        d5,
        d6,
        d7,
        &mut board.clone(),
    );
    assert_greeting(&board.greet(lcd.unwrap()));
}
