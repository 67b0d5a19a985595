//! A file system in memory that promises no more than a journalling one does.
//!
//! A file's bytes are durable once the file is synced. A change of names is atomic, and is durable
//! once the folder that gains the name, or else loses it, is synced. Until then a loss of power may
//! keep any of the changes and drop any others.

use std::collections::BTreeMap;
use std::io::{ErrorKind, Result};
use std::path::{Path, PathBuf};

/// An index into `nodes`. The root folder is 0.
pub(super) type Inode = usize;
/// A folder and a name in it.
type Entry = (Inode, String);

#[derive(Clone, PartialEq)]
enum Node {
    Folder,
    File { bytes: Vec<u8>, synced: usize },
}

#[derive(Clone, PartialEq)]
struct Change {
    removed: Option<Entry>,
    added: Option<(Entry, Inode)>,
    durable: bool,
}

#[derive(Clone, PartialEq)]
pub(super) struct FileSystem {
    nodes: Vec<Node>,
    names: BTreeMap<Entry, Inode>,
    journal: Vec<Change>,
}

impl FileSystem {
    pub fn new() -> Self {
        Self { nodes: vec![Node::Folder], names: BTreeMap::new(), journal: Vec::new() }
    }

    fn entry(&self, path: &Path) -> Result<Entry> {
        let (folder, name) = path.parent().zip(path.file_name()).ok_or(ErrorKind::InvalidInput)?;
        Ok((self.find(folder)?, name.to_string_lossy().into_owned()))
    }

    pub fn find(&self, path: &Path) -> Result<Inode> {
        if path.parent().is_none() {
            return Ok(0);
        }
        Ok(*self.names.get(&self.entry(path)?).ok_or(ErrorKind::NotFound)?)
    }

    /// `None` for a folder.
    pub fn bytes(&self, path: &Path) -> Result<Option<&[u8]>> {
        Ok(match &self.nodes[self.find(path)?] {
            Node::Folder => None,
            Node::File { bytes, .. } => Some(bytes),
        })
    }

    pub fn list(&self, folder: &Path) -> Result<Vec<String>> {
        let folder = self.find(folder)?;
        let entries = self.names.range((folder, String::new())..(folder + 1, String::new()));
        Ok(entries.map(|((_, name), _)| name.clone()).collect())
    }

    /// Everything in and under `top`, each folder after its contents.
    pub fn tree(&self, top: &Path) -> Result<Vec<PathBuf>> {
        let mut paths = Vec::new();
        for name in self.list(top)? {
            paths.extend(self.tree(&top.join(name))?);
        }
        paths.push(top.to_owned());
        Ok(paths)
    }

    fn change(&mut self, removed: Option<Entry>, added: Option<(Entry, Inode)>) {
        if let Some(entry) = &removed {
            self.names.remove(entry);
        }
        self.names.extend(added.clone());
        self.journal.push(Change { removed, added, durable: false });
    }

    pub fn link(&mut self, inode: Inode, path: &Path) -> Result<()> {
        if self.find(path).is_ok() {
            return Err(ErrorKind::AlreadyExists.into());
        }
        self.change(None, Some((self.entry(path)?, inode)));
        Ok(())
    }

    pub fn create(&mut self, path: &Path) -> Result<Inode> {
        self.link(self.nodes.len(), path)?;
        self.nodes.push(Node::File { bytes: Vec::new(), synced: 0 });
        Ok(self.nodes.len() - 1)
    }

    pub fn make_folder(&mut self, path: &Path) -> Result<()> {
        if let (Err(_), Some(parent)) = (self.find(path), path.parent()) {
            self.make_folder(parent)?;
            self.link(self.nodes.len(), path)?;
            self.nodes.push(Node::Folder);
        }
        Ok(())
    }

    pub fn append(&mut self, file: Inode, more: &[u8]) {
        if let Node::File { bytes, .. } = &mut self.nodes[file] {
            bytes.extend(more);
        }
    }

    pub fn rename(&mut self, from: &Path, to: &Path) -> Result<()> {
        self.change(Some(self.entry(from)?), Some((self.entry(to)?, self.find(from)?)));
        Ok(())
    }

    pub fn remove(&mut self, path: &Path) -> Result<()> {
        if !self.list(path)?.is_empty() {
            return Err(ErrorKind::DirectoryNotEmpty.into());
        }
        self.change(Some(self.entry(path)?), None);
        Ok(())
    }

    pub fn sync(&mut self, path: &Path) -> Result<()> {
        let inode = self.find(path)?;
        if let Node::File { bytes, synced } = &mut self.nodes[inode] {
            *synced = bytes.len();
        }
        for change in &mut self.journal {
            let entry = change.added.as_ref().map(|(entry, _)| entry).or(change.removed.as_ref());
            change.durable |= entry.is_some_and(|&(folder, _)| folder == inode);
        }
        Ok(())
    }

    /// What losses of power may leave. Unsynced bytes are gone in all. Of the unsynced changes of
    /// names, none is kept, or all are, or each one alone, or all but each one.
    pub fn after_losses_of_power(&self) -> Vec<Self> {
        let unsynced = (0..self.journal.len()).filter(|&index| !self.journal[index].durable);
        let exceptions = unsynced.map(Some).chain([None]);
        let choices = exceptions.flat_map(|exception| [(exception, false), (exception, true)]);
        choices.map(|(exception, keep)| self.keeping(|index| keep != (exception == Some(index)))).collect()
    }

    /// The file system after a loss of power that spares the unsynced changes for which `keeps` holds.
    pub fn keeping(&self, keeps: impl Fn(usize) -> bool) -> Self {
        let mut after = Self { nodes: self.nodes.clone(), ..Self::new() };
        for node in &mut after.nodes {
            if let Node::File { bytes, synced } = node {
                bytes.truncate(*synced);
            }
        }
        for (index, change) in self.journal.iter().enumerate() {
            if change.durable || keeps(index) {
                after.change(change.removed.clone(), change.added.clone());
            }
        }
        after.journal.iter_mut().for_each(|change| change.durable = true);
        after
    }
}
