//! Inputs that tests in several folders share.

use std::io::Write;
use std::path::{Path, PathBuf};

use fastrand::Rng;

/// With fewer, as on an emulated processor, a sound test could see only one outcome.
const USUAL_ROUNDS: u64 = 400;

/// Whether a test that needs the references must be skipped. It says so, past the capture of a test's output.
pub fn lacks_references() -> bool {
    let is_lacking = std::env::var_os("SEGMENTD_REFERENCES").is_none();
    if is_lacking {
        let thread = std::thread::current();
        let test = thread.name().unwrap_or("a test");
        _ = writeln!(
            std::io::stderr(),
            "skipped {test}: SEGMENTD_REFERENCES is not set"
        );
    }
    is_lacking
}

/// Datasheets and recordings are other people's work, so they stay outside the repository.
pub fn reference_path(name: &str) -> PathBuf {
    let folder = std::env::var_os("SEGMENTD_REFERENCES")
        .expect("SEGMENTD_REFERENCES names the folder of references");
    Path::new(&folder).join(name)
}

pub fn reference(name: &str) -> String {
    std::fs::read_to_string(reference_path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
}

/// How many seeded cases a property test tries. `FUZZ_ROUNDS` asks for another number.
pub fn rounds() -> u64 {
    std::env::var("FUZZ_ROUNDS").map_or(USUAL_ROUNDS, |rounds| rounds.parse().unwrap())
}

/// Every fourth case from `first` on, or all of them when `FUZZ_ROUNDS` asks for a long run.
pub fn some_of<T>(cases: impl IntoIterator<Item = T>, first: usize) -> impl Iterator<Item = T> {
    let step = if rounds() > USUAL_ROUNDS { 1 } else { 4 };
    cases.into_iter().skip(first % step).step_by(step)
}

/// Runs `check` on each damaged input. It returns whether the input was accepted, having checked what came of it.
///
/// The test fails unless a fair share is accepted and a fair share refused: with only one outcome, it would prove
/// nothing of the other.
#[track_caller]
pub fn try_damaged(inputs: impl Iterator<Item = String>, mut check: impl FnMut(&str) -> bool) {
    let outcomes: Vec<bool> = inputs.map(|input| check(&input)).collect();
    let accepted = outcomes.iter().filter(|&&is_accepted| is_accepted).count();
    let refused = outcomes.len() - accepted;
    let least = (outcomes.len() / 400).max(1);
    assert!(
        (accepted >= least && refused >= least) || rounds() < USUAL_ROUNDS,
        "{accepted} were accepted and {refused} refused"
    );
}

/// Seeded, damaged copies of a good input. `FUZZ_ROUNDS` asks for a longer run.
pub fn mutations(good: &str) -> impl Iterator<Item = String> {
    const SPLINTERS: &str = "0|1|9|255|65535|4294967296|99999999999999999999|-|*|.|,|;|:|/|+|#|\
        \"|=|[|]|{|}| |\t|\n|x|D|S|COM|é|–|\u{1b}|nan";
    let good: Vec<char> = good.chars().collect();
    let splinters: Vec<&str> = SPLINTERS.split('|').collect();
    let original: String = good.iter().collect();
    let copies = (0..).map(move |seed| {
        let mut random = Rng::with_seed(seed);
        let mut text = good.clone();
        for _ in 0..random.usize(1..4) {
            let mut span = |most: usize, length: usize| {
                let start = random.usize(..=length);
                start..length.min(start + random.usize(..=most))
            };
            let cut = span(3, text.len());
            let copied = span(12, good.len());
            let splinter = splinters[random.usize(..splinters.len())];
            text.splice(
                cut,
                if random.bool() {
                    splinter.chars().collect()
                } else {
                    good[copied].to_vec()
                },
            );
        }
        text.into_iter().collect::<String>()
    });
    copies
        .filter(move |copy| *copy != original)
        .take(rounds() as usize)
}
