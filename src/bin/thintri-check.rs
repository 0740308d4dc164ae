//! The `thintri-check` program. It is in this package only so that one `cargo install` gives both, and links nothing of it.

fn main() -> std::process::ExitCode {
    thintri_checker::command_line(&Vec::from_iter(std::env::args_os().skip(1))).into()
}
