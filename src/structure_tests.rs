//! Holds the source to its shape: which folder may import which, and no circle of files.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// Each may import only those after it, and `daemon` and `screens` never each other.
const FOLDERS: [&str; 8] = [
    "tools", "daemon", "screens", "api", "platform", "model", "util", "client",
];
const MAY_IMPORT_THE_DAEMON: [&str; 2] = ["tools::demo", "tools::cli::generate"];

/// Each module but the tests, with its code.
type Modules = BTreeMap<String, String>;

fn read_modules(folder: &Path, module: &str, modules: &mut Modules) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        let own = if name == "mod" {
            module.to_owned()
        } else {
            format!("{module}::{name}")
        };
        if name.ends_with("tests") {
            continue;
        } else if path.is_dir() {
            read_modules(&path, &own, modules);
        } else {
            let text = fs::read_to_string(&path).unwrap();
            modules.insert(own, text.split("\nmod tests {").next().unwrap().to_owned());
        }
    }
}

fn modules() -> Modules {
    let mut modules = Modules::new();
    for folder in FOLDERS {
        let path = Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("src")
            .join(folder);
        read_modules(&path, folder, &mut modules);
    }
    modules
}

/// The full path of each name that a module's `use` lines bring in.
fn used_paths(module: &str, modules: &Modules) -> Vec<String> {
    let parent = module.rsplit_once("::").map_or("", |(parent, _)| parent);
    let mut paths = Vec::new();
    for statement in modules[module].split("use ").skip(1) {
        let tree = statement
            .split(';')
            .next()
            .unwrap()
            .replace([' ', '\n', '}'], "");
        let (stem, names) = tree.split_once('{').unwrap_or(("", &tree));
        for name in names.split(',').filter(|name| !name.is_empty()) {
            let path = format!("{stem}{name}").replace("::self", "");
            paths.push(match path.split_once("::") {
                Some(("crate", rest)) => rest.to_owned(),
                Some(("super", rest)) => format!("{parent}::{rest}"),
                Some((child, _)) if modules.contains_key(&format!("{module}::{child}")) => {
                    format!("{module}::{path}")
                }
                _ => continue,
            });
        }
    }
    paths
}

/// The module that defines it, past any that only pass it on.
fn home(path: &str, modules: &Modules) -> String {
    if modules.contains_key(path) {
        return path.to_owned();
    }
    let (module, name) = path.rsplit_once("::").unwrap();
    if modules.contains_key(module) {
        let mut passed_on = used_paths(module, modules).into_iter();
        if let Some(inner) = passed_on.find(|inner| inner.ends_with(&format!("::{name}"))) {
            return home(&inner, modules);
        }
    }
    home(module, modules)
}

#[test]
fn a_folder_imports_only_those_below_it() {
    for (module, code) in modules() {
        let place = FOLDERS
            .iter()
            .position(|folder| module.starts_with(folder))
            .unwrap();
        let mut forbidden = FOLDERS[..place].to_vec();
        if module.starts_with("daemon") {
            forbidden.push("screens");
        } else if place == 0
            && !MAY_IMPORT_THE_DAEMON
                .iter()
                .any(|tool| module.starts_with(tool))
        {
            forbidden.push("daemon");
        }
        for folder in forbidden {
            assert!(
                !code.contains(&format!("crate::{folder}")),
                "{module} imports {folder}"
            );
        }
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let modules = modules();
    let mut imports: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for module in modules.keys() {
        let homes = used_paths(module, &modules)
            .into_iter()
            .map(|path| home(&path, &modules));
        imports.insert(
            module.clone(),
            homes.filter(|home| home != module).collect(),
        );
    }
    assert!(imports["model::chip::layout"].contains("model::chip::encoder"));
    // What is left, once all that imports nothing or is imported by nothing has gone, is in a circle.
    loop {
        let before = imports.clone();
        imports.retain(|module, used| {
            used.retain(|other| before.contains_key(other));
            !used.is_empty() && before.values().any(|used| used.contains(module))
        });
        if imports == before {
            break;
        }
    }
    assert!(imports.is_empty(), "{imports:#?}");
}
