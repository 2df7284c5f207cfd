//! The `ted` command.

mod allocator;

fn main() -> std::process::ExitCode {
    tedlang::main()
}
