//! Reads the files that a pipeline names besides its sources.

mod lists;
mod lookup;

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use arrow_cast::base64::{BASE64_STANDARD, Engine as _};
use serde_json::json;

use crate::mapping::attachment::{AttachedFile, Attachment, Attachments, Content, Kept, Purpose};
use crate::pipeline::{Draft, Named};
use crate::read::{InputFile, ReadOptions, find_files, name_from};
use crate::settings::{Layer, Settings};
use crate::storage::within;
use crate::units::Registry;
use crate::{Digest, Error, Result};

/// Of the files of one attachment, since the ledger keeps them.
const MOST_BYTES: u64 = 32 << 20;

/// `given` overrides the pipeline's settings, and `root` is what the ledger names inputs from.
pub(crate) fn read_attachments(
    draft: &Draft,
    given: &Settings,
    registry: &Registry,
    root: &Path,
) -> Result<Attachments> {
    let (folder, mut settings) = (&draft.written.folder, draft.settings().clone());
    settings.overlay(given);
    let name_of = |path: &str| {
        draft
            .lock
            .as_ref()
            .map_or_else(|| name_from(&within(folder, path), root), |lock| Ok(lock.name_of(path)))
    };
    let attachment = |named: Named| {
        let placed = |error: Error| error.in_file(&draft.written.file).at_line(named.line);
        let (files, inputs, bytes) = load(&named, draft, registry, root).map_err(placed)?;
        let content = match &named.purpose {
            Purpose::Certificate(_) => Content::Certificate,
            Purpose::Aliases(_) => Content::Aliases(lists::aliases(&inputs[0], registry)?),
            Purpose::Corrections => Content::Corrections(lists::corrections(&inputs[0], registry, &name_of)?),
            Purpose::Lookup(name) => {
                Content::Lookup(lookup::read(draft, (name, named.line), &inputs, &settings, registry)?)
            }
        };
        let digest = Digest::of(
            json!([Vec::from_iter(files.iter().map(|it| it.sha256)), content]).to_string().as_bytes(),
        );
        let kept = Some(Arc::new(Kept { content, bytes }));
        Ok((named.purpose.key(), Attachment { files, digest, kept, kept_in: None }))
    };
    draft.named_files().into_iter().map(attachment).collect()
}

/// Each file is read once, so that its digest is that of what was used.
fn load(
    named: &Named,
    draft: &Draft,
    registry: &Registry,
    root: &Path,
) -> Result<(Vec<AttachedFile>, Vec<InputFile>, Vec<String>)> {
    let (folder, lock) = (&draft.written.folder, draft.lock.as_ref());
    let locked = lock
        .and_then(|lock| lock.attachments.get(&named.purpose.key()))
        .filter(|(paths, _)| paths == named.paths);
    let mut found = Vec::from_iter(
        locked.iter().flat_map(|(_, files)| files).map(|(name, path)| InputFile::at(name, folder.join(path))),
    );
    for text in named.paths.iter().filter(|_| locked.is_none()) {
        let path = within(folder, text);
        let file = InputFile::at(name_from(&path, root)?, &path);
        if !path.exists() && text.contains(['*', '?', '[']) && matches!(named.purpose, Purpose::Lookup(_)) {
            let pattern = within(Path::new(&*glob::Pattern::escape(&folder.to_string_lossy())), text);
            let options = ReadOptions::new(&Settings::default(), registry);
            found.extend(find_files(&[pattern], root, None, &options)?.complete()?.files);
        } else if file.exists()? {
            found.push(file);
        } else {
            return Err(Error::pipeline(format!("there is no file `{text}`"))
                .with_help("paths are relative to the pipeline's own folder"));
        }
    }
    if found.is_empty() || found.iter().map(InputFile::size).sum::<u64>() > MOST_BYTES {
        let limit = MOST_BYTES >> 20;
        return Err(Error::pipeline(format!(
            "the {} needs a file, and may have {limit} MiB at most",
            named.purpose.key()
        )));
    }
    let (mut files, mut packed) = (Vec::new(), Vec::new());
    for input in &mut found {
        let (name, mut bytes) = (input.name.clone(), Vec::new());
        let unreadable = |cause| Error::io("read", Path::new(&name), cause);
        input.bytes()?.take(MOST_BYTES).read_to_end(&mut bytes).map_err(unreadable)?;
        packed.push(BASE64_STANDARD.encode(zstd::encode_all(&bytes[..], 0).map_err(unreadable)?));
        *input = InputFile::copied(&name, &bytes[..])?;
        files.push(AttachedFile { size: bytes.len() as u64, sha256: Digest::of(&bytes), name });
    }
    Ok((files, found, packed))
}

/// The files of an attachment, from what the ledger keeps.
pub(crate) fn unpacked(attachment: &Attachment) -> impl Iterator<Item = Result<(&AttachedFile, Vec<u8>)>> {
    attachment.files.iter().enumerate().map(|(place, file)| {
        let packed =
            attachment.kept.as_ref().and_then(|kept| BASE64_STANDARD.decode(kept.bytes.get(place)?).ok());
        let bytes = packed
            .and_then(|packed| zstd::bulk::decompress(&packed, file.size.min(MOST_BYTES) as usize).ok());
        let bytes = bytes.filter(|bytes| Digest::of(bytes) == file.sha256);
        Ok((
            file,
            bytes.ok_or_else(|| Error::store("the ledger's copy of it is damaged").in_file(&file.name))?,
        ))
    })
}
