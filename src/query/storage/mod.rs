//! What queries know of storage: a curve's sections, and a trait that hands them out.

mod encoding;
mod sections;

pub(crate) use encoding::{decode, decode_columns, decode_start, encode, encode_columns};
pub(crate) use sections::{Section, Sections, Source};
