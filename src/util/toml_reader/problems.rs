//! The problems and warnings of one document.

use std::cell::RefCell;

/// Reading ends here. More would help nobody, take long, and not fit in a D-Bus message.
const MAX_PROBLEMS: usize = 100;

/// Something wrong, or worth a warning, on one line of a file.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{line}: {message}")]
pub struct Problem {
    pub line: usize,
    pub message: String,
}

/// What has been found so far. Every node of the document reports to it.
pub struct ProblemLog {
    line_breaks: Vec<usize>,
    problems: RefCell<Vec<Problem>>,
    warnings: RefCell<Vec<Problem>>,
}

impl ProblemLog {
    pub fn new(text: &str) -> Self {
        let line_breaks = text.match_indices('\n').map(|(offset, _)| offset).collect();
        Self {
            line_breaks,
            problems: RefCell::default(),
            warnings: RefCell::default(),
        }
    }

    /// The line of a byte offset, counted from 1.
    pub fn line_at(&self, offset: usize) -> usize {
        self.line_breaks
            .partition_point(|&line_break| line_break < offset)
            + 1
    }

    pub fn is_full(&self) -> bool {
        self.problems.borrow().len() >= MAX_PROBLEMS
    }

    pub fn add_problem(&self, problem: impl FnOnce() -> Problem) {
        if !self.is_full() {
            self.problems.borrow_mut().push(problem());
        }
    }

    pub fn add_warning(&self, warning: impl FnOnce() -> Problem) {
        if self.warnings.borrow().len() < MAX_PROBLEMS {
            self.warnings.borrow_mut().push(warning());
        }
    }

    /// Gives what was built with the warnings, or else the problems. Both are in the order of the file.
    pub fn finish<T>(self, built: Option<T>) -> Result<(T, Vec<Problem>), Vec<Problem>> {
        let is_cut_short = self.is_full();
        let mut problems = self.problems.into_inner();
        let mut warnings = self.warnings.into_inner();
        problems.sort_by_key(|problem| problem.line);
        warnings.sort_by_key(|warning| warning.line);
        if is_cut_short && let Some(last) = problems.last() {
            let message = format!(
                "there may be more problems than these {MAX_PROBLEMS}; mend them and check again"
            );
            problems.push(Problem {
                line: last.line,
                message,
            });
        }
        match built {
            Some(built) if problems.is_empty() => Ok((built, warnings)),
            _ => Err(problems),
        }
    }
}
