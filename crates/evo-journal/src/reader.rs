use std::collections::HashMap;
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use crate::format::{Line, checksum, is_sealed, voided};
use crate::writer::Writer;
use crate::{Entry, Error, Header};

/// Well above a header with a million variables.
const LONGEST_LINE: u64 = 256 << 20;

/// The evaluations of a journal, in the order in which they finished.
/// It changes nothing, and may be used while a run is writing.
pub struct Reader {
    header: Header,
    created: Option<f64>,
    lines: Lines,
    /// Maps the checksum of each voided failure to the last line that voids it.
    voids: HashMap<u32, u64>,
}

struct Lines {
    path: PathBuf,
    file: BufReader<File>,
    buffer: Vec<u8>,
    number: u64,
    /// The length of the file up to the last whole line.
    whole: u64,
    /// Whether that line lacks only its line end, as an editor may leave it.
    is_open: bool,
}

impl Lines {
    /// The next whole line. A last one without its checksum was torn by a crash, and is dropped.
    fn next(&mut self) -> Result<Option<&[u8]>, Error> {
        self.buffer.clear();
        self.number += 1;
        let read = self.file.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut self.buffer);
        let length = read.map_err(Error::io("read", &self.path))? as u64;
        if length == LONGEST_LINE {
            return Err(self.damaged("it is longer than 256 MB".into()));
        }
        let (line, is_open) = (self.buffer.trim_ascii(), !self.buffer.ends_with(b"\n"));
        let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
        if is_open && !is_sealed(line) {
            return Ok(None);
        }
        (self.whole, self.is_open) = (self.whole + length, is_open);
        Ok(Some(line))
    }

    /// Finds the lines that void others, and goes back to the start.
    fn scan(&mut self) -> Result<HashMap<u32, u64>, Error> {
        let mut voids = HashMap::new();
        if self.file.get_ref().metadata().is_ok_and(|file| file.is_file()) {
            while let Some(checksums) = self.next()?.map(voided) {
                voids.extend(checksums.into_iter().map(|checksum| (checksum, self.number)));
            }
            self.file.rewind().map_err(Error::io("read", &self.path))?;
            (self.number, self.whole, self.is_open) = (0, 0, false);
        }
        Ok(voids)
    }

    fn damaged(&self, reason: String) -> Error {
        Error::Damaged { path: self.path.clone(), line: self.number, reason }
    }
}

impl Reader {
    /// Opens a journal and reads its header.
    pub fn open(path: &Path) -> Result<Self, Error> {
        Self::new(path, File::open(path).map_err(Error::io("open", path))?)
    }

    pub(crate) fn new(path: &Path, file: File) -> Result<Self, Error> {
        let mut lines = Lines {
            path: path.into(),
            file: BufReader::new(file),
            buffer: Vec::new(),
            number: 0,
            whole: 0,
            is_open: false,
        };
        let voids = lines.scan()?;
        let header = Header::decode(lines.next()?.unwrap_or_default());
        let (header, created) = header.map_err(|reason| lines.damaged(reason))?;
        Ok(Self { header, created, lines, voids })
    }

    /// The problem and the options of the recorded run.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// When the run began. A journal of version 1 does not record that.
    pub fn created(&self) -> Option<SystemTime> {
        SystemTime::UNIX_EPOCH.checked_add(Duration::try_from_secs_f64(self.created?).ok()?)
    }

    /// The next line that counts, with its checksum.
    pub(crate) fn next_line(&mut self) -> Result<Option<(Line, u32)>, Error> {
        while let Some(text) = self.lines.next()? {
            if text.is_empty() {
                continue;
            }
            let checksum = checksum(text).unwrap_or_default();
            let line = Line::decode(text, &self.header.problem);
            let line = line.map_err(|reason| self.lines.damaged(reason))?;
            let is_failure = matches!(&line, Line::Evaluation(_, entry) if entry.score(&self.header.problem).is_failed());
            if !(is_failure && self.voids.get(&checksum) > Some(&self.lines.number)) {
                return Ok(Some((line, checksum)));
            }
        }
        Ok(None)
    }

    /// The number of whole lines, once all have been read.
    pub(crate) fn line_count(&self) -> u64 {
        self.lines.number - 1
    }

    /// Goes on after the last whole line that was read.
    pub(crate) fn into_writer(self) -> Result<Writer, Error> {
        let Lines { path, file, whole, is_open, .. } = self.lines;
        let mut writer = Writer::append(path, file.into_inner(), whole)?;
        if is_open {
            writer.write(b"\n")?;
        }
        Ok(writer)
    }
}

impl Iterator for Reader {
    type Item = Result<Entry, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            match self.next_line().transpose()? {
                Ok((Line::Evaluation(_, entry), _)) => return Some(Ok(entry)),
                Ok(_) => {}
                Err(error) => return Some(Err(error)),
            }
        }
    }
}
