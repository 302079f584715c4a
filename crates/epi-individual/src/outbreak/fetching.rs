//! Fetching ahead. A large outbreak would spend its time waiting for memory, one record after another. So the records
//! of coming events are asked for in stages, each of which tells where the next lies. It changes no result.

use prefetch_index::prefetch_index;

use super::Outbreak;
use crate::queue::Kind;

/// With fewer people infected, their records are in the cache already.
const MANY_INFECTED: u32 = 1000;

impl Outbreak<'_> {
    #[inline(always)]
    pub(super) fn fetch_ahead(&self) {
        if self.progress.infected < MANY_INFECTED {
            return;
        }
        let Some(coming) = self.queue.coming::<12>() else { return };
        let contacts = &self.model.contacts;
        let fetch_person = |person: u32| {
            self.register.fetch(person);
            contacts.people.fetch(person);
        };
        fetch_person(coming[0].person());
        if let Some(slot) = self.register.slot(coming[3].person()) {
            self.cases[slot].fetch();
            prefetch_index(&self.stage_ends, slot * self.model.course.infectiousness.len());
        }
        let pair = |position: usize| {
            let event = Some(coming[position]).filter(|event| event.kind() == Kind::Attempt)?;
            Some([event.person(), self.cases[self.register.slot(event.person())?].target])
        };
        if let Some(pair) = pair(6) {
            fetch_person(pair[1]);
            contacts.layers.iter().for_each(|layer| layer.fetch_seats(pair));
        }
        if let Some(pair) = pair(9) {
            contacts.layers.iter().for_each(|layer| layer.fetch_contacts(pair));
        }
    }
}
