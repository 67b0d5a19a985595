//! Finds a column's distinct values, when there are few enough for a dictionary to pay.
//!
//! The hash is fixed and entries come in order of first appearance, so equal columns give equal bytes.

/// 2⁶⁴ divided by the golden ratio: multiplying by it spreads any regular keys over the high bits.
const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
const SAMPLE_SIZE: usize = 1 << 11;
/// A collision costs a mispredicted branch, which is dearer than a sparse table in the cache.
const FEWEST_SLOTS: usize = 1 << 14;
/// A column whose keys collide more often than this for each value gets no dictionary, which bounds the time.
const COLLISIONS_A_VALUE: usize = 8;
const EMPTY: u32 = u32::MAX;

pub(crate) trait Key: Copy {
    /// Only its high bits are used.
    fn hash(self) -> u64;
    fn is(self, other: Self) -> bool;
}

impl Key for i64 {
    fn hash(self) -> u64 {
        (self as u64 ^ (self as u64) >> 32).wrapping_mul(SPREAD)
    }

    fn is(self, other: Self) -> bool {
        self == other
    }
}

/// By bits, so that both zeros and every NaN keep theirs.
impl Key for f64 {
    fn hash(self) -> u64 {
        (self.to_bits() as i64).hash()
    }

    fn is(self, other: Self) -> bool {
        self.to_bits() == other.to_bits()
    }
}

impl Key for &[u8] {
    #[inline]
    fn hash(self) -> u64 {
        let (first, last) = ends(self);
        let mix = |hash: u64, word: u64| ((hash ^ word) as i64).hash();
        let hash = mix(mix(self.len() as u64, first).rotate_left(32), last);
        let between = self.get(8..self.len().saturating_sub(1)).unwrap_or_default();
        between.as_chunks().0.iter().fold(hash, |hash, word| mix(hash, u64::from_le_bytes(*word)))
    }

    /// Most repeated texts are short, and two words compare faster than `memcmp` is called.
    #[inline]
    fn is(self, other: Self) -> bool {
        self.len() == other.len() && if self.len() <= 16 { ends(self) == ends(other) } else { self == other }
    }
}

/// Two words from the ends of a text. Between them they hold every byte of one that has at most 16.
#[inline(always)]
fn ends(text: &[u8]) -> (u64, u64) {
    if let (Some(first), Some(last)) = (text.first_chunk(), text.last_chunk()) {
        (u64::from_le_bytes(*first), u64::from_le_bytes(*last))
    } else if let (Some(first), Some(last)) = (text.first_chunk(), text.last_chunk()) {
        (u32::from_le_bytes(*first).into(), u32::from_le_bytes(*last).into())
    } else if let (Some(first), Some(last)) = (text.first(), text.last()) {
        (u16::from_le_bytes([*first, text[text.len() / 2]]).into(), (*last).into())
    } else {
        (0, 0)
    }
}

pub(super) struct Dictionary<K> {
    pub entries: Vec<K>,
    /// One for each value.
    pub indices: Vec<u32>,
}

impl<K: Key> Dictionary<K> {
    /// `None` if `values` has, or by a sample seems to have, more than `most` distinct values.
    pub(super) fn of(values: &[K], most: usize) -> Option<Self> {
        Self::of_slices(&[values], most)
    }

    /// The same for the values of all `slices`, wherever those are cut.
    pub(super) fn of_slices(slices: &[&[K]], most: usize) -> Option<Self> {
        let count = slices.iter().map(|slice| slice.len()).sum();
        // Labels and stated uncertainties are often one value throughout.
        if let Some(first) = slices.iter().find_map(|slice| slice.first())
            && most > 0
            && (slices.iter().flat_map(|slice| slice.chunks(64)))
                .all(|some| some.iter().fold(true, |all, value| all & value.is(*first)))
        {
            return Some(Self { entries: vec![*first], indices: vec![0; count] });
        }
        if count <= 2 * SAMPLE_SIZE {
            return Self::build(slices, count, most, most);
        }
        // The estimate is rough, so only a clear excess spares the attempt.
        let expected = estimate_distinct(slices, count).filter(|expected| *expected <= most + most / 8)?;
        Self::build(slices, count, expected.min(most), most)
    }

