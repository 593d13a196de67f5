//! `fitconform._native`, under the typed module in `../fitconform`. Each function releases the GIL.

mod score;

use fitconform_calls::{Answer, CheckOptions};
use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use std::ffi::OsString;
use std::fs::File;
use std::path::PathBuf;

pyo3::create_exception!(fitconform, Error, PyException, "The job could not be done.");

/// An [`Answer`] for Python: its value as JSON, and its bytes.
type Pair<'py> = (String, Bound<'py, PyBytes>);

fn to_python(py: Python<'_>, answer: anyhow::Result<Answer>) -> PyResult<Pair<'_>> {
    let answer = answer.map_err(|error| Error::new_err(format!("{error:#}")))?;
    Ok((answer.value.to_string(), PyBytes::new(py, &answer.bytes)))
}

#[pyfunction]
fn call<'py>(py: Python<'py>, request: &str, data: &[u8]) -> PyResult<Pair<'py>> {
    to_python(py, py.detach(|| fitconform_calls::call(request, data)))
}

/// Streams the file, which may be larger than memory.
#[pyfunction]
fn check_file<'py>(py: Python<'py>, options: &str, path: PathBuf) -> PyResult<Pair<'py>> {
    let check = || {
        let options: CheckOptions = serde_json::from_str(options)?;
        let file = File::open(&path).map_err(|why| anyhow::anyhow!("{}: {why}", path.display()))?;
        fitconform_calls::report(&options.check(file)?)
    };
    to_python(py, py.detach(check))
}

#[pyfunction]
fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| fitconform::cli::run(arguments))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("Error", module.py().get_type::<Error>())?;
    module.add_function(wrap_pyfunction!(call, module)?)?;
    module.add_function(wrap_pyfunction!(check_file, module)?)?;
    module.add_function(wrap_pyfunction!(command, module)?)?;
    module.add_function(wrap_pyfunction!(score::score, module)?)
}
