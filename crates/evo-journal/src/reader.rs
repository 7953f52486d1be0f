use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use evo_core::Algorithm;

use crate::format::{Line, is_sealed};
use crate::writer::{self, Writer};
use crate::{Entry, Error, Header, JournaledRun};

/// Well above a header with a million variables.
const LONGEST_LINE: u64 = 256 << 20;

/// The evaluations of a journal, in the order in which they finished.
/// It changes nothing, and may be used while a run is writing.
pub struct Reader {
    header: Header,
    lines: Lines,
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

    fn damaged(&self, reason: String) -> Error {
        Error::Damaged { path: self.path.clone(), line: self.number, reason }
    }
}

impl Reader {
    /// Opens a journal and reads its header.
    pub fn open(path: &Path) -> Result<Self, Error> {
        Self::new(path, File::open(path).map_err(Error::io("open", path))?)
    }

    fn new(path: &Path, file: File) -> Result<Self, Error> {
        let mut lines = Lines {
            path: path.into(),
            file: BufReader::new(file),
            buffer: Vec::new(),
            number: 0,
            whole: 0,
            is_open: false,
        };
        let header = Header::decode(lines.next()?.unwrap_or_default());
        Ok(Self { header: header.map_err(|reason| lines.damaged(reason))?, lines })
    }

    /// What the run is.
    pub fn header(&self) -> &Header {
        &self.header
    }

    fn next_line(&mut self) -> Result<Option<Line>, Error> {
        while let Some(line) = self.lines.next()? {
            if !line.is_empty() {
                let line = Line::decode(line, &self.header.problem);
                return line.map(Some).map_err(|reason| self.lines.damaged(reason));
            }
        }
        Ok(None)
    }
}

impl Iterator for Reader {
    type Item = Result<Entry, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            match self.next_line().transpose()? {
                Ok(Line::Segment(..)) => {}
                Ok(Line::Evaluation(_, entry)) => return Some(Ok(entry)),
                Err(error) => return Some(Err(error)),
            }
        }
    }
}

/// A journal that is held for resuming. No other run can write to it.
pub struct Journal(Reader);

impl Journal {
    /// Opens a journal, locks it and reads its header.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let file =
            File::options().read(true).write(true).open(path).map_err(Error::io("open", path))?;
        writer::lock(&file, path)?;
        Reader::new(path, file).map(Self)
    }

    /// What the run is.
    pub fn header(&self) -> &Header {
        self.0.header()
    }

    /// Replays the journal, and returns the run where it left off.
    ///
    /// With another `budget`, or if `algorithm` asks for other points than the recorded ones, every
    /// recorded evaluation still counts, and a new segment starts from the best point.
    pub fn resume(
        self,
        algorithm: &dyn Algorithm,
        budget: Option<u64>,
    ) -> Result<JournaledRun, Error> {
        let Self(mut reader) = self;
        let mut run = JournaledRun::unrecorded(reader.header.clone(), algorithm)?;
        let mut in_step = true;
        while let Some(line) = reader.next_line()? {
            match line {
                Line::Evaluation(number, entry) => in_step = run.replay(number, &entry, in_step)?,
                Line::Segment(number, budget) => {
                    run.begin_segment(number, budget, algorithm)?;
                    in_step = true;
                }
            }
        }
        let Lines { path, file, whole, is_open, .. } = reader.lines;
        let mut writer = Writer::append(path, file.into_inner(), whole)?;
        if is_open {
            writer.write(b"\n")?;
        }
        run.go_on(writer, budget, in_step, algorithm)?;
        Ok(run)
    }
}
