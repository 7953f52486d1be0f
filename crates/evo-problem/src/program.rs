//! The keys of `[program]`.

use std::collections::HashMap;
use std::path::Path;
use std::time::Duration;

use evo_core::{Rounding, Variable};
use evo_program::{Notation, Program, Recipe, Template};

use crate::document::Node;
use crate::folders::Keep;
use crate::formula::{Linker, Slot};
use crate::source::Attachments;
use crate::{Error, fields};

const KEYS: [&str; 11] = [
    "command",
    "timeout",
    "persistent",
    "templates",
    "files",
    "keep",
    "retries",
    "outputs",
    "stdin",
    "exit_codes",
    "slurm",
];
/// With these options, `sbatch` would not simply submit one job and return.
const REFUSED_FOR_SLURM: [&str; 8] =
    ["--wrap", "--wait", "-W", "--array", "-a", "--clusters", "-M", "--test-only"];
const MOST_RETRIES: u64 = 100;

#[derive(Debug)]
pub(crate) struct Simulator {
    pub(crate) program: Program,
    /// The slot of each input: all variables first, and then any other names that are filled in.
    pub(crate) inputs: Vec<usize>,
    pub(crate) keep: Keep,
    pub(crate) retries: u32,
    /// The words of the command, as written.
    pub(crate) words: Vec<String>,
    pub(crate) warnings: Vec<String>,
    /// The error for the first field with an unsupported format. Only a problem that was restored
    /// from a journal can have one.
    pub(crate) field_error: Option<String>,
    /// How the fields round each variable.
    pub(crate) roundings: Vec<Option<Rounding>>,
}

impl Simulator {
    /// Tells the program how to write its inputs, given the `notations` of all slots. Also sets the
    /// rounding of each variable to match the fields that it is written into.
    pub(crate) fn apply_notations(
        mut self,
        notations: &[Notation],
        variables: &mut [Variable],
    ) -> Self {
        self.program
            .set_notations(self.inputs.iter().map(|&slot| notations[slot].clone()).collect());
        self.roundings = fields::roundings(self.program.recipe(), variables);
        variables
            .iter_mut()
            .zip(&self.roundings)
            .for_each(|(it, rounding)| it.rounding = *rounding);
        self
    }
}

/// Collects the inputs that the command and the templates refer to.
struct Fields<'a> {
    linker: &'a mut Linker,
    inputs: Vec<usize>,
    places: HashMap<usize, usize>,
}

impl Fields<'_> {
    fn find(&mut self, name: &str, is_word: bool) -> Result<Option<usize>, String> {
        match self.linker.find(name).map(|slot| (slot, &self.linker.sheet.slots[slot].1)) {
            Some((_, Slot::Definition(uses))) if uses.outputs || uses.columns => Err(format!(
                "`{name}` cannot be filled in, as it depends on {}",
                if uses.outputs { "the program's outputs" } else { "a column of the data" }
            )),
            Some((slot, kind)) if !matches!(kind, Slot::Output) => {
                Ok(Some(*self.places.entry(slot).or_insert_with(|| {
                    self.inputs.push(slot);
                    self.inputs.len() - 1
                })))
            }
            _ if is_word || self.linker.is_property(name) => Err(format!(
                "{} (to keep the braces as text, write {{{{{name}}}}})",
                self.linker.unknown(name)
            )),
            _ => Ok(None),
        }
    }
}

