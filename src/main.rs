//! The `lcdsim` command.

fn main() -> std::process::ExitCode {
    lcdsim::run_command_line()
}
