//! The parts of the commands that are about FIT alone.

pub(crate) mod csv;
pub(crate) mod redact;
pub(crate) mod repair;
pub(crate) mod text;
pub(crate) mod values;

use crate::files::input;
use anyhow::{Context, Result};
use fitconform_fit::Profile;
use fitconform_generators::profile::{import, version_in_name};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(crate) struct ProfileArg {
    /// Use the FIT profile in this spreadsheet, such as Profile_21.220.xlsx, and not the built-in one
    #[arg(long, value_name = "FILE.xlsx")]
    profile: Option<PathBuf>,
}

impl ProfileArg {
    /// The profile in the spreadsheet, if one was given.
    pub(crate) fn import(&self) -> Result<Option<&'static Profile>> {
        let Some(path) = &self.profile else { return Ok(None) };
        let version = version_in_name(&path.to_string_lossy());
        let profile = import(&input::read_verbatim(path)?, version);
        let profile = profile.with_context(|| path.display().to_string())?;
        // It is needed until the command ends.
        Ok(Some(Box::leak(Box::new(profile))))
    }

    pub(crate) fn load(&self) -> Result<&'static Profile> {
        Ok(self.import()?.unwrap_or_else(Profile::builtin))
    }
}
