//! The build cache: one folder for each build, named by a hash of all that went into it.
//!
//! A build is made in a scratch folder and renamed when it is whole, so a kill leaves no half-made entry. Whoever uses a folder holds
//! a shared lock on its manifest, and only folders that nobody holds are removed.

use std::fmt::Write as _;
use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use sha2::{Digest, Sha256};

use crate::error::Error;
use crate::tools::{Cancellation, Stopwatch, TICK};

/// Room for the runtimes of two Verilator versions and several hundred designs.
pub(crate) const BOUND: u64 = 500_000_000;
/// How long to wait for another run's build before making the same one. That run may have been stopped with Ctrl-Z.
const LONGEST_WAIT: Duration = Duration::from_secs(60);
/// Lists the other files of an entry with their sizes. Its time is that of the last use.
const MANIFEST: &str = "manifest";
const SCRATCH_PREFIX: &str = "unfinished-";

/// The name of an entry: its kind and a hash.
#[derive(Clone)]
pub(crate) struct Key {
    kind: &'static str,
    hash: Sha256,
}

impl Key {
    /// A build may ask for entries of other kinds, never of its own.
    pub(crate) fn new(kind: &'static str) -> Self {
        Self {
            kind,
            hash: Sha256::new(),
        }
        .with(env!("CARGO_PKG_VERSION"))
    }

    #[must_use]
    pub(crate) fn with(mut self, part: impl AsRef<[u8]>) -> Self {
        self.hash.update((part.as_ref().len() as u64).to_le_bytes());
        self.hash.update(part);
        self
    }

