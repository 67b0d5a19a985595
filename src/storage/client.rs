//! The connection to a server: its settings, its threads, and what its failures are called.

use std::collections::BTreeMap;
use std::sync::{Mutex, mpsc};
use std::time::Duration;

use object_store::aws::{AmazonS3, AmazonS3Builder, AmazonS3ConfigKey};
use object_store::{ClientConfigKey, RetryConfig};
use tokio::runtime::Runtime;

use super::url::Url;
use crate::base::Circumstance;
use crate::base::lock;
use crate::{Error, ErrorKind, Result};

const KEYS: [&str; 2] = ["AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"];
/// Without keys the library would ask the machine's metadata address, which only the user may decide.
const USE_ROLE: &str = "SICANON_AWS_ROLE";
const RETRIES: usize = 5;
const RETRY_TIME: Duration = Duration::from_secs(300);

type Settings = BTreeMap<String, String>;
pub(super) type Answer<T> = object_store::Result<T>;

/// What one process has opened. A forked child has none of its parent's threads, and starts anew.
struct Connections {
    process: u32,
    runtime: &'static Runtime,
    clients: BTreeMap<(String, Settings), AmazonS3>,
}

static CONNECTIONS: Mutex<Option<Connections>> = Mutex::new(None);

/// Read at each call, since a notebook changes them between calls.
fn settings() -> Settings {
    let all = std::env::vars_os().filter_map(|(name, value)| {
        let name = name.into_string().ok().filter(|name| name.starts_with("AWS_") || name == USE_ROLE)?;
        Some((name, value.to_str()?.trim().to_owned()))
    });
    all.filter(|(_, value)| !value.is_empty()).collect()
}

fn is_secret(name: &str) -> bool {
    ["KEY", "TOKEN"].iter().any(|word| name.contains(word))
}

fn connect(bucket: &str, settings: &Settings) -> Result<AmazonS3> {
    let is_on =
        |name: &str| settings.get(name).is_some_and(|it| it == "1" || it.eq_ignore_ascii_case("true"));
    let missing = KEYS.iter().find(|name| !settings.contains_key(**name));
    if let Some(missing) = missing.filter(|_| !is_on(USE_ROLE) && !is_on("AWS_SKIP_SIGNATURE")) {
        return Err(Error::usage(format!("s3://{bucket} needs credentials, and {missing} is not set"))
            .with_help(format!(
                "set {}, or {USE_ROLE}=true for this machine's role; profiles are not read",
                KEYS.join(" and ")
            )));
    }
    let retry = RetryConfig { max_retries: RETRIES, retry_timeout: RETRY_TIME, ..RetryConfig::default() };
    let mut builder = AmazonS3Builder::new().with_retry(retry);
    builder = builder.with_config(AmazonS3ConfigKey::Client(ClientConfigKey::Timeout), "120s");
    for (name, value) in settings {
        if is_secret(name) && !value.chars().all(|c| c.is_ascii_graphic()) {
            return Err(Error::usage(format!("{name} has a space or a character that no key has")));
        }
        if name.starts_with("AWS_ENDPOINT") {
            let (scheme, host) = value.split_once("://").unwrap_or_default();
            if !["http", "https"].contains(&scheme) || host.is_empty() || host.contains(['@', ' ', '?']) {
                return Err(Error::usage(format!(
                    "{name} must be http(s)://HOST[:PORT], without credentials"
                )));
            }
            // Who names such a server means it, as other S3 clients take it.
            if scheme == "http" && !settings.contains_key("AWS_ALLOW_HTTP") {
                builder = builder.with_allow_http(true);
            }
        }
        if let Ok(key) = name.to_ascii_lowercase().parse() {
            builder = builder.with_config(key, value);
        }
    }
    let built = builder.with_bucket_name(bucket).build();
    built.map_err(|cause| {
        Error::usage("an AWS_* setting is wrong").caused_by(without_secrets(cause.to_string()))
    })
}

/// A request that is under way.
pub(super) struct Pending<T>(mpsc::Receiver<Answer<T>>);

impl<T> Pending<T> {
    pub(super) fn wait(self) -> Answer<T> {
        let lost =
            |_| object_store::Error::Generic { store: "S3", source: "the request could not be made".into() };
        self.0.recv().map_err(lost)?
    }
}

