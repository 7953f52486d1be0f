//! The data of a fit, and the residuals of its models. A fit has one or more data sets, each from a
//! table, and a data set has one or more curves.

mod request;

use std::borrow::Cow;

use evo_core::{math, vector};
use evo_program::text::counted;
pub(crate) use request::FitSpec;

use crate::formula::{Code, Item, Sheet, Slot};

/// One curve that a model is fitted to. Each residual is `(model - observed) / sigma`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Data {
    /// The model's formula.
    pub model: String,
    /// The column heading or the formula of the observed values.
    pub label: String,
    /// The observed value in each row.
    pub observed: Vec<f64>,
    /// The sigma of each row; 1 if the file gives none.
    pub sigmas: Vec<f64>,
    /// The heading and the numbers of each column that the model or the program uses.
    pub inputs: Vec<(String, Vec<f64>)>,
    /// How many rows were left out, for example because they have an empty cell or are totals.
    pub left_out: usize,
    /// The unique name of the curve's data set.
    pub data_set: String,
    /// The label and the numbers of the horizontal axis, if the file names one.
    pub x: Option<(String, Vec<f64>)>,
    /// The line number of each row in its table.
    pub lines: Vec<usize>,
    /// Whether the file gives sigmas.
    pub is_weighted: bool,
    /// The range of this curve's residuals among those of the whole fit.
    pub rows: std::ops::Range<usize>,
}

impl Data {
    /// The root mean square of `model - observed`, in the units of the data. Pass only this curve's
    /// `residuals`.
    pub fn rms(&self, residuals: &[f64]) -> f64 {
        let squares = residuals.iter().zip(&self.sigmas).map(|(r, sigma)| math::square(r * sigma));
        (squares.sum::<f64>() / residuals.len() as f64).sqrt()
    }

    /// Like [`rms`](Self::rms), but over several `curves`. Pass the `residuals` of the whole fit.
    #[doc(hidden)]
    pub fn pooled_rms(curves: &[Self], residuals: &[f64]) -> f64 {
        let squares = |it: &Self| {
            math::square(it.rms(residuals.get(it.rows.clone()).unwrap_or_default()))
                * it.rows.len() as f64
        };
        let count: usize = curves.iter().map(|it| it.rows.len()).sum();
        (curves.iter().map(squares).sum::<f64>() / count as f64).sqrt()
    }
}

/// The compiled model of one curve, with the columns that it needs.
#[derive(Debug)]
struct Model {
    code: Code,
    /// The slot and the numbers of each column that is used.
    columns: Vec<(usize, Vec<f64>)>,
    /// For each row of the table, whether it is kept.
    is_kept: Vec<bool>,
}

#[derive(Debug, Default)]
pub(crate) struct Fit {
    pub(crate) curves: Vec<Data>,
    models: Vec<Model>,
    pub(crate) warnings: Vec<String>,
}

impl Model {
    /// The slot values at `x`, including the columns. If a program's list has one number for every
    /// row of the table, the numbers for the rows that were left out are dropped.
    fn items<'a>(
        &'a self,
        sheet: &Sheet,
        x: &[f64],
        output: impl Fn(usize) -> Item<'a>,
    ) -> Vec<Item<'a>> {
        sheet.items(x, |slot| match (self.columns.iter().find(|it| it.0 == slot), output(slot)) {
            (Some((_, numbers)), _) => Item::List(Cow::Borrowed(numbers)),
            (_, Item::List(list))
                if list.len() == self.is_kept.len() && self.is_kept.contains(&false) =>
            {
                Item::List(
                    list.iter().zip(&self.is_kept).filter(|it| *it.1).map(|it| *it.0).collect(),
                )
            }
            (_, item) => item,
        })
    }
}

impl Fit {
    /// The numbers of the column in `slot`, from the first data set that has it.
    pub(crate) fn column(&self, slot: usize) -> &[f64] {
        let mut columns = self.models.iter().flat_map(|model| &model.columns);
        columns.find(|column| column.0 == slot).map_or(&[], |column| &column.1)
    }

    /// Whether all data sets that have the column in `slot` have the same numbers in it.
    pub(crate) fn is_unambiguous(&self, slot: usize) -> bool {
        let mut columns = self.models.iter().flat_map(|model| &model.columns);
        columns.all(|column| column.0 != slot || column.1 == self.column(slot))
    }

    /// The residuals of all curves at `x`. `output` gives what the program has put in a slot.
    pub(crate) fn residuals<'a>(
        &'a self,
        sheet: &Sheet,
        x: &[f64],
        output: impl Fn(usize) -> Item<'a>,
    ) -> Result<Vec<f64>, String> {
        let mut residuals = Vec::new();
        for (model, data) in self.models.iter().zip(&self.curves) {
            let (mut items, rows) = (model.items(sheet, x, &output), data.observed.len());
            match sheet.value(&model.code, &mut items) {
                Item::Number(number) => residuals.extend(std::iter::repeat_n(number, rows)),
                Item::List(list) if list.len() == rows => residuals.extend_from_slice(&list),
                other => return Err(mismatch(sheet, (model, data), &items, &other)),
            }
            vector::update(
                &mut residuals[data.rows.clone()],
                [&data.observed, &data.sigmas],
                |model, [observed, sigma]| (model - observed) / sigma,
            );
        }
        Ok(residuals)
    }
}

/// Explains why the `value` of a model does not have one number per row.
fn mismatch(sheet: &Sheet, (model, data): (&Model, &Data), items: &[Item], value: &Item) -> String {
    let (rows, is_read) = (data.observed.len(), sheet.reads([&model.code]));
    let culprit = sheet.slots.iter().zip(items).zip(is_read).find_map(
        |(((name, slot), item), is_read)| match (slot, item) {
            (Slot::Output, Item::List(list)) if is_read && list.len() != rows => {
                Some(format!("the output `{name}` has {}", counted(list.len(), "number")))
            }
            _ => None,
        },
    );
    let compared = |what: String| {
        format!("{what}, but the data has {} in {}", counted(rows, "row"), data.data_set)
    };
    match (culprit, value.numbers()) {
        (Some(culprit), _) => compared(culprit),
        (_, Ok(list)) => {
            compared(format!("the model `{}` has {}", data.model, counted(list.len(), "number")))
        }
        (_, Err(reason)) => format!("the model `{}` has no value: {reason}", data.model),
    }
}
