//! The `ted` command.

fn main() -> std::process::ExitCode {
    tedlang::main()
}
