//! The keys of `[fit]`, or of each `[[fit]]`.

use std::collections::HashSet;

use evo_core::Problem;
use evo_core::parts::Loss;
use evo_program::text::canonical;

use super::{Data, Fit, Model};
use crate::Error;
use crate::document::Node;
use crate::formula::{Code, Item, Linker, Sheet, Slot, names_in};
use crate::source::Attachments;
use crate::table::{Table, Wanted};

const KEYS: [&str; 9] =
    ["data", "observed", "model", "sigma", "name", "x", "absolute_sigma", "loss", "loss_scale"];
const MOST_CURVES: usize = 1000;

/// The formulas of one curve.
#[derive(Clone)]
struct Formulas<T> {
    model: T,
    observed: T,
    sigma: Option<T>,
    x: Option<T>,
}

impl<T> Formulas<T> {
    /// The formulas that depend only on the table.
    fn given(&self) -> impl Iterator<Item = &T> {
        [&self.observed].into_iter().chain(&self.sigma).chain(&self.x)
    }
}

struct DataSet<'a> {
    node: Node<'a>,
    name: String,
    table: Table,
    curves: Vec<Formulas<Node<'a>>>,
    codes: Vec<Formulas<Code>>,
    loss: Option<Loss>,
    is_absolute: bool,
}

/// A fit whose formulas are not linked yet.
pub(crate) struct FitSpec<'a> {
    sets: Vec<DataSet<'a>>,
    has_program: bool,
}

fn names<'a>(nodes: impl Iterator<Item = &'a Node<'a>>) -> Result<HashSet<String>, Error> {
    Ok(nodes.map(names_in).collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect())
}

fn read_loss(name: Option<Node>, scale: Option<Node>) -> Result<Option<Loss>, Error> {
    let size = scale.map_or(Ok(1.0), |node| {
        let size = Some(node.number()?).filter(|size| size.is_finite() && *size > 0.0);
        size.ok_or_else(|| node.error("`loss_scale` must be a number above 0"))
    })?;
    match (name, scale) {
        (Some(name), _) => Loss::named(name.text()?, size).map_err(|reason| name.error(reason)),
        (_, Some(scale)) => Err(scale.key_error("`loss_scale` needs a `loss`")),
        _ => Ok(None),
    }
}

/// A heading such as `signal (V)` would be taken for a call of an unknown function.
fn refuse_unit(node: &Node) -> Result<(), Error> {
    let heading = node.text().ok().and_then(|text| text.strip_suffix(')')?.split_once(" ("));
    let is_unknown = |error: Error| error.to_string().contains("unknown function");
    match heading.filter(|(name, _)| name.chars().all(char::is_alphanumeric)) {
        Some((name, _)) if names_in(node).is_err_and(is_unknown) => Err(node.error(format!(
            "`{name}` is not a function; write the column as `{name}`, without its unit"
        ))),
        _ => Ok(()),
    }
}

impl<'a> DataSet<'a> {
    fn read(
        node: Node<'a>,
        [variables, definitions]: [&[Node]; 2],
        has_program: bool,
        attachments: &mut Attachments,
    ) -> Result<Self, Error> {
        let [data, observed, model, sigma, name, x, absolute, loss, scale] = node.fields(KEYS)?;
        let (Some(data), Some(observed), Some(model)) = (data, observed, model) else {
            return Err(node.error("[fit] needs `data`, `observed` and `model`"));
        };
        let (count, sigmas) = (observed.items().len(), sigma.map_or(Vec::new(), |it| it.items()));
        if !(1..=MOST_CURVES).contains(&count) {
            return Err(
                observed.error(format!("`observed` must name from 1 to {MOST_CURVES} curves"))
            );
        }
        let uneven = [model].into_iter().chain(sigma.filter(|_| sigmas.len() != 1));
        if let Some(list) = uneven.into_iter().find(|list| list.items().len() != count) {
            return Err(list.error(format!(
                "`{}` needs one formula for each item of `observed`, which has {count}",
                list.key()
            )));
        }
        let curve = |(k, (observed, model))| Formulas {
            model,
            observed,
            sigma: sigmas.get(k).or(sigmas.first()).copied(),
            x,
        };
        let curves: Vec<_> =
            observed.items().into_iter().zip(model.items()).enumerate().map(curve).collect();
        let is_absolute = absolute.map_or(Ok(false), |flag| flag.flag())?;
        if let Some(flag) = absolute.filter(|_| is_absolute && sigma.is_none()) {
            return Err(flag.key_error("`absolute_sigma` needs a `sigma`"));
        }

        curves.iter().flat_map(Formulas::given).try_for_each(refuse_unit)?;
        let given = names(curves.iter().flat_map(Formulas::given))?;
        let mut all = &given | &names(curves.iter().map(|it| &it.model))?;
        for definition in definitions {
            all.extend(names_in(definition)?);
        }
        variables.iter().chain(definitions).for_each(|node| _ = all.remove(&canonical(node.key())));
        // With a program, a name in the model may be an output.
        let columns = if has_program { given } else { all.clone() };
        Ok(Self {
            name: name.unwrap_or(data).text()?.into(),
            table: Table::read(data.text()?, attachments.fetch(&data)?, Wanted::new(all, columns))?,
            codes: Vec::new(),
            loss: read_loss(loss, scale)?,
            node,
            curves,
            is_absolute,
        })
    }

