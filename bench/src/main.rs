//! The benchmark. Start it with `bench/run`, which builds the command line too.

mod archive;
mod cli;
mod dot;
mod fit;
mod json;
mod table;

use anyhow::Result;
use std::path::PathBuf;
use table::Table;

type Group = (&'static str, fn(&Table, &[PathBuf]) -> Result<()>);

const GROUPS: &[Group] = &[
    ("archive", archive::rows),
    ("fit", fit::rows),
    ("json", json::rows),
    ("dot", dot::rows),
    ("cli", cli::rows),
];

fn main() -> Result<()> {
    let mut arguments: Vec<String> = std::env::args().skip(1).collect();
    if let [flag, folder] = &arguments[..]
        && flag == archive::AS_PEER
    {
        return archive::be_the_peer(folder.as_ref());
    }
    let only = (arguments.len() >= 2 && arguments[0] == "--only")
        .then(|| arguments.drain(..2).next_back())
        .flatten();
    let files: Vec<_> = arguments.into_iter().map(PathBuf::from).collect();
    let chosen: Vec<_> =
        GROUPS.iter().filter(|(name, _)| only.as_ref().is_none_or(|only| only == name)).collect();
    anyhow::ensure!(
        !chosen.is_empty(),
        "the groups are {:?}",
        GROUPS.iter().map(|group| group.0).collect::<Vec<_>>()
    );
    let table = Table::start();
    chosen.iter().try_for_each(|(_, rows)| rows(&table, &files))
}
