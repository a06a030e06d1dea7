//! Makes config names of a vendor's icon names. Names that differ stay different.

use std::collections::{BTreeMap, BTreeSet};

const MAX_CHARS: usize = 56;
const SIGNS: [(char, &str); 14] = [
    ('+', "plus"),
    ('-', "minus"),
    ('.', "dot"),
    (':', "colon"),
    ('<', "left"),
    ('>', "right"),
    ('/', "per"),
    ('*', "star"),
    ('#', "hash"),
    ('=', "equals"),
    ('!', "alert"),
    ('?', "query"),
    ('\'', "tick"),
    ('$', "dollar"),
];

fn slug(name: &str) -> String {
    let spelled =
        deunicode::deunicode(&name.replace('%', " percent ").replace('°', " deg ")).to_lowercase();
    let words = spelled
        .split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
        .filter(|word| !word.is_empty());
    words
        .collect::<Vec<_>>()
        .join("-")
        .chars()
        .take(MAX_CHARS)
        .collect()
}

fn slug_with_signs(name: &str) -> String {
    let spell = |c: char| {
        SIGNS
            .iter()
            .find(|(sign, _)| *sign == c)
            .map_or(c.to_string(), |(_, word)| format!(" {word} "))
    };
    let spelled = slug(&name.chars().map(spell).collect::<String>());
    if spelled.is_empty() {
        "icon".to_owned()
    } else {
        spelled
    }
}

/// `taken` are the fields' names.
pub fn icon_names<'a>(
    names: &BTreeSet<&'a str>,
    mut taken: BTreeSet<String>,
) -> BTreeMap<&'a str, String> {
    let mut uses: BTreeMap<String, usize> = BTreeMap::new();
    for name in names {
        *uses.entry(slug(name)).or_default() += 1;
    }
    let mut given = BTreeMap::new();
    for &name in names {
        let usual = slug(name);
        let stem = if usual.is_empty() || uses[&usual] > 1 {
            slug_with_signs(name)
        } else {
            usual
        };
        let mut numbered = (2..).map(|number| format!("{stem}-{number}"));
        let is_free = |name: &String| !taken.contains(name) && !uses.contains_key(name);
        let unique = if taken.contains(&stem) {
            numbered.find(is_free).unwrap_or_default()
        } else {
            stem.clone()
        };
        taken.insert(unique.clone());
        given.insert(name, unique);
    }
    given
}
