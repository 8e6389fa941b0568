//! The error of every parser in the model, and the guess at a misspelt name that goes into it.

/// No name is near this long, and the comparison takes time in proportion to the length.
const MAX_COMPARED_CHARS: usize = 64;
/// How alike two names must be, from 0 to 1, for one to be suggested for the other.
const MIN_SIMILARITY: f64 = 0.55;

/// Text that is not a valid time, frequency, size, ROM name or profile. The message says what would
/// be valid.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ParseError(pub(crate) String);

/// The known name that `given` is most likely a misspelling of.
pub(crate) fn closest<'a>(
    given: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let given: String = given.chars().take(MAX_COMPARED_CHARS).collect();
    let given = given.to_lowercase();
    known
        .into_iter()
        .map(|name| (strsim::normalized_damerau_levenshtein(&given, name), name))
        .filter(|(similarity, _)| *similarity >= MIN_SIMILARITY)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, name)| name)
}
