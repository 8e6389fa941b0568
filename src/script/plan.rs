//! Turns steps into transfers. It follows the controller's state, since the bus width, the cursor
//! and the font decide what a step sends.

use super::step::{MAX_TRANSFERS, Refusal, Script, ScriptPart, Step, Width, quoted};
use crate::model::{Access, Controller, Feature, InitFlow, Instruction, Ram, Rom, Setup, Time};

/// How a byte crosses the bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TransferForm {
    Whole,
    /// One pulse on DB7-4, to an LCD that is still in 8-bit mode.
    UpperHalf,
    TwoNibbles,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum BusAction {
    /// `byte` is as the LCD takes it, and 0 for a read. No write may follow within `quiet_for`.
    Transfer {
        access: Access,
        byte: u8,
        form: TransferForm,
        quiet_for: Time,
    },
    Poll {
        form: TransferForm,
        period: Time,
    },
    Wait(Time),
}

struct TransferPlanner<'a> {
    setup: &'a Setup,
    bus: Width,
    controller: Controller,
    /// Each action, with the index of its step.
    actions: Vec<(usize, BusAction)>,
    step: usize,
    polling: Option<Time>,
    /// The characters that `glyph` steps have named, by code.
    glyph_names: [Option<char>; 8],
    /// The address at which text goes on after a glyph. It is sent only if no step sets an address
    /// first.
    interrupted_at: Option<u8>,
    /// The indices in `actions` of the first three writes that the LCD executes.
    first_writes: Vec<usize>,
    may_be_busy: bool,
}

impl Script {
    /// The bytes that the LCD takes, in order.
    pub(crate) fn writes(&self, setup: &Setup) -> Result<Vec<(Access, u8)>, Refusal> {
        let mut writes = Vec::new();
        for (_, action) in self.plan(setup)? {
            if let BusAction::Transfer { access, byte, .. } = action
                && access.is_write()
            {
                writes.push((access, byte));
            }
        }
        Ok(writes)
    }

    pub(super) fn plan(&self, setup: &Setup) -> Result<Vec<(usize, BusAction)>, Refusal> {
        let mut planner = TransferPlanner {
            setup,
            bus: self.bus,
            controller: Controller::new(&setup.profile),
            actions: Vec::new(),
            step: 0,
            polling: None,
            glyph_names: [None; 8],
            interrupted_at: None,
            first_writes: Vec::new(),
            may_be_busy: false,
        };
        if self.bus == Width::Four {
            let refused = planner.require(Feature::FourBit, "use the 8-bit bus");
            refused.map_err(|refusal| Refusal {
                part: ScriptPart::Bus,
                ..refusal
            })?;
        }
        for (index, step) in self.steps.iter().enumerate() {
            planner.step = index;
            planner.add_step(step)?;
            if planner.actions.len() > MAX_TRANSFERS {
                let message = format!("the script is over the limit of {MAX_TRANSFERS} transfers");
                return Err(planner.refuse(message, "split it into several"));
            }
        }
        Ok(planner.finish())
    }
}

