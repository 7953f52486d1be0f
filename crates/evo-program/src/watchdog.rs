//! A small helper process that stops the programs when evo exits, even if evo is killed.

use std::hash::{BuildHasher, RandomState};
use std::io::Write;
use std::process::{Child, Command, Stdio};

use crate::tree;

/// The script tracks process groups until its input ends, and then kills them. On Linux it also
/// finds processes that have left their group, by a marker in their environment.
const SCRIPT: &str = r#"trap '' INT TERM HUP
groups=' '
while read -r sign id && [ "$sign" != end ]; do
  case $sign in +) groups="$groups$id ";; *) groups="${groups%% $id *} ${groups#* $id }";; esac
done
for signal in TERM KILL; do
  left=
  for id in $groups; do left="$left -$id"; done
  for file in $(grep -lsxz "$1=1" /proc/[0-9]*/environ); do id=${file%/*}; left="$left ${id##*/}"; done
  [ -z "$left" ] && exit
  kill -s $signal -- $left
  [ $signal = TERM ] && sleep 0.5
done"#;

#[derive(Debug)]
pub(crate) struct Watchdog {
    /// The name of an environment variable that every program gets.
    pub(crate) mark: String,
    /// `None` where there is no shell.
    shell: Option<Child>,
}

impl Watchdog {
    pub(crate) fn start() -> Self {
        let mark = format!("EVO_RUN_{:016X}", RandomState::new().hash_one(std::process::id()));
        let mut command = Command::new("/bin/sh");
        command.args(["-c", SCRIPT, "evo-sentry", &mark]).current_dir("/");
        tree::isolate(&mut command);
        let shell =
            command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok();
        Self { mark, shell }
    }

    /// Tells the watchdog that a process `group` has started or ended.
    pub(crate) fn note(&self, group: u32, has_begun: bool) {
        if let Some(mut input) = self.shell.as_ref().and_then(|shell| shell.stdin.as_ref()) {
            let _ = input
                .write_all(format!("{} {group}\n", if has_begun { '+' } else { '-' }).as_bytes());
        }
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        if let Some(shell) = &mut self.shell {
            // A forked copy of this process may hold the pipe open, so send an explicit end.
            let _ = shell.stdin.take().map(|mut input| input.write_all(b"end\n"));
            let _ = shell.wait();
        }
    }
}
