//! "Did you mean".

use super::quoting::{QUOTED_CHARS, list, quoted, shortened};

/// Enough for all the keys that a table may have. Only a list of the user's own names can be longer.
const LISTED_NAMES: usize = 48;

/// What to write in place of an unknown name: the nearest known one, or else the known ones.
pub fn suggestion<'a>(unknown: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let typed = unknown
        .chars()
        .take(QUOTED_CHARS)
        .collect::<String>()
        .to_lowercase();
    let distance =
        |name: &str| strsim::osa_distance(&typed, &shortened(name, QUOTED_CHARS).to_lowercase());
    let distances = known.iter().map(|name| (distance(name), name));
    let listed = |names: &[&str]| list(names.iter().map(|name| shortened(name, QUOTED_CHARS)));
    match distances.min_by_key(|(distance, _)| *distance) {
        None => "there are none".to_owned(),
        Some((distance, name)) if distance <= typed.len().div_ceil(3) && distance < name.len() => {
            format!("did you mean {}?", quoted(name))
        }
        Some(_) if known.len() > LISTED_NAMES => {
            format!(
                "choose from: {} and {} more",
                listed(&known[..LISTED_NAMES]),
                known.len() - LISTED_NAMES
            )
        }
        Some(_) => format!("choose from: {}", listed(&known)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_near_miss_gets_one_suggestion_and_a_far_one_the_list() {
        assert_eq!(
            suggestion("mian", ["band", "main"]),
            "did you mean \"main\"?"
        );
        assert_eq!(
            suggestion("MAIN", ["band", "main"]),
            "did you mean \"main\"?"
        );
        assert_eq!(
            suggestion("volume", ["band", "main"]),
            "choose from: band, main"
        );
    }
}
