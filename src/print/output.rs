//! The buffer that printers write to, which holds them to their limits.

use std::io;

use super::{PrintError, Printer};
use crate::budget::Meter;

const FLUSH_AT: usize = 64 << 10;

pub struct Output<'a> {
    /// With no sink, all the text stays in the buffer.
    sink: Option<&'a mut dyn io::Write>,
    buffer: String,
    /// The bytes that may still be written before the text is cut.
    room: usize,
    pub meter: Meter,
    /// The bytes that the printer holds apart from the buffer.
    pub held: usize,
    pub lambda: &'static str,
}

impl<'a> Output<'a> {
    pub fn new(printer: &Printer, sink: Option<&'a mut dyn io::Write>) -> Self {
        Self {
            sink,
            buffer: String::new(),
            room: printer.cut_at.unwrap_or(usize::MAX),
            meter: Meter::new(printer.limits.without_steps()),
            held: 0,
            lambda: if printer.ascii { "\\" } else { "λ" },
        }
    }

    #[inline]
    pub fn push(&mut self, text: &str) {
        self.buffer.push_str(text);
    }

    #[inline]
    pub fn push_char(&mut self, character: char) {
        self.buffer.push(character);
    }

    pub fn push_repeated(&mut self, text: &str, count: usize) {
        (0..count).for_each(|_| self.push(text));
    }

    pub fn push_number(&mut self, number: u32) {
        if number >= 10 {
            self.push_number(number / 10);
        }
        self.push_char((b'0' + (number % 10) as u8).into());
    }

    /// To be called for each node written.
    #[inline]
    pub fn tick(&mut self) -> Result<(), PrintError> {
        if self.buffer.len() >= self.room {
            return Err(PrintError::Cut);
        }
        if self.buffer.len() >= FLUSH_AT {
            self.flush()?;
        }
        Ok(self.meter.tick(|| self.held + self.buffer.len())?)
    }

    fn flush(&mut self) -> io::Result<()> {
        if let Some(sink) = &mut self.sink {
            sink.write_all(self.buffer.as_bytes())?;
            self.room = self.room.saturating_sub(self.buffer.len());
            self.buffer.clear();
        }
        Ok(())
    }

    /// Returns the text that has not gone to a sink.
    pub fn finish(mut self) -> Result<String, PrintError> {
        self.flush()?;
        Ok(self.buffer)
    }
}
