//! A net or a part of one, as flags and front ends name it.

use std::fmt;
use std::str::FromStr;

use super::{Bit, Net};
use crate::error::Error;

/// The bounds of a vector as they are declared: `[7:0]`, `[0:3]`, `(11 downto 8)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Range {
    pub left: i64,
    pub right: i64,
}

impl Range {
    /// `[width - 1 : 0]`.
    pub fn of_width(width: usize) -> Self {
        Self {
            left: i64::try_from(width)
                .unwrap_or(i64::MAX)
                .saturating_sub(1)
                .max(0),
            right: 0,
        }
    }

    pub fn single(index: i64) -> Self {
        Self {
            left: index,
            right: index,
        }
    }

    pub fn width(self) -> usize {
        usize::try_from(self.left.abs_diff(self.right))
            .unwrap_or(usize::MAX)
            .saturating_add(1)
    }

    /// The index of the bit that is `offset` from the right end.
    pub fn index_at(self, offset: usize) -> i64 {
        let offset = i64::try_from(offset).unwrap_or(i64::MAX);
        if self.left >= self.right {
            self.right.saturating_add(offset)
        } else {
            self.right.saturating_sub(offset)
        }
    }

    /// How far `index` is from the right end, if it is in range.
    pub fn offset_of(self, index: i64) -> Option<usize> {
        let inside = (self.left.min(self.right)..=self.left.max(self.right)).contains(&index);
        usize::try_from(index.abs_diff(self.right))
            .ok()
            .filter(|_| inside)
    }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.left == self.right {
            write!(f, "[{}]", self.left)
        } else {
            write!(f, "[{}:{}]", self.left, self.right)
        }
    }
}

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
        if range
            .offset_of(part.left)
            .and(range.offset_of(part.right))
            .is_none()
        {
            let declared = net.range.map_or("a single bit".into(), |range| {
                format!("declared as {range}")
            });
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
    /// Letter case and outer scopes may be left out. `kind` says what the nets are, as in "an input of `top`".
    pub fn resolve<'a>(&self, nets: &[&'a Net], kind: &str) -> Result<(&'a Net, Vec<Bit>), Error> {
        // A waveform file may hold a vector as one signal a bit, each with the index in its name.
        if let Some(part) = self
            .part
            .filter(|part| part.width() <= 8 && fitting(&self.name, nets).is_empty())
        {
            let single = |step| {
                fitting(&format!("{}[{}]", self.name, part.index_at(step)), nets)
                    .first()
                    .copied()
            };
            if let Some(singles) = (0..part.width()).map(single).collect::<Option<Vec<_>>>() {
                return Ok((singles[0], singles.iter().map(|net| net.bit(0)).collect()));
            }
        }
        match fitting(&self.name, nets)[..] {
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
}

/// The nets that `name` fits best: exactly, then in any letter case, then in the outermost scope that has one.
fn fitting<'a>(name: &str, nets: &[&'a Net]) -> Vec<&'a Net> {
    let tail = format!(".{}", name.to_lowercase());
    let distance = |net: &Net| {
        let inexact = !net.name.ends_with(name);
        let fits = format!(".{}", net.name.to_lowercase()).ends_with(&tail);
        fits.then(|| (net.name.matches('.').count(), inexact))
    };
    let best = nets.iter().filter_map(|net| distance(net)).min();
    nets.iter()
        .copied()
        .filter(|net| best.is_some() && distance(net) == best)
        .collect()
}

impl FromStr for Selection {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let refuse =
            || format!("{text:?} is not a name, a bit such as JB[6] or a slice such as sf_d[11:8]");
        let bracketed = text
            .strip_suffix(']')
            .and_then(|rest| rest.rsplit_once('['));
        let Some((name, inside)) = bracketed.or_else(|| text.strip_suffix(')')?.rsplit_once('('))
        else {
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
        self.part.map_or(Ok(()), |part| part.fmt(f))
    }
}
