//! Turns pixels and SVG figures into PNG files that are the same on every machine.

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{Font, FontData, FontFamily, FontKey, FontResolver, Options, Resolvers, Tree};

use super::file::generator;

/// This scale is enough for print at the width of a page.
const PIXELS_PER_UNIT: f32 = 2.0;
/// The signature and the IHDR chunk, which come first in every PNG.
const HEADER_BYTES: usize = 8 + 25;
const REGULAR_WEIGHT: u16 = 400;

#[derive(Clone, Copy)]
enum Face {
    Sans,
    SansBold,
    Monospace,
}

struct EmbeddedFonts;

impl FontResolver for EmbeddedFonts {
    fn select_font(&self, font: &Font) -> Option<FontKey> {
        let face = if font.families().contains(&FontFamily::Monospace) {
            Face::Monospace
        } else if font.weight() > REGULAR_WEIGHT {
            Face::SansBold
        } else {
            Face::Sans
        };
        Some(FontKey(face as u64))
    }

    fn select_fallback(&self, _: char, _: &Font, _: &[FontKey]) -> Option<FontKey> {
        Some(FontKey(Face::Sans as u64))
    }

    fn load(&self, key: FontKey) -> Option<FontData> {
        let in_order_of_faces = [
            dejavu::sans::regular(),
            dejavu::sans::bold(),
            dejavu::sans_mono::regular(),
        ];
        Some(FontData::new(*in_order_of_faces.get(key.0 as usize)?, 0))
    }
}

/// One of our own figures as PNG, set in the embedded fonts.
pub(super) fn from_svg(svg: &str) -> Vec<u8> {
    let resolvers = Resolvers {
        font: &EmbeddedFonts,
        ..Resolvers::default()
    };
    let tree = Tree::from_str(svg, &Options::default(), &resolvers)
        .expect("our figures are well-formed, whatever their text");
    let size = tree
        .size()
        .to_int_size()
        .scale_by(PIXELS_PER_UNIT)
        .expect("a figure has an area");
    let mut pixels = Pixmap::new(size.width(), size.height()).expect("a figure has an area");
    resvg::render(
        &tree,
        Transform::from_scale(PIXELS_PER_UNIT, PIXELS_PER_UNIT),
        &mut pixels.as_mut(),
    );
    encode(&pixels)
}

/// `pixels` as PNG, with a text chunk that names lcdsim as its writer.
pub(super) fn encode(pixels: &Pixmap) -> Vec<u8> {
    let mut png = pixels.encode_png().expect("a pixmap is never empty");
    let text = format!("Software\0{}", generator());
    let body = [b"tEXt", text.as_bytes()].concat();
    let mut checksum = flate2::Crc::new();
    checksum.update(&body);
    let chunk = [
        &(text.len() as u32).to_be_bytes()[..],
        &body,
        &checksum.sum().to_be_bytes(),
    ]
    .concat();
    png.splice(HEADER_BYTES..HEADER_BYTES, chunk);
    png
}