    fn build(slices: &[&[K]], count: usize, expected: usize, most: usize) -> Option<Self> {
        let mut entries: Vec<K> = Vec::with_capacity(expected);
        let mut indices = vec![0; count];
        let mut slots = slots_for(&entries, (expected * 8).max(FEWEST_SLOTS.min(count * 8)));
        let (mut collisions_left, mut unwritten) = (COLLISIONS_A_VALUE * count, &mut indices[..]);
        for values in slices {
            for (&value, index) in values.iter().zip(unwritten.split_off_mut(..values.len())?) {
                let mut slot = first_slot(value, slots.len());
                *index = loop {
                    let found = slots[slot];
                    match entries.get(found as usize) {
                        Some(entry) if entry.is(value) => break found,
                        Some(_) => {
                            collisions_left = collisions_left.checked_sub(1)?;
                            slot = (slot + 1) & (slots.len() - 1);
                        }
                        None if entries.len() >= most => return None,
                        None => {
                            slots[slot] = entries.len() as u32;
                            entries.push(value);
                            if entries.len() * 4 > slots.len() {
                                slots = slots_for(&entries, entries.len() * 8);
                            }
                            break entries.len() as u32 - 1;
                        }
                    }
                };
            }
        }
        Some(Self { entries, indices })
    }
}

fn first_slot<K: Key>(key: K, slots: usize) -> usize {
    (key.hash() >> (u64::BITS - slots.trailing_zeros())) as usize
}

/// An open-addressed table of `entries`, with at least so many slots.
fn slots_for<K: Key>(entries: &[K], least: usize) -> Vec<u32> {
    let mut slots = vec![EMPTY; least.next_power_of_two().max(2)];
    for (index, entry) in entries.iter().enumerate() {
        let mut slot = first_slot(*entry, slots.len());
        while slots[slot] != EMPTY {
            slot = (slot + 1) & (slots.len() - 1);
        }
        slots[slot] = index as u32;
    }
    slots
}

/// From how often a sample repeats itself (the birthday problem), or how seldom neighbours differ.
fn estimate_distinct<K: Key>(slices: &[&[K]], count: usize) -> Option<usize> {
    let starts =
        Vec::from_iter(slices.iter().scan(0, |end, slice| Some(std::mem::replace(end, *end + slice.len()))));
    let value = |place: usize| {
        let slice = starts.partition_point(|start| *start <= place) - 1;
        slices[slice][place - starts[slice]]
    };
    let stride = (count - 1) / SAMPLE_SIZE;
    // A place within each stride that looks random, so that a periodic column does not mislead.
    let places = (0..SAMPLE_SIZE).map(|step| {
        let jitter = ((step as i64).hash() as i64).hash() >> 32;
        step * stride + jitter as usize % stride
    });
    let sample: Vec<K> = places.clone().map(value).collect();
    let distinct = Dictionary::build(&[&sample], SAMPLE_SIZE, SAMPLE_SIZE, SAMPLE_SIZE)?.entries.len();
    let changes = places.filter(|place| !value(*place).is(value(place + 1))).count();
    let by_changes = (changes + 1) * stride;
    let Some(by_birthdays) = (SAMPLE_SIZE * distinct / 2).checked_div(SAMPLE_SIZE - distinct) else {
        return Some(by_changes);
    };
    // Not all of the values that a column is drawn from turn up in it.
    let drawn_from = by_birthdays.max(distinct) as f64;
    let by_repeats = drawn_from * -libm::expm1(-(count as f64) / drawn_from);
    Some(by_changes.min(by_repeats as usize))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_of_a_text_counts_and_so_does_its_length() {
        for length in 0..40 {
            let text = vec![0; length];
            assert!(text.as_slice().is(&text.clone()));
            assert!(!text.as_slice().is(&vec![0; length + 1]));
            for place in 0..length {
                let mut other = text.clone();
                other[place] = 1;
                assert!(!text.as_slice().is(&other), "byte {place} of {length}");
                assert_ne!(text.as_slice().hash(), other.as_slice().hash(), "byte {place} of {length}");
            }
        }
    }
}