impl TransferPlanner<'_> {
    fn add_step(&mut self, step: &Step) -> Result<(), Refusal> {
        if matches!(
            step,
            Step::ReadStatus | Step::ReadData | Step::Poll(_) | Step::Polling(Some(_))
        ) {
            self.require(
                Feature::Reads,
                "leave this step out; the waveform waits out each execution time",
            )?;
        }
        match *step {
            Step::Init => self.init(),
            Step::Command(byte) => self.command(byte),
            Step::Data(byte) => self.data(Access::WriteData, byte),
            Step::Text(ref text) => self.text(text)?,
            Step::Goto { row, column } => self.goto(row, column)?,
            Step::Glyph {
                code,
                character,
                ref rows,
            } => self.glyph(code, character, rows)?,
            Step::ReadStatus => self.send(Access::ReadStatus, 0),
            Step::ReadData => self.data(Access::ReadData, 0),
            Step::Poll(period) => self.poll(period),
            Step::Polling(period) => self.polling = period,
            Step::Wait(time) => self.actions.push((self.step, BusAction::Wait(time))),
        }
        Ok(())
    }

    /// On four lines, `command` puts in the single nibble 2 that each flow needs.
    fn init(&mut self) {
        let profile = &self.setup.profile;
        let function_set = if self.bus == Width::Four { 0x28 } else { 0x38 };
        // The number of lines (bit N) does not matter in the opening Function sets, but a second
        // initialisation must not change it on the way.
        let first = if self.bus == Width::Eight && !self.first_writes.is_empty() {
            0x38
        } else {
            0x30
        };
        let (opening, rest): (&[u8], &[u8]) = match (profile.flow, self.bus) {
            (InitFlow::Hitachi, _) => (&[first; 3], &[function_set, 0x08, 0x01, 0x06, 0x0C]),
            (InitFlow::Samsung, _) => (&[], &[function_set, 0x0C, 0x01, 0x06]),
            (InitFlow::Sitronix, Width::Eight) => (&[0x38], &[function_set, 0x0C, 0x01, 0x06]),
            (InitFlow::Sitronix, Width::Four) => {
                (&[0x30], &[function_set, function_set, 0x0C, 0x01, 0x06])
            }
        };
        // The busy flag cannot be read until the opening is over.
        let polling = self.polling.take();
        let waits: &[Time] = if profile.flow == InitFlow::Hitachi {
            &profile.init_waits
        } else {
            &[]
        };
        let mut waits = waits.iter().copied();
        for byte in opening {
            self.command(*byte);
            self.keep_quiet_after(self.actions.len() - 1, waits.next().unwrap_or_default());
        }
        for byte in rest {
            self.command(*byte);
            self.polling = polling;
        }
    }

    fn command(&mut self, byte: u8) {
        use Instruction::{Clear, Home, SetCgramAddress, SetDdramAddress, Shift};
        match Instruction::decode(byte) {
            Clear | Home | SetCgramAddress(_) | SetDdramAddress(_) => self.interrupted_at = None,
            Shift { display: false, .. } => self.resume_text(),
            _ => {}
        }
        match (self.form(), byte) {
            (TransferForm::UpperHalf, 0x20 | 0x2F | 0x30 | 0x3F) => {
                self.send(Access::Instruction, byte)
            }
            // Many drivers spell the opening nibbles 3, 3, 3, 2 as these two bytes.
            (TransferForm::UpperHalf, 0x33 | 0x32) => {
                self.send(Access::Instruction, 0x30);
                self.send(Access::Instruction, byte << 4);
            }
            _ => self.send_whole(Access::Instruction, byte),
        }
    }

    fn data(&mut self, access: Access, byte: u8) {
        self.resume_text();
        self.send_whole(access, byte);
    }

    fn resume_text(&mut self) {
        if let Some(address) = self.interrupted_at {
            self.command(0x80 + address);
        }
    }

    fn text(&mut self, text: &str) -> Result<(), Refusal> {
        for (index, character) in text.chars().enumerate() {
            let Some(code) = self.code_of(character) else {
                return Err(self.missing_character(character, index));
            };
            self.data(Access::WriteData, code);
        }
        Ok(())
    }

    /// The code of the glyph that stands for `character`, or else its code in the ROM.
    fn code_of(&self, character: char) -> Option<u8> {
        for (code, name) in (0..).zip(self.glyph_names) {
            if name == Some(character) {
                return Some(code);
            }
        }
        self.setup.rom.code(character)
    }

    fn goto(&mut self, row: u8, column: u8) -> Result<(), Refusal> {
        let glass = self.setup.glass;
        let (row, column) = (usize::from(row), usize::from(column));
        if !(1..=glass.rows()).contains(&row) || !(1..=glass.columns()).contains(&column) {
            let message = format!("a {glass} display has no row {row}, column {column}");
            return Err(self.refuse(
                message,
                "give your display's --size, or reach a hidden cell with `ddram`",
            ));
        }
        let Some(cell) = glass.cell(row - 1, column - 1, &self.controller) else {
            return Err(self.refuse(
                "the LCD is in one-line mode, which leaves this part of the glass blank",
                "start with `init`",
            ));
        };
        self.command(0x80 + self.controller.address_of_cell(cell));
        Ok(())
    }

    fn glyph(&mut self, code: u8, character: Option<char>, rows: &[u8]) -> Result<(), Refusal> {
        self.require(Feature::Cgram, "use only the ROM's characters")?;
        let code = code % 8;
        let (first, height) = if self.controller.tall_font {
            (code / 2 * 16, 11)
        } else {
            (code * 8, 8)
        };
        if rows.len() > usize::from(height) {
            let message = format!(
                "the glyph has {} rows, and this font has {height}",
                rows.len()
            );
            return Err(self.refuse(message, "give one number for each row, from the top"));
        }
        for name in &mut self.glyph_names {
            if *name == character {
                *name = None;
            }
        }
        self.glyph_names[usize::from(code)] = character;

        let mut interrupted_at = self.interrupted_at;
        if interrupted_at.is_none() && self.controller.ram == Ram::Display {
            interrupted_at = Some(self.controller.ac());
        }
        let mut order: Vec<u8> = (0..height).collect();
        if !self.controller.increment {
            order.reverse();
        }
        self.command(0x40 + first + order[0]);
        for row in order {
            self.data(
                Access::WriteData,
                rows.get(usize::from(row)).copied().unwrap_or(0),
            );
        }
        self.interrupted_at = interrupted_at;
        Ok(())
    }

    fn poll(&mut self, period: Time) {
        self.actions.push((
            self.step,
            BusAction::Poll {
                form: self.form(),
                period,
            },
        ));
        self.may_be_busy = false;
    }

    fn form(&self) -> TransferForm {
        match (self.controller.eight_bit, self.bus) {
            (false, _) => TransferForm::TwoNibbles,
            (true, Width::Four) => TransferForm::UpperHalf,
            (true, Width::Eight) => TransferForm::Whole,
        }
    }

    /// Four lines carry all of a byte only once the LCD is in 4-bit mode.
    fn send_whole(&mut self, access: Access, byte: u8) {
        if self.form() == TransferForm::UpperHalf {
            self.send(Access::Instruction, 0x20);
        }
        self.send(access, byte);
    }

    fn send(&mut self, access: Access, byte: u8) {
        if let Some(period) = self.polling
            && self.may_be_busy
            && access != Access::ReadStatus
        {
            self.poll(period);
        }
        let form = self.form();
        // Open lines read as 1.
        let byte = if form == TransferForm::UpperHalf && access.is_write() {
            byte | 0x0F
        } else {
            byte
        };
        // The controller's remarks are ignored here, since the judge reports them.
        let _ = match access {
            Access::Instruction => self.controller.execute(byte, &self.setup.profile),
            Access::WriteData => self.controller.write(byte),
            Access::ReadData => self.controller.finish_read(),
            Access::ReadStatus => None,
        };
        let executes = access.work(byte).is_some();
        self.may_be_busy |= executes;
        if executes && access.is_write() && self.first_writes.len() < 3 {
            self.first_writes.push(self.actions.len());
        }
        self.actions.push((
            self.step,
            BusAction::Transfer {
                access,
                byte,
                form,
                quiet_for: Time::ZERO,
            },
        ));
    }

    fn keep_quiet_after(&mut self, action: usize, time: Time) {
        if let (_, BusAction::Transfer { quiet_for, .. }) = &mut self.actions[action] {
            *quiet_for = time;
        }
    }

    /// Adds the waits that three opening Function sets need, for a script that spells them out in
    /// place of `init`.
    fn finish(mut self) -> Vec<(usize, BusAction)> {
        let writes = std::mem::take(&mut self.first_writes);
        if writes.len() == 3
            && writes
                .iter()
                .all(|&index| self.is_8_bit_function_set(index))
        {
            for (index, wait) in writes.into_iter().zip(self.setup.profile.init_waits) {
                self.keep_quiet_after(index, wait);
            }
        }
        self.actions
    }

    fn is_8_bit_function_set(&self, index: usize) -> bool {
        let (_, action) = self.actions[index];
        matches!(
            action,
            BusAction::Transfer {
                access: Access::Instruction,
                byte: 0x30..=0x3F,
                ..
            }
        )
    }

    fn require(&self, feature: Feature, instead: &str) -> Result<(), Refusal> {
        let profile = &self.setup.profile;
        if profile.has(feature) {
            return Ok(());
        }
        let message = format!("profile {} lacks {}", profile.name(), feature.in_words());
        Err(self.refuse(message, &format!("{instead}, or give another --profile")))
    }

    fn missing_character(&self, character: char, index: usize) -> Refusal {
        let mut fixes = Vec::new();
        if self.setup.profile.has(Feature::Cgram) {
            let free = self
                .glyph_names
                .iter()
                .position(Option::is_none)
                .unwrap_or(0);
            fixes.push(format!(
                "draw it first, with a script line such as `glyph {free} {} 0x1F 0x11 0x11 \
                 0x11 0x11 0x11 0x1F 0x00` (its rows of dots)",
                quoted(&character.to_string())
            ));
        } else {
            fixes.push(format!(
                "use another character, since profile {} has no CGRAM for a glyph",
                self.setup.profile.name()
            ));
        }
        let other = [Rom::A00Classic, Rom::A02]
            .into_iter()
            .find(|rom| rom.code(character).is_some());
        if let Some(rom) = other {
            fixes.push(format!("give --rom {rom} if your module has that ROM"));
        }
        Refusal {
            part: ScriptPart::Character {
                step: self.step,
                index,
            },
            message: format!("ROM {} has no {character:?}", self.setup.rom),
            help: fixes.join("; or "),
        }
    }

    fn refuse(&self, message: impl Into<String>, help: &str) -> Refusal {
        Refusal {
            part: ScriptPart::Step(self.step),
            message: message.into(),
            help: help.into(),
        }
    }
}
