//! Holds each host to the states of a socket in `docs/processes.md`. The test is the peer, and tells `sockets.ted`
//! what to do at its end.

use crate::*;
use socket2::SockRef;
use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::time::Duration;

const DONE: &str = "Ok(NULL)";
const END: &str = "Ok(None)";
const CANNOT_READ: &str = "Err('cannot read: the socket is closed')";
const CANNOT_WRITE: &str = "Err('cannot write: the socket is closed')";
const TOO_LONG: &str = "Err('cannot read: the line is longer than 1048576 bytes')";
const TIMED_OUT: &str = "Err('cannot read: timed out')";
const NO_BYTES: &str = "Ok(Bytes[])";
const MAX_LINE: usize = 1 << 20;
const FLOOD: u64 = 40_000_000;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Ending {
    Close,
    HalfClose,
    Reset,
}

impl Ending {
    /// Gives the peer back if it can still read.
    fn apply(self, peer: TcpStream) -> Option<TcpStream> {
        match self {
            Self::Close => {}
            Self::HalfClose => peer.shutdown(Shutdown::Write).expect("the peer is connected"),
            Self::Reset => SockRef::from(&peer).set_linger(Some(Duration::ZERO)).expect("the peer is open"),
        }
        (self == Self::HalfClose).then_some(peer)
    }

    /// What the reads give once the whole lines have been read, and `rest` has arrived after them.
    fn last_reads(self, rest: &str) -> [String; 3] {
        match self {
            Self::Reset => [CANNOT_READ; 3].map(String::from),
            _ if rest.is_empty() => [END; 3].map(String::from),
            _ => [line(rest), END.into(), END.into()],
        }
    }
}

fn line(text: &str) -> String {
    format!("Ok(Some('{text}'))")
}

struct Program {
    running: Running,
    port: u16,
    connections: usize,
    /// For the message of a failure.
    case: String,
}

impl Program {
    fn tell(&mut self, command: &str) {
        writeln!(self.running.0.stdin.as_mut().expect("its input is a pipe"), "{command}").expect("it is running");
    }

    fn ask(&mut self, command: &str) -> String {
        self.tell(command);
        self.running.line().trim_end().into()
    }

    #[track_caller]
    fn expect(&mut self, command: &str, answer: &str) {
        assert_eq!(self.ask(command), answer, "`{command}` in {}", self.case);
    }

    /// The program is the server and the client by turns.
    fn open(&mut self, case: String) -> TcpStream {
        (self.case, self.connections) = (case, self.connections + 1);
        let peer = if self.connections.is_multiple_of(2) {
            self.tell("accept");
            TcpStream::connect(("127.0.0.1", self.port))
        } else {
            let listener = TcpListener::bind("127.0.0.1:0").expect("a port is free");
            self.tell(&format!("connect {}", listener.local_addr().expect("it is bound").port()));
            listener.accept().map(|(peer, _)| peer)
        };
        self.expect("port", "TRUE");
        peer.and_then(|peer| peer.set_nodelay(true).and(Ok(peer))).expect("the two connect")
    }

    fn close(&mut self) {
        self.expect("port", "TRUE");
        self.expect("close", DONE);
        self.expect("read", CANNOT_READ);
        self.expect("write", CANNOT_WRITE);
        self.expect("port", "FALSE");
        self.expect("close", "Err('cannot close: the socket is closed')");
    }
}

fn send(mut peer: &TcpStream, text: &str) {
    peer.write_all(text.as_bytes()).expect("the peer can write");
}

fn received(mut peer: TcpStream) -> String {
    let mut text = String::new();
    peer.read_to_string(&mut text).expect("the program closes properly");
    text
}

fn the_peer_ends(program: &mut Program, ending: Ending, lines: &[&str], rest: &str, writes_first: bool) {
    let peer = program.open(format!("{ending:?} after {lines:?} and {rest:?}, writing first: {writes_first}"));
    send(&peer, &(lines.iter().map(|line| format!("{line}\r\n")).collect::<String>() + rest));
    let peer = ending.apply(peer);
    let write = |program: &mut Program| match peer {
        Some(_) => program.expect("write", DONE),
        None => [("insist", CANNOT_WRITE), ("write", CANNOT_WRITE), ("nothing", DONE)]
            .into_iter()
            .for_each(|(command, answer)| program.expect(command, answer)),
    };
    if writes_first {
        write(program);
    }
    lines.iter().map(|text| line(text)).chain(ending.last_reads(rest)).for_each(|read| program.expect("read", &read));
    if !writes_first {
        write(program);
    }
    program.expect("read", &ending.last_reads(rest)[2]);
    program.close();
    assert!(peer.is_none_or(|peer| received(peer) == "año\n"), "{}", program.case);
}

