//! A worker process must not outlive its driver.

/// Puts this process into a new process group, and kills that group once `parent` is gone. The
/// watching thread does not need the GIL, so it works while the objective holds it.
#[pyo3::pyfunction]
pub(crate) fn end_with_parent(parent: i32) {
    #[cfg(unix)]
    {
        use rustix::process::{Pid, Signal, getppid, kill_current_process_group, setpgid};

        let has_group = setpgid(None, None).is_ok();
        std::thread::spawn(move || {
            while getppid() == Pid::from_raw(parent) {
                std::thread::sleep(std::time::Duration::from_millis(100));
            }
            if has_group {
                let _ = kill_current_process_group(Signal::KILL);
            }
            std::process::abort()
        });
    }
    let _ = parent;
}
