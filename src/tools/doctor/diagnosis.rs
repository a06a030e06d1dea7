//! One line of the doctor's report.

use serde_json::{Value, json};

use crate::util::keywords;

keywords! {
    /// A note is worth knowing, but no fault.
    Verdict { Ok = "ok", Note = "note", Fail = "FAIL" }
}

/// What was checked, and what was found or else the cause and the fix.
pub struct Diagnosis {
    check: String,
    pub verdict: Verdict,
    message: String,
}

impl Diagnosis {
    pub fn ok(check: &str, found: impl ToString) -> Self {
        Self {
            check: check.to_owned(),
            verdict: Verdict::Ok,
            message: found.to_string(),
        }
    }

    pub fn note(check: &str, remark: impl ToString) -> Self {
        Self {
            verdict: Verdict::Note,
            ..Self::ok(check, remark)
        }
    }

    pub fn fail(check: &str, fix: impl ToString) -> Self {
        Self {
            verdict: Verdict::Fail,
            ..Self::ok(check, fix)
        }
    }

    /// Passes with what was found, or fails with the fix.
    pub fn of(check: &str, result: Result<impl ToString, impl ToString>) -> Self {
        match result {
            Ok(found) => Self::ok(check, found),
            Err(fix) => Self::fail(check, fix),
        }
    }

    pub fn line(&self) -> String {
        format!("{:5} {}: {}\n", self.verdict, self.check, self.message)
    }

    pub fn json(&self) -> Value {
        let is_ok = self.verdict != Verdict::Fail;
        let is_note = self.verdict == Verdict::Note;
        json!({ "check": self.check, "ok": is_ok, "note": is_note, "message": self.message })
    }
}
