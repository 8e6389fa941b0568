//! The sizes and colours that the parts of a figure share.

pub(super) const WIDTH: f32 = 940.0;
pub(super) const MARGIN: f32 = 16.0;
/// Where a strip's time begins, right of the lanes' names and of the stub.
pub(super) const LEFT: f32 = 90.0;
/// The width of the stub, which shows the levels before a strip's time begins.
pub(super) const STUB: f32 = 8.0;

pub(super) const INK: &str = "#1b2430";
pub(super) const FAINT: &str = "#5b6675";
pub(super) const RULE: &str = "#c3cad4";
pub(super) const FOLD: &str = "#f1f3f6";
pub(super) const WAVE: &str = "#14508c";
pub(super) const WAVE_FILL: &str = "#dce9f7";
pub(super) const RED: &str = "#c01c28";
pub(super) const RED_FILL: &str = "#fbe0e0";
