//! Finds the bus's lines among a recording's channels.

use super::error::{ChannelError, DecodeError};
use crate::util::{list, quoted};

pub const ROLES: [&str; 4] = ["SCE", "SCL", "SDI", "SDO"];
/// SDO's place among the roles. It is the only one that may be left out.
pub const SDO: usize = 3;
/// For each role, its usual names. The first two are the datasheets' own.
const NAMES: [&[&str]; 4] = [
    &["sce", "ce", "cs", "ss", "en", "enable"],
    &["scl", "cl", "clk", "sck", "sclk", "clock"],
    &["sdi", "di", "mosi", "din", "copi", "data"],
    &["sdo", "do", "miso", "dout", "cipo"],
];
const LISTED: usize = 40;

/// The places and names of SCE, SCL, SDI and, if it was recorded, SDO.
pub struct Channels(pub Vec<(usize, String)>);

fn words(name: &str) -> Vec<String> {
    let name = name
        .to_lowercase()
        .replace("lcd", "lcd ")
        .replace("data in", "din")
        .replace("data out", "dout");
    name.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

/// Of several channels that fit, the one that is named most like SCE: `LCD-CLK` goes with `LCD-CE`.
fn by_role(
    role: usize,
    names: &[String],
    sce: Option<&str>,
) -> Result<Option<usize>, ChannelError> {
    let family = words(sce.unwrap_or("lcd"));
    let merit = |name: &String| {
        let own = words(name);
        let rank = NAMES[role]
            .iter()
            .position(|known| own.iter().any(|word| word == known))?;
        let kinship = own.iter().filter(|word| family.contains(word)).count();
        Some((kinship, rank < 2, own.len() == 1))
    };
    let best = names.iter().filter_map(merit).max();
    let fitting: Vec<usize> = (0..names.len())
        .filter(|&index| best.is_some() && merit(&names[index]) == best)
        .collect();
    match fitting[..] {
        [] => Ok(None),
        [only] => Ok(Some(only)),
        _ => {
            let candidates = list(
                fitting
                    .iter()
                    .take(LISTED)
                    .map(|&index| quoted(&names[index])),
            );
            Err(ChannelError::Ambiguous {
                role: ROLES[role],
                candidates,
            })
        }
    }
}

fn find(names: &[String], given: &[String]) -> Result<Channels, ChannelError> {
    let mut found: Vec<(usize, String)> = Vec::new();
    for (role, label) in ROLES.into_iter().enumerate() {
        let index = match given.get(role) {
            Some(wanted) => {
                let exact = names
                    .iter()
                    .position(|name| name.eq_ignore_ascii_case(wanted.trim()));
                let index =
                    exact.or_else(|| names.iter().position(|name| words(name) == words(wanted)));
                Some(index.ok_or_else(|| ChannelError::NoSuchName(wanted.clone()))?)
            }
            None => by_role(role, names, found.first().map(|(_, name)| name.as_str()))?,
        };
        match index.filter(|index| found.iter().all(|(taken, _)| taken != index)) {
            Some(index) => found.push((index, names[index].clone())),
            None if role == SDO && given.len() <= SDO => {}
            None => return Err(ChannelError::Missing(label)),
        }
    }
    Ok(Channels(found))
}

impl Channels {
    /// Which channel is which wire: by `--columns`, or else by their names.
    pub fn find(names: &[String], given: &[String]) -> Result<Self, DecodeError> {
        let found = || {
            list(
                names
                    .iter()
                    .filter(|name| !name.is_empty())
                    .take(LISTED)
                    .map(|name| quoted(name)),
            )
        };
        find(names, given).map_err(|why| DecodeError::Channels {
            why,
            found: found(),
        })
    }
}
