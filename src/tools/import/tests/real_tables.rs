//! Vendors' own tables.

use super::*;
use crate::util::samples::{lacks_references, reference};

#[test]
#[ignore = "needs SEGMENTD_REFERENCES"]
fn every_real_table_gives_its_known_result() {
    if lacks_references() {
        return;
    }
    use serde_json::Value;
    let cases_in = |folder: &'static str| {
        let cases: Vec<Value> =
            serde_json::from_str(&reference(&format!("{folder}/cases.json"))).unwrap();
        cases.into_iter().map(move |case| (folder, case))
    };
    let cases: Vec<_> = cases_in("tables").chain(cases_in("tables/more")).collect();
    let words = |list: &Value| {
        list.as_array()
            .unwrap()
            .iter()
            .map(|word| word.as_str().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    let segments = |icons: &Value| {
        icons
            .as_object()
            .into_iter()
            .flatten()
            .map(|(_, at)| at.to_string())
            .collect::<std::collections::BTreeSet<_>>()
    };
    assert_eq!(cases.len(), 15);
    for (folder, case) in cases {
        for file in words(&case["files"]) {
            let config = import(
                reference(&format!("{folder}/{file}")),
                &words(&case["options"]).join(" "),
            )
            .expect(&file);
            let config: Value = toml::from_str(&config).unwrap();
            let fields = config["field"]
                .as_object()
                .unwrap()
                .iter()
                .map(|(name, field)| (name.clone(), field["cells"].clone()));
            assert_eq!(Value::Object(fields.collect()), case["fields"], "{file}");
            assert_eq!(
                segments(&config["icon"]),
                segments(&case["icons"]),
                "{file}"
            );
        }
    }
}
