//! What a process has used, as `/proc` tells it.

use std::fs;

use crate::bus::Process;

impl Process {
    /// The text of this file, for each thread.
    fn thread_files(&self, name: &str) -> impl Iterator<Item = String> {
        let threads = fs::read_dir(format!("/proc/{}/task", self.0.id())).unwrap();
        threads.filter_map(move |thread| fs::read_to_string(thread.ok()?.path().join(name)).ok())
    }

    /// A number from the status of each thread. A process that has ended has no memory, and so fails here.
    fn status(&self, name: &str) -> impl Iterator<Item = f64> {
        self.thread_files("status").map(move |status| {
            let line = status.lines().find_map(|line| line.strip_prefix(name));
            first_number(line.expect("the process still runs"))
        })
    }

    pub fn wake_ups(&self) -> f64 {
        self.status("voluntary_ctxt_switches:").sum()
    }

    /// In the kernel too.
    pub fn cpu_micros(&self) -> f64 {
        let nanoseconds = self
            .thread_files("schedstat")
            .map(|text| first_number(&text));
        nanoseconds.sum::<f64>() / 1000.0
    }

    pub fn private_kib(&self) -> f64 {
        self.status("RssAnon:").next().unwrap()
    }
}

fn first_number(text: &str) -> f64 {
    text.split_whitespace().next().unwrap().parse().unwrap()
}
