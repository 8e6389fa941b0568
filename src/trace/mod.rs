//! Reads pin changes from recorded waveforms.