/// The peer stops reading in the middle of a write, and then ends while a read waits too. With `None`, we close.
fn the_peer_stalls(program: &mut Program, ending: Option<Ending>) {
    let mut peer = program.open(format!("a stall, and then {ending:?}"));
    program.tell("start flood");
    peer.read_exact(&mut [0]).expect("the write begins");
    send(&peer, "one\ncut");
    program.expect("read", &line("one"));
    program.tell("start read");
    program.expect("port", "TRUE");
    let Some(ending) = ending else {
        program.close();
        program.expect("await", CANNOT_READ);
        return program.expect("await", CANNOT_WRITE);
    };
    if let Some(mut peer) = ending.apply(peer) {
        program.expect("await", &line("cut"));
        program.expect("read", END);
        assert_eq!(io::copy(&mut (&mut peer).take(FLOOD - 1), &mut io::sink()).ok(), Some(FLOOD - 1));
        program.expect("await", DONE);
    } else {
        // To close with unread bytes is to reset.
        program.expect("await", CANNOT_READ);
        program.expect("await", CANNOT_WRITE);
    }
    program.close();
}

fn a_line_is_too_long(program: &mut Program, excess: &str) {
    let peer = program.open(format!("a full line and then {excess:?}"));
    let full = "x".repeat(MAX_LINE);
    std::thread::scope(|scope| {
        scope.spawn(|| send(&peer, &format!("{full}\n{full}{excess}")));
        program.expect("measure", &format!("Ok(Some({MAX_LINE}))"));
        (0..3).for_each(|_| program.expect("measure", TOO_LONG));
    });
    program.expect("write", DONE);
    program.close();
}

fn lines_and_bytes_share_one_input(program: &mut Program, ending: Ending) {
    let mut peer = program.open(format!("bytes, and then {ending:?}"));
    program.expect("bytes", DONE);
    let mut written = [0; 3];
    peer.read_exact(&mut written).expect("the program writes");
    assert_eq!(written, [0, 255, 10]);

    let large: Vec<u8> = (0..300_000).map(|index| (index % 251) as u8).collect();
    program.tell("start checksum:300000");
    peer.write_all(&large).expect("the program reads");
    program.expect("await", &format!("Ok({})", crc32fast::hash(&large)));

    peer.write_all(b"one\n\xff\n\0two\nabc").expect("the peer can write");
    let peer = ending.apply(peer);
    program.expect("read", &line("one"));
    program.expect("exactly:0", NO_BYTES);
    program.expect("exactly:3", "Ok(Bytes[ff 0a 00])");
    program.expect("read", &line("two"));
    program.expect("some:1", "Ok(Bytes[61])");
    if ending == Ending::Reset {
        ["exactly:3", "some:9", "read"].into_iter().for_each(|read| program.expect(read, CANNOT_READ));
    } else {
        program.expect("exactly:3", "Err('cannot read: the other end closed before byte 3')");
        program.expect("some:9", "Ok(Bytes[62 63])");
        ["some:9", "some:9:0"].into_iter().for_each(|read| program.expect(read, NO_BYTES));
    }
    program.expect("some:0", "Err('cannot read up to 0 bytes: ask for 1 or more')");
    program.close();
    program.expect("some:1", CANNOT_READ);
    drop(peer);
}

