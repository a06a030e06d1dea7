//! The chip files that are built into the binary.

use super::Model;
use super::error::ChipError;
use crate::util::suggestion;

const SOURCES: [&str; 14] = [
    include_str!("../../../config/chips/bu91510.toml"),
    include_str!("../../../config/chips/bu91520.toml"),
    include_str!("../../../config/chips/bu91530.toml"),
    include_str!("../../../config/chips/bu91600fuv.toml"),
    include_str!("../../../config/chips/bu91600fv.toml"),
    include_str!("../../../config/chips/ht1621.toml"),
    include_str!("../../../config/chips/bu9795akv.toml"),
    include_str!("../../../config/chips/bu9795afv.toml"),
    include_str!("../../../config/chips/lc75823.toml"),
    include_str!("../../../config/chips/lc75824.toml"),
    include_str!("../../../config/chips/lc75826.toml"),
    include_str!("../../../config/chips/lc75853n.toml"),
    include_str!("../../../config/chips/lc75854.toml"),
    include_str!("../../../config/chips/lc75883.toml"),
];

pub fn built_in_models() -> impl Iterator<Item = Model> {
    SOURCES
        .into_iter()
        .filter_map(|source| Model::parse(source).ok())
}

/// The built-in model of this name.
pub fn built_in(name: &str) -> Result<Model, ChipError> {
    find(name).map(|(model, _)| model)
}

/// The text of a built-in model's chip file.
pub fn built_in_source(name: &str) -> Result<&'static str, ChipError> {
    find(name).map(|(_, source)| source)
}

/// Letter case does not matter, and neither do ordering suffixes such as `-M` and `-ME2`.
fn find(name: &str) -> Result<(Model, &'static str), ChipError> {
    let upper = name.trim().to_ascii_uppercase();
    let part = upper.split('-').next().unwrap_or_default();
    let spelled = format!("\"{part}\"");
    let candidates = SOURCES
        .into_iter()
        .filter(|source| source.contains(&spelled));
    let mut models = candidates.filter_map(|source| Some((Model::parse(source).ok()?, source)));
    models
        .find(|(model, _)| model.name == part || model.aliases.iter().any(|alias| alias == part))
        .ok_or_else(|| {
            let names: Vec<String> = built_in_models().map(|model| model.name).collect();
            ChipError::UnknownModel {
                name: name.to_owned(),
                suggestion: suggestion(part, names.iter().map(String::as_str)),
            }
        })
}