impl Url {
    /// Runs on threads of our own, so that the caller may be inside any other runtime.
    pub(super) fn request<T: Send + 'static, F: Future<Output = Answer<T>> + Send + 'static>(
        &self,
        ask: impl FnOnce(AmazonS3, object_store::path::Path) -> F,
    ) -> Result<Pending<T>> {
        let (mut known, process) = (lock(&CONNECTIONS), std::process::id());
        std::mem::forget(known.take_if(|it| it.process != process));
        let connections = match &mut *known {
            Some(connections) => connections,
            none => {
                let runtime =
                    tokio::runtime::Builder::new_multi_thread().worker_threads(2).enable_all().build();
                let runtime = runtime
                    .map_err(|cause| Error::new(ErrorKind::Io, "cannot start threads").caused_by(cause))?;
                none.insert(Connections {
                    process,
                    runtime: Box::leak(runtime.into()),
                    clients: BTreeMap::new(),
                })
            }
        };
        let key = (self.bucket.clone(), settings());
        let client = connections.clients.get(&key).cloned().map_or_else(|| connect(&key.0, &key.1), Ok)?;
        connections.clients.entry(key).or_insert_with(|| client.clone());
        let (request, (answer, pending)) = (ask(client, self.location()?), mpsc::channel());
        connections.runtime.spawn(async move { _ = answer.send(request.await) });
        Ok(Pending(pending))
    }

    /// Only the code of a server's answer is told, since the rest repeats the request and its credentials.
    pub(super) fn failure(&self, verb: &str, cause: object_store::Error) -> Error {
        use object_store::Error::{InvalidPath, NotFound, NotImplemented, PermissionDenied, Unauthenticated};
        let (bucket, code) = (&self.bucket, code_of(&cause));
        let credentials = format!("check {}, AWS_SESSION_TOKEN and AWS_REGION", KEYS.join(", "));
        let (reason, help) = match (code.as_deref(), &cause) {
            (Some("NoSuchBucket"), _) => (
                format!("there is no bucket `{bucket}`"),
                Some("create it, or check AWS_ENDPOINT_URL".to_owned()),
            ),
            (
                Some(
                    code @ ("InvalidAccessKeyId"
                    | "SignatureDoesNotMatch"
                    | "InvalidToken"
                    | "InvalidTokenId"
                    | "ExpiredToken"),
                ),
                _,
            ) => (format!("the server refused the credentials ({code})"), Some(credentials)),
            (_, PermissionDenied { .. } | Unauthenticated { .. }) => (
                "access is denied: the credentials are wrong, or do not allow it".to_owned(),
                Some(credentials),
            ),
            (_, InvalidPath { .. }) => (
                "a key there has an empty part or a control character".to_owned(),
                Some("rename that object".to_owned()),
            ),
            (_, NotFound { .. }) => ("there is no such object".to_owned(), None),
            (Some("NotImplemented"), _) | (_, NotImplemented { .. }) => {
                let error = Error::new(ErrorKind::Io, format!("cannot {verb} {self}"));
                return error
                    .caused_by("the server does not implement the request")
                    .under(Circumstance::Unsupported);
            }
            (Some(code), _) => (format!("the server answered {code}"), None),
            (None, _) => {
                let causes = std::iter::successors(Some(&cause as &dyn std::error::Error), |it| it.source());
                let first = causes.last().map(ToString::to_string).unwrap_or_default();
                let first = first.split(['<', '\n']).next().unwrap_or_default().trim_end_matches([':', ' ']);
                (
                    first.chars().take(200).collect(),
                    Some("check the network, AWS_ENDPOINT_URL and AWS_REGION".to_owned()),
                )
            }
        };
        Error::new(ErrorKind::Io, format!("cannot {verb} {self}"))
            .caused_by(without_secrets(reason))
            .with_any_help(help)
    }
}

pub(super) fn code_of(cause: &object_store::Error) -> Option<String> {
    let text = cause.to_string();
    let code = text.split_once("<Code>")?.1.split_once("</Code>")?.0;
    code.chars().all(|c| c.is_ascii_alphanumeric()).then(|| code.to_owned())
}

fn without_secrets(text: String) -> String {
    let secrets = settings().into_iter().filter(|(name, value)| is_secret(name) && value.len() > 5);
    secrets.fold(text, |text, (_, secret)| text.replace(&secret, "…"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_client_is_made_without_both_keys() {
        let some = Settings::from([(KEYS[0].to_owned(), "id".to_owned())]);
        for (settings, missing) in [(Settings::new(), KEYS[0]), (some, KEYS[1])] {
            assert!(connect("b", &settings).unwrap_err().to_string().contains(missing));
        }
    }
}
