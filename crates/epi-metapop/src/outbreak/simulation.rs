//! What the driver asks of an outbreak in several places.

use std::sync::Arc;

use epi_core::random::Address;
use epi_core::run::{Extent, Given, Resumption, Revision, Simulation};
use epi_core::{InputError, LogEntry, PlaceResult, Replicate};

use super::{Outbreak, Site};

impl Simulation for Outbreak {
    fn revise(&mut self, revision: &Arc<Revision>, day: usize, number: usize) -> Result<(), InputError> {
        let change = self.change_for(0, revision, day, number)?;
        for (position, site) in self.sites.iter_mut().enumerate() {
            site.make(&change, revision, position);
        }
        self.revise_country(revision, day);
        Ok(())
    }

    fn revise_in(
        &mut self,
        place: Option<usize>,
        revision: &Arc<Revision>,
        day: usize,
        number: usize,
    ) -> Result<(), InputError> {
        let Some(position) = place else {
            self.engine.setups_under(revision)?;
            self.revise_country(revision, day);
            return Ok(());
        };
        let change = self.change_for(position, revision, day, number)?;
        self.sites[position].make(&change, revision, position);
        if revision.response.mass.is_some() {
            self.day = day;
            self.open(position);
        }
        Ok(())
    }

    fn cases_in(&self, place: usize) -> [f64; 2] {
        let place = self.sites[place].place.as_ref();
        place.map_or([0.0; 2], |place| [place.cases(), place.diagnoses()])
    }

    fn advance(&mut self, day: usize, log: &mut Vec<LogEntry>) -> Result<(), InputError> {
        self.open_day(day);
        self.run_places(log)
    }

    fn retrace(&mut self, day: usize, given: &[Given], log: &mut Vec<LogEntry>) -> Result<f64, InputError> {
        self.retrace_day(day, given, log)
    }

    fn resume(&mut self, day: usize, resumption: &Resumption) {
        self.end_retracing(day, resumption);
    }

    fn cases(&self) -> f64 {
        self.total(|place| place.cases())
    }

    fn diagnoses(&self) -> f64 {
        self.total(|place| place.diagnoses())
    }

    fn is_capped(&self) -> bool {
        self.present
            .run
            .stop_at_infections
            .is_some_and(|cap| self.total(|place| place.infections()) - self.earlier_infections > cap as f64)
    }

    fn redraw(&mut self, address: Address, _day: usize, transmission: Vec<f64>) {
        self.address = address;
        self.transmission = transmission;
        for position in 0..self.sites.len() {
            let address = self.address_of(position);
            if let Some(steering) = self.sites[position].steering() {
                steering.redraw(address);
            }
        }
    }

    fn copy(&self) -> Box<dyn Simulation> {
        Box::new(self.clone())
    }

    fn results_so_far(&self) -> Replicate {
        let of_site = |site: &Site| match &site.place {
            Some(place) => self.with_stocks(place.result().clone(), &site.held_elsewhere),
            None => site.held_elsewhere.clone(),
        };
        self.results(self.sites.iter().map(of_site).collect())
    }

    fn finish(&mut self, extent: Extent<'_>) -> Result<Replicate, InputError> {
        let sizes = self.sites.iter().zip(&self.engine.sizes);
        self.people_at_end = sizes
            .map(|(site, size)| site.place.as_ref().map_or(*size, |place| place.people()))
            .sum();
        let follows_on = extent.past_last_day && self.ended_day.is_none() && !self.is_capped();
        let mut places = Vec::with_capacity(self.sites.len());
        for position in 0..self.sites.len() {
            let site = &mut self.sites[position];
            let elsewhere = std::mem::replace(&mut site.held_elsewhere, PlaceResult::new(&self.engine.layout));
            let Some(place) = &mut site.place else {
                places.push(elsewhere);
                continue;
            };
            let deaths_to_come = if follows_on { place.deaths_to_come(extent)? } else { 0.0 };
            let mut own = place.take_result();
            own.deaths_to_come = deaths_to_come;
            places.push(self.with_stocks(own, &elsewhere));
        }
        Ok(self.results(places))
    }
}
