//! The devices on a design's nets, one in each folder.
//!
//! `device.rs` has the trait that they implement, and `set.rs` joins several into the one list of
//! nets that the link watches. To add a device, add a folder and add it to the set in `board/setup.rs`.

mod device;
mod parallel_lcd;
mod set;
mod timed_inputs;

#[cfg(test)]
pub(super) use self::device::Device;
pub(crate) use self::device::LcdPort;
pub(super) use self::parallel_lcd::ParallelLcd;
pub(crate) use self::parallel_lcd::Reads;
pub(super) use self::set::DeviceSet;
pub(super) use self::timed_inputs::TimedInputs;
