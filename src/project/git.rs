//! Fetches one commit of a repository into the cache, with the user's own `git`.
//!
//! Nothing is checked out. The files are copied from git's objects, so no hook, filter or setting for line ends has a
//! say, and a link, which could lead anywhere, is left out.

use super::manifest::Reference;
use crate::driver::{self, Cache, Child, Error, Found, Key, TemporaryFolder};
use std::ffi::OsStr;
use std::fs;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Component, Path, PathBuf};
use std::process::{Command, Stdio};

/// Git sets these for its hooks, where they speak of the user's own repository.
const LOCAL_VARIABLES: [&str; 8] = [
    "GIT_ALTERNATE_OBJECT_DIRECTORIES",
    "GIT_COMMON_DIR",
    "GIT_DIR",
    "GIT_GRAFT_FILE",
    "GIT_INDEX_FILE",
    "GIT_OBJECT_DIRECTORY",
    "GIT_SHALLOW_FILE",
    "GIT_WORK_TREE",
];
/// An `ext::` address is a command line. The others keep git from starting anything of its own accord.
const SETTINGS: [&str; 4] =
    ["protocol.ext.allow=never", "protocol.fd.allow=never", "gc.auto=0", "maintenance.auto=false"];
/// The folder of a cache entry that holds the files.
const TREE: &str = "package";

pub struct Checkout {
    pub commit: String,
    pub folder: PathBuf,
}

/// Whether git takes an address for a path from the working folder. `host:path` is one for ssh.
pub fn is_relative_path(url: &str) -> bool {
    Path::new(url).is_relative() && !url.split('/').next().unwrap_or_default().contains(':')
}

fn key(commit: &str) -> Key {
    Key::for_every_release("git commit").with(commit)
}

pub fn cached(commit: &str, cache: &Cache) -> Option<Checkout> {
    Some(Checkout { commit: commit.into(), folder: cache.find(key(commit))?.join(TREE) })
}

pub fn fetch(url: &OsStr, reference: &Reference, cache: &Cache) -> Result<Checkout, Error> {
    let _step = driver::Step::with_prompts(format!("fetching {}", url.display()));
    let repository = Repository::new(cache)?;
    let commit = repository.fetch(url, reference)?;
    let entry = cache.folder(key(&commit), |entry| repository.copy_files(&commit, &entry.join(TREE)))?;
    Ok(Checkout { commit, folder: entry.join(TREE) })
}

/// A bare repository that lasts for one fetch.
struct Repository {
    git: PathBuf,
    folder: TemporaryFolder,
}

impl Repository {
    fn new(cache: &Cache) -> Result<Self, Error> {
        let git = which::which("git").map_err(|_| Error::Other("cannot find `git`; install it".into()))?;
        let repository = Self { git, folder: cache.scratch()? };
        Found::run(&mut repository.command(&["init", "--quiet", "--bare", "--template="]))?;
        Ok(repository)
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(&self.git);
        LOCAL_VARIABLES.iter().for_each(|name| _ = command.env_remove(name));
        command.arg("--git-dir").arg(self.folder.path());
        command.args(SETTINGS.iter().flat_map(|setting| ["-c", setting])).args(arguments);
        command
    }

    /// Gives the hash of the commit.
    fn fetch(&self, url: &OsStr, reference: &Reference) -> Result<String, Error> {
        let fetch = |depth: Option<&str>, refspecs: &[&str]| {
            let mut command = self.command(&["fetch", "--quiet", "--no-tags", "--no-recurse-submodules"]);
            Found::run(command.args(depth).arg("--").arg(url).args(refspecs))
        };
        let wanted = match reference {
            Reference::DefaultBranch => "HEAD".into(),
            Reference::Tag(name) => format!("refs/tags/{name}"),
            Reference::Branch(name) => format!("refs/heads/{name}"),
            Reference::Rev(hash) => hash.clone(),
        };
        let shallow = || fetch(Some("--depth=1"), &[&wanted]);
        // A plain web server has no shallow fetch, and not every server gives a commit by its hash.
        let name = match reference {
            Reference::Rev(hash) if hash.len() == 40 && shallow().is_ok() => hash,
            Reference::Rev(hash) => {
                fetch(None, &["refs/heads/*:refs/fetched/heads/*", "refs/tags/*:refs/fetched/tags/*"]).map(|_| hash)?
            }
            _ => match shallow() {
                Err(error) if error.to_string().contains("shallow") => fetch(None, &[&wanted]).and(Ok("FETCH_HEAD"))?,
                outcome => outcome.and(Ok("FETCH_HEAD"))?,
            },
        };
        let hash = self.output(&["rev-parse", "--quiet", "--verify", &format!("{name}^{{commit}}")]);
        let hash = hash.map_err(|_| Error::Other(format!("the repository has no commit `{wanted}`")))?;
        Ok(String::from_utf8_lossy(&hash).trim().into())
    }

    fn start(&self, arguments: &[&str]) -> Result<Child, Error> {
        Child::spawn(self.command(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()))
    }

    fn output(&self, arguments: &[&str]) -> Result<Vec<u8>, Error> {
        let (child, mut output) = (self.start(arguments)?, Vec::new());
        let read = child.take_stdout().expect("it is a pipe").read_to_end(&mut output);
        match read.and_then(|_| child.wait()).map_err(Error::io("read from", &self.git))? {
            status if status.success() => Ok(output),
            status => Err(Error::Other(format!("`git {}` ended with {status}", arguments[0]))),
        }
    }

    fn copy_files(&self, commit: &str, folder: &Path) -> Result<(), Error> {
        let (listing, objects) =
            (self.output(&["ls-tree", "-r", "-z", commit])?, self.start(&["cat-file", "--batch"])?);
        let (mut requests, answers) = objects.take_stdin().zip(objects.take_stdout()).expect("both are pipes");
        let mut answers = BufReader::new(answers);
        fs::create_dir(folder).map_err(Error::io("make the folder", folder))?;
        for (hash, name) in listing.split(|&byte| byte == 0).filter_map(regular_file) {
            if !Path::new(name).components().all(|part| matches!(part, Component::Normal(name) if name != ".git")) {
                return Err(Error::Other(format!("the repository has a file named `{}`", name.escape_debug())));
            }
            let path = folder.join(name);
            writeln!(requests, "{hash}")
                .and_then(|()| copy_object(&mut answers, &path))
                .map_err(Error::io("write", &path))?;
        }
        Ok(())
    }
}

/// The hash and the path in `MODE TYPE HASH\tPATH`, unless it is a link or a submodule.
fn regular_file(entry: &[u8]) -> Option<(&str, &str)> {
    let (about, path) = str::from_utf8(entry).ok()?.split_once('\t')?;
    Some((about.strip_prefix("100")?.rsplit(' ').next()?, path))
}

/// An answer is `HASH TYPE SIZE`, the bytes, and a new line.
fn copy_object(answers: &mut impl BufRead, path: &Path) -> io::Result<()> {
    let mut header = String::new();
    answers.read_line(&mut header)?;
    let size = header.trim_end().rsplit(' ').next().and_then(|size| size.parse().ok());
    let size = size.ok_or(io::ErrorKind::UnexpectedEof)?;
    path.parent().map(fs::create_dir_all).transpose()?;
    io::copy(&mut answers.take(size), &mut fs::File::create(path)?)?;
    answers.read_exact(&mut [0])
}
