//! The native part of `evo_optim`. Its interface is `python/evo_optim/_native.pyi`.

mod file;
mod run;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::file::ProblemFile;
    #[pymodule_export]
    use crate::run::{Run, check_variables};
}
