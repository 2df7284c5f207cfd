//! A second Erlang node.

use super::*;
use std::net::TcpListener;

/// A plain `erl` called `worker@127.0.0.1`, with a port mapper and a cookie that no other test shares.
pub struct Cluster {
    pub folder: Folder,
    port: String,
    _mapper: Running,
    pub worker: Option<Running>,
}

impl Cluster {
    pub fn with(source: &str) -> Self {
        Self::with_worker("erl", source)
    }

    pub fn with_worker(erl: impl AsRef<OsStr>, source: &str) -> Self {
        let folder = Folder::with(source);
        let free = TcpListener::bind("127.0.0.1:0").and_then(|listener| listener.local_addr()).expect("a port is free");
        let port = free.port().to_string();
        let question = ["-noinput", "-eval", r#"io:put_chars(os:getenv("BINDIR")), halt()."#];
        let epmd = Path::new(&folder.command("erl").args(question).finish().output).join("epmd");
        let mapper = Running::start(folder.command(epmd).args(["-address", "127.0.0.1", "-port", &port]));
        let mut cluster = Self { folder, port, _mapper: mapper, worker: None };
        let mut erl = cluster.joined(cluster.folder.command(erl));
        erl.args(
            "-name worker@127.0.0.1 -start_epmd false -noinput -kernel inet_dist_use_interface {127,0,0,1}".split(' '),
        );
        let mut worker = Running::start(erl.args(["-eval", r#"io:put_chars("up\n")."#]));
        assert_eq!(worker.line(), "up\n");
        cluster.worker = Some(worker);
        cluster
    }

    pub fn joined(&self, mut command: Command) -> Command {
        command.env("HOME", self.folder.path("")).env("ERL_EPMD_PORT", &self.port);
        command
    }

    pub fn run(&self) -> Command {
        self.joined(self.folder.ted("run -t beam --node main@127.0.0.1 main.ted worker@127.0.0.1"))
    }
}
