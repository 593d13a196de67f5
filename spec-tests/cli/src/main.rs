//! The `fitconform` command.

fn main() -> std::process::ExitCode {
    fitconform::cli::run(std::env::args_os()).into()
}
