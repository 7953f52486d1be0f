//! Operating system calls that control a program and all its descendants.

pub(crate) use system::{ProcessTree, allow_files, isolate, unread, was_stopped};

#[cfg(unix)]
mod system {
    use std::os::unix::process::{CommandExt, ExitStatusExt};
    use std::process::{Child, ChildStdin, Command, ExitStatus};

    use rustix::process::{
        Pid, Resource, Signal, getrlimit, kill_process, kill_process_group, setrlimit,
        test_kill_process_group,
    };

    /// Gives the command its own process group, which also shields it from the terminal's Ctrl-C.
    pub(crate) fn isolate(command: &mut Command) {
        command.process_group(0);
    }

    /// Whether a termination signal ended the program, or a shell's exit code reports one.
    pub(crate) fn was_stopped(status: ExitStatus) -> bool {
        let signal = status.signal().or(status.code().map(|code| code - 128));
        [Signal::HUP, Signal::INT, Signal::KILL, Signal::TERM]
            .iter()
            .any(|it| Some(it.as_raw()) == signal)
    }

    /// Whether some of `input` is still unread. This is false if the system cannot tell.
    pub(crate) fn unread(input: &ChildStdin) -> bool {
        rustix::io::ioctl_fionread(input).is_ok_and(|count| count > 0)
    }

    /// Raises the limit on open files to `count`. If that fails, the error is the highest limit
    /// allowed.
    pub(crate) fn allow_files(count: u64) -> Result<(), u64> {
        let mut limit = getrlimit(Resource::Nofile);
        let Some(current) = limit.current.filter(|&current| current < count) else { return Ok(()) };
        limit.current = Some(count);
        setrlimit(Resource::Nofile, limit).map_err(|_| limit.maximum.unwrap_or(current))
    }

    /// A program's process group and, if /proc lists them, the descendants that have left the
    /// group.
    pub(crate) struct ProcessTree {
        group: Pid,
        detached: Vec<Pid>,
    }

    /// The process id, parent id and group id of each process that is not a zombie.
    fn processes() -> Vec<[i32; 3]> {
        let read = |folder: &std::path::Path| {
            let pid = folder.file_name()?.to_str()?.parse().ok()?;
            let status = std::fs::read_to_string(folder.join("stat")).ok()?;
            let mut fields = status.rsplit_once(") ")?.1.split(' ');
            (fields.next()? != "Z").then_some([
                pid,
                fields.next()?.parse().ok()?,
                fields.next()?.parse().ok()?,
            ])
        };
        std::fs::read_dir("/proc")
            .into_iter()
            .flatten()
            .flatten()
            .filter_map(|entry| read(&entry.path()))
            .collect()
    }

    impl ProcessTree {
        /// Returns `None` if every process in the child's group has ended.
        pub(crate) fn of(child: &Child) -> Option<Self> {
            let group = Pid::from_child(child);
            test_kill_process_group(group).ok()?;
            let (all, id) = (processes(), group.as_raw_nonzero().get());
            let mut parents: Vec<i32> =
                all.iter().filter(|it| it[2] == id).map(|it| it[0]).collect();
            let mut detached = Vec::new();
            while let Some(parent) = parents.pop() {
                for &[pid, ..] in all.iter().filter(|it| it[1] == parent && it[2] != id) {
                    parents.push(pid);
                    detached.extend(Pid::from_raw(pid));
                }
            }
            Some(Self { group, detached })
        }

        /// Sends SIGTERM to every process, or SIGKILL if `by_force` is set.
        pub(crate) fn end(&self, by_force: bool) {
            let signal = if by_force { Signal::KILL } else { Signal::TERM };
            let _ = kill_process_group(self.group, signal);
            self.detached.iter().for_each(|&pid| _ = kill_process(pid, signal));
        }

        pub(crate) fn is_alive(&self) -> bool {
            let has_group = test_kill_process_group(self.group).is_ok();
            if !has_group && self.detached.is_empty() {
                return false;
            }
            // A zombie that nobody has reaped still counts as a member of its group.
            let (all, id) = (processes(), self.group.as_raw_nonzero().get());
            let is_ours = |it: &[i32; 3]| {
                it[2] == id || self.detached.iter().any(|pid| pid.as_raw_nonzero().get() == it[0])
            };
            if all.is_empty() { has_group } else { all.iter().any(is_ours) }
        }
    }
}

#[cfg(not(unix))]
mod system {
    use std::process::{Child, ChildStdin, Command, ExitStatus};

    pub(crate) fn isolate(_: &mut Command) {}

    pub(crate) fn was_stopped(_: ExitStatus) -> bool {
        false
    }

    pub(crate) fn unread(_: &ChildStdin) -> bool {
        false
    }

    pub(crate) fn allow_files(_: u64) -> Result<(), u64> {
        Ok(())
    }

    pub(crate) struct ProcessTree(u32);

    impl ProcessTree {
        pub(crate) fn of(child: &Child) -> Option<Self> {
            Some(Self(child.id()))
        }

        pub(crate) fn end(&self, by_force: bool) {
            if by_force {
                let _ = Command::new("taskkill")
                    .args(["/T", "/F", "/PID", &self.0.to_string()])
                    .output();
            }
        }

        pub(crate) fn is_alive(&self) -> bool {
            false
        }
    }
}
