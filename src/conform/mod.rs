//! Drives an HDL model of the LCD itself, and compares it with the reference.
