fn main() -> std::process::ExitCode {
    segmentd::run_daemon()
}