    #[must_use]
    pub(crate) fn with_all(self, parts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Self {
        parts.into_iter().fold(self, Self::with).with([])
    }

    fn name(&self) -> String {
        let digest = self.hash.clone().finalize();
        digest[..16]
            .iter()
            .fold(format!("{}-", self.kind), |name, byte| {
                name + &format!("{byte:02x}")
            })
    }
}

/// A finished build, which stays on disk for as long as this value lives.
#[derive(Debug)]
pub(crate) struct Entry {
    folder: PathBuf,
    _held: File,
}

impl Entry {
    pub(crate) fn file(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    fn open(folder: &Path) -> Option<Self> {
        let mut manifest = File::open(folder.join(MANIFEST)).ok()?;
        // Only a run that is removing the entry holds this lock alone.
        manifest.try_lock_shared().ok()?;
        let mut listed = String::new();
        manifest.read_to_string(&mut listed).ok()?;
        // This also fails if the folder was removed just before the lock was taken.
        (!listed.is_empty() && listed == listing(folder).ok()?).then(|| {
            let _ = manifest.set_modified(SystemTime::now());
            Self {
                folder: folder.to_owned(),
                _held: manifest,
            }
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Cache {
    root: PathBuf,
    bound: u64,
    longest_wait: Duration,
}

impl Cache {
    /// `$LCDSIM_CACHE`, or else the platform's cache folder.
    pub(crate) fn location() -> Option<PathBuf> {
        let chosen = std::env::var_os("LCDSIM_CACHE").filter(|folder| !folder.is_empty());
        chosen
            .map(PathBuf::from)
            .or_else(|| Some(dirs::cache_dir()?.join("lcdsim")))
    }

    /// Fails if nothing can be written there.
    pub(crate) fn open(root: &Path) -> io::Result<Self> {
        let cache = Self {
            root: std::path::absolute(root)?,
            bound: BOUND,
            longest_wait: LONGEST_WAIT,
        };
        fs::create_dir_all(cache.builds())?;
        fs::create_dir_all(cache.root.join("locks"))?;
        tempfile::tempfile_in(cache.builds())?;
        Ok(cache)
    }

    /// The entry for `key`. If there is none, `build` fills the folder that it is given, while other runs that want it wait.
    pub(crate) fn get(
        &self,
        key: &Key,
        cancellation: &Cancellation,
        build: impl FnOnce(&Path) -> Result<(), Error>,
    ) -> Result<Entry, Error> {
        let name = key.name();
        let folder = self.builds().join(&name);
        if let Some(entry) = Entry::open(&folder) {
            return Ok(entry);
        }
        let unwritable = |error| self.unwritable(&error);
        // Keys share 256 locks of each kind, so lock files need never be removed.
        let turn = File::create(self.root.join("locks").join(&name[..key.kind.len() + 3]))
            .map_err(unwritable)?;
        let mut waited = Stopwatch::start();
        while matches!(turn.try_lock(), Err(TryLockError::WouldBlock))
            && waited.elapsed() < self.longest_wait
        {
            cancellation.check()?;
            std::thread::sleep(TICK);
        }
        if let Some(entry) = Entry::open(&folder) {
            return Ok(entry);
        }
        let scratch = tempfile::Builder::new()
            .prefix(SCRATCH_PREFIX)
            .tempdir_in(self.builds())
            .map_err(unwritable)?;
        let mut manifest = File::create(scratch.path().join(MANIFEST)).map_err(unwritable)?;
        manifest.lock_shared().map_err(unwritable)?;
        build(scratch.path())?;
        listing(scratch.path())
            .and_then(|listed| manifest.write_all(listed.as_bytes()))
            .map_err(unwritable)?;
        // A run that this one gave up waiting for may have finished since.
        if let Some(entry) = Entry::open(&folder) {
            return Ok(entry);
        }
        // Whatever has the name already is damaged.
        let _ = fs::remove_dir_all(&folder);
        fs::rename(scratch.path(), &folder).map_err(unwritable)?;
        self.trim();
        Ok(Entry {
            folder,
            _held: manifest,
        })
    }

    /// The bytes in use.
    pub(crate) fn size(&self) -> u64 {
        self.folders().iter().map(|(_, size, _)| size).sum()
    }

    /// Removes what killed runs left, and then the entries that have been unused longest until the rest fit.
    fn trim(&self) {
        let mut total = 0;
        for (used, size, folder) in self.folders() {
            let unfinished = folder
                .file_name()
                .is_some_and(|name| name.to_string_lossy().starts_with(SCRATCH_PREFIX));
            // A scratch folder is unlocked for a moment when it is new.
            let abandoned = unfinished
                && used
                    .elapsed()
                    .is_ok_and(|age| age > Duration::from_secs(60));
            total += size;
            if abandoned || (!unfinished && total > self.bound) {
                let manifest = File::open(folder.join(MANIFEST)).ok();
                if manifest
                    .as_ref()
                    .is_none_or(|manifest| manifest.try_lock().is_ok())
                {
                    let _ = fs::remove_dir_all(&folder);
                }
            }
        }
    }

    /// The last use, size and path of each folder that this code made, the latest first.
    fn folders(&self) -> Vec<(SystemTime, u64, PathBuf)> {
        let is_ours = |name: &str| {
            let hash = name.rsplit_once('-').map_or("", |(_, hash)| hash);
            name.starts_with(SCRATCH_PREFIX)
                || (hash.len() == 32 && hash.bytes().all(|digit| digit.is_ascii_hexdigit()))
        };
        let describe = |folder: PathBuf| {
            let used = fs::metadata(folder.join(MANIFEST))
                .or_else(|_| fs::metadata(&folder))
                .ok()?
                .modified()
                .ok()?;
            let files = walkdir::WalkDir::new(&folder)
                .into_iter()
                .flatten()
                .filter(|file| file.file_type().is_file());
            Some((
                used,
                files
                    .filter_map(|file| file.metadata().ok())
                    .map(|file| file.len())
                    .sum(),
                folder,
            ))
        };
        let all = fs::read_dir(self.builds()).into_iter().flatten().flatten();
        let ours = all.filter(|entry| entry.file_name().to_str().is_some_and(is_ours));
        let mut folders: Vec<_> = ours.filter_map(|entry| describe(entry.path())).collect();
        folders.sort_by(|a, b| b.cmp(a));
        folders
    }

    fn builds(&self) -> PathBuf {
        self.root.join("builds")
    }

    fn unwritable(&self, error: &io::Error) -> Error {
        Error::new(
            format!(
                "the build cache in {} could not be written: {error}",
                self.root.display()
            ),
            "free some space there, or set LCDSIM_CACHE to another folder",
        )
    }
}

fn listing(folder: &Path) -> io::Result<String> {
    let mut files = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
    files.sort_by_key(fs::DirEntry::file_name);
    let mut listed = String::new();
    for file in files.iter().filter(|file| file.file_name() != MANIFEST) {
        let _ = writeln!(
            listed,
            "{} {}",
            file.file_name().display(),
            file.metadata()?.len()
        );
    }
    Ok(listed)
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU32, Ordering};

    use super::*;

    struct Bench {
        cache: Cache,
        builds: AtomicU32,
        _folder: tempfile::TempDir,
    }

    impl Bench {
        /// Room for three entries.
        fn new() -> Self {
            let folder = tempfile::tempdir().unwrap();
            let cache = Cache {
                bound: 3_500,
                ..Cache::open(folder.path()).unwrap()
            };
            Self {
                cache,
                builds: AtomicU32::new(0),
                _folder: folder,
            }
        }

        fn get(&self, name: &str) -> Entry {
            let build = |folder: &Path| {
                self.builds.fetch_add(1, Ordering::Relaxed);
                // Long enough for file times to differ, and for parallel callers to meet.
                std::thread::sleep(Duration::from_millis(20));
                fs::write(folder.join("product"), name.repeat(1_000))
                    .map_err(|error| self.cache.unwritable(&error))
            };
            self.cache
                .get(
                    &Key::new("test").with(name),
                    &Cancellation::default(),
                    build,
                )
                .unwrap()
        }

        fn builds(&self) -> u32 {
            self.builds.load(Ordering::Relaxed)
        }
    }

    #[test]
    fn parts_of_a_key_do_not_run_together() {
        assert_ne!(
            Key::new("a").with("bc").with("d").name(),
            Key::new("a").with("b").with("cd").name()
        );
    }

    #[test]
    fn parallel_callers_share_one_build() {
        let bench = Bench::new();
        std::thread::scope(|scope| {
            for _ in 0..6 {
                scope.spawn(|| {
                    assert_eq!(
                        fs::read(bench.get("a").file("product")).unwrap(),
                        [b'a'; 1_000]
                    )
                });
            }
        });
        assert_eq!(bench.builds(), 1);
    }

    #[test]
    fn a_build_that_never_ends_holds_up_nobody_for_ever() {
        let mut bench = Bench::new();
        bench.cache.longest_wait = 2 * TICK;
        let stopped_build = |folder: &Path| {
            assert_eq!(
                fs::read(bench.get("a").file("product")).unwrap(),
                [b'a'; 1_000]
            );
            fs::write(folder.join("product"), "late")
                .map_err(|error| bench.cache.unwritable(&error))
        };
        let entry = bench
            .cache
            .get(
                &Key::new("test").with("a"),
                &Cancellation::default(),
                stopped_build,
            )
            .unwrap();
        assert_eq!(fs::read(entry.file("product")).unwrap(), [b'a'; 1_000]);
    }

    #[test]
    fn stays_within_its_bound_by_dropping_the_longest_unused() {
        let bench = Bench::new();
        for name in ["a", "b", "c", "a", "d", "a", "c", "d"] {
            bench.get(name);
        }
        assert_eq!(bench.builds(), 4);
        bench.get("b");
        assert_eq!(bench.builds(), 5);
        assert!(bench.cache.size() <= 3_500);
    }

    #[test]
    fn keeps_what_is_in_use_and_what_is_not_its_own() {
        let bench = Bench::new();
        let foreign = bench.cache.builds().join("my-project");
        fs::create_dir(&foreign).unwrap();
        fs::write(foreign.join("notes"), [0; 9_000]).unwrap();
        let held = bench.get("a");
        for name in ["b", "c", "d", "e"] {
            bench.get(name);
        }
        assert!(held.file("product").exists() && foreign.join("notes").exists());
    }

    #[test]
    fn rebuilds_a_damaged_entry() {
        let bench = Bench::new();
        fs::write(bench.get("a").file("product"), "cut short").unwrap();
        assert_eq!(
            fs::read(bench.get("a").file("product")).unwrap(),
            [b'a'; 1_000]
        );
    }

    #[test]
    fn keeps_nothing_of_a_failed_or_abandoned_build() {
        let bench = Bench::new();
        let key = Key::new("test").with("a");
        assert!(
            bench
                .cache
                .get(&key, &Cancellation::default(), |_| Err(Error::new(
                    "no", "none"
                )))
                .is_err()
        );
        let abandoned = bench.cache.builds().join("unfinished-old");
        fs::create_dir(&abandoned).unwrap();
        File::create(abandoned.join(MANIFEST))
            .unwrap()
            .set_modified(SystemTime::UNIX_EPOCH)
            .unwrap();
        bench.get("a");
        assert_eq!((bench.builds(), bench.cache.folders().len()), (1, 1));
    }
}
