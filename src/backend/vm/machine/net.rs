//! TCP sockets, with the states that docs/processes.md gives them. A program knows one by number. Every call here may
//! block.

use super::console::decode_line;
use super::deadline::{Deadline, TimedMutex};
use super::lock;
use super::value::Value;
use super::wait::{Answer, Reply};
use rustc_hash::FxHashMap;
use socket2::{Domain, SockRef, Type};
use std::io::{self, ErrorKind, Read, Write};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, Shutdown, SocketAddr, TcpListener, TcpStream, ToSocketAddrs};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

const BACKLOG: i32 = 1024;
const CLOSED: &str = "closed";
const TIMED_OUT: &str = "timed_out";
const READ_BYTES: usize = 1 << 14;

type Outcome<T> = Result<T, &'static str>;

#[derive(Default)]
pub struct Sockets(Mutex<Table>);

#[derive(Default)]
struct Table {
    open: FxHashMap<i64, Arc<Socket>>,
    latest: i64,
}

pub struct Socket {
    kind: Kind,
    is_closed: AtomicBool,
}

pub enum Kind {
    /// Only the holder of `accepting` waits in the system, so closing has one thread to wake.
    Listener { listener: TcpListener, accepting: TimedMutex<()> },
    /// Holding `writer` keeps one write from splitting another.
    Connection { stream: TcpStream, reader: TimedMutex<Reader>, writer: Mutex<Writer> },
}

/// What a read asks for, in bytes.
#[derive(Clone, Copy)]
pub enum Wanted {
    /// With the most that may stand before its end.
    Line(usize),
    UpTo(usize),
    Exactly(usize),
}

#[derive(Default)]
pub struct Reader {
    /// What has arrived. The bytes before `start` have been read, and those before `searched` hold no further line end.
    buffer: Vec<u8>,
    start: usize,
    searched: usize,
    has_ended: bool,
    /// What every read answers from now on.
    failure: Option<&'static str>,
}

#[derive(Default)]
pub struct Writer {
    /// The system reports a reset only once, and then reads as if the peer had closed.
    met_reset: bool,
}

impl Reader {
    /// `None` if more has to arrive first.
    fn take(&mut self, wanted: Wanted) -> Option<Answer> {
        if let Some(failure) = self.failure {
            return Some(Err(failure));
        }
        let unread = &self.buffer[self.start..];
        let count = match wanted {
            Wanted::UpTo(most) if self.has_ended || !unread.is_empty() => most.min(unread.len()),
            Wanted::Exactly(count) if count <= unread.len() => count,
            Wanted::UpTo(_) | Wanted::Exactly(_) => self.has_ended.then_some(0)?,
            Wanted::Line(limit) => {
                let from = self.searched.max(self.start);
                let end = memchr::memchr(b'\n', &self.buffer[from..]).map(|found| from + found);
                self.searched = end.unwrap_or(self.buffer.len());
                if self.searched - self.start > limit {
                    return Some(Err(*self.failure.insert("too_long")));
                }
                end.map(|end| end + 1 - self.start).or(self.has_ended.then_some(unread.len()))?
            }
        };
        self.start += count;
        Some(Ok(match wanted {
            Wanted::Line(_) => Reply::Line(decode_line(&unread[..count])),
            Wanted::UpTo(_) | Wanted::Exactly(_) => Reply::Bytes(unread[..count].to_vec()),
        }))
    }

