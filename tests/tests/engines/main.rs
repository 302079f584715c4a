//! The engines against closed forms, conservation laws, plain twins and each other.

mod inputs;
mod numerics;
mod places;
mod properties;
mod resources;
mod theory;
mod towns;
mod tracing;
mod twins;
