fn main() -> std::process::ExitCode {
    parityforge::run_command_line()
}
