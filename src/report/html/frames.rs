//! The LCD's state after each transfer, as one list of numbers and the changes to it.

use serde::Serialize;

use super::interner::Interner;
use crate::check::Outcome;
use crate::model::{Controller, Lcd, Ram, Screen, Setup};

/// Matches `Frames` in `script/recording.js`.
#[derive(Serialize)]
pub(super) struct Frames {
    /// The name and length of each part of a frame, in order.
    parts: Vec<(&'static str, usize)>,
    /// For power-on and each transfer: how many numbers change, then the index and the value of
    /// each.
    patches: Vec<u32>,
    /// The dot rows that the numbers in `cells` and `lit` stand for.
    glyphs: Vec<Vec<u8>>,
}

struct FrameRecorder<'a> {
    setup: &'a Setup,
    glyphs: Interner<Vec<u8>>,
    /// The glyph of each code away from the cursor. Drawing every cell anew would take most of a
    /// long run's time.
    plain_glyphs: [Option<u32>; 256],
    state: Option<Controller>,
    frame: Vec<u32>,
    frames: Frames,
}

impl Frames {
    pub(super) fn of(outcome: &Outcome) -> Self {
        let setup = outcome.setup();
        let mut recorder = FrameRecorder {
            setup,
            glyphs: Interner::new(),
            plain_glyphs: [None; 256],
            state: None,
            frame: Vec::new(),
            frames: Self {
                parts: Vec::new(),
                patches: Vec::new(),
                glyphs: Vec::new(),
            },
        };
        recorder.record(&Lcd::new(setup.clone()));
        outcome.history.replay(setup, |moment, lcd| {
            if moment.completed_transfer().is_some() {
                recorder.record(lcd);
            }
        });
        Self {
            glyphs: recorder.glyphs.into_values(),
            ..recorder.frames
        }
    }
}

impl FrameRecorder<'_> {
    fn record(&mut self, lcd: &Lcd) {
        let state = lcd.controller();
        let count_at = self.frames.patches.len();
        self.frames.patches.push(0);
        if self.state.as_ref() == Some(state) {
            return;
        }
        let previous = self.state.replace(state.clone());
        let previous = previous.as_ref();
        if previous.is_some_and(|previous| previous.cgram() != state.cgram()) {
            self.plain_glyphs.fill(None);
        }
        // Most transfers change little, so only the parts that may differ are worked out.
        let has_same_text = previous.is_some_and(|previous| previous.shows_same_text(state));
        if !has_same_text || has_cursor(state) || previous.is_some_and(has_cursor) {
            let screen = lcd.screen();
            for (name, lit) in [("cells", false), ("lit", true)] {
                let positions = self.setup.glass.positions();
                let glyph = |at| self.glyph(&screen, at, lit, state.tall_font);
                let glyphs: Vec<u32> = positions.map(glyph).collect();
                self.set_part(name, &glyphs);
            }
        }
        if !has_same_text {
            self.set_part("ddram", state.ddram());
            self.set_part("cgram", state.cgram());
        }
        if previous.is_none_or(|it| (it.two_lines, it.shift) != (state.two_lines, state.shift)) {
            self.set_layout(state);
        }
        self.set_registers(state);
        let patches = &mut self.frames.patches;
        patches[count_at] = (patches.len() - count_at) as u32 / 2;
    }

    /// Records each cell's address, and whether it is on the glass.
    fn set_layout(&mut self, state: &Controller) {
        let glass = self.setup.glass;
        let cells = 0..state.ddram().len();
        let addresses: Vec<u8> = cells.map(|cell| state.address_of_cell(cell)).collect();
        self.set_part("addresses", &addresses);
        let mut on_glass = vec![false; addresses.len()];
        for (row, column) in glass.positions() {
            if let Some(cell) = glass.cell(row, column, state) {
                on_glass[cell] = true;
            }
        }
        self.set_part("onGlass", &on_glass);
    }

    fn set_registers(&mut self, state: &Controller) {
        let registers = [state.ac(), state.ir(), state.dr(), state.shift];
        self.set_part("registers", &registers);
        let flags = [
            state.ram == Ram::Characters,
            state.eight_bit,
            state.two_lines,
            state.tall_font,
            state.display_on,
            state.cursor_on,
            state.blink_on,
            state.increment,
            state.shift_on_write,
        ];
        self.set_part("flags", &flags);
    }

    /// Adds a patch for each of the part's numbers that changes. A new part goes at the frame's end.
    fn set_part<T: Copy + Into<u32>>(&mut self, name: &'static str, values: &[T]) {
        let parts = &mut self.frames.parts;
        let before = parts.iter().take_while(|(other, _)| *other != name);
        let start: usize = before.map(|(_, length)| length).sum();
        if start == self.frame.len() {
            parts.push((name, values.len()));
            self.frame.resize(start + values.len(), 0);
        }
        for (index, (held, value)) in (start..).zip(self.frame[start..].iter_mut().zip(values)) {
            let value = (*value).into();
            if *held != value {
                *held = value;
                self.frames.patches.extend([index as u32, value]);
            }
        }
    }

    fn glyph(
        &mut self,
        screen: &Screen,
        (row, column): (usize, usize),
        lit: bool,
        is_tall: bool,
    ) -> u32 {
        let mut draw = || self.glyphs.index_of(screen.dots(row, column, lit));
        match screen.code(row, column) {
            // A tall character reaches into the next row, so there a cell's code does not settle
            // its dots.
            Some(code) if !is_tall && screen.cursor() != Some((row, column)) => {
                *self.plain_glyphs[usize::from(code)].get_or_insert_with(draw)
            }
            _ => draw(),
        }
    }
}

fn has_cursor(state: &Controller) -> bool {
    state.cursor_on || state.blink_on
}