/// Nothing is sent while a limit runs, so no outcome depends on the speed of the machine.
fn a_read_runs_out_of_time(program: &mut Program) {
    let peer = program.open("time limits".into());
    ["some:1:0", "some:1:-5", "line:0:20"].into_iter().for_each(|read| program.expect(read, TIMED_OUT));
    send(&peer, "-a");
    program.expect("exactly:1:60000", "Ok(Bytes[2d])");
    ["line:0:20", "exactly:2:20", "line:0:0"].into_iter().for_each(|read| program.expect(read, TIMED_OUT));

    // The limit holds while another process has the turn.
    program.tell("start read");
    (0..5).for_each(|_| program.expect("exactly:9:20", TIMED_OUT));
    send(&peer, "b\nc");
    program.expect("await", &line("ab"));
    program.expect("some:9:0", "Ok(Bytes[63])");

    // No time at all is enough for what the system holds already.
    send(&peer, "d\n");
    let mut answers = (0..1000).map(|_| program.ask("line:0:0"));
    assert_eq!(answers.find(|answer| answer != TIMED_OUT), Some(line("d")));

    program.tell("start some:1:60000");
    program.expect("exactly:9:20", TIMED_OUT);
    program.close();
    program.expect("await", CANNOT_READ);
}

fn an_accept_runs_out_of_time(program: &mut Program) {
    const TIMED_OUT: &str = "Err('cannot accept: timed out')";
    const ACCEPTED: &str = "Ok(<socket>)";
    program.expect("welcome:0:0", TIMED_OUT);
    program.tell("start welcome:0");
    (0..3).for_each(|_| program.expect("welcome:0:20", TIMED_OUT));
    let _first = TcpStream::connect(("127.0.0.1", program.port)).expect("it listens");
    program.expect("await", ACCEPTED);
    let _second = TcpStream::connect(("127.0.0.1", program.port)).expect("it listens");
    let mut answers = (0..1000).map(|_| program.ask("welcome:0:0"));
    assert_eq!(answers.find(|answer| answer != TIMED_OUT).as_deref(), Some(ACCEPTED));
}

/// Linux does not answer for a listener whose backlog is full.
#[cfg(target_os = "linux")]
fn a_connect_runs_out_of_time(program: &mut Program) {
    let listener = TcpListener::bind("127.0.0.1:0").expect("a port is free");
    SockRef::from(&listener).listen(0).expect("the backlog can shrink");
    let port = listener.local_addr().expect("it is bound").port();
    program.expect(&format!("dial:{port}:60000"), "Ok(<socket>)");
    [0, 50].into_iter().for_each(|limit| program.expect(&format!("dial:{port}:{limit}"), "Err(TRUE)"));
}

fn hold_to_the_states(command: &mut Command) {
    let mut running = Running::start(command.stdin(Stdio::piped()).stderr(Stdio::inherit()));
    let port = running.line().trim_end().parse().expect("it prints its port");
    let program = &mut Program { running, port, connections: 0, case: "a listener".into() };
    program.expect("read", "Err('cannot read: the system reported an error')");
    program.expect("write", "Err('cannot write: the system reported an error')");
    an_accept_runs_out_of_time(program);
    #[cfg(target_os = "linux")]
    a_connect_runs_out_of_time(program);
    a_read_runs_out_of_time(program);

    for ending in [Ending::Close, Ending::HalfClose, Ending::Reset] {
        for (lines, rest) in [(&[][..], ""), (&[], "cut"), (&["one", ""], ""), (&["one", "two"], "cut")] {
            for writes_first in [false, true] {
                the_peer_ends(program, ending, lines, rest, writes_first);
            }
        }
        the_peer_stalls(program, Some(ending));
        lines_and_bytes_share_one_input(program, ending);
    }
    the_peer_stalls(program, None);
    ["x", "\r\n", "xtail\nok\n"].into_iter().for_each(|excess| a_line_is_too_long(program, excess));

    let peer = program.open("a write and then a close".into());
    program.expect("misuse", "Err('cannot accept: the system reported an error')");
    program.expect("write", DONE);
    program.close();
    assert_eq!(received(peer), "año\n");
}

fn folder() -> Folder {
    Folder::with(include_str!("sockets.ted"))
}

#[test]
fn on_the_vm() {
    hold_to_the_states(&mut folder().run("vm"));
}

#[test]
fn on_the_beam() {
    hold_to_the_states(&mut folder().run("beam"));
}

#[test]
fn on_both_javas() {
    let folder = folder();
    folder.ted("build -t jvm -o . main.ted").finish().assert_says(0, "main.jar");
    for java in ["java".into(), folder.newer_java()] {
        hold_to_the_states(folder.command(java).args(["-jar", "main.jar"]));
    }
}
