//! A net or a part of one, as flags and front ends name it.

use std::fmt;
use std::str::FromStr;

use super::{Bit, Net, Range};
use crate::error::Error;

/// `name`, `name[6]` or `name[11:8]`. VHDL's `name(6)` and `name(11 downto 8)` parse too.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Selection {
    pub name: String,
    pub part: Option<Range>,
}

impl Selection {
    pub fn whole(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            part: None,
        }
    }

    /// The selected bits of `net`, from the selection's right end.
    pub fn bits_of(&self, net: &Net) -> Result<Vec<Bit>, Error> {
        let Some(part) = self.part else {
            return Ok(net.bits().collect());
        };
        let range = net.range.unwrap_or(Range::single(0));
        if range.offset_of(part.left).is_none() || range.offset_of(part.right).is_none() {
            let declared = match net.range {
                Some(range) => format!("declared as {range}"),
                None => "a single bit".into(),
            };
            return Err(Error::new(
                format!("{self} is out of range"),
                format!("{} is {declared}", net.name),
            ));
        }
        let offsets = (0..part.width()).filter_map(|step| range.offset_of(part.index_at(step)));
        Ok(offsets.map(|offset| net.bit(offset)).collect())
    }

    /// The selected bits of the one net among `nets` that the name fits, from the right.
    ///
    /// Letter case and outer scopes may be left out. `kind` says what the nets are, as in "an input
    /// of `top`".
    pub fn resolve<'a>(&self, nets: &[&'a Net], kind: &str) -> Result<(&'a Net, Vec<Bit>), Error> {
        if let Some(nets) = self.one_net_per_bit(nets) {
            return Ok((nets[0], nets.iter().map(|net| net.bit(0)).collect()));
        }
        match best_matches(&self.name, nets)[..] {
            [net] => Ok((net, self.bits_of(net)?)),
            [] => {
                let names: Vec<&str> = nets.iter().map(|net| net.name.as_str()).collect();
                Err(Error::unknown_name(&self.name, kind, &names))
            }
            ref several => Err(Error::new(
                format!(
                    "`{}` fits {}",
                    self.name,
                    crate::error::list(several.iter().map(|net| &net.name))
                ),
                "give the whole name",
            )),
        }
    }

    /// A waveform file may hold a vector as one signal a bit, each with the index in its name.
    fn one_net_per_bit<'a>(&self, nets: &[&'a Net]) -> Option<Vec<&'a Net>> {
        let part = self.part?;
        if part.width() > 8 || !best_matches(&self.name, nets).is_empty() {
            return None;
        }
        let mut found = Vec::new();
        for offset in 0..part.width() {
            let name = format!("{}[{}]", self.name, part.index_at(offset));
            found.push(*best_matches(&name, nets).first()?);
        }
        Some(found)
    }
}

/// The nets that `name` matches best: in the outermost scope that has one, and there in its own
/// letter case if possible.
fn best_matches<'a>(name: &str, nets: &[&'a Net]) -> Vec<&'a Net> {
    let tail = format!(".{}", name.to_lowercase());
    let mut matches = nets.to_vec();
    matches.retain(|net| format!(".{}", net.name.to_lowercase()).ends_with(&tail));
    let distance = |net: &&Net| (net.name.matches('.').count(), !net.name.ends_with(name));
    let best = matches.iter().map(distance).min();
    matches.retain(|net| Some(distance(net)) == best);
    matches
}

/// The name and the text between the brackets of `name[inside]`, or of `name(inside)`.
fn split_index(text: &str, open: char, close: char) -> Option<(&str, &str)> {
    text.strip_suffix(close)?.rsplit_once(open)
}

impl FromStr for Selection {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let refuse =
            || format!("{text:?} is not a name, a bit such as JB[6] or a slice such as sf_d[11:8]");
        let bracketed = split_index(text, '[', ']');
        let Some((name, inside)) = bracketed.or(split_index(text, '(', ')')) else {
            let unclosed = text.matches('[').count() != text.matches(']').count();
            return if text.is_empty() || unclosed {
                Err(refuse())
            } else {
                Ok(Self::whole(text))
            };
        };
        let bounds = inside
            .to_lowercase()
            .replace("downto", ":")
            .replace("to", ":")
            .replace("..", ":");
        let (left, right) = bounds.split_once(':').unwrap_or((&bounds, &bounds));
        match (left.trim().parse::<i32>(), right.trim().parse::<i32>()) {
            (Ok(left), Ok(right)) if !name.trim().is_empty() => Ok(Self {
                name: name.trim().into(),
                part: Some(Range {
                    left: left.into(),
                    right: right.into(),
                }),
            }),
            // A logic analyser's channel may be called "E (yellow)".
            _ if bracketed.is_none() && !name.trim().is_empty() => Ok(Self::whole(text)),
            _ => Err(refuse()),
        }
    }
}

impl fmt::Display for Selection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        match self.part {
            Some(part) => part.fmt(f),
            None => Ok(()),
        }
    }
}
