//! The folder, atomic commits, the ledger and its verification.
