//! The commands that serve every format, each with its arguments.

pub(crate) mod clauses;
pub(crate) mod compare;
pub(crate) mod completions;
pub(crate) mod convert;
pub(crate) mod decode;
pub(crate) mod encode;
pub(crate) mod explain;
pub(crate) mod export;
pub(crate) mod fuzz;
pub(crate) mod generate;
pub(crate) mod report;
pub(crate) mod run;