/// Reads the `[program]` table. `variables` are the names of the first slots.
pub(crate) fn read(
    table: Node,
    linker: &mut Linker,
    variables: Vec<String>,
    attachments: &mut Attachments,
) -> Result<Simulator, Error> {
    let [
        command,
        timeout,
        persistent,
        templates,
        files,
        keep,
        retries,
        outputs,
        stdin,
        exit_codes,
        slurm,
    ] = table.fields(KEYS)?;
    let command = command.ok_or_else(|| table.key_error("[program] needs a `command`"))?;
    let steps = steps(command)?;
    let mut recipe = Recipe::default();
    recipe.folder = attachments.folder.clone();
    recipe.exit_codes = exit_codes.map_or(Ok(Vec::new()), read_exit_codes)?;
    recipe.slurm = slurm.map(|list| list.items().iter().map(slurm_option).collect()).transpose()?;
    recipe.persistent = persistent.map_or(Ok(false), |flag| flag.flag())?;
    recipe.timeout = timeout.map(seconds).transpose()?;
    recipe.wanted = linker.sheet.outputs().map(|(_, name)| name.to_string()).collect();
    recipe.rules = outputs.map_or(Ok(Vec::new()), |table| {
        table.entries()?.into_iter().map(|node| crate::outputs::rule(node, linker)).collect()
    })?;
    recipe.files = files.map_or(Ok(Vec::new()), |list| {
        list.items().iter().map(|node| file(node, &recipe.folder)).collect()
    })?;

    let count = variables.len();
    let mut fields =
        Fields { linker, inputs: (0..count).collect(), places: (0..count).zip(0..).collect() };
    if let Some(key) = [stdin, slurm, exit_codes, Some(command).filter(|_| steps.len() > 1)]
        .into_iter()
        .flatten()
        .find(|_| recipe.persistent)
    {
        return Err(key.key_error(format!(
            "a persistent program is a single command that is started once, so this `{}` cannot be \
             used with it",
            key.key()
        )));
    }
    for step in &steps {
        let mut arguments = Vec::new();
        for node in &step[1..] {
            let word = Template::word(node.text()?, |name| fields.find(name, true))
                .map_err(|(at, message)| node.error_within(at, &message))?;
            if recipe.persistent && word.fixed().is_none() {
                return Err(node.error(
                    "a persistent program is started once, so its command cannot contain \
                     variables; it gets them on its standard input",
                ));
            }
            arguments.push(word);
        }
        recipe.later_steps.push((step[0].text()?.into(), arguments));
    }
    (recipe.program, recipe.arguments) = recipe.later_steps.remove(0);
    let mut filled = templates.map_or(Vec::new(), |list| list.items());
    if let Some(node) = stdin {
        let name = node.text()?;
        let listed = filled.iter().position(|other| other.text().is_ok_and(|other| other == name));
        recipe.stdin = Some(listed.unwrap_or(filled.len()));
        filled.extend(listed.is_none().then_some(node));
    }
    for node in &filled {
        let (name, bytes) = (node.text()?, attachments.fetch(node)?);
        let template = Template::file(bytes, |name| fields.find(name, false));
        recipe.templates.push((
            name.into(),
            template.map_err(|(line, message)| Error(format!("{name}:{line}: {message}")))?,
        ));
    }
    let Fields { linker, inputs, .. } = fields;
    let (mut warnings, field_error) = fields::check_braces(&recipe, linker);
    let unused =
        variables.iter().zip(&linker.sheet.is_used).filter(|it| !it.1 && !filled.is_empty());
    warnings.extend(
        unused.take(5).map(|(name, _)| {
            format!("`{name}` is filled in nowhere; write {{{name}}} in a template")
        }),
    );
    recipe.variables = variables;
    let program = Program::new(recipe);
    if let Some(flag) = persistent.filter(|_| program.recipe().persistent && program.has_folders())
    {
        return Err(flag.key_error(
            "a persistent program is started once, so it cannot have templates, files or result \
             files",
        ));
    }
    Ok(Simulator {
        program,
        inputs,
        keep: keep.map_or(Ok(Keep::Best), Keep::read)?,
        retries: retries.map_or(Ok(0), |count| count.count(0..=MOST_RETRIES))? as u32,
        words: steps
            .iter()
            .flatten()
            .map(|word| word.text().map(String::from))
            .collect::<Result<_, _>>()?,
        warnings,
        field_error,
        roundings: Vec::new(),
    })
}

/// The words of each command. `command` is a list of words, or a list of such lists.
fn steps(command: Node) -> Result<Vec<Vec<Node>>, Error> {
    let items = command.items();
    let is_chain = items.first().is_some_and(|first| !first.is_text());
    let steps = if is_chain { items } else { vec![command] };
    for step in &steps {
        let is_sentence = step.is_text() && (is_chain || step.text()?.contains(' '));
        if is_sentence || step.items().is_empty() || !step.items().iter().all(Node::is_text) {
            return Err(step.error(
                "there is no shell, so `command` must be a list of quoted words, such as \
                 [\"python3\", \"model.py\"]. To run several programs, give a list of such lists",
            ));
        }
    }
    Ok(steps.iter().map(Node::items).collect())
}

fn read_exit_codes(list: Node) -> Result<Vec<i32>, Error> {
    if list.items().is_empty() {
        return Err(list.error("`exit_codes` needs at least one code that means success"));
    }
    list.items().iter().map(|code| Ok(code.count(0..=u32::MAX.into())? as i32)).collect()
}

fn slurm_option(node: &Node) -> Result<String, Error> {
    let option = node.text().map_err(|_| {
        node.error(
            "`slurm` must be a list of sbatch options, such as [\"--partition=short\"], or []",
        )
    })?;
    match refused_for_slurm(option) {
        Some(refused) => Err(node.error(format!(
            "evo submits and watches one job for each evaluation, so `{refused}` cannot be used"
        ))),
        None => Ok(option.into()),
    }
}

fn refused_for_slurm(option: &str) -> Option<&'static str> {
    // The value of a short option needs no separator, as in `-a1-5`.
    let name = if option.starts_with("--") { option.split('=').next() } else { option.get(..2) };
    REFUSED_FOR_SLURM.into_iter().find(|refused| name == Some(refused))
}

fn seconds(node: Node) -> Result<Duration, Error> {
    let duration = Duration::try_from_secs_f64(node.number()?).ok().filter(|time| !time.is_zero());
    duration.ok_or_else(|| node.error("`timeout` must be a number of seconds above 0"))
}

fn file(node: &Node, folder: &Path) -> Result<std::path::PathBuf, Error> {
    let path = Path::new(node.text()?);
    let places =
        folder.canonicalize().and_then(|home| Ok((home, folder.join(path).canonicalize()?)));
    if path.file_name().is_none() || places.is_ok_and(|(home, place)| home.starts_with(place)) {
        return Err(node.error(
            "this folder contains the evaluations' own folders, so it cannot be copied; list the \
             files in it that the program needs",
        ));
    }
    Ok(path.into())
}

#[test]
fn a_refused_slurm_option_is_found_with_its_value_attached() {
    let found = ["-a1-5", "-Mother", "--array=1-5", "--wait-all-nodes=1", "-Aproject", "é"];
    assert_eq!(
        found.map(refused_for_slurm),
        [Some("-a"), Some("-M"), Some("--array"), None, None, None]
    );
}