    fn receive(&mut self, mut stream: &TcpStream, deadline: Deadline) -> io::Result<()> {
        self.buffer.drain(..self.start);
        self.searched = self.searched.saturating_sub(std::mem::take(&mut self.start));
        // A connection that waits gives back the room of its largest read.
        self.buffer.shrink_to(2 * self.buffer.len());
        deadline.await_input(stream)?;
        let mut piece = [0; READ_BYTES];
        match stream.read(&mut piece) {
            Ok(0) => self.has_ended = true,
            Ok(count) => self.buffer.extend_from_slice(&piece[..count]),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }
}

pub fn listen(host: &str, port: u16) -> Outcome<Kind> {
    let address = resolve(host, port)?[0];
    let listener = socket2::Socket::new(Domain::for_address(address), Type::STREAM, None).and_then(|socket| {
        socket.set_reuse_address(cfg!(unix))?;
        socket.bind(&address.into())?;
        socket.listen(BACKLOG)?;
        Ok(socket.into())
    });
    listener.map(|listener| Kind::Listener { listener, accepting: TimedMutex::new(()) }).map_err(word)
}

/// If no address answers, the first one's error counts.
pub fn connect(host: &str, port: u16, deadline: Deadline) -> Outcome<Kind> {
    let addresses = resolve(host, port)?;
    let attempt = |address: &SocketAddr| match deadline.left() {
        Some(left) => TcpStream::connect_timeout(address, left.max(Duration::from_millis(1))),
        None => TcpStream::connect(address),
    };
    let stream = attempt(&addresses[0]).or_else(|first| addresses[1..].iter().flat_map(attempt).next().ok_or(first));
    stream.map(connection).map_err(word)
}

/// One address or more, those of IPv4 first as on the other hosts.
fn resolve(host: &str, port: u16) -> Outcome<Vec<SocketAddr>> {
    let mut addresses: Vec<_> = (host, port).to_socket_addrs().into_iter().flatten().collect();
    addresses.sort_by_key(SocketAddr::is_ipv6);
    if addresses.is_empty() { Err("unknown_host") } else { Ok(addresses) }
}

fn connection(stream: TcpStream) -> Kind {
    // Without this a socket is only slower.
    let _ = stream.set_nodelay(true);
    Kind::Connection { stream, reader: TimedMutex::new(Reader::default()), writer: Mutex::default() }
}

impl Sockets {
    pub fn add(&self, kind: Kind) -> Answer {
        let table = &mut *lock(&self.0);
        table.latest += 1;
        table.open.insert(table.latest, Arc::new(Socket { kind, is_closed: AtomicBool::new(false) }));
        Ok(Reply::Number(table.latest))
    }

    pub fn get(&self, number: Value) -> Outcome<Arc<Socket>> {
        number.as_int().and_then(|number| lock(&self.0).open.get(&number).cloned()).ok_or(CLOSED)
    }

    pub fn port(&self, number: Value) -> Answer {
        let address = self.get(number)?.handle().local_addr().map_err(word)?;
        Ok(Reply::Number(address.as_socket().map_or(0, |address| address.port().into())))
    }

    pub fn close(&self, number: Value) -> Answer {
        number.as_int().and_then(|number| lock(&self.0).open.remove(&number)).ok_or(CLOSED)?.close();
        Ok(Reply::Number(0))
    }

    pub fn close_all(&self) {
        lock(&self.0).open.drain().for_each(|(_, socket)| socket.close());
    }
}

impl Socket {
    fn handle(&self) -> SockRef<'_> {
        match &self.kind {
            Kind::Listener { listener, .. } => listener.into(),
            Kind::Connection { stream, .. } => stream.into(),
        }
    }

    /// Wakes the threads that wait on it. The last of them to let go closes the descriptor.
    fn close(&self) {
        self.is_closed.store(true, Ordering::SeqCst);
        if self.handle().shutdown(Shutdown::Both).is_err() {
            self.wake_acceptor();
        }
    }

    /// Only Linux can shut a listener down. Elsewhere it takes a connection to end an `accept`.
    fn wake_acceptor(&self) {
        let Kind::Listener { listener, .. } = &self.kind else { return };
        let Ok(mut address) = listener.local_addr() else { return };
        match address.ip() {
            IpAddr::V4(Ipv4Addr::UNSPECIFIED) => address.set_ip(Ipv4Addr::LOCALHOST.into()),
            IpAddr::V6(Ipv6Addr::UNSPECIFIED) => address.set_ip(Ipv6Addr::LOCALHOST.into()),
            IpAddr::V4(_) | IpAddr::V6(_) => {}
        }
        // A full backlog makes this fail, but then nobody waits.
        let _ = TcpStream::connect_timeout(&address, Duration::from_secs(1));
    }

