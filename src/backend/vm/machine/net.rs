//! TCP sockets, with the states that docs/processes.md gives them. A program knows one by number. Every call here may
//! block.

use super::console::decode_line;
use super::lock;
use super::value::Value;
use super::wait::{Answer, Reply};
use rustc_hash::FxHashMap;
use socket2::{Domain, SockRef, Type};
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, Shutdown, SocketAddr, TcpListener, TcpStream, ToSocketAddrs};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

const BACKLOG: i32 = 1024;
const CLOSED: &str = "closed";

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
    Listener { listener: TcpListener, accepting: Mutex<()> },
    /// Holding `writer` keeps one write from splitting another.
    Connection { stream: Shared, reader: Mutex<Reader>, writer: Mutex<Writer> },
}

pub struct Reader {
    buffer: BufReader<Shared>,
    /// What every read answers from now on.
    failure: Option<&'static str>,
}

#[derive(Default)]
pub struct Writer {
    /// The system reports a reset only once, and then reads as if the peer had closed.
    met_reset: bool,
}

#[derive(Clone)]
pub struct Shared(Arc<TcpStream>);

impl Read for Shared {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (&*self.0).read(buffer)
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
    listener.map(|listener| Kind::Listener { listener, accepting: Mutex::default() }).map_err(word)
}

/// If no address answers, the first one's error counts.
pub fn connect(host: &str, port: u16) -> Outcome<Kind> {
    let addresses = resolve(host, port)?;
    let stream = TcpStream::connect(addresses[0]).or_else(|first| TcpStream::connect(&addresses[1..]).or(Err(first)));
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
    let stream = Shared(Arc::new(stream));
    let reader = Mutex::new(Reader { buffer: BufReader::new(stream.clone()), failure: None });
    Kind::Connection { stream, reader, writer: Mutex::default() }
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
            Kind::Connection { stream, .. } => (&*stream.0).into(),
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

    pub fn accept(&self) -> Outcome<Kind> {
        let Kind::Listener { listener, accepting } = &self.kind else { return Err("other") };
        let _accepting = lock(accepting);
        self.unless_closed(Ok(()))?;
        Ok(connection(self.unless_closed(listener.accept())?.0))
    }

    pub fn has_line(&self) -> bool {
        let Kind::Connection { reader, .. } = &self.kind else { return false };
        reader.try_lock().is_ok_and(|reader| reader.buffer.buffer().contains(&b'\n'))
    }

    pub fn read_line(&self, limit: usize) -> Answer {
        let Kind::Connection { stream, reader, writer } = &self.kind else { return Err("other") };
        let mut reader = lock(reader);
        if let Some(failure) = reader.failure {
            return Err(failure);
        }
        let mut line = Vec::new();
        let read = reader.buffer.by_ref().take((limit as u64).saturating_add(1)).read_until(b'\n', &mut line);
        reader.failure = match self.unless_closed(read) {
            Err(failure) => Some(failure),
            Ok(_) if line.ends_with(b"\n") => None,
            Ok(_) if line.len() > limit => Some("too_long"),
            // Once there is no peer, no write holds the lock for long.
            Ok(_) => (stream.0.peer_addr().is_err() && lock(writer).met_reset).then_some(CLOSED),
        };
        reader.failure.map_or_else(|| Ok(Reply::Line(decode_line(&line))), Err)
    }

    pub fn write(&self, text: &str) -> Answer {
        let Kind::Connection { stream, writer, .. } = &self.kind else { return Err("other") };
        let mut writer = lock(writer);
        let written = (&*stream.0).write_all(text.as_bytes());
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
            let waiting = [(); 3].map(|()| scope.spawn(|| socket.accept().err()));
            while accepting.try_lock().is_ok() {
                std::thread::yield_now();
            }
            socket.is_closed.store(true, Ordering::SeqCst);
            socket.wake_acceptor();
            assert_eq!(waiting.map(|thread| thread.join().unwrap()), [Some(CLOSED); 3]);
        });
    }
}
