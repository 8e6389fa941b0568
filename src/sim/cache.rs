//! The build cache: one folder for each build, named by a hash of all that went into it.
//!
//! A build is made in a scratch folder and renamed when it is whole, so a kill leaves no half-made
//! entry. Whoever uses a folder holds a shared lock on its manifest, and only folders that nobody
//! holds are removed.

use std::fmt::Write as _;
use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use sha2::{Digest, Sha256};

use crate::error::Error;
use crate::tools::{Cancellation, Stopwatch, TICK};

/// The cache's size limit in bytes: room for the runtimes of two Verilator versions and several
/// hundred designs.
pub(crate) const MAX_CACHE_BYTES: u64 = 500_000_000;
/// How long to wait for another run's build before making the same one. That run may have been
/// stopped with Ctrl-Z.
const MAX_WAIT: Duration = Duration::from_secs(60);
/// A new scratch folder is unlocked for a moment, so only an older one counts as abandoned.
const MIN_ABANDONED_AGE: Duration = Duration::from_secs(60);
/// The file that lists an entry's other files with their sizes. Its modification time is the
/// entry's last use.
const MANIFEST: &str = "manifest";
const SCRATCH_PREFIX: &str = "unfinished-";

/// The name of an entry: its kind and a hash.
#[derive(Clone)]
pub(crate) struct CacheKey {
    kind: &'static str,
    hash: Sha256,
}

impl CacheKey {
    /// A build may ask for entries of other kinds, never of its own: keys of one kind share locks.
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
    pub(crate) fn with_all(mut self, parts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Self {
        for part in parts {
            self = self.with(part);
        }
        // An empty part marks the end of the list.
        self.with([])
    }

    fn name(&self) -> String {
        let digest = self.hash.clone().finalize();
        let mut name = format!("{}-", self.kind);
        for byte in &digest[..16] {
            let _ = write!(name, "{byte:02x}");
        }
        name
    }
}

/// A finished build, which stays on disk for as long as this value lives.
#[derive(Debug)]
pub(crate) struct Entry {
    folder: PathBuf,
    _lock: File,
}

impl Entry {
    pub(crate) fn file(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    fn open(folder: &Path) -> Option<Self> {
        let mut manifest = File::open(folder.join(MANIFEST)).ok()?;
        // Only a run that is removing the entry holds this lock exclusively.
        manifest.try_lock_shared().ok()?;
        let mut listed = String::new();
        manifest.read_to_string(&mut listed).ok()?;
        // This also fails if the folder was removed just before the lock was taken.
        if listed.is_empty() || listed != listing(folder).ok()? {
            return None;
        }
        let _ = manifest.set_modified(SystemTime::now());
        Some(Self {
            folder: folder.to_owned(),
            _lock: manifest,
        })
    }
}

/// The folder of an entry or of an unfinished build. Folders are ordered by their last use.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct BuildFolder {
    last_used: SystemTime,
    bytes: u64,
    path: PathBuf,
}

impl BuildFolder {
    fn read(path: PathBuf) -> io::Result<Self> {
        let metadata = match fs::metadata(path.join(MANIFEST)) {
            Ok(metadata) => metadata,
            Err(_) => fs::metadata(&path)?,
        };
        let last_used = metadata.modified()?;
        let mut bytes = 0;
        for file in walkdir::WalkDir::new(&path) {
            if let Ok(file) = file
                && file.file_type().is_file()
                && let Ok(metadata) = file.metadata()
            {
                bytes += metadata.len();
            }
        }
        Ok(Self {
            last_used,
            bytes,
            path,
        })
    }

    fn is_scratch(&self) -> bool {
        let name = self.path.file_name().unwrap_or_default();
        name.to_string_lossy().starts_with(SCRATCH_PREFIX)
    }

