//! The group and age of every person.

use std::ops::Range;
use std::sync::Arc;

use epi_core::random::Stream;
use epi_core::{AgeRange, Group, InputError, Population, apportion};
use prefetch_index::prefetch_index;

const MOST_PEOPLE: u64 = 500_000_000;
/// No age is as high as this. A health worker's kind counts their years of work from here.
const FIRST_OF_STAFF: u8 = AgeRange::OPEN as u8;
const STAFF_AGES: Range<u8> = 18..74;

/// The people between two signposts. A group has about sixteen of them, which is one line of the cache.
fn stretch(groups: usize) -> usize {
    16 * groups.next_power_of_two()
}

fn age_of_kind(kind: u8) -> u32 {
    kind.checked_sub(FIRST_OF_STAFF)
        .map_or(kind, |years| STAFF_AGES.start + years)
        .into()
}

/// Makes health workers of enough of those who have their ages, spread evenly through the households.
fn appoint_staff(population: &Population, kinds: &mut [u8]) {
    for group in population
        .groups()
        .iter()
        .filter(|group| group.health_workers_of.is_some())
    {
        let Some(ages) = group.ages else { continue };
        let is_able = |kind: u8| STAFF_AGES.contains(&kind) && (ages.first..ages.end).contains(&kind.into());
        let able = kinds.iter().filter(|&&kind| is_able(kind)).count() as u64;
        for (rank, kind) in (0..).zip(kinds.iter_mut().filter(|kind| is_able(**kind))) {
            if (rank + 1) * group.size / able > rank * group.size / able {
                *kind = *kind - STAFF_AGES.start + FIRST_OF_STAFF;
            }
        }
    }
}

/// People who are worked out from their number, and not listed.
pub(crate) trait OnDemand: std::fmt::Debug + Send + Sync + std::panic::RefUnwindSafe {
    fn age(&self, person: u32) -> Option<u32>;
    fn group(&self, person: u32) -> usize;
    /// Someone of a group whom a person could meet by chance.
    fn stranger_to(&self, person: u32, group: usize, stream: &mut Stream) -> u32;
    fn fellow_residents(&self, person: u32) -> Range<u32>;
    fn resident_of_group(&self, person: u32, group: usize, along: f64) -> Option<u32>;
}

/// Everyone, numbered from 0.
#[derive(Debug, Clone)]
pub struct People {
    size: u32,
    aged: bool,
    /// Each person's age if ages are known, or else their group. Empty when there is one group and no ages.
    kinds: Vec<u8>,
    group_of_kind: Vec<u8>,
    /// Everyone in order of group and then number, with where each group starts. Empty when there is one group.
    by_group: Vec<u32>,
    starts: Vec<u32>,
    /// By stretch of people, then group: where in `by_group` those from the start of that stretch on begin.
    signposts: Vec<u32>,
    /// In place of the lists.
    on_demand: Option<Arc<dyn OnDemand>>,
}

impl People {
    /// Whether every group is a range of ages.
    pub fn have_ages(population: &Population) -> bool {
        population.groups().iter().all(|group| group.ages.is_some())
    }

    /// Refuses a population too large to follow person by person.
    pub fn check_size(population: &Population) -> Result<(), InputError> {
        if population.size() <= MOST_PEOPLE {
            return Ok(());
        }
        let cause = format!(
            "{} people are above the limit of {MOST_PEOPLE} for individuals, and would not fit in memory",
            population.size()
        );
        Err(InputError::new(cause, "set a smaller size, or use the compartment engine").for_key("population.size"))
    }

    /// How many people there are of each age, or of each group when ages are not known.
    pub(crate) fn census(population: &Population) -> Vec<u64> {
        let mut census = Vec::new();
        for group in population.groups() {
            match group.ages.filter(|_| Self::have_ages(population)) {
                Some(ages) => {
                    let end = if ages.end == AgeRange::OPEN {
                        (ages.first + 5).clamp(90, AgeRange::OPEN)
                    } else {
                        ages.end
                    };
                    census.resize(census.len().max(end as usize), 0);
                    // Health workers are counted with the group that they come from.
                    let is_theirs = |other: &&Group| other.ages == group.ages;
                    let size = population
                        .groups()
                        .iter()
                        .filter(is_theirs)
                        .map(|other| other.size)
                        .sum();
                    let by_age = apportion(size, &vec![1.0; (end - ages.first) as usize]);
                    census[ages.first as usize..end as usize].copy_from_slice(&by_age);
                }
                None => census.push(group.size),
            }
        }
        census
    }

    /// The population in a random order.
    pub fn shuffled(population: &Population, stream: &mut Stream) -> Self {
        let mut kinds = Vec::new();
        if population.groups().len() > 1 || Self::have_ages(population) {
            let census = Self::census(population);
            kinds.extend(
                census
                    .iter()
                    .enumerate()
                    .flat_map(|(kind, &count)| std::iter::repeat_n(kind as u8, count as usize)),
            );
            stream.shuffle(&mut kinds);
        }
        Self::new(population, kinds)
    }

