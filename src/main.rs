//! The `lamprey` command.

fn main() -> std::process::ExitCode {
    lamprey::cli::main()
}
