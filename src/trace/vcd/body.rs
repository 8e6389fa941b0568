//! Sends the changes of a VCD's pins to the sink.

use super::codes::IdCodes;
use super::parser::{VcdParser, VcdValue, VcdVisitor};
use crate::trace::error::{Result, TraceError, quoted};
use crate::trace::reader::ChangeReader;
use crate::trace::sink::{PinSink, TraceEnd};
use crate::trace::timescale::Timescale;

pub(super) struct VcdBody {
    pub parser: VcdParser,
    pub codes: IdCodes,
    pub timescale: Timescale,
}

impl ChangeReader for VcdBody {
    fn stream(&mut self, sink: &mut PinSink) -> Result<TraceEnd> {
        let mut is_pin = vec![false; self.codes.count()];
        for signal in sink.signals() {
            is_pin[signal] = true;
        }
        let mut pins = PinVisitor {
            sink,
            codes: &self.codes,
            timescale: self.timescale,
            is_pin,
            now: 0,
            signal: 0,
            code: Vec::new(),
        };
        let is_whole = self.parser.read_changes(&mut pins)?;
        let time = self.timescale.to_time(pins.now)?;
        let cut_off = if is_whole {
            None
        } else {
            Some(format!("in line {}", self.parser.line()))
        };
        Ok(TraceEnd { time, cut_off })
    }
}

struct PinVisitor<'a> {
    sink: &'a mut PinSink,
    codes: &'a IdCodes,
    timescale: Timescale,
    is_pin: Vec<bool>,
    now: u64,
    /// The pin that changed last, and its code.
    signal: usize,
    code: Vec<u8>,
}

impl VcdVisitor for PinVisitor<'_> {
    #[inline]
    fn time(&mut self, ticks: u64) {
        self.now = ticks;
    }

    #[inline]
    fn wants(&mut self, code: &[u8]) -> Result<bool> {
        let Some(signal) = self.codes.signal(code) else {
            return Err(TraceError::damaged(format!(
                "no signal has the code {}",
                quoted(code)
            )));
        };
        if !self.is_pin[signal] {
            return Ok(false);
        }
        self.signal = signal;
        code.clone_into(&mut self.code);
        Ok(true)
    }

    fn code_may_be_cut(&self) -> bool {
        self.codes.has_longer(&self.code)
    }

    fn change(&mut self, value: VcdValue<'_>) -> Result<()> {
        let levels = match &value {
            VcdValue::Level(level) => std::slice::from_ref(level),
            VcdValue::Word([b'b' | b'B', levels @ ..]) => levels,
            VcdValue::Word(word) => word,
        };
        self.sink
            .set(self.timescale.to_time(self.now)?, self.signal, levels)
    }

    fn set_dumping(&mut self, is_on: bool) -> Result<()> {
        self.sink
            .set_dumping(self.timescale.to_time(self.now)?, is_on)
    }
}
