//! `--submission`, which tells a student's files from the teacher's.

use std::path::{Path, PathBuf};

#[derive(Clone, Debug)]
pub struct SubmissionFlag {
    /// The student's folder or file, with no links in its path.
    real_path: PathBuf,
    /// Whether `--probe` is given, which is for the HDL LCD in a testbench.
    pub is_probed: bool,
}

impl SubmissionFlag {
    pub fn new(path: &Path, is_probed: bool) -> std::io::Result<Self> {
        Ok(Self {
            real_path: path.canonicalize()?,
            is_probed,
        })
    }

    pub fn holds(&self, file: &Path) -> bool {
        file.canonicalize()
            .is_ok_and(|file| file.starts_with(&self.real_path))
    }

    /// Whether the submission is a single file, whose name is then the student's choice.
    pub fn is_one_file(&self) -> bool {
        self.real_path.is_file()
    }
}
