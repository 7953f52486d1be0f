//! `cargo xtask bench speed [PART]...`: times evo and other Rust libraries in the same process, and
//! prints Markdown tables.

mod driver;
mod fronts;
mod functions;
mod optimizers;
mod timing;

use anyhow::{Result, ensure};

type Part = fn() -> Result<()>;

const PARTS: [(&str, Part); 6] = [
    ("optimizers", optimizers::compare),
    ("cmaes", optimizers::compare_cmaes),
    ("fronts", fronts::compare),
    ("functions", functions::compare),
    ("driver", driver::overhead),
    ("threads", driver::threads),
];

fn main() -> Result<()> {
    let (chosen, names) = (std::env::args().skip(1).collect::<Vec<_>>(), PARTS.map(|part| part.0));
    for name in &chosen {
        ensure!(names.contains(&name.as_str()), "no part `{name}`; there are {}", names.join(", "));
    }
    for (name, part) in PARTS {
        if chosen.is_empty() || chosen.iter().any(|chosen| chosen == name) {
            part()?;
            println!();
        }
    }
    Ok(())
}
