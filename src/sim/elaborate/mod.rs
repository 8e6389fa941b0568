//! Turns sources into a plan.
