//! A source as UTF-8 text, handed out in stretches that the caller cuts.

use encoding_rs::{Decoder, DecoderResult};

use super::encoding::Encoding;
use super::source::{Fingerprint, Source, Stream};
use super::{Layout, limits};
use crate::base::{phrase, setting};
use crate::{Error, Result};

/// Bytes read at a time: few enough to be hashed and checked while they are in the cache.
const BLOCK_BYTES: usize = 1 << 18;

/// A source and the encoding that it is believed to have.
#[derive(Clone)]
pub(super) struct TextSource {
    pub source: Source,
    encoding: Encoding,
    is_declared: bool,
}

impl TextSource {
    pub(super) fn new(source: Source, declared: Option<&str>) -> Result<Self> {
        let seen = Encoding::at_first_sight(&source.first_bytes(1024)?);
        let encoding = match declared.map(Encoding::named).transpose()? {
            // `utf-16` leaves the byte order to the file.
            Some(Encoding::Other(declared)) if !declared.is_ascii_compatible() => {
                seen.ok().filter(|seen| *seen != Encoding::Utf8).unwrap_or(Encoding::Other(declared))
            }
            Some(declared) => declared,
            None => seen?,
        };
        Ok(Self { source, encoding, is_declared: declared.is_some() })
    }

    pub(super) fn reader(&self) -> Result<TextReader> {
        let decoder = match self.encoding {
            Encoding::Other(encoding) => Some(encoding.new_decoder_without_bom_handling()),
            _ => None,
        };
        Ok(TextReader {
            stream: self.source.stream()?,
            encoding: self.encoding,
            decoder,
            undecoded: Vec::new(),
            text: String::new(),
            state: State::Reading,
        })
    }

    /// The same source in another encoding, after its reader has met bytes that do not fit this one.
    pub(super) fn revised(&self) -> Result<Self> {
        let encoding = match self.encoding {
            Encoding::Utf8 if !self.is_declared => Encoding::of_legacy(&self.source)?,
            encoding => {
                return Err(Error::data(format!("the text is not valid {} throughout", encoding.name()))
                    .with_help(phrase!(
                        "if the file is not damaged, name its encoding with {}",
                        setting("encoding")
                    )));
            }
        };
        Ok(Self { encoding, ..self.clone() })
    }

    /// At least `bytes` of text from the start, and whether that is all. Revises the encoding if it must.
    pub(super) fn start(&mut self, bytes: usize) -> Result<(String, bool)> {
        self.filled(bytes).map(|reader| (reader.text, reader.state == State::Ended))
    }

    pub(super) fn whole(&mut self) -> Result<(String, Fingerprint)> {
        let reader = self.filled(limits::HELD_BYTES)?;
        match reader.state {
            State::Ended => Ok((reader.text, reader.stream.finish()?)),
            _ => Err(limits::too_large_to_hold()),
        }
    }

    /// The number of the last line, if that has text and no end.
    pub(super) fn unfinished_line(&self) -> Result<Option<u32>> {
        if self.source.last_byte().is_some_and(|byte| byte == b'\n') {
            return Ok(None);
        }
        let (mut stream, mut bytes) = (self.source.stream()?, Vec::new());
        let (mut ends, mut previous, mut has_text, mut has_more) = (0u32, 0, false, true);
        while has_more {
            bytes.clear();
            has_more = stream.append(&mut bytes, 1 << 20)?;
            // The zeros are those of UTF-16.
            for byte in bytes.iter().copied().filter(|byte| *byte != 0) {
                ends = ends.saturating_add(u32::from(byte == b'\r' || byte == b'\n' && previous != b'\r'));
                (previous, has_text) = (byte, !b"\r\n".contains(&byte) && (has_text || byte > b' '));
            }
        }
        Ok(ends.checked_add(1).filter(|_| has_text))
    }

    fn filled(&mut self, bytes: usize) -> Result<TextReader> {
        loop {
            let mut reader = self.reader()?;
            if reader.fill(bytes)? != State::Misread {
                return Ok(reader);
            }
            *self = self.revised()?;
        }
    }

    pub(super) fn encoding(&self) -> String {
        self.encoding.name().to_owned()
    }

    /// Records the encoding and the compression.
    pub(super) fn describe(&self, layout: &mut Layout) {
        layout.details.insert("encoding".into(), self.encoding());
        if let Some(packing) = self.source.packing {
            layout.details.insert("compression".into(), packing.name().into());
        }
        layout.notices.extend(self.encoding.notice().filter(|_| !self.is_declared));
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum State {
    Reading,
    Ended,
    /// Some bytes do not fit the encoding.
    Misread,
}

pub(super) struct TextReader {
    stream: Stream,
    encoding: Encoding,
    decoder: Option<Decoder>,
    undecoded: Vec<u8>,
    text: String,
    state: State,
}

impl TextReader {
    /// Reads until `bytes` of text are waiting, or there is no more.
    pub(super) fn fill(&mut self, bytes: usize) -> Result<State> {
        while self.state == State::Reading && self.text.len() < bytes {
            let more = self.stream.append(&mut self.undecoded, BLOCK_BYTES)?;
            if more {
                // Room for a whole piece at once, since growing would copy it.
                let room = bytes.min(limits::RECORD_BYTES) + BLOCK_BYTES;
                self.text.reserve_exact(room.saturating_sub(self.text.len()));
            }
            self.state = match self.decode_block(more) {
                None => State::Misread,
                Some(()) if more => State::Reading,
                Some(()) => State::Ended,
            };
        }
        Ok(self.state)
    }

    fn decode_block(&mut self, more: bool) -> Option<()> {
        let bytes = &self.undecoded[..];
        let used = if let Some(decoder) = &mut self.decoder {
            self.text.reserve(decoder.max_utf8_buffer_length_without_replacement(bytes.len())?);
            let (result, used) = decoder.decode_to_string_without_replacement(bytes, &mut self.text, !more);
            (result == DecoderResult::InputEmpty).then_some(used)?
        } else {
            let whole = &bytes[..if more { before_last_character(bytes) } else { bytes.len() }];
            match self.encoding {
                Encoding::Utf8 => self.text.push_str(str::from_utf8(whole).ok()?),
                encoding => self.text.push_str(&encoding.decode(whole)?),
            }
            whole.len()
        };
        self.undecoded.drain(..used);
        Some(())
    }

    /// The text that is waiting.
    pub(super) fn text(&self) -> &str {
        &self.text
    }

    /// Hands over the first `bytes` of the waiting text, which are not copied.
    pub(super) fn take(&mut self, bytes: usize) -> String {
        let rest = self.text.split_off(bytes);
        std::mem::replace(&mut self.text, rest)
    }

    pub(super) fn is_misread(&self) -> bool {
        self.state == State::Misread
    }

    pub(super) fn position(&self) -> u64 {
        self.stream.position()
    }

    pub(super) fn finish(self) -> Result<Fingerprint> {
        self.stream.finish()
    }
}

/// Where a UTF-8 character starts that the end of a block may have cut in two.
fn before_last_character(bytes: &[u8]) -> usize {
    let tail = bytes.len().saturating_sub(3);
    bytes[tail..].iter().rposition(|&byte| byte >= 0xc0).map_or(bytes.len(), |lead| tail + lead)
}
