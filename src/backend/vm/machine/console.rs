//! The three standard streams of a run.

use super::lock;
use super::value::Stop;
use std::io::{self, BufRead, BufReader, ErrorKind, IsTerminal, Read, Write};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

const BUFFER: usize = 32 << 10;
/// How long a busy program's output may stay unseen.
const STALE: Duration = Duration::from_millis(100);
const CLOSED_PIPE: u8 = 141;

/// Where a run reads and writes.
pub struct Streams {
    pub input: Box<dyn Read + Send>,
    pub output: Box<dyn Write + Send>,
    pub errors: Box<dyn Write + Send>,
    /// Whether to flush the output after each line.
    pub is_terminal: bool,
}

impl Streams {
    pub fn standard() -> Self {
        let is_terminal = io::stdout().is_terminal();
        Self {
            input: Box::new(io::stdin()),
            output: Box::new(io::stdout()),
            errors: Box::new(io::stderr()),
            is_terminal,
        }
    }
}

pub struct Console {
    input: Arc<Input>,
    output: Mutex<Output>,
}

pub struct Input(Mutex<BufReader<Box<dyn Read + Send>>>);

struct Output {
    stream: Box<dyn Write + Send>,
    errors: Box<dyn Write + Send>,
    buffer: Vec<u8>,
    flushed: Instant,
    is_terminal: bool,
    /// The status of the run, once it has one. Nothing is written after that.
    status: Option<u8>,
}

impl Console {
    pub fn new(streams: Streams) -> Self {
        let Streams { input, output: stream, errors, is_terminal } = streams;
        let output = Output { stream, errors, buffer: Vec::new(), flushed: Instant::now(), is_terminal, status: None };
        Self { input: Arc::new(Input(Mutex::new(BufReader::with_capacity(BUFFER, input)))), output: Mutex::new(output) }
    }

    pub fn write(&self, text: &[u8], ending: &[u8]) -> Result<(), Stop> {
        let mut output = lock(&self.output);
        output.buffer.extend_from_slice(text);
        output.buffer.extend_from_slice(ending);
        let ends_line = output.is_terminal && (!ending.is_empty() || text.contains(&b'\n'));
        if ends_line || output.buffer.len() >= BUFFER { output.flush() } else { Ok(()) }
    }

    pub fn write_error(&self, line: &str) -> Result<(), Stop> {
        lock(&self.output).write_error(line)
    }

    pub fn flush(&self) -> Result<(), Stop> {
        lock(&self.output).flush()
    }

    pub fn flush_if_stale(&self) -> Result<(), Stop> {
        let mut output = lock(&self.output);
        if !output.buffer.is_empty() && output.flushed.elapsed() > STALE { output.flush() } else { Ok(()) }
    }

    /// Writes what is left and a last report, and gives the status of the run: this one, unless it had one.
    pub fn close(&self, status: u8, report: Option<&str>) -> u8 {
        let mut output = lock(&self.output);
        // A failure sets the status.
        let _ = match report {
            Some(line) => output.write_error(line),
            None => output.flush(),
        };
        *output.status.get_or_insert(status)
    }

    pub fn input(&self) -> Arc<Input> {
        self.input.clone()
    }

    /// The next line, if it can be had without waiting.
    pub fn buffered_line(&self) -> Option<String> {
        let mut reader = self.input.0.try_lock().ok()?;
        let length = reader.buffer().iter().position(|byte| *byte == b'\n')? + 1;
        let line = decode_line(&reader.buffer()[..length]);
        reader.consume(length);
        line
    }
}

impl Input {
    /// An input that cannot be read has ended.
    pub fn read_line(&self) -> Option<String> {
        let mut line = Vec::new();
        let _ = lock(&self.0).read_until(b'\n', &mut line);
        decode_line(&line)
    }
}

pub fn decode_line(bytes: &[u8]) -> Option<String> {
    let line = bytes.strip_suffix(b"\r\n").or(bytes.strip_suffix(b"\n")).unwrap_or(bytes);
    (!bytes.is_empty()).then(|| String::from_utf8_lossy(line).into_owned())
}

impl Output {
    fn flush(&mut self) -> Result<(), Stop> {
        if self.status.is_none() && !self.buffer.is_empty() {
            self.flushed = Instant::now();
            match self.stream.write_all(&self.buffer).and_then(|()| self.stream.flush()) {
                Ok(()) => {}
                Err(error) if error.kind() == ErrorKind::BrokenPipe => self.status = Some(CLOSED_PIPE),
                Err(_) => {
                    self.say("error: cannot write to standard output");
                    self.status = Some(1);
                }
            }
        }
        self.buffer.clear();
        self.status.map_or(Ok(()), |status| Err(Stop::Exit(status)))
    }

    fn write_error(&mut self, line: &str) -> Result<(), Stop> {
        self.flush()?;
        self.say(line);
        Ok(())
    }

    /// If this fails, there is nowhere left to say so.
    fn say(&mut self, line: &str) {
        let _ = self.errors.write_all(format!("{line}\n").as_bytes()).and_then(|()| self.errors.flush());
    }
}
