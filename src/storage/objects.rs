//! Listing, and small objects that are read and written whole.

use bytes::Bytes;
use object_store::list::{PaginatedListOptions, PaginatedListStore};
use object_store::{ObjectMeta, ObjectStore, ObjectStoreExt, PutMode};
use serde::{Deserialize, Serialize};

use super::client::{Answer, code_of};
use super::url::Url;
use crate::base::Circumstance;
use crate::{Error, ErrorKind, Result};

const CREATE_ATTEMPTS: usize = 3;

/// One version of an object.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Object {
    pub url: Url,
    pub size: u64,
    /// The server's ETag, which changes with the bytes.
    pub tag: Option<String>,
    /// In milliseconds since 1970, by the server's clock.
    pub modified: i64,
}

#[derive(Default)]
pub(crate) struct Listing {
    pub objects: Vec<Object>,
    pub folders: Vec<Url>,
    /// A console marks a folder by an empty object of its name.
    is_marked: bool,
}

impl Listing {
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.objects.iter().map(|object| &object.url).chain(&self.folders).map(Url::name)
    }
}

impl Url {
    fn described(&self, found: ObjectMeta) -> Object {
        let (url, modified) =
            (self.with_key(found.location.as_ref()), found.last_modified.timestamp_millis());
        Object { url, size: found.size, tag: found.e_tag, modified }
    }

    fn if_there<T>(&self, verb: &str, answer: Answer<T>) -> Result<Option<T>> {
        match answer {
            Err(cause @ object_store::Error::NotFound { .. })
                if code_of(&cause).is_none_or(|it| it != "NoSuchBucket") =>
            {
                Ok(None)
            }
            answer => answer.map(Some).map_err(|cause| self.failure(verb, cause)),
        }
    }

    /// What lies right in this folder.
    pub(crate) fn list(&self) -> Result<Listing> {
        self.pages(Some("/"))
    }

    /// Whether it is a folder even when nothing lies in it.
    pub(crate) fn is_lasting_folder(&self) -> Result<bool> {
        Ok(self.key.is_empty() || self.list()?.is_marked)
    }

    /// All that lies below it, in the order of the keys.
    pub(crate) fn list_deep(&self) -> Result<Vec<Object>> {
        Ok(self.pages(None)?.objects)
    }

    fn pages(&self, delimiter: Option<&'static str>) -> Result<Listing> {
        let (mut all, mut page_token) = (Listing::default(), None);
        loop {
            let prefix = (!self.key.is_empty()).then(|| format!("{}/", self.key));
            let options = PaginatedListOptions {
                delimiter: delimiter.map(Into::into),
                page_token,
                ..Default::default()
            };
            let page =
                self.request(|s3, _| async move { s3.list_paginated(prefix.as_deref(), options).await })?;
            let page = page.wait().map_err(|cause| self.failure("list", cause))?;
            all.is_marked |= page.result.objects.iter().any(|found| found.location.as_ref() == self.key);
            let objects = page.result.objects.into_iter().filter(|found| found.location.as_ref() != self.key);
            all.objects.extend(objects.map(|found| self.described(found)));
            all.folders.extend(page.result.common_prefixes.iter().map(|it| self.with_key(it.as_ref())));
            page_token = page.page_token;
            if page_token.is_none() {
                return Ok(all);
            }
        }
    }

    pub(crate) fn head(&self) -> Result<Option<Object>> {
        if self.key.is_empty() {
            return Ok(None);
        }
        let answer = self.request(|s3, key| async move { s3.head(&key).await })?.wait();
        Ok(self.if_there("find", answer)?.map(|found| self.described(found)))
    }

    /// Fails if it is not there.
    pub(crate) fn object(&self) -> Result<Object> {
        let absent = || Error::new(ErrorKind::Io, format!("there is no object {self}"));
        // The answer to a HEAD has no body to say that the bucket is missing.
        self.head()?.ok_or_else(|| self.list().err().unwrap_or_else(absent))
    }

    pub(crate) fn read(&self) -> Result<Option<Bytes>> {
        self.if_there(
            "read",
            self.request(|s3, key| async move { s3.get(&key).await?.bytes().await })?.wait(),
        )
    }

    pub(crate) fn write(&self, bytes: Bytes) -> Result<()> {
        let answer = self.request(|s3, key| async move { s3.put(&key, bytes.into()).await })?.wait();
        answer.map(drop).map_err(|cause| self.failure("write", cause).of_the_output())
    }

    pub(crate) fn delete(&self) -> Result<()> {
        self.if_there("delete", self.request(|s3, key| async move { s3.delete(&key).await })?.wait())
            .map(drop)
    }

    fn put_if_absent(&self, bytes: Bytes) -> Result<bool> {
        let put =
            self.request(
                |s3, key| async move { s3.put_opts(&key, bytes.into(), PutMode::Create.into()).await },
            )?;
        match put.wait() {
            Err(object_store::Error::AlreadyExists { .. }) => Ok(false),
            answer => answer.map(|_| true).map_err(|cause| self.failure("write", cause).of_the_output()),
        }
    }

    /// Writes the object unless there is one, and says whether it holds these bytes now. A request may take effect
    /// although its answer is lost, so after any other answer than success the object is read back.
    pub(crate) fn create(&self, bytes: Bytes) -> Result<bool> {
        let mut failure = None;
        for _ in 0..CREATE_ATTEMPTS {
            match self.put_if_absent(bytes.clone()) {
                Ok(true) => return Ok(true),
                answer => failure = answer.err().or(failure),
            }
            match self.read() {
                Ok(Some(there)) => return Ok(there == bytes),
                Ok(None) => {}
                Err(error) => {
                    failure = Some(error);
                    break;
                }
            }
        }
        let unknown = Error::new(ErrorKind::Io, format!("the server did not confirm the commit {self}"));
        Err(failure
            .into_iter()
            .fold(unknown, Error::caused_by)
            .with_help("it took effect wholly or not at all; run again"))
    }

    /// Fails unless the server refuses to create this object twice. One that does not would let rivals overwrite
    /// each other's commits.
    pub(crate) fn probe_conditional_put(&self) -> Result<()> {
        let put =
            || self.put_if_absent(Bytes::from_static(b"sicanon tests conditional puts with this object\n"));
        match put().and_then(|is_new| if is_new { put() } else { Ok(false) }) {
            Ok(false) => Ok(()),
            Err(error) if !error.is_under(Circumstance::Unsupported) => Err(error),
            _ => Err(Error::new(
                ErrorKind::Io,
                format!("the server of s3://{} lacks conditional puts (If-None-Match), so a commit is not safe there", self.bucket),
            )
            .with_help("upgrade the server, or write to a folder")),
        }
    }
}
