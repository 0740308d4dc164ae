//! The `thintri` program.

fn main() -> std::process::ExitCode {
    thintri::command_line()
}
