//! The few SVG elements that figures are made of. Styles are attributes, which word processors keep
//! on import.

use crate::model::Rom;
use crate::report::file::generator;
use crate::text::printable;

const MONOSPACE: &str = "DejaVu Sans Mono,Menlo,Consolas,monospace";
const SANS_SERIF: &str = "DejaVu Sans,Verdana,sans-serif";
/// DejaVu Sans Mono's advance, in ems. The fallback fonts are no wider.
const ADVANCE: f32 = 0.603;
/// Characters from this one up are the ROMs' katakana and symbols, which common fonts lack.
const FIRST_UNCOMMON: char = '\u{2300}';

#[derive(Clone, Copy)]
pub(super) struct Font {
    size: f32,
    is_monospace: bool,
    is_bold: bool,
}

pub(super) const TITLE: Font = Font {
    size: 16.0,
    is_monospace: false,
    is_bold: true,
};
pub(super) const NAME: Font = Font {
    size: 11.5,
    is_monospace: false,
    is_bold: true,
};
pub(super) const PROSE: Font = Font {
    size: 11.5,
    is_monospace: false,
    is_bold: false,
};
pub(super) const CODE: Font = Font {
    size: 12.0,
    is_monospace: true,
    is_bold: false,
};
pub(super) const SMALL: Font = Font {
    size: 10.5,
    is_monospace: true,
    is_bold: false,
};

impl Font {
    /// The width of `text`: exact for a monospace font, and ample for ordinary text in the others.
    pub(super) fn width(self, text: &str) -> f32 {
        text.chars().count() as f32 * self.size * if self.is_bold { 0.7 } else { ADVANCE }
    }

    /// `text` cut to `room`, with an ellipsis if something is missing.
    pub(super) fn cut(self, text: &str, room: f32) -> String {
        if self.width(text) <= room {
            return text.into();
        }
        let fitting = (room / self.width("…")) as usize;
        let mut cut: String = text.chars().take(fitting.saturating_sub(1)).collect();
        cut.push('…');
        cut
    }

    pub(super) fn wrap(self, text: &str, room: f32) -> Vec<String> {
        let mut lines: Vec<String> = Vec::new();
        for word in text.split([' ', '\n']) {
            match lines.last_mut() {
                Some(line) if self.width(line) + self.width(" ") + self.width(word) <= room => {
                    line.extend([" ", word]);
                }
                _ => lines.push(self.cut(word, room)),
            }
        }
        lines
    }

    fn attributes(self, colour: &str) -> String {
        let family = if self.is_monospace {
            String::new()
        } else {
            format!(r#" font-family="{SANS_SERIF}""#)
        };
        let weight = if self.is_bold {
            r#" font-weight="bold""#
        } else {
            ""
        };
        format!(
            r#"font-size="{}" fill="{colour}"{family}{weight}"#,
            self.size
        )
    }
}

pub(super) struct Canvas {
    elements: Vec<String>,
    rom: Rom,
}

impl Canvas {
    pub(super) fn new(rom: Rom) -> Self {
        Self {
            elements: Vec::new(),
            rom,
        }
    }

    pub(super) fn rectangle(
        &mut self,
        (x, y): (f32, f32),
        (width, height): (f32, f32),
        fill: &str,
    ) {
        self.elements.push(format!(
            r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" fill="{fill}"/>"#
        ));
    }

    pub(super) fn line(&mut self, points: &[(f32, f32)], colour: &str, width: f32) {
        self.elements.push(format!(
            r#"<path d="{}" fill="none" stroke="{colour}" stroke-width="{width}"/>"#,
            path(points)
        ));
    }

    pub(super) fn dashed_line(&mut self, points: &[(f32, f32)], colour: &str) {
        self.elements.push(format!(
            r#"<path d="{}" fill="none" stroke="{colour}" stroke-dasharray="4 3"/>"#,
            path(points)
        ));
    }

