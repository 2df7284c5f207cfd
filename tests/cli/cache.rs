use crate::*;

const HOSTED: [&str; 2] = ["jvm", "beam"];

fn halve_every_file(folder: &Path) -> std::io::Result<usize> {
    let mut count = 0;
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            count += halve_every_file(&path)?;
        } else if !path.ends_with(".seal") {
            let bytes = fs::read(&path)?;
            fs::write(&path, &bytes[..bytes.len() / 2])?;
            count += 1;
        }
    }
    Ok(count)
}

#[test]
fn processes_share_a_cold_cache_and_mend_a_damaged_one() {
    let folder = Folder::with("print(1)");
    let cache = folder.path("cache");
    let run_together = || {
        let children = [HOSTED, HOSTED].concat().into_iter().map(|it| folder.run(it).env("TED_CACHE", &cache).spawn());
        for child in children.collect::<Vec<_>>() {
            assert_eq!(Ended::from(child.unwrap().wait_with_output().unwrap()), ended(0, "1\n", ""));
        }
    };
    run_together();
    assert!(halve_every_file(&cache).unwrap() > 0);
    run_together();
}

#[test]
fn a_cache_that_cannot_be_written_does_no_harm_and_leaves_nothing() {
    let folder = Folder::with("print(1); exit(3)");
    // Nothing can be made inside a file, even by root.
    let (cache, temporary) = (folder.path("main.ted/cache"), folder.path("temporary"));
    fs::create_dir(&temporary).unwrap();
    for target in HOSTED {
        let run = folder.run(target).env("TED_CACHE", &cache).env("TMPDIR", &temporary).finish();
        assert_eq!(run, ended(3, "1\n", ""), "{target}");
        assert_eq!(fs::read_dir(&temporary).unwrap().count(), 0);
    }
}

#[test]
fn the_hosts_use_a_cache_at_any_path_in_any_locale() {
    let folder = Folder::with("extern fun f(n: int) int: jvm 'java.lang.Math.abs' else 2 endfun\nprint(f(-2))");
    folder.write("sizes.ted", "Enum Tamaño as Pequeño endenum\nfun least() Tamaño: Pequeño endfun");
    let temporary = folder.path("año");
    fs::create_dir(&temporary).unwrap();
    let mut cache = folder.path("cache");
    for name in ["josé", "a:b"] {
        let _ = fs::rename(&cache, folder.path(name));
        cache = folder.path(name);
        let ted = |words: &str| {
            folder.ted(words).env("TED_CACHE", &cache).env("TMPDIR", &temporary).env("LC_ALL", "C").finish()
        };
        for target in HOSTED {
            assert_eq!(ted(&format!("run -t {target} main.ted")), ended(0, "2\n", ""), "{name} {target}");
        }
        ted(&format!("build --lib -t jvm --module n{} sizes.ted", name.len())).assert_says(0, "built");
    }
    let jar = zip::ZipArchive::new(fs::File::open(folder.path("build/n3.jar")).unwrap()).unwrap();
    assert!(jar.index_for_name("N3$Tamaño$Pequeño.class").is_some());
}

/// The shims take the release from a file of the current folder, as a version manager's do.
#[test]
fn a_switch_of_release_behind_a_shim_is_noticed() {
    let folder = Folder::with("print(1)");
    folder.shim("erl", r#"case "$*" in *otp_release*) [ -f release ] && exec cat release;; esac; exec "$real" "$@""#);
    let path =
        folder.shim("erlc", r#"[ -f release ] && { echo "compiled by $(cat release)"; exit 1; }; exec "$real" "$@""#);
    let ted = |words| folder.ted(words).env("PATH", &path).finish();
    assert_eq!(ted("run -t beam main.ted"), ended(0, "1\n", ""));
    folder.write("release", "version 99");
    ted("run -t beam main.ted").assert_says(2, "compiled by version 99");
    folder.write("release", "version 24");
    ted("run -t beam main.ted").assert_says(2, "is version 24, but 25 or later is needed");
}

#[test]
fn an_erlc_that_is_newer_than_erl_is_refused() {
    let folder = Folder::with("print(1)");
    folder.shim("erl", "echo version 99");
    folder.shim("erlc", "exit 1");
    fs::create_dir(folder.path("first")).unwrap();
    std::os::unix::fs::symlink(which::which("erl").unwrap(), folder.path("first/erl")).unwrap();
    let rest = std::env::var("PATH").unwrap();
    let path = format!("{}:{}:{rest}", folder.path("first").display(), folder.path("shims").display());
    for (words, status) in [("doctor", 1), ("run -t beam main.ted", 2)] {
        folder.ted(words).env("PATH", &path).finish().assert_says(status, "erlc` is of OTP 99, but");
    }
}