    pub(crate) fn new(population: &Population, mut kinds: Vec<u8>) -> Self {
        let groups = population.groups();
        let aged = Self::have_ages(population);
        if aged {
            appoint_staff(population, &mut kinds);
        }
        let holds = |kind: u8| {
            groups.iter().position(|group| {
                group.health_workers_of.is_some() == (kind >= FIRST_OF_STAFF)
                    && group
                        .ages
                        .is_some_and(|ages| (ages.first..ages.end).contains(&age_of_kind(kind)))
            })
        };
        let group_of_kind: Vec<u8> = (0..=u8::MAX)
            .map(|kind| if aged { holds(kind).unwrap_or(0) as u8 } else { kind })
            .collect();
        let mut starts = vec![0];
        for group in groups.iter() {
            starts.push(starts[starts.len() - 1] + group.size as u32);
        }
        let mut by_group = Vec::new();
        let mut signposts = Vec::new();
        if groups.len() > 1 {
            by_group = vec![0; kinds.len()];
            let mut next = starts.clone();
            let mut person = 0;
            for kinds in kinds.chunks(stretch(groups.len())) {
                signposts.extend(&next[..groups.len()]);
                for &kind in kinds {
                    let position = &mut next[usize::from(group_of_kind[usize::from(kind)])];
                    by_group[*position as usize] = person;
                    *position += 1;
                    person += 1;
                }
            }
        }
        Self {
            size: population.size() as u32,
            aged,
            kinds,
            group_of_kind,
            by_group,
            starts,
            signposts,
            on_demand: None,
        }
    }

    pub(crate) fn on_demand(population: &Population, source: Arc<dyn OnDemand>) -> Self {
        Self {
            on_demand: Some(source),
            ..Self::new(population, Vec::new())
        }
    }

    /// How many there are.
    pub fn size(&self) -> u32 {
        self.size
    }

    /// Someone's age, if ages are known.
    #[inline]
    pub fn age(&self, person: u32) -> Option<u32> {
        match self.kinds.get(person as usize) {
            Some(&kind) => self.aged.then(|| age_of_kind(kind)),
            None => self.on_demand.as_ref()?.age(person),
        }
    }

    /// Someone's position among the population's groups.
    #[inline]
    pub fn group(&self, person: u32) -> usize {
        match self.kinds.get(person as usize) {
            Some(&kind) => self.group_of_kind[usize::from(kind)].into(),
            None => self.on_demand.as_ref().map_or(0, |source| source.group(person)),
        }
    }

    #[inline(always)]
    pub(crate) fn fetch(&self, person: u32) {
        if !self.kinds.is_empty() {
            prefetch_index(&self.kinds, person as usize);
        }
    }

    pub(crate) fn groups(&self) -> usize {
        self.starts.len() - 1
    }

    pub(crate) fn group_size(&self, group: usize) -> u32 {
        self.starts[group + 1] - self.starts[group]
    }

    /// Someone's position within their group.
    pub(crate) fn rank(&self, person: u32) -> u32 {
        if self.signposts.is_empty() {
            return person;
        }
        let groups = self.groups();
        let group = self.group(person);
        let nearby = self.signposts[(person as usize >> stretch(groups).ilog2()) * groups + group];
        let further = self.by_group[nearby as usize..]
            .iter()
            .take_while(|&&other| other != person);
        nearby + further.count() as u32 - self.starts[group]
    }

    /// Whoever has a position within a group.
    #[inline]
    pub(crate) fn member(&self, group: usize, rank: u32) -> u32 {
        let position = self.starts[group] + rank;
        self.by_group.get(position as usize).copied().unwrap_or(position)
    }

    #[inline]
    pub(crate) fn anyone_in(&self, group: usize, stream: &mut Stream) -> u32 {
        self.member(group, stream.below(self.group_size(group) as usize) as u32)
    }

    /// Someone of a group whom a person could meet by chance.
    #[inline]
    pub(crate) fn stranger_to(&self, person: u32, group: usize, stream: &mut Stream) -> u32 {
        match &self.on_demand {
            None => self.anyone_in(group, stream),
            Some(source) => source.stranger_to(person, group, stream),
        }
    }

    /// Everyone who lives in the same place as someone.
    pub(crate) fn fellow_residents(&self, person: u32) -> Range<u32> {
        let source = self.on_demand.as_ref();
        source.map_or(0..self.size, |source| source.fellow_residents(person))
    }

    /// Of those who are in a group, the one who is this far `along` them, from 0 to 1.
    pub(crate) fn resident_of_group(&self, person: u32, group: usize, along: f64) -> Option<u32> {
        if let Some(source) = &self.on_demand {
            return source.resident_of_group(person, group, along);
        }
        let last = self.group_size(group).checked_sub(1)?;
        Some(self.member(group, ((along * f64::from(last + 1)) as u32).min(last)))
    }

    pub(crate) fn bytes(&self) -> usize {
        self.kinds.len() + 4 * (self.by_group.len() + self.signposts.len())
    }
}

#[cfg(test)]
mod tests {
    use epi_core::Scenario;
    use epi_core::random::Address;

    use super::*;

    #[test]
    fn a_rank_is_the_number_of_a_persons_group_who_come_before_them() {
        let text = "format = 3\npopulation = { country = 'KEN', size = 5003, health_workers = 0.01 }\n\
            disease.preset = 'smallpox'\nintroduction.cases = 1";
        let scenario = Scenario::from_toml(text).unwrap();
        let people = People::shuffled(scenario.people(), &mut Address::default().stream(0));
        let mut seen = vec![0; people.groups()];
        for person in 0..people.size() {
            let group = people.group(person);
            assert_eq!(people.rank(person), seen[group]);
            seen[group] += 1;
        }
    }
}
