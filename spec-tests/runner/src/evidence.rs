//! The evidence that `ci/witnesses.sh` and `ci/mutants/run` record in the corpus.

/// How the cases do against mutants of one clause's rule in the reference checker.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Mutants {
    /// Those that fail a case.
    pub caught: u32,
    /// Those that pass every case, although they judge some other input differently.
    pub survived: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    For,
    Against,
}

/// The columns after the first, of each line of a format's `file` that is about `clause`.
fn lines(
    format: &str,
    file: &str,
    clause: &str,
) -> impl Iterator<Item = (&'static str, &'static str)> {
    let text = fitconform_corpus::file(&format!("{format}/{file}")).unwrap_or_default();
    text.lines()
        .filter_map(move |line| line.strip_prefix(clause)?.strip_prefix('\t')?.split_once('\t'))
}

/// From the lines `CLAUSE<tab>for|against<tab>WITNESS`.
pub(crate) fn witnesses(format: &str, clause: &str, side: Side) -> Vec<String> {
    let wanted = match side {
        Side::For => "for",
        Side::Against => "against",
    };
    let on_this_side = lines(format, "evidence.tsv", clause).filter(|(side, _)| *side == wanted);
    on_this_side.map(|(_, witness)| witness.to_owned()).collect()
}

/// From the line `CLAUSE<tab>CAUGHT<tab>SURVIVED`. A clause with no line has no mutants.
pub(crate) fn mutants(format: &str, clause: &str) -> Mutants {
    let counts = lines(format, "mutants.tsv", clause).find_map(|(caught, survived)| {
        Some(Mutants { caught: caught.parse().ok()?, survived: survived.parse().ok()? })
    });
    counts.unwrap_or_default()
}
