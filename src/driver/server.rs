//! One JVM or one Erlang node that runs many programs in turn, for whoever cannot wait for a host to start each
//! time. `Server.java` and `ted_server.erl` describe the protocol.

use super::{Child, Error};
use crate::backend::Unit;
use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

pub struct Server {
    child: Child,
    requests: ChildStdin,
    answers: Receiver<Answer>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Answer {
    pub status: u8,
    pub output: Vec<u8>,
    pub errors: Vec<u8>,
}

impl Server {
    /// `host` is a command that starts the other end.
    pub fn start(mut host: Command) -> Result<Self, Error> {
        let child = Child::spawn(host.env_remove("TED_TRACE").stdin(Stdio::piped()).stdout(Stdio::piped()))?;
        let (requests, mut stream) = child.take_stdin().zip(child.take_stdout()).expect("both streams are pipes");
        let (sender, answers) = mpsc::channel();
        std::thread::spawn(move || while read_answer(&mut stream).is_ok_and(|answer| sender.send(answer).is_ok()) {});
        Ok(Self { child, requests, answers })
    }

    /// Gives nothing if the program has not ended in time. The host is then stopped, and a new server is needed.
    pub fn run(
        &mut self,
        units: &[Unit],
        arguments: &[&str],
        input: &[u8],
        timeout: Duration,
    ) -> Result<Option<Answer>, Error> {
        let count = |count: usize| (count as u32).to_be_bytes();
        let blob = |bytes: &[u8]| [&count(bytes.len()), bytes].concat();
        let mut request = count(units.len()).to_vec();
        request.extend(units.iter().flat_map(|unit| [blob(unit.name.as_bytes()), blob(&unit.bytes)].concat()));
        request.extend(count(arguments.len()));
        request.extend(arguments.iter().flat_map(|argument| blob(argument.as_bytes())));
        request.extend(blob(input));
        self.requests.write_all(&request).map_err(Error::io("write to", Path::new("the host")))?;
        match self.answers.recv_timeout(timeout) {
            Ok(answer) => Ok(Some(answer)),
            Err(RecvTimeoutError::Timeout) => {
                self.child.kill().map(|()| None).map_err(Error::io("stop", Path::new("the host")))
            }
            Err(RecvTimeoutError::Disconnected) => Err(Error::Other("the host ended without an answer".into())),
        }
    }
}

fn read_answer(stream: &mut impl Read) -> io::Result<Answer> {
    Ok(Answer { status: read_number(stream)? as u8, output: read_blob(stream)?, errors: read_blob(stream)? })
}

fn read_number(stream: &mut impl Read) -> io::Result<u32> {
    let mut bytes = [0; 4];
    stream.read_exact(&mut bytes).map(|()| u32::from_be_bytes(bytes))
}

fn read_blob(stream: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; read_number(stream)? as usize];
    stream.read_exact(&mut bytes).map(|()| bytes)
}