    fn remove_unless_in_use(&self) {
        // The lock must be held until the folder is gone.
        let manifest = File::open(self.path.join(MANIFEST));
        if let Ok(manifest) = &manifest
            && manifest.try_lock().is_err()
        {
            return;
        }
        let _ = fs::remove_dir_all(&self.path);
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Cache {
    root: PathBuf,
    max_bytes: u64,
    max_wait: Duration,
}

impl Cache {
    /// `$LCDSIM_CACHE`, or else the platform's cache folder.
    pub(crate) fn location() -> Option<PathBuf> {
        match std::env::var_os("LCDSIM_CACHE") {
            Some(folder) if !folder.is_empty() => Some(folder.into()),
            _ => Some(dirs::cache_dir()?.join("lcdsim")),
        }
    }

    /// Fails if nothing can be written in `root`.
    pub(crate) fn open(root: &Path) -> io::Result<Self> {
        let cache = Self {
            root: std::path::absolute(root)?,
            max_bytes: MAX_CACHE_BYTES,
            max_wait: MAX_WAIT,
        };
        fs::create_dir_all(cache.builds())?;
        fs::create_dir_all(cache.root.join("locks"))?;
        tempfile::tempfile_in(cache.builds())?;
        Ok(cache)
    }

    /// The entry for `key`. If there is none, `build` fills the folder that it is given, while
    /// other runs that want it wait.
    pub(crate) fn get(
        &self,
        key: &CacheKey,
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
        let lock_name = &name[..key.kind.len() + "-00".len()];
        let build_lock =
            File::create(self.root.join("locks").join(lock_name)).map_err(unwritable)?;
        let mut waited = Stopwatch::start();
        while matches!(build_lock.try_lock(), Err(TryLockError::WouldBlock))
            && waited.elapsed() < self.max_wait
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
        let listed = listing(scratch.path()).map_err(unwritable)?;
        manifest.write_all(listed.as_bytes()).map_err(unwritable)?;
        // A run that this one gave up waiting for may have finished since.
        if let Some(entry) = Entry::open(&folder) {
            return Ok(entry);
        }
        // A folder that already has this name is a damaged entry.
        let _ = fs::remove_dir_all(&folder);
        fs::rename(scratch.path(), &folder).map_err(unwritable)?;
        self.trim();
        Ok(Entry {
            folder,
            _lock: manifest,
        })
    }

    /// The bytes in use.
    pub(crate) fn size(&self) -> u64 {
        self.folders().iter().map(|folder| folder.bytes).sum()
    }

    /// Removes what killed runs left, and then the entries that have been unused longest until the
    /// rest fit.
    fn trim(&self) {
        let mut total_bytes = 0;
        for folder in self.folders() {
            total_bytes += folder.bytes;
            let is_unwanted = if folder.is_scratch() {
                folder
                    .last_used
                    .elapsed()
                    .is_ok_and(|age| age > MIN_ABANDONED_AGE)
            } else {
                total_bytes > self.max_bytes
            };
            if is_unwanted {
                folder.remove_unless_in_use();
            }
        }
    }

    /// The folders that the cache itself made, the most recently used first.
    fn folders(&self) -> Vec<BuildFolder> {
        let Ok(children) = fs::read_dir(self.builds()) else {
            return Vec::new();
        };
        let mut folders = Vec::new();
        for child in children.flatten() {
            if child.file_name().to_str().is_some_and(is_build_folder_name)
                && let Ok(folder) = BuildFolder::read(child.path())
            {
                folders.push(folder);
            }
        }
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

fn is_build_folder_name(name: &str) -> bool {
    if name.starts_with(SCRATCH_PREFIX) {
        return true;
    }
    let Some((_kind, hash)) = name.rsplit_once('-') else {
        return false;
    };
    hash.len() == 32 && hash.bytes().all(|digit| digit.is_ascii_hexdigit())
}

/// The text of the manifest for the files that are in `folder`.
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

    struct CacheFixture {
        cache: Cache,
        builds: AtomicU32,
        _folder: tempfile::TempDir,
    }

    impl CacheFixture {
        /// A cache with room for three entries.
        fn new() -> Self {
            let folder = tempfile::tempdir().unwrap();
            let cache = Cache {
                max_bytes: 3_500,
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
                    &CacheKey::new("test").with(name),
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
            CacheKey::new("a").with("bc").with("d").name(),
            CacheKey::new("a").with("b").with("cd").name()
        );
    }

    #[test]
    fn parallel_callers_share_one_build() {
        let fixture = CacheFixture::new();
        std::thread::scope(|scope| {
            for _ in 0..6 {
                scope.spawn(|| {
                    assert_eq!(
                        fs::read(fixture.get("a").file("product")).unwrap(),
                        [b'a'; 1_000]
                    )
                });
            }
        });
        assert_eq!(fixture.builds(), 1);
    }

    #[test]
    fn a_build_that_never_ends_holds_up_nobody_for_ever() {
        let mut fixture = CacheFixture::new();
        fixture.cache.max_wait = 2 * TICK;
        let stopped_build = |folder: &Path| {
            assert_eq!(
                fs::read(fixture.get("a").file("product")).unwrap(),
                [b'a'; 1_000]
            );
            fs::write(folder.join("product"), "late")
                .map_err(|error| fixture.cache.unwritable(&error))
        };
        let entry = fixture
            .cache
            .get(
                &CacheKey::new("test").with("a"),
                &Cancellation::default(),
                stopped_build,
            )
            .unwrap();
        assert_eq!(fs::read(entry.file("product")).unwrap(), [b'a'; 1_000]);
    }

    #[test]
    fn stays_within_its_bound_by_dropping_the_longest_unused() {
        let fixture = CacheFixture::new();
        for name in ["a", "b", "c", "a", "d", "a", "c", "d"] {
            fixture.get(name);
        }
        assert_eq!(fixture.builds(), 4);
        fixture.get("b");
        assert_eq!(fixture.builds(), 5);
        assert!(fixture.cache.size() <= 3_500);
    }

    #[test]
    fn keeps_what_is_in_use_and_what_is_not_its_own() {
        let fixture = CacheFixture::new();
        let foreign = fixture.cache.builds().join("my-project");
        fs::create_dir(&foreign).unwrap();
        fs::write(foreign.join("notes"), [0; 9_000]).unwrap();
        let held = fixture.get("a");
        for name in ["b", "c", "d", "e"] {
            fixture.get(name);
        }
        assert!(held.file("product").exists() && foreign.join("notes").exists());
    }

    #[test]
    fn rebuilds_a_damaged_entry() {
        let fixture = CacheFixture::new();
        fs::write(fixture.get("a").file("product"), "cut short").unwrap();
        assert_eq!(
            fs::read(fixture.get("a").file("product")).unwrap(),
            [b'a'; 1_000]
        );
    }

    #[test]
    fn keeps_nothing_of_a_failed_or_abandoned_build() {
        let fixture = CacheFixture::new();
        let key = CacheKey::new("test").with("a");
        assert!(
            fixture
                .cache
                .get(&key, &Cancellation::default(), |_| Err(Error::new(
                    "no", "none"
                )))
                .is_err()
        );
        let abandoned = fixture.cache.builds().join("unfinished-old");
        fs::create_dir(&abandoned).unwrap();
        File::create(abandoned.join(MANIFEST))
            .unwrap()
            .set_modified(SystemTime::UNIX_EPOCH)
            .unwrap();
        fixture.get("a");
        assert_eq!((fixture.builds(), fixture.cache.folders().len()), (1, 1));
    }
}
