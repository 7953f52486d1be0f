//! The rows of one table. Only the wanted ones and their neighbours are kept.

use std::collections::VecDeque;

use super::found::LONGEST_LIST;
use super::rule::{Row, Rule};
use super::shape::{Kind, Shape};

/// This many rows at each end are kept too, to show how many cells a row should have.
const NEIGHBOURS: usize = 4;
const MOST_BYTES: usize = 256 << 20;

#[derive(Debug, Default)]
pub(super) struct Rows {
    /// The rows, each with its number from 1.
    kept: VecDeque<(usize, Shape)>,
    bytes: usize,
    pub(super) count: usize,
    /// Whether any row begins with a value, and not with a name.
    pub(super) has_plain: bool,
}

impl Rows {
    /// Adds a row. Returns false if a size limit has been reached.
    pub(super) fn add(&mut self, row: Shape, rule: &Rule) -> bool {
        if self.kept.len() > LONGEST_LIST + 2 * NEIGHBOURS || self.bytes > MOST_BYTES {
            return false;
        }
        (self.count, self.bytes) = (self.count + 1, self.bytes + row.text.len());
        self.has_plain |= row.kind == Kind::Row;
        self.kept.push_back((self.count, row));
        let back =
            if let Some(Row::Number(back @ ..0)) = rule.row { back.unsigned_abs() } else { 0 };
        let place = self.kept.len().saturating_sub((NEIGHBOURS + 1).saturating_add(back as usize));
        if place >= NEIGHBOURS && !self.is_wanted(&self.kept[place], rule) {
            self.bytes -= self.kept.remove(place).map_or(0, |(_, row)| row.text.len());
        }
        true
    }

    fn is_wanted(&self, (number, row): &(usize, Shape), rule: &Rule) -> bool {
        let from_end = (self.count + 1 - number) as u64;
        match &rule.row {
            Some(Row::Label(label)) => row.has_label(label),
            Some(Row::Number(wanted @ 0..)) => *number as u64 == wanted.unsigned_abs(),
            Some(Row::Number(back)) => from_end == back.unsigned_abs(),
            None if rule.all => true,
            None if rule.after.is_some() => *number == 1,
            None => from_end == 1,
        }
    }

    pub(super) fn wanted(&self, rule: &Rule) -> Vec<&Shape> {
        self.kept.iter().filter(|row| self.is_wanted(row, rule)).map(|(_, row)| row).collect()
    }

    pub(super) fn kept(&self) -> impl DoubleEndedIterator<Item = &Shape> {
        self.kept.iter().map(|(_, row)| row)
    }
}
