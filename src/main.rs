//! The `thintri` program.

#[global_allocator]
static ALLOCATOR: thintri::Allocator = thintri::Allocator;

fn main() -> std::process::ExitCode {
    thintri::command_line()
}
