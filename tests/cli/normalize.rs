//! `normalize`.
