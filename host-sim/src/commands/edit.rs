//! `turnmill edit`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;
use serde_json::{Value, json};
use turnmill::FileId;
use turnmill_engine::Engine;
use turnmill_sim::files::{Files, decode, folder_of};
use turnmill_sim::machine_file::MachineFile;

use crate::editor::board::Boards;
use crate::editor::folder::Folder;
use crate::editor::guard::Guard;
use crate::editor::{Site, server};
use crate::output::{self, note};
use crate::{Status, page};

#[derive(Debug, Args)]
pub struct Edit {
    /// The program, which need not exist yet, or a folder; else the current folder
    file: Option<PathBuf>,
    /// Only print the address
    #[arg(long)]
    no_open: bool,
    /// lathe, mill or a TOML file; else the one that the editor has saved in the folder
    #[arg(long)]
    machine: Option<String>,
    /// Where called programs are looked up, after the folder
    #[arg(long = "lib", value_name = "DIR")]
    libraries: Vec<PathBuf>,
    /// The board's serial port, or exec:COMMAND; else the page offers those that are found
    #[arg(long)]
    port: Option<String>,
}

fn name_of(path: &Path) -> Result<&str> {
    let name = path.file_name().and_then(|name| name.to_str());
    name.with_context(|| format!("{} has no name in UTF-8", path.display()))
}

impl Edit {
    pub fn run(mut self) -> Result<Status> {
        let path = output::real_path(self.file.as_deref().unwrap_or(Path::new(".")));
        let file = (!path.is_dir()).then(|| name_of(&path)).transpose()?;
        let folder = Folder::open(if file.is_some() {
            folder_of(&path)
        } else {
            &path
        })?;
        file.map(|name| folder.read(name)).transpose()?;
        let machine = self
            .machine
            .take()
            .map(|name| self.offered_machine(&name, &folder))
            .transpose()?;
        for library in &self.libraries {
            Files::default().add_library(library).context("--lib")?;
        }
        self.libraries.insert(0, folder.path().to_owned());
        let site = Site {
            page: page::EDITOR.with(&json!({ "folder": folder.path().to_string_lossy(), "file": file, "machine": machine })),
            engine: Engine::reading(self.libraries),
            folder,
            boards: Boards::new(self.port),
        };
        let listener = server::listen()?;
        let guard = Guard::new(listener.local_addr()?.port())?;
        let address = guard.address();
        output::write(None, format!("{address}\n").as_bytes())?;
        note("the editor is at this address until you press Ctrl-C");
        if !self.no_open && open::that_detached(&address).is_err() {
            note("no browser could be started; open the address yourself");
        }
        match server::serve(listener, guard, site)? {}
    }

    /// A file outside the folder is only read: the page gets its text, and saves changes as a copy.
    fn offered_machine(&mut self, name: &str, folder: &Folder) -> Result<Value> {
        self.libraries.extend(MachineFile::named(name)?.folders);
        if ["lathe", "mill"].contains(&name) {
            return Ok(json!({ "kind": name }));
        }
        let path = output::real_path(Path::new(name));
        let bytes = Files::open_main(Some(&path))?.bytes(FileId::MAIN)?;
        let text = decode(&bytes)
            .trim_start_matches('\u{feff}')
            .replace("\r\n", "\n");
        Ok(
            json!({ "name": name_of(&path)?, "copy": (folder_of(&path) != folder.path()).then_some(text) }),
        )
    }
}
