//! The long explanation of each rule.
