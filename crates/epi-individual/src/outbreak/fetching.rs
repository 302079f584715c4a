//! Reading ahead. A large outbreak spends its time waiting for memory, one record after another. Reading the records
//! of the next few events in short loops lets the processor wait for many at once. It changes no result.

use std::hint::black_box;

use super::Outbreak;
use crate::queue::Kind;

impl Outbreak<'_> {
    #[inline]
    pub(super) fn fetch_ahead(&mut self) {
        let events = self.queue.batch_ahead();
        if events.is_empty() {
            return;
        }
        let (contacts, stages) = (&self.model.contacts, self.model.course.infectiousness.len());
        let (mut slots, mut people, mut count, mut sum) = ([0; 32], [0; 64], 0, 0_u64);
        for (slot, event) in slots.iter_mut().zip(events) {
            *slot = self.register.slot_or_first(event.person());
        }
        for (&slot, event) in slots.iter().zip(events) {
            let Some(case) = self.cases.get(slot) else { return };
            sum ^= case.touch() ^ self.stage_ends[slot * stages].to_bits();
            (people[count], people[count + 1]) = (case.person, case.target);
            count += if event.kind() == Kind::Attempt { 2 } else { 0 };
        }
        for &person in &people[..count] {
            sum ^= self.register.get(person).0 ^ contacts.people.group(person) as u64;
        }
        for layer in &contacts.layers {
            sum ^= layer.touch(&people[..count]);
        }
        black_box(sum);
    }
}
