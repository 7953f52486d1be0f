//! Ending a program together with all that it started.

pub(super) use system::{end, end_group, isolate};

#[cfg(unix)]
mod system {
    use std::os::unix::process::CommandExt;
    use std::process::{Child, Command};

    use rustix::process::{Pid, Signal, kill_process, kill_process_group};

    /// Gives it a process group of its own, which also keeps the terminal's Ctrl-C from it.
    pub(crate) fn isolate(command: &mut Command) {
        command.process_group(0);
    }

    pub(crate) fn end_group(child: &Child) {
        let _ = kill_process_group(Pid::from_child(child), Signal::KILL);
    }

    /// Ends its group and, where /proc tells of them, the descendants that have left the group.
    pub(crate) fn end(child: &Child) {
        let _ = kill_process_group(Pid::from_child(child), Signal::STOP);
        let entries = std::fs::read_dir("/proc").into_iter().flatten().flatten();
        let parents: Vec<(i32, i32)> =
            entries.filter_map(|entry| with_parent(&entry.path())).collect();
        let mut family = vec![Pid::from_child(child).as_raw_nonzero().get()];
        while let Some(member) = family.pop() {
            family
                .extend(parents.iter().filter(|(_, parent)| *parent == member).map(|(pid, _)| pid));
            let _ = Pid::from_raw(member).map(|pid| kill_process(pid, Signal::KILL));
        }
        end_group(child);
    }

    fn with_parent(folder: &std::path::Path) -> Option<(i32, i32)> {
        let pid = folder.file_name()?.to_str()?.parse().ok()?;
        let status = std::fs::read_to_string(folder.join("stat")).ok()?;
        Some((pid, status.rsplit_once(") ")?.1.split(' ').nth(1)?.parse().ok()?))
    }
}

#[cfg(not(unix))]
mod system {
    use std::process::{Child, Command};

    pub(crate) fn isolate(_: &mut Command) {}

    pub(crate) fn end_group(_: &Child) {}

    pub(crate) fn end(child: &Child) {
        let _ =
            Command::new("taskkill").args(["/T", "/F", "/PID", &child.id().to_string()]).output();
    }
}
