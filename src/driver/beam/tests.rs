//! Holds the BEAM backend against the VM on the same random IR, on one node.

use super::*;
use crate::driver::jvm::tests::{on_the_vm, programs};
use crate::driver::server::Server;
use crate::driver::{Target, emit, on_big_stack};
use crate::passes::Level;
use std::time::Duration;

fn server(cache: &Cache) -> Server {
    let mut command = node(cache).unwrap();
    command.args(["-s", "ted_server", "main"]);
    Server::start(command).unwrap()
}

#[test]
fn the_beam_agrees_with_the_vm() {
    let cache = Cache::open();
    let mut server = server(&cache);
    on_big_stack(|| {
        for (seed, program) in programs(40) {
            let wanted = on_the_vm(&program);
            let units = emit(program, Target::Beam, Level::Plain).unwrap();
            let got = server.run(&units, &[], b"", Duration::from_secs(300)).unwrap().unwrap();
            assert!(got == wanted && !got.output.is_empty(), "seed {seed}: {}", String::from_utf8_lossy(&got.errors));
        }
    });
}

#[test]
fn the_whole_runtime_is_embedded() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("runtime-erlang");
    let mut files: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name()).collect();
    files.sort();
    assert_eq!(files, RUNTIME.iter().map(|source| source.0).collect::<Vec<_>>());
}
