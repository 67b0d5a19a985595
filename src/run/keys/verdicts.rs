//! Decides, for each row of some parts, whether it stands in the table.

use std::collections::BTreeMap;

use arrow_array::{RecordBatch, UInt32Array};
use arrow_select::take::take_record_batch;

use super::cells::{key_hashes, row_hashes};
use crate::base::Workers;
use crate::settings::Conflicts;
use crate::store::{KeyRule, Located, Shadow, WholeSource};
use crate::{Error, Result};

/// So many keys are held at a time, at 24 bytes each. More take several passes.
const KEYS_PER_PASS: u64 = 8 << 20;

/// One data file with its shadowed rows.
pub(crate) struct Part {
    /// Its source's place in the order of arrival. The parts of a source are together, in their order.
    pub arrival: usize,
    pub role: Role,
    pub data: Located,
    pub shadowed: Option<Located>,
    /// The rows of its source's earlier parts.
    pub before: u64,
}

/// The parts that are judged together: those that stay, in the order of the table, and then those that have gone.
#[derive(Default)]
pub(crate) struct Docket {
    pub parts: Vec<Part>,
    /// For each part that stays, its source and its number.
    pub owners: Vec<(String, u32)>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    /// Its rows are judged again only where they share a key with a part of another role.
    Settled,
    Unsettled,
    /// Its rows have left the table.
    Gone,
}

/// The place of a part, and of a row in it. Their order is that of the table.
pub(crate) type RowId = (u32, u32);

/// Why each row of a part is left out, if it is.
pub(crate) type Marks = Vec<Option<Shadow>>;

/// Some rows, and the first of them.
pub(crate) struct Tally<T> {
    pub count: u64,
    pub first: T,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Dispute {
    pub loser: RowId,
    pub winner: RowId,
}

/// What is told goes by the sources' places in the order of arrival.
#[derive(Default)]
pub(crate) struct Judgement {
    /// For each part, as it is stored and as it should be.
    pub marks: Vec<[Marks; 2]>,
    /// Rows that have lost to other values just now, by winner and loser.
    pub disputes: BTreeMap<(usize, usize), Tally<Dispute>>,
    pub repeated: BTreeMap<usize, Tally<RowId>>,
    pub keyless: BTreeMap<usize, Tally<RowId>>,
}

impl Part {
    /// Of one source, from its data files in order and its shadowed files, each with the number of its part.
    pub(crate) fn all(
        data: Vec<(u32, Located)>,
        mut shadowed: BTreeMap<u32, Located>,
        arrival: usize,
        role: impl Fn(u32) -> Role,
    ) -> Vec<Self> {
        let mut before = 0;
        let part = |(number, data): (u32, Located)| {
            let part = Self { arrival, role: role(number), data, shadowed: shadowed.remove(&number), before };
            before += part.rows();
            part
        };
        data.into_iter().map(part).collect()
    }

    fn rows(&self) -> u64 {
        self.data.rows + self.shadowed.as_ref().map_or(0, |file| file.rows)
    }

    pub(crate) fn whole(&self) -> Result<WholeSource> {
        WholeSource::new(vec![self.data.clone()], self.shadowed.iter().cloned().collect(), self.before)
    }

    /// Gives `visit` the rows at these rising places, some at a time.
    pub(crate) fn pick(
        &self,
        mut rows: &[u32],
        mut visit: impl FnMut(RecordBatch) -> Result<()>,
    ) -> Result<()> {
        let mut start = 0;
        for marked in self.whole()?.batches() {
            let (batch, _) = marked?;
            let end = start + batch.num_rows() as u32;
            let (own, later) = rows.split_at(rows.partition_point(|row| *row < end));
            if !own.is_empty() {
                visit(take_record_batch(
                    &batch,
                    &UInt32Array::from_iter_values(own.iter().map(|row| row - start)),
                )?)?;
            }
            (rows, start) = (later, end);
            if rows.is_empty() {
                break;
            }
        }
        Ok(())
    }
}

/// A row's claim to a key. The hash is in halves, which need no padding.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Claim {
    key: [u64; 2],
    row: RowId,
}

fn note<K: Ord, T: Ord + Copy>(tallies: &mut BTreeMap<K, Tally<T>>, key: K, one: T) {
    let tally = tallies.entry(key).or_insert(Tally { count: 0, first: one });
    (tally.count, tally.first) = (tally.count + 1, tally.first.min(one));
}

/// `parts` are in the order of the table, and have all rows of every key that a part has which is not settled.
pub(crate) fn judge(parts: &[Part], rule: &KeyRule, workers: &Workers) -> Result<Judgement> {
    let passes = parts.iter().map(Part::rows).sum::<u64>().div_ceil(KEYS_PER_PASS).max(1);
    let (mut court, places) =
        (Court { parts, rule, judgement: Judgement::default() }, Vec::from_iter(0..parts.len()));
    for pass in 0..passes {
        let mut claims = Vec::new();
        for (place, scan) in workers
            .map(&places, |place| scan(*place, &parts[*place], rule, (pass, passes)))
            .into_iter()
            .enumerate()
        {
            let Scan { claims: own, stored, keyless } = scan?;
            claims.extend(own);
            if pass == 0 {
                court.judgement.marks.push([stored.clone(), stored]);
                keyless.into_iter().for_each(|row| court.leave_out((place as u32, row), Shadow::NoKey));
            }
        }
        claims.sort_unstable();
        let contests = court.contests(&claims);
        let values = values(parts, &contests, rule, workers)?;
        contests.iter().for_each(|rows| court.decide(rows, &values));
    }
    Ok(court.judgement)
}

