//! Events in order of time, then kind, then person.
//!
//! Later events are only filed in a bucket for their part of a day, which is sorted when its turn comes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

const BUCKETS_A_DAY: f64 = 8.0;

/// What happens. Of events at the same moment, the one listed first here comes first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Delivery,
    Introduction,
    ResponseStarts,
    End,
    Onset,
    Behaviour,
    Diagnosis,
    CourseEnds,
    SecondDose,
    JoinFirstRing,
    JoinSecondRing,
    Visit,
    MassDose,
    Attempt,
}

const KINDS: [Kind; 14] = {
    use Kind::*;
    [
        Delivery,
        Introduction,
        ResponseStarts,
        End,
        Onset,
        Behaviour,
        Diagnosis,
        CourseEnds,
        SecondDose,
        JoinFirstRing,
        JoinSecondRing,
        Visit,
        MassDose,
        Attempt,
    ]
};

/// The bits of a time that is not negative sort as the time does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Event(u128);

impl Event {
    #[inline]
    pub(crate) fn time(self) -> f64 {
        f64::from_bits((self.0 >> 64) as u64)
    }

    #[inline]
    pub(crate) fn kind(self) -> Kind {
        KINDS[usize::from((self.0 >> 32) as u8)]
    }

    #[inline]
    pub(crate) fn person(self) -> u32 {
        self.0 as u32
    }
}

pub(crate) struct Queue {
    buckets: Vec<Vec<Event>>,
    /// The bucket whose turn it is: what was filed in it, latest first, and what has been added since.
    current: usize,
    sorted: Vec<Event>,
    added: BinaryHeap<Reverse<Event>>,
    /// Emptied buckets, kept for their memory.
    spare: Vec<Vec<Event>>,
    waiting: usize,
    fetched_from: usize,
}

impl Queue {
    pub(crate) fn new(days: usize) -> Self {
        let buckets = vec![Vec::new(); days * BUCKETS_A_DAY as usize];
        Self {
            buckets,
            current: 0,
            sorted: Vec::new(),
            added: BinaryHeap::new(),
            spare: Vec::new(),
            waiting: 0,
            fetched_from: 0,
        }
    }

    pub(crate) fn clear(&mut self) {
        for bucket in self.buckets[self.current..].iter_mut().filter(|bucket| !bucket.is_empty()) {
            bucket.clear();
            self.spare.push(std::mem::take(bucket));
        }
        self.sorted.clear();
        self.added.clear();
        (self.current, self.waiting) = (0, 0);
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.waiting == 0
    }

    /// An event after the last day is dropped.
    #[inline]
    pub(crate) fn push(&mut self, time: f64, kind: Kind, person: u32) {
        let event = Event(u128::from((time + 0.0).to_bits()) << 64 | (kind as u128) << 32 | u128::from(person));
        let position = (time * BUCKETS_A_DAY) as usize;
        if position <= self.current {
            self.added.push(Reverse(event));
        } else if let Some(bucket) = self.buckets.get_mut(position) {
            if bucket.capacity() == 0 {
                *bucket = self.spare.pop().unwrap_or_default();
            }
            bucket.push(event);
        } else {
            return;
        }
        self.waiting += 1;
    }

    /// A time before which no event is waiting.
    #[inline]
    pub(crate) fn quiet_until(&self) -> f64 {
        let soonest = self.sorted.last().into_iter().chain(self.added.peek().map(|event| &event.0)).min();
        soonest.map_or((self.current + 1) as f64 / BUCKETS_A_DAY, |event| event.time())
    }

    /// Every so often, the events that come next, so that the memory they need can be fetched all at once.
    #[inline]
    pub(crate) fn batch_ahead(&mut self) -> &[Event] {
        const BATCH: usize = 32;
        if self.sorted.len() > self.fetched_from || self.sorted.len() < BATCH {
            return &[];
        }
        self.fetched_from = self.sorted.len() - BATCH;
        &self.sorted[self.fetched_from..]
    }

    /// The next event of this day.
    #[inline]
    pub(crate) fn pop(&mut self, day: usize) -> Option<Event> {
        loop {
            let event = match (self.sorted.last(), self.added.peek()) {
                (Some(filed), Some(Reverse(added))) if filed <= added => self.sorted.pop(),
                (_, Some(_)) => self.added.pop().map(|event| event.0),
                (_, None) => self.sorted.pop(),
            };
            if event.is_some() {
                self.waiting -= 1;
                return event;
            }
            if self.current + 1 >= (day + 1) * BUCKETS_A_DAY as usize {
                return None;
            }
            self.current += 1;
            if !self.buckets[self.current].is_empty() {
                let emptied = std::mem::replace(&mut self.sorted, std::mem::take(&mut self.buckets[self.current]));
                self.spare.push(emptied);
                self.sorted.sort_unstable_by(|a, b| b.cmp(a));
                self.fetched_from = self.sorted.len();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use epi_core::random::Address;

    use super::*;

    #[test]
    fn events_come_out_in_order_with_their_kind() {
        let (mut queue, mut stream, mut seen) = (Queue::new(30), Address::new(1, 0).stream(0), Vec::new());
        (0..1400).for_each(|person| queue.push(stream.uniform() * 10.0, KINDS[person as usize % 14], person));
        for day in 0..30 {
            while let Some(event) = queue.pop(day) {
                assert_eq!((event.time() as usize, event.kind()), (day, KINDS[event.person() as usize % 14]));
                if event.person() < 1400 {
                    queue.push(event.time() + stream.uniform(), event.kind(), event.person() + 1400);
                }
                seen.push(event);
            }
        }
        assert!(seen.is_sorted() && seen.len() == 2800 && queue.is_empty());
    }
}