    fn unless_closed<T>(&self, result: io::Result<T>) -> Outcome<T> {
        if self.is_closed.load(Ordering::SeqCst) { Err(CLOSED) } else { result.map_err(word) }
    }

    pub fn accept(&self, deadline: Deadline) -> Outcome<Kind> {
        let Kind::Listener { listener, accepting } = &self.kind else { return Err("other") };
        let accept = |_: &mut ()| {
            self.unless_closed(Ok(()))?;
            Ok(connection(self.unless_closed(deadline.await_input(listener).and_then(|()| listener.accept()))?.0))
        };
        accepting.with(deadline, accept).ok_or(TIMED_OUT)?
    }

    /// The answer to a read that need not wait.
    pub fn read_at_once(&self, wanted: Wanted) -> Option<Answer> {
        let Kind::Connection { reader, .. } = &self.kind else { return None };
        reader.if_free(|reader| reader.take(wanted))?
    }

    pub fn read(&self, wanted: Wanted, deadline: Deadline) -> Answer {
        let Kind::Connection { stream, reader, writer } = &self.kind else { return Err("other") };
        let read = |reader: &mut Reader| loop {
            if let Some(answer) = reader.take(wanted) {
                return answer;
            }
            reader.failure = match self.unless_closed(reader.receive(stream, deadline)) {
                Err(TIMED_OUT) => return Err(TIMED_OUT),
                Err(failure) => Some(failure),
                // Once there is no peer, no write holds the lock for long.
                Ok(()) => (reader.has_ended && stream.peer_addr().is_err() && lock(writer).met_reset).then_some(CLOSED),
            };
        };
        reader.with(deadline, read).ok_or(TIMED_OUT)?
    }

    pub fn write(&self, bytes: &[u8]) -> Answer {
        let Kind::Connection { stream, writer, .. } = &self.kind else { return Err("other") };
        let mut writer = lock(writer);
        let written = { stream }.write_all(bytes);
        // A broken pipe follows a proper close.
        writer.met_reset |= written.as_ref().is_err_and(|error| error.kind() != ErrorKind::BrokenPipe);
        self.unless_closed(written).map(|()| Reply::Number(0))
    }
}

fn word(error: io::Error) -> &'static str {
    match error.kind() {
        ErrorKind::ConnectionRefused => "refused",
        ErrorKind::AddrInUse => "in_use",
        ErrorKind::PermissionDenied => "denied",
        // The system's own giving up is no time limit of the program's.
        ErrorKind::TimedOut if error.raw_os_error().is_none() => TIMED_OUT,
        ErrorKind::BrokenPipe | ErrorKind::ConnectionReset | ErrorKind::ConnectionAborted | ErrorKind::NotConnected => {
            CLOSED
        }
        _ => "other",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_listener_that_cannot_be_shut_down_still_wakes_all_who_wait() {
        let socket = Socket { kind: listen("127.0.0.1", 0).unwrap(), is_closed: AtomicBool::new(false) };
        let Kind::Listener { accepting, .. } = &socket.kind else { unreachable!() };
        std::thread::scope(|scope| {
            let waiting = [(); 3].map(|()| scope.spawn(|| socket.accept(Deadline::NEVER).err()));
            while accepting.if_free(|()| ()).is_some() {
                std::thread::yield_now();
            }
            socket.is_closed.store(true, Ordering::SeqCst);
            socket.wake_acceptor();
            assert_eq!(waiting.map(|thread| thread.join().unwrap()), [Some(CLOSED); 3]);
        });
    }
}
