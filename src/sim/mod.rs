//! Runs a design under a simulator, in lockstep with the model.
