//! The program, built with nothing of thintri: `cargo run --release -p thintri-checker --example check -- proof.txt`.

fn main() -> std::process::ExitCode {
    thintri_checker::command_line(&Vec::from_iter(std::env::args_os().skip(1))).into()
}
