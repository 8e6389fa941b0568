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
        if previous.is_some_and(|previous| previous.cgram() != state.cgram()) {
            self.plain_glyphs.fill(None);
        }
        let parts = self.parts(state, &lcd.screen());
        if self.frame.is_empty() {
            self.frames.parts = parts
                .iter()
                .map(|(name, values)| (*name, values.len()))
                .collect();
            self.frame = vec![0; parts.iter().map(|(_, values)| values.len()).sum()];
        }
        let values = parts.iter().flat_map(|(_, values)| values);
        for (index, (held, value)) in self.frame.iter_mut().zip(values).enumerate() {
            if held != value {
                *held = *value;
                self.frames.patches.extend([index as u32, *value]);
                self.frames.patches[count_at] += 1;
            }
        }
    }

    fn parts(&mut self, state: &Controller, screen: &Screen) -> [(&'static str, Vec<u32>); 8] {
        let glass = self.setup.glass;
        let numbers = |bytes: &[u8]| bytes.iter().map(|byte| u32::from(*byte)).collect();
        let cell_count = state.ddram().len();
        let mut on_glass = vec![0; cell_count];
        for (row, column) in glass.positions() {
            if let Some(cell) = glass.cell(row, column, state) {
                on_glass[cell] = 1;
            }
        }
        let [cells, lit] = [false, true].map(|lit| {
            glass
                .positions()
                .map(|at| self.glyph(screen, at, lit, state.tall_font))
                .collect()
        });
        let registers = [state.ac(), state.ir(), state.dr(), state.shift];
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
        [
            ("cells", cells),
            ("lit", lit),
            ("ddram", numbers(state.ddram())),
            (
                "addresses",
                (0..cell_count)
                    .map(|cell| state.address_of_cell(cell).into())
                    .collect(),
            ),
            ("onGlass", on_glass),
            ("cgram", numbers(state.cgram())),
            ("registers", numbers(&registers)),
            ("flags", flags.map(u32::from).to_vec()),
        ]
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