struct Scan {
    claims: Vec<Claim>,
    stored: Marks,
    keyless: Vec<u32>,
}

fn scan(place: usize, part: &Part, rule: &KeyRule, (pass, passes): (u64, u64)) -> Result<Scan> {
    let mut scan = Scan { claims: Vec::new(), stored: Vec::new(), keyless: Vec::new() };
    for marked in part.whole()?.with_columns(&rule.columns)?.batches() {
        let (batch, marks) = marked?;
        for (row, hash) in (scan.stored.len() as u32..).zip(key_hashes(&batch, &rule.columns)?) {
            match hash.map(|hash| [(hash >> 64) as u64, hash as u64]) {
                Some(key) if key[0] % passes == pass => {
                    scan.claims.push(Claim { key, row: (place as u32, row) })
                }
                Some(_) => {}
                None => scan.keyless.push(row),
            }
        }
        scan.stored.extend(marks);
    }
    match scan.stored.len() as u64 == part.rows() {
        true => Ok(scan),
        false => Err(Error::store("it has other rows than the ledger says").in_file(&part.data.name)),
    }
}

/// For each part, its contested rows in order, and the hashes of their values.
type Values = Vec<(Vec<u32>, Vec<u128>)>;

fn values(parts: &[Part], contests: &[Vec<RowId>], rule: &KeyRule, workers: &Workers) -> Result<Values> {
    let mut wanted: Vec<(&Part, Vec<u32>)> = parts.iter().map(|part| (part, Vec::new())).collect();
    contests.iter().flatten().for_each(|(part, row)| wanted[*part as usize].1.push(*row));
    let hashed = workers.map(&wanted, |(part, rows)| {
        let (mut rows, mut hashes) = (rows.clone(), Vec::new());
        rows.sort_unstable();
        if !rows.is_empty() {
            part.pick(&rows, |batch| row_hashes(&batch, &rule.labels).map(|more| hashes.extend(more)))?;
        }
        Ok((rows, hashes))
    });
    hashed.into_iter().collect()
}

struct Court<'a> {
    parts: &'a [Part],
    rule: &'a KeyRule,
    judgement: Judgement,
}

impl Court<'_> {
    fn part(&self, (part, _): RowId) -> &Part {
        &self.parts[part as usize]
    }

    fn mark(&mut self, (part, row): RowId, mark: Option<Shadow>) {
        self.judgement.marks[part as usize][1][row as usize] = mark;
    }

    fn stood(&self, (part, row): RowId) -> bool {
        self.judgement.marks[part as usize][0][row as usize].is_none()
    }

    /// A row that stood, or that has just come, is told of.
    fn leave_out(&mut self, row: RowId, reason: Shadow) {
        let Part { arrival, role, .. } = *self.part(row);
        self.mark(row, Some(reason));
        match reason {
            _ if role == Role::Gone || !self.stood(row) => {}
            Shadow::NoKey => note(&mut self.judgement.keyless, arrival, row),
            Shadow::Repeated => note(&mut self.judgement.repeated, arrival, row),
            Shadow::Equal | Shadow::Differing => {}
        }
    }

    /// The rows of each unsettled key that has several. One that is alone with its key stands.
    fn contests(&mut self, claims: &[Claim]) -> Vec<Vec<RowId>> {
        let mut contests = Vec::new();
        for same in claims.chunk_by(|one, other| one.key == other.key) {
            if same.iter().all(|claim| self.part(claim.row).role == Role::Settled) {
                continue;
            }
            let rows = || same.iter().map(|claim| claim.row).filter(|row| self.part(*row).role != Role::Gone);
            match (rows().next(), rows().nth(1)) {
                (Some(only), None) => self.mark(only, None),
                (Some(_), Some(_)) => contests.push(rows().collect()),
                (None, _) => {}
            }
        }
        contests
    }

    /// `rows` are in the order of the table.
    fn decide(&mut self, rows: &[RowId], values: &Values) {
        let value = |(part, row): RowId| {
            let (rows, hashes) = &values[part as usize];
            hashes.get(rows.partition_point(|other| *other < row)).copied()
        };
        let parts = self.parts;
        let arrival = |row: RowId| parts[row.0 as usize].arrival;
        let by_arrival = rows.iter().map(|row| (arrival(*row), *row));
        let winner = if self.rule.conflicts == Conflicts::Last { by_arrival.max() } else { by_arrival.min() };
        let Some((_, winner)) = winner else { return };
        let standing = rows.iter().copied().find(|row| value(*row) == value(winner)).unwrap_or(winner);
        for own in rows.chunk_by(|one, other| arrival(*one) == arrival(*other)) {
            let chief = own.iter().copied().find(|row| value(*row) == value(winner)).unwrap_or(own[0]);
            for &row in own {
                let differs = value(row) != value(winner);
                if differs && (self.stood(row) || self.rule.conflicts == Conflicts::Error) {
                    note(
                        &mut self.judgement.disputes,
                        (arrival(winner), arrival(row)),
                        Dispute { loser: row, winner },
                    );
                }
                match (row == standing, row == chief, differs) {
                    (true, ..) => self.mark(row, None),
                    (_, false, _) => self.leave_out(row, Shadow::Repeated),
                    (_, _, true) => self.leave_out(row, Shadow::Differing),
                    (_, _, false) => self.leave_out(row, Shadow::Equal),
                }
            }
        }
    }
}
