//! TCP sockets, which a program knows by number. Every call here may block.

use super::console::decode_line;
use super::lock;
use super::value::Value;
use super::wait::{Answer, Reply};
use rustc_hash::FxHashMap;
use socket2::{Domain, SockRef, Type};
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream, ToSocketAddrs};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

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
    end: End,
    is_closed: AtomicBool,
}

pub enum End {
    Listener(TcpListener),
    /// Holding `writing` keeps one write from splitting another.
    Stream {
        stream: Shared,
        reader: Mutex<BufReader<Shared>>,
        writing: Mutex<()>,
    },
}

#[derive(Clone)]
pub struct Shared(Arc<TcpStream>);

impl Read for Shared {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (&*self.0).read(buffer)
    }
}

pub fn listen(host: &str, port: u16) -> Outcome<End> {
    let address = resolve(host, port)?[0];
    let listener = socket2::Socket::new(Domain::for_address(address), Type::STREAM, None).and_then(|socket| {
        socket.set_reuse_address(cfg!(unix))?;
        socket.bind(&address.into())?;
        socket.listen(BACKLOG)?;
        Ok(socket.into())
    });
    listener.map(End::Listener).map_err(word)
}

pub fn connect(host: &str, port: u16) -> Outcome<End> {
    TcpStream::connect(&resolve(host, port)?[..]).map(stream).map_err(word)
}

/// One address or more, those of IPv4 first as on the other hosts.
fn resolve(host: &str, port: u16) -> Outcome<Vec<SocketAddr>> {
    let mut addresses: Vec<_> = (host, port).to_socket_addrs().into_iter().flatten().collect();
    addresses.sort_by_key(SocketAddr::is_ipv6);
    if addresses.is_empty() { Err("unknown_host") } else { Ok(addresses) }
}

fn stream(stream: TcpStream) -> End {
    // Without this a socket is only slower.
    let _ = stream.set_nodelay(true);
    let stream = Shared(Arc::new(stream));
    End::Stream { reader: Mutex::new(BufReader::new(stream.clone())), stream, writing: Mutex::default() }
}

impl Sockets {
    pub fn add(&self, end: End) -> Answer {
        let table = &mut *lock(&self.0);
        table.latest += 1;
        table.open.insert(table.latest, Arc::new(Socket { end, is_closed: AtomicBool::new(false) }));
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
        match &self.end {
            End::Listener(listener) => listener.into(),
            End::Stream { stream, .. } => (&*stream.0).into(),
        }
    }

    /// Wakes the threads that wait on it. The last of them to let go closes the descriptor.
    fn close(&self) {
        self.is_closed.store(true, Ordering::SeqCst);
        let _ = self.handle().shutdown(Shutdown::Both);
    }

    fn unless_closed<T>(&self, result: io::Result<T>) -> Outcome<T> {
        if self.is_closed.load(Ordering::SeqCst) { Err(CLOSED) } else { result.map_err(word) }
    }

    pub fn accept(&self) -> Outcome<End> {
        let End::Listener(listener) = &self.end else { return Err("other") };
        Ok(stream(self.unless_closed(listener.accept())?.0))
    }

    pub fn has_line(&self) -> bool {
        matches!(&self.end, End::Stream { reader, .. } if reader.try_lock().is_ok_and(|it| it.buffer().contains(&b'\n')))
    }

    pub fn read_line(&self, limit: usize) -> Answer {
        let End::Stream { reader, .. } = &self.end else { return Err("other") };
        let mut line = Vec::new();
        self.unless_closed(lock(reader).by_ref().take((limit as u64).saturating_add(1)).read_until(b'\n', &mut line))?;
        if line.len() > limit && !line.ends_with(b"\n") { Err("too_long") } else { Ok(Reply::Line(decode_line(&line))) }
    }

    pub fn write(&self, text: &str) -> Answer {
        let End::Stream { stream, writing, .. } = &self.end else { return Err("other") };
        let _turn = lock(writing);
        self.unless_closed((&*stream.0).write_all(text.as_bytes()))?;
        Ok(Reply::Number(0))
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
