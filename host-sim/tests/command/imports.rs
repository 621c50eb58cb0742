//! Within each package, no two modules need each other, directly or by way of others.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use regex::Regex;

use crate::support::repository;

/// A folder is one module, but for the simulation's, which only gathers its modules.
fn module_of(path: &str) -> String {
    let parts: Vec<_> = path
        .split(['/', ':', '.'])
        .filter(|part| !part.is_empty())
        .collect();
    parts[..if parts[0] == "sim" {
        2.min(parts.len())
    } else {
        1
    }]
        .join("::")
}

fn gather(root: &Path, folder: &Path, needs: &mut BTreeMap<String, BTreeSet<String>>) {
    let import = Regex::new(r"\bcrate::(?:([\w:]+)|\{([^}]*))").unwrap();
    for path in folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        if path.is_dir() {
            gather(root, &path, needs);
            continue;
        }
        let module = module_of(path.strip_prefix(root).unwrap().to_str().unwrap());
        let text = std::fs::read_to_string(&path).unwrap();
        let code = text
            .lines()
            .take_while(|line| !line.starts_with("mod tests"));
        let code: String = code
            .filter(|line| !line.trim().starts_with("//"))
            .flat_map(|line| [line, "\n"])
            .collect();
        for found in import.captures_iter(&code) {
            let names = found
                .get(1)
                .or(found.get(2))
                .unwrap()
                .as_str()
                .split(',')
                .map(str::trim);
            let others = names
                .filter(|name| !name.is_empty())
                .map(module_of)
                .filter(|other| *other != module);
            needs.entry(module.clone()).or_default().extend(others);
        }
    }
}

#[test]
fn imports_go_one_way() {
    for package in [
        ".",
        "host-sim",
        "host-sim/sim",
        "host-sim/engine",
        "firmware",
        "firmware/drive",
        "firmware/c-api",
    ] {
        let (root, mut needs) = (repository().join(package).join("src"), BTreeMap::new());
        gather(&root, &root, &mut needs);
        assert!(needs.len() > 3, "{package}");
        while let Some((lowest, _)) = needs
            .iter()
            .find(|(_, others)| others.iter().all(|other| !needs.contains_key(other)))
        {
            needs.remove(&lowest.clone());
        }
        assert!(needs.is_empty(), "a circle in {package}: {needs:#?}");
    }
}