    /// The index in this table of the column in `slot`.
    fn place(&self, sheet: &Sheet, slot: usize) -> Option<usize> {
        self.table.names().iter().position(|name| *name == canonical(&sheet.slots[slot].0))
    }

    /// The heading of the column that `node` names, or else its formula.
    fn label(&self, node: &Node) -> Result<String, Error> {
        let text = node.text()?;
        let place = self.table.names().iter().position(|name| canonical(text.trim()) == *name);
        Ok(place.map_or(text.into(), |place| self.table.headings()[place].clone()))
    }

    /// Adds curve number `k` to `fit`. Besides the curve's own columns, this reads the `wanted`
    /// ones that the table has.
    fn add_curve(
        &self,
        k: usize,
        sheet: &Sheet,
        wanted: &[bool],
        fit: &mut Fit,
    ) -> Result<(), Error> {
        let (nodes, codes) = (&self.curves[k], &self.codes[k]);
        let (in_model, in_given) = (sheet.reads([&codes.model]), sheet.reads(codes.given()));
        let (mut slots, mut places) = (Vec::new(), Vec::new());
        for (slot, (name, _)) in
            sheet.slots.iter().enumerate().filter(|it| matches!(it.1.1, Slot::Column))
        {
            match self.place(sheet, slot) {
                Some(place) if wanted[slot] || in_model[slot] || in_given[slot] => {
                    slots.push(slot);
                    places.push(place);
                }
                None if in_model[slot] || in_given[slot] => {
                    let node = if in_model[slot] { nodes.model } else { nodes.observed };
                    return Err(
                        node.error(format!("the data set {} has no column `{name}`", self.name))
                    );
                }
                _ => {}
            }
        }
        let rows = self.table.numbers(&places)?;
        let columns = slots.into_iter().zip(rows.columns).collect();
        let model = Model { code: codes.model.clone(), columns, is_kept: rows.is_kept };
        let zeros = vec![
            0.0;
            sheet
                .slots
                .iter()
                .take_while(|it| matches!(it.1, Slot::Variable | Slot::Choice))
                .count()
        ];
        let (mut items, count) =
            (model.items(sheet, &zeros, |_| Item::Number(f64::NAN)), rows.lines.len());
        let mut numbers = |node: &Node, code: &Code, least: f64, kind: &str| {
            let value = sheet.value(code, &mut items);
            let values: Vec<f64> = value
                .numbers()
                .map_err(|reason| node.error(reason))?
                .iter()
                .copied()
                .cycle()
                .take(count)
                .collect();
            match values.iter().position(|value| !(value.is_finite() && *value > least)) {
                Some(row) => Err(node.error(format!(
                    "`{}` must be {kind}, but is {} for line {} of the data",
                    node.key(),
                    values[row],
                    rows.lines[row]
                ))),
                None => Ok(values),
            }
        };
        let observed =
            numbers(&nodes.observed, &codes.observed, f64::NEG_INFINITY, "a finite number")?;
        let sigmas = nodes
            .sigma
            .zip(codes.sigma.as_ref())
            .map(|(node, code)| numbers(&node, code, 0.0, "above 0"));
        let axis = |(node, code)| {
            Ok::<_, Error>((
                self.label(&node)?,
                numbers(&node, code, f64::NEG_INFINITY, "a finite number")?,
            ))
        };
        let x = nodes.x.zip(codes.x.as_ref()).map(axis).transpose()?;
        let is_observed = sheet
            .reads(self.codes.iter().flat_map(|it| [&it.observed].into_iter().chain(&it.sigma)));
        let inputs = model
            .columns
            .iter()
            .zip(places)
            .filter(|((slot, _), _)| in_model[*slot] || !is_observed[*slot]);
        let first = fit.curves.last().map_or(0, |last| last.rows.end);
        fit.curves.push(Data {
            model: nodes.model.text()?.into(),
            label: self.label(&nodes.observed)?,
            is_weighted: sigmas.is_some(),
            sigmas: sigmas.unwrap_or(Ok(vec![1.0; count]))?,
            inputs: inputs
                .map(|((_, numbers), place)| {
                    (self.table.headings()[place].clone(), numbers.clone())
                })
                .collect(),
            left_out: rows.left_out,
            data_set: self.name.clone(),
            lines: rows.lines,
            rows: first..first + count,
            observed,
            x,
        });
        fit.models.push(model);
        let is_new = |warning: &String| !fit.warnings.contains(warning);
        fit.warnings.extend(rows.warnings.into_iter().filter(is_new).collect::<Vec<_>>());
        Ok(())
    }
}

