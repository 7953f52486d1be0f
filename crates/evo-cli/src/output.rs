//! The files that the command writes besides a journal.

use std::io::Read;
use std::path::Path;

use anyhow::{Result, ensure};

/// Finds out before the run, not after it, whether `path` is a place for a new `kind` of file. It
/// may replace one that `is_ours` by its first bytes, unless that is one of the `inputs`.
pub(crate) fn check(
    kind: &str,
    path: &Path,
    inputs: &[&Path],
    is_ours: impl Fn(&[u8]) -> bool,
) -> Result<()> {
    let place = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    let mut first = Vec::new();
    let is_replaceable = !path.is_file()
        || std::fs::File::open(path)
            .and_then(|file| file.take(4096).read_to_end(&mut first))
            .is_ok_and(|length| length == 0 || is_ours(&first));
    let is_free =
        inputs.iter().all(|input| place(input) != place(path)) && is_replaceable && !path.is_dir();
    ensure!(
        is_free,
        "the {kind} would overwrite {}, which is not {}",
        path.display(),
        if kind == "report" { "a page" } else { "a front" }
    );
    let has_folder = place(path).is_some_and(|place| place.parent().is_some_and(Path::is_dir));
    ensure!(has_folder, "the folder of the {kind} {} does not exist", path.display());
    Ok(())
}

pub(crate) fn check_page(path: &Path, inputs: &[&Path]) -> Result<()> {
    check("report", path, inputs, |bytes| bytes.starts_with(b"<"))
}
