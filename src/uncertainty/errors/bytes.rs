//! A cell's errors as bytes, so that they can be sorted, joined and spilled with its value. No store holds them.

use super::{ErrorId, Errors, Reach, Term};

const REACHES: [Reach; 4] = [Reach::Row, Reach::Rows, Reach::Key, Reach::All];
/// Bits of a term's first byte, beside its reach. What is usual is left out.
const HAS_PART: u8 = 4;
const HAS_DOF: u8 = 8;
const HAS_COHORT: u8 = 16;
const HAS_ABSORBED: u8 = 32;
const LEAST_BYTES: usize = 21;

impl Errors {
    pub(crate) fn write(&self, bytes: &mut Vec<u8>) {
        for Term { id, shift, dof, reach, cohort, absorbed } in &self.0 {
            let start = bytes.len();
            bytes.push(*reach as u8);
            bytes.extend(id.family.to_le_bytes());
            bytes.extend(id.instance.to_le_bytes());
            bytes.extend(shift.to_le_bytes());
            let mut add = |is_there: bool, flag: u8, field: &[u8]| {
                if is_there {
                    bytes[start] |= flag;
                    bytes.extend(field);
                }
            };
            add(id.part != 0, HAS_PART, &id.part.to_le_bytes());
            add(dof.is_finite(), HAS_DOF, &dof.to_le_bytes());
            add(*cohort != 0, HAS_COHORT, &cohort.to_le_bytes());
            add(*absorbed != 0, HAS_ABSORBED, &absorbed.to_le_bytes());
        }
    }

    pub(crate) fn read(mut bytes: &[u8]) -> Self {
        let (mut terms, rest) = (Vec::with_capacity(bytes.len() / LEAST_BYTES), &mut bytes);
        while let Some([flags]) = take(rest, true) {
            let family = take(rest, true).map_or(0, u32::from_le_bytes);
            let instance = take(rest, true).map_or(0, u64::from_le_bytes);
            let shift = take(rest, true).map_or(f64::NAN, f64::from_le_bytes);
            let part = take(rest, flags & HAS_PART != 0).map_or(0, u32::from_le_bytes);
            terms.push(Term {
                id: ErrorId { family, instance, part },
                shift,
                reach: REACHES[usize::from(flags & 3)],
                dof: take(rest, flags & HAS_DOF != 0).map_or(f64::INFINITY, f64::from_le_bytes),
                cohort: take(rest, flags & HAS_COHORT != 0).map_or(0, u64::from_le_bytes),
                absorbed: take(rest, flags & HAS_ABSORBED != 0).map_or(0, u128::from_le_bytes),
            });
        }
        Self(terms)
    }
}

fn take<const N: usize>(bytes: &mut &[u8], is_there: bool) -> Option<[u8; N]> {
    let (field, rest) = bytes.split_first_chunk().filter(|_| is_there)?;
    *bytes = rest;
    Some(*field)
}
