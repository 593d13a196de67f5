//! Recipes: inputs that are templates, and that state their own answers.
//!
//! `docs/cases.md` describes them. The answers are read from the recipe's words, so they owe
//! nothing to the reference's decoder.

mod judge;
mod lines;

pub(crate) use judge::Answers;

use minijinja::{Environment, UndefinedBehavior};
use std::sync::LazyLock;

/// What follows this on a line is expected of its message, and is no part of the file.
const GIVES: &str = " => ";

/// Each recipe can call the macros of `corpus/fit/recipe.jinja`.
const IMPORT: &str = "{% from 'recipe' import file_id, start, developer, describe %}";

static TEMPLATES: LazyLock<Environment<'static>> = LazyLock::new(|| {
    let mut templates = Environment::new();
    templates.set_undefined_behavior(UndefinedBehavior::Strict);
    let macros = fitconform_corpus::file("fit/recipe.jinja").expect("the corpus has the macros");
    templates.add_template("recipe", macros).expect("the macros are valid");
    templates
});

/// Expands the loops and expressions of a recipe. Plain text comes back as it is.
pub(crate) fn render(source: &str) -> Result<String, String> {
    if !source.contains("{{") && !source.contains("{%") {
        return Ok(source.to_owned());
    }
    TEMPLATES.render_str(&format!("{IMPORT}{source}"), ()).map_err(|error| error.to_string())
}

/// The text form of the file that a rendered recipe describes.
pub(crate) fn without_answers(rendered: &str) -> String {
    let lines = rendered.lines().map(|line| line.split_once(GIVES).map_or(line, |(own, _)| own));
    lines.collect::<Vec<_>>().join("\n")
}
