fn main() -> std::process::ExitCode {
    segmentd::run_ctl()
}