    pub(super) fn polygon(&mut self, points: &[(f32, f32)], fill: &str, outline: &str) {
        self.elements.push(format!(
            r#"<path d="{}Z" fill="{fill}" stroke="{outline}"/>"#,
            path(points)
        ));
    }

    pub(super) fn disc(&mut self, (x, y): (f32, f32), radius: f32, fill: &str) {
        self.elements.push(format!(
            r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" fill="{fill}"/>"#
        ));
    }

    /// Text from `x`, with its middle at height `y`. In a monospace font, the LCD's uncommon
    /// characters are drawn from their dots.
    pub(super) fn text(&mut self, (mut x, y): (f32, f32), text: &str, font: Font, colour: &str) {
        let baseline = y + 0.35 * font.size;
        let rom = self.rom;
        let code = |character: char| {
            if font.is_monospace && character >= FIRST_UNCOMMON {
                rom.code(character)
            } else {
                None
            }
        };
        for piece in text.split_inclusive(|character| code(character).is_some()) {
            let run = piece.trim_end_matches(|character| code(character).is_some());
            if !run.is_empty() {
                let (style, content) = (font.attributes(colour), escape(run));
                // Browsers do not inherit this attribute.
                let spaces = if run.starts_with(' ') || run.contains("  ") {
                    r#" xml:space="preserve""#
                } else {
                    ""
                };
                self.elements.push(format!(
                    r#"<text x="{x:.1}" y="{baseline:.1}" {style}{spaces}>{content}</text>"#
                ));
            }
            if let Some(last) = piece.chars().last()
                && let Some(code) = code(last)
            {
                self.dots((x + font.width(run), baseline), code, font, colour);
            }
            x += font.width(piece);
        }
    }

    pub(super) fn centred_text(
        &mut self,
        (x, y): (f32, f32),
        text: &str,
        font: Font,
        colour: &str,
    ) {
        self.text((x - font.width(text) / 2.0, y), text, font, colour);
    }

    /// Text that reads upwards, centred on the point.
    pub(super) fn upright_text(
        &mut self,
        (x, y): (f32, f32),
        text: &str,
        font: Font,
        colour: &str,
    ) {
        self.elements
            .push(format!(r#"<g transform="rotate(-90 {x:.1} {y:.1})">"#));
        self.centred_text((x, y), text, font, colour);
        self.elements.push("</g>".into());
    }

    pub(super) fn finish(self, title: &str, width: f32, height: f32) -> String {
        let (height, title) = (height.ceil(), escape(title));
        let size = format!(r#"width="{width}" height="{height}""#);
        let mut lines = vec![
            r#"<?xml version="1.0" encoding="UTF-8"?>"#.into(),
            format!("<!-- {} -->", generator()),
            format!(
                r#"<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {width} {height}" font-family="{MONOSPACE}">"#
            ),
            format!("<title>{title}</title>"),
            format!(r#"<rect {size} fill="white"/>"#),
        ];
        lines.extend(self.elements);
        lines.push("</svg>\n".into());
        lines.join("\n")
    }

    fn dots(&mut self, (left, baseline): (f32, f32), code: u8, font: Font, colour: &str) {
        let (across, down) = (font.width(" ") / 5.8, font.size * 0.11);
        let mut outline = String::new();
        for (row, dots) in self.rom.dots(code).into_iter().enumerate() {
            for column in (0..5u8).filter(|column| dots & (0x10 >> column) != 0) {
                let (x, y) = (
                    left + (f32::from(column) + 0.4) * across,
                    baseline + (row as f32 - 7.0) * down,
                );
                outline += &format!("M{x:.2} {y:.2}h{across:.2}v{down:.2}h-{across:.2}z");
            }
        }
        self.elements
            .push(format!(r#"<path d="{outline}" fill="{colour}"/>"#));
    }
}

fn escape(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}

fn path(points: &[(f32, f32)]) -> String {
    let points: Vec<String> = points
        .iter()
        .map(|(x, y)| format!("{x:.1} {y:.1}"))
        .collect();
    format!("M{}", points.join(" "))
}
