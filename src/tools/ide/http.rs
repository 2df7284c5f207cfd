//! One request and its answer on one connection. Every size and every wait is bounded.

use crate::driver::Error;
use serde_json::Value;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::Duration;

const LARGEST_HEAD: u64 = 32 << 10;
const LARGEST_BODY: usize = 4 << 20;
const PATIENCE: Option<Duration> = Some(Duration::from_secs(20));

/// The page loads only its own files, shows only pictures that it has fetched, and cannot be framed.
const SAFETY: &str = "Content-Security-Policy: default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; \
                      img-src blob: data:; frame-ancestors 'none'; form-action 'none'\r\n\
                      X-Content-Type-Options: nosniff\r\nReferrer-Policy: no-referrer\r\nCache-Control: no-store\r\nConnection: close\r\n";

pub struct Refusal {
    status: u16,
    message: String,
}

impl Refusal {
    pub fn new(status: u16, message: &str) -> Self {
        Self { status, message: message.into() }
    }
}

impl From<io::Error> for Refusal {
    fn from(error: io::Error) -> Self {
        Self::new(400, &error.to_string())
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::new(422, &error.to_string())
    }
}

pub struct Head {
    pub method: String,
    pub target: String,
    headers: Vec<(String, String)>,
}

impl Head {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|(other, _)| other.eq_ignore_ascii_case(name)).map(|(_, value)| value.as_str())
    }
}

pub struct Exchange {
    stream: BufReader<TcpStream>,
    has_answered: bool,
}

impl Exchange {
    pub fn new(stream: TcpStream) -> Self {
        Self { stream: BufReader::new(stream), has_answered: false }
    }

    /// Waits for the first byte. A browser opens connections before it needs them, and would take an answer on an idle
    /// one for the answer to its next request.
    pub fn is_asked(&mut self) -> bool {
        let limited =
            self.stream.get_ref().set_read_timeout(PATIENCE).and(self.stream.get_ref().set_write_timeout(PATIENCE));
        limited.and_then(|()| self.stream.fill_buf()).is_ok_and(|bytes| !bytes.is_empty())
    }

    pub fn head(&mut self) -> Result<Head, Refusal> {
        let (mut bytes, mut reader) = (Vec::new(), self.stream.by_ref().take(LARGEST_HEAD));
        while reader.read_until(b'\n', &mut bytes)? > 2 {}
        let mut headers = [httparse::EMPTY_HEADER; 100];
        let mut request = httparse::Request::new(&mut headers);
        if !request.parse(&bytes).is_ok_and(|status| status.is_complete()) {
            return Err(Refusal::new(400, "this is not a whole request, or its headers are too long"));
        }
        let headers = request
            .headers
            .iter()
            .map(|header| (header.name.into(), String::from_utf8_lossy(header.value).into()))
            .collect();
        Ok(Head {
            method: request.method.unwrap_or_default().into(),
            target: request.path.unwrap_or_default().into(),
            headers,
        })
    }

    pub fn body(&mut self, head: &Head) -> Result<Vec<u8>, Refusal> {
        let length = head.header("content-length").unwrap_or("0").parse().ok().filter(|&length| length <= LARGEST_BODY);
        let mut body =
            vec![0; length.ok_or(Refusal::new(413, &format!("a request may hold at most {} MB", LARGEST_BODY >> 20)))?];
        self.stream.read_exact(&mut body)?;
        Ok(body)
    }

    fn start(&mut self, status: u16, headers: &str) -> io::Result<()> {
        self.has_answered = true;
        self.stream.get_mut().write_all(
            format!("HTTP/1.1 {status} {}\r\n{SAFETY}{headers}\r\n", if status == 200 { "OK" } else { "Refused" })
                .as_bytes(),
        )
    }

    pub fn send(&mut self, status: u16, kind: &str, body: &[u8]) -> Result<(), Refusal> {
        self.start(status, &format!("Content-Type: {kind}\r\nContent-Length: {}\r\n", body.len()))?;
        Ok(self.stream.get_mut().write_all(body)?)
    }

    /// An answer of one JSON value a line, which ends with the connection.
    pub fn start_stream(&mut self) -> Result<(), Refusal> {
        Ok(self.start(200, "Content-Type: application/x-ndjson\r\n")?)
    }

    pub fn event(&mut self, event: &Value) -> Result<(), Refusal> {
        Ok(self.stream.get_mut().write_all(format!("{event}\n").as_bytes())?)
    }

    pub fn refuse(&mut self, refusal: &Refusal) {
        let _ = match self.has_answered {
            true => self.event(&serde_json::json!({ "stopped": refusal.message })),
            false => self.send(refusal.status, "text/plain; charset=utf-8", refusal.message.as_bytes()),
        };
        // Closing with unread input would reset the connection, and the answer could be lost.
        let _ = self.stream.get_ref().shutdown(Shutdown::Write);
        let _ = io::copy(&mut self.stream.by_ref().take(4 * LARGEST_BODY as u64), &mut io::sink());
    }
}