impl<'a> FitSpec<'a> {
    /// `declared` holds the variables and the definitions.
    pub(crate) fn read(
        node: Node<'a>,
        declared: [&[Node]; 2],
        has_program: bool,
        attachments: &mut Attachments,
    ) -> Result<Self, Error> {
        if !(1..=MOST_CURVES).contains(&node.items().len()) {
            return Err(node.key_error(format!("a fit needs from 1 to {MOST_CURVES} data sets")));
        }
        let mut sets: Vec<DataSet> = Vec::new();
        for table in node.items() {
            let mut set = DataSet::read(table, declared, has_program, attachments)?;
            if sets.first().is_some_and(|first| first.is_absolute != set.is_absolute) {
                return Err(table.error(
                    "`absolute_sigma` must be the same in every [[fit]], because they share one \
                     covariance matrix",
                ));
            }
            while sets.iter().any(|other| other.name == set.name) {
                set.name += &format!(" ({})", sets.len() + 1);
            }
            sets.push(set);
        }
        Ok(Self { sets, has_program })
    }

    pub(crate) fn columns(&self) -> Vec<String> {
        self.sets.iter().flat_map(|set| set.table.names()).cloned().collect()
    }

    pub(crate) fn link(&mut self, linker: &mut Linker) -> Result<(), Error> {
        for DataSet { curves, codes, .. } in &mut self.sets {
            for nodes in curves {
                // These formulas cannot use outputs, so report an unknown name as a mistake.
                linker.has_program = false;
                let mut given =
                    |node: &Node| match linker.plain(node)? {
                        code if code.uses.variables || code.uses.outputs => Err(node
                            .error(format!("`{}` may use only columns and constants", node.key()))),
                        code => Ok(code),
                    };
                let observed = given(&nodes.observed)?;
                let [sigma, x] =
                    [&nodes.sigma, &nodes.x].map(|node| node.as_ref().map(&mut given).transpose());
                let (sigma, x) = (sigma?, x?);
                linker.has_program = self.has_program;
                let model = linker.plain(&nodes.model)?;
                if !(model.uses.variables || model.uses.outputs) {
                    return Err(nodes.model.error(
                        "the model uses no variable and no output of a program; if an output has \
                         the same name as a column, rename one of them",
                    ));
                }
                codes.push(Formulas { model, observed, sigma, x });
            }
        }
        Ok(())
    }

    /// Reads the data, and sets the residual count and the losses of `problem`. `inputs` are the
    /// slots that are passed to the program.
    pub(crate) fn finish(
        self,
        sheet: &Sheet,
        inputs: &[usize],
        problem: &mut Problem,
    ) -> Result<Fit, Error> {
        let mut fit = Fit::default();
        for set in &self.sets {
            // A program computes all curves of a table for the same rows, so they must leave out
            // the same rows. Without a program, each curve keeps every row that it can use.
            let is_shared = self.has_program || (self.sets.len(), set.codes.len()) == (1, 1);
            let codes = set.codes.iter().flat_map(|it| it.given().chain([&it.model]));
            let mut wanted = sheet.reads(codes.filter(|_| is_shared));
            inputs.iter().for_each(|&slot| wanted[slot] = true);
            if is_shared && self.sets.len() == 1 {
                wanted.fill(true);
            }
            (0..set.codes.len()).try_for_each(|k| set.add_curve(k, sheet, &wanted, &mut fit))?;
            let end = fit.curves.last().map_or(0, |last| last.rows.end);
            problem.losses.extend(set.loss.map(|loss| (problem.residuals..end, loss)));
            (problem.residuals, problem.absolute_sigma) = (end, set.is_absolute);
            if let Some(&slot) = inputs.iter().find(|&&slot| !fit.is_unambiguous(slot)) {
                return Err(set.node.error(format!(
                    "the column `{}` is passed to the program, but its values differ between the \
                     data sets. Give those columns different headings, or list the tables under \
                     the program's `files`",
                    sheet.slots[slot].0
                )));
            }
        }
        Ok(fit)
    }
}
