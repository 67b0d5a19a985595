//! Bytes in S3, and in folders that stand in for it. Every call blocks, and no message holds a secret.

mod client;
mod objects;
mod place;
mod transfer;
mod url;

pub(crate) use self::objects::Object;
pub(crate) use self::place::{Place, Scratch};
pub(crate) use self::transfer::side_by_side;
pub(crate) use self::url::{Url, is_url, on_this_machine, within};
