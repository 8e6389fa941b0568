//! Child processes that never outlive the run, however it ends.

use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};

use rustix::process::{Pid, Signal};

/// A process group whose leader, a shell, kills the group when its input closes. That happens when
/// lcdsim ends in any way, even by SIGKILL.
struct ProcessGroup {
    leader: Child,
}

impl ProcessGroup {
    fn new() -> io::Result<Self> {
        let leader = Command::new("/bin/sh")
            .args(["-c", "read -r _; kill -s KILL 0"])
            .process_group(0)
            .current_dir("/")
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()?;
        Ok(Self { leader })
    }

    fn id(&self) -> Pid {
        Pid::from_child(&self.leader)
    }

    /// The leader is reaped only on drop, so until then no other group can have its number.
    fn kill(&self) {
        let _ = rustix::process::kill_process_group(self.id(), Signal::KILL);
    }
}

impl Drop for ProcessGroup {
    fn drop(&mut self) {
        self.kill();
        let _ = self.leader.wait();
    }
}

/// A running tool. Dropping it kills the tool and all that it started.
pub(crate) struct Process {
    child: Child,
    group: ProcessGroup,
}

impl Process {
    /// Starts `command` in a process group of its own.
    pub(super) fn spawn(mut command: Command) -> io::Result<Self> {
        let group = ProcessGroup::new()?;
        let child = command.process_group(group.id().as_raw_pid()).spawn()?;
        Ok(Self { child, group })
    }

    /// How the process ended, if it has.
    pub(crate) fn status(&mut self) -> Option<ExitStatus> {
        self.child.try_wait().unwrap_or(None)
    }

    pub(crate) fn kill(&self) {
        self.group.kill();
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.group.kill();
        let _ = self.child.wait();
    }
}
