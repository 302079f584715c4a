//! Writing files so that none of the user's is lost.
//!
//! A file is replaced or removed only if a [`manifest`] shows that its bytes are the ones that epi wrote. Anything else is
//! kept and the user is told where, or the command is refused.

mod destination;
mod manifest;
mod renaming;
mod staging;

pub use destination::Destination;
pub use manifest::{Fingerprint, Purpose};
pub use staging::Staging;
