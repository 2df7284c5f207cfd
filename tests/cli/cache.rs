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
