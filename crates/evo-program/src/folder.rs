//! The fresh folder of one evaluation.

use std::fs;
use std::io::{Error, Result};
use std::path::{Component, Path, PathBuf};

/// The depth limit, which stops a cycle of symbolic links.
const DEEPEST: usize = 40;

/// A file's path in the evaluation's folder. A path that leads outside is cut to its file name.
pub(crate) fn place(path: &Path) -> PathBuf {
    let is_inside =
        path.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
    let parts = path.components().filter(|part| *part != Component::CurDir);
    if is_inside { parts.collect() } else { path.file_name().unwrap_or_default().into() }
}

/// Copies a file or folder. A link would let the program change the original, and so affect other
/// evaluations.
pub(crate) fn copy(from: &Path, to: &Path, depth: usize) -> Result<()> {
    to.parent().map_or(Ok(()), fs::create_dir_all)?;
    if !from.is_dir() {
        let _ = fs::remove_file(to);
        return fs::copy(from, to).map(drop);
    }
    if depth > DEEPEST {
        return Err(Error::other(format!("it is nested deeper than the limit of {DEEPEST}")));
    }
    fs::create_dir_all(to)?;
    from.read_dir()?.try_for_each(|entry| {
        let name = entry?.file_name();
        copy(&from.join(&name), &to.join(&name), depth + 1)
    })
}

/// Writes a filled template, and makes it executable if it begins with `#!`.
pub(crate) fn write(to: &Path, bytes: &[u8]) -> Result<()> {
    to.parent().map_or(Ok(()), fs::create_dir_all)?;
    let _ = fs::remove_file(to);
    fs::write(to, bytes)?;
    #[cfg(unix)]
    if bytes.starts_with(b"#!") {
        fs::set_permissions(to, std::os::unix::fs::PermissionsExt::from_mode(0o755))?;
    }
    Ok(())
}
