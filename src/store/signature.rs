//! SSH signatures of a run's head, in the form that `ssh-keygen -Y verify` checks.

use std::fs;
use std::path::Path;

use ssh_key::{HashAlg, LineEnding, PrivateKey, PublicKey, SshSig};

use crate::{Digest, Error, Result};

pub(super) const NAMESPACE: &str = "sicanon";
const MAKE_A_KEY: &str = "make a key for this job with `ssh-keygen -t ed25519 -N '' -f KEY`";

/// An OpenSSH private key that is known to be able to sign.
pub(crate) struct Signer(PrivateKey);

impl Signer {
    pub(crate) fn load(path: &Path) -> Result<Self> {
        let text = fs::read(path).map_err(|cause| Error::io("read the key", path, cause))?;
        let refuse = |message: &str| Error::usage(message).in_file(path.display().to_string());
        if str::from_utf8(&text).is_ok_and(|text| PublicKey::from_openssh(text).is_ok()) {
            return Err(refuse("this is a public key").with_help("name the private key, without `.pub`"));
        }
        let key = PrivateKey::from_openssh(&text)
            .map_err(|_| refuse("this is not an OpenSSH private key").with_help(MAKE_A_KEY))?;
        if key.is_encrypted() {
            return Err(
                refuse("the key is encrypted, and sicanon asks for no passphrase").with_help(MAKE_A_KEY)
            );
        }
        // A key that cannot sign is refused now, and not after the run's work.
        let signer = Self(key);
        match signer.sign(Digest::ZERO) {
            Ok(_) => Ok(signer),
            Err(_) => {
                Err(refuse(&format!("this {} key cannot sign", signer.0.algorithm())).with_help(MAKE_A_KEY))
            }
        }
    }

    /// As `ssh-keygen -l` prints it.
    pub(super) fn fingerprint(&self) -> String {
        self.0.fingerprint(HashAlg::Sha256).to_string()
    }

    pub(super) fn sign(&self, head: Digest) -> Result<String> {
        let signature = self.0.sign(NAMESPACE, HashAlg::Sha512, message(head).as_bytes());
        signature
            .and_then(|signature| signature.to_pem(LineEnding::LF))
            .map_err(|cause| Error::usage("the run cannot be signed").caused_by(cause))
    }
}

/// What `echo HEAD` prints.
fn message(head: Digest) -> String {
    format!("{head}\n")
}

/// The key that made a sound signature of `head`, or what is wrong. Anyone can make such a
/// signature: whether the key is to be trusted is the caller's question.
pub(super) fn check(pem: &[u8], head: Digest, fingerprint: &str) -> Result<PublicKey, String> {
    let signature = SshSig::from_pem(pem).map_err(|_| "it is not an SSH signature")?;
    let key = PublicKey::from(signature.public_key().clone());
    let found = key.fingerprint(HashAlg::Sha256).to_string();
    if found != fingerprint {
        return Err(format!("it was made with the key {found}, but the ledger names {fingerprint}"));
    }
    key.verify(NAMESPACE, message(head).as_bytes(), &signature)
        .map_err(|_| "it is not a signature of this run's head")?;
    Ok(key)
}
