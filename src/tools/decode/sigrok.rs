//! Reads sigrok's own session file: a zip of settings and raw samples.

use std::io::{Read, Seek};

use super::analyser::Analyser;
use super::channels::Channels;
use super::error::DecodeError;
use super::recording::{Place, Sink};

const MAX_METADATA_BYTES: u64 = 1 << 16;
const MAX_SAMPLE_BYTES: usize = 64;
const SAMPLES_AT_ONCE: usize = 1 << 14;

fn damaged(why: impl ToString) -> DecodeError {
    DecodeError::Damaged {
        format: "sigrok",
        why: why.to_string(),
    }
}

/// From `24 MHz`, `1.5MHz` or `1000000`.
pub fn sample_rate(text: &str) -> Option<f64> {
    let text = text.trim().to_lowercase();
    let number = text.trim_end_matches(char::is_alphabetic);
    let factor = match text[number.len()..].trim_end_matches("hz") {
        "" => 1.0,
        "k" => 1e3,
        "m" => 1e6,
        "g" => 1e9,
        _ => return None,
    };
    number
        .trim()
        .parse()
        .ok()
        .map(|rate: f64| rate * factor)
        .filter(|rate| rate.is_finite() && *rate >= 1.0)
}

fn setting<'a>(metadata: &'a str, name: &str) -> Option<&'a str> {
    let mut pairs = metadata.lines().filter_map(|line| line.split_once('='));
    let (_, value) = pairs.find(|(key, _)| key.trim() == name)?;
    Some(value.trim())
}

fn read_metadata(archive: &mut zip::ZipArchive<impl Read + Seek>) -> Result<String, DecodeError> {
    if archive.index_for_name("meta.json").is_some() {
        return Err(DecodeError::Saleae);
    }
    let mut metadata = String::new();
    let part = archive
        .by_name("metadata")
        .map_err(|_| DecodeError::UnknownFormat)?;
    part.take(MAX_METADATA_BYTES)
        .read_to_string(&mut metadata)
        .map_err(damaged)?;

    Ok(metadata)
}

pub fn read(
    source: impl Read + Seek,
    given: &[String],
    sink: &mut Sink,
) -> Result<Analyser, DecodeError> {
    let mut archive = zip::ZipArchive::new(source).map_err(damaged)?;
    let metadata = read_metadata(&mut archive)?;
    let setting = |name: &str| setting(&metadata, name);
    let width = setting("unitsize")
        .and_then(|size| size.parse().ok())
        .filter(|size| (1..=MAX_SAMPLE_BYTES).contains(size));
    let (width, stem) = width
        .zip(setting("capturefile"))
        .ok_or_else(|| damaged("it has no logic channels"))?;
    let rate = setting("samplerate").and_then(sample_rate);
    let names: Vec<String> = (1..=width * 8)
        .map(|bit| {
            setting(&format!("probe{bit}"))
                .unwrap_or_default()
                .replace("\\s", " ")
        })
        .collect();
    let mut analyser = Analyser::new(Channels::find(&names, given)?);
    let bits: Vec<usize> = analyser.channels.0.iter().map(|(bit, _)| *bit).collect();

    let chunks = (1..).map_while(|number| archive.index_for_name(&format!("{stem}-{number}")));
    let chunks: Vec<usize> = archive
        .index_for_name(stem)
        .into_iter()
        .chain(chunks)
        .collect();
    let mut buffer = Vec::new();
    let mut last = Vec::new();
    let mut count = 0_u64;
    for chunk in chunks {
        let mut part = archive.by_index(chunk).map_err(damaged)?;
        while part
            .by_ref()
            .take((width * SAMPLES_AT_ONCE) as u64)
            .read_to_end(&mut buffer)
            .map_err(damaged)?
            > 0
        {
            for sample in buffer.chunks_exact(width) {
                if !sample.iter().eq(&last) {
                    last.clear();
                    last.extend_from_slice(sample);
                    let level = |line: usize| {
                        bits.get(line)
                            .is_none_or(|bit| sample[bit / 8] >> (bit % 8) & 1 == 1)
                    };
                    let place = || Place {
                        line: count as usize,
                        seconds: rate.map(|rate| count as f64 / rate),
                    };
                    analyser.feed([0, 1, 2, 3].map(level), place, sink)?;
                }
                count += 1;
            }
            buffer.drain(..buffer.len() / width * width);
        }
    }
    Ok(analyser)
}
