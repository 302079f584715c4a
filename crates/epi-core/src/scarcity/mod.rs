//! What is scarce: doses and courses in stock, and the time of those who do the work.

mod backlog;
mod stock;

pub use backlog::{Allowance, Pace};
pub use stock::Stock;
