//! Which known name another is a slip for, or says in other words.

use std::collections::BTreeSet;

const LONGEST_COMPARED: usize = 64;

/// A word of StarC's names, and others that mean the same.
const SYNONYMS: &[(&str, &str)] = &[
    ("sum", "add plus total count"),
    ("product", "mul mult multiply prod times"),
    ("min", "minimum"),
    ("max", "maximum"),
    ("and", "all"),
    ("or", "any"),
    ("argmin", "minloc"),
    ("argmax", "maxloc"),
    ("reduce", "allreduce global fold"),
    ("scan", "prefix cumulative"),
    ("broadcast", "bcast"),
    ("nbr", "neighbor neighbour"),
    ("recv", "receive"),
    ("clamped", "clamp"),
    ("normalize", "normalise"),
    ("col", "column"),
    ("cols", "columns width"),
    ("rows", "height"),
    ("dimensions", "dims"),
    ("processors", "procs nprocs"),
    ("north", "up"),
    ("south", "down"),
    ("west", "left"),
    ("east", "right"),
];

pub fn is_capitals(name: &str) -> bool {
    !name.contains(char::is_lowercase)
}

/// The words of `name` in any order, each as StarC would put it.
fn meaning(name: &str) -> BTreeSet<String> {
    let usual = |word: &str| {
        let row = SYNONYMS
            .iter()
            .find(|row| row.1.split(' ').any(|it| it == word));
        row.map_or(word, |row| row.0).to_owned()
    };
    name.to_lowercase().split('_').map(usual).collect()
}

/// The predefined name that says the same as `name`, which may leave out `reduce`.
pub fn synonym<'a>(name: &str, known: &[&'a str]) -> Option<&'a str> {
    let with_meaning = |words: BTreeSet<String>| {
        let mut alike = known
            .iter()
            .filter(|it| is_capitals(it) == is_capitals(name));
        alike.find(|it| meaning(it) == words).copied()
    };
    with_meaning(meaning(name)).or_else(|| with_meaning(meaning(&format!("reduce_{name}"))))
}

/// The one of the program's own names that `name` is most likely a slip for.
pub fn nearest<'a>(name: &str, own: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    closest(name, own, 3)
}

/// The same among predefined names. They are many, so one is more often near by chance.
pub fn misspelt<'a>(name: &str, known: &[&'a str]) -> Option<&'a str> {
    closest(name, known.iter().copied(), 5)
}

/// A word of up to `short` letters with one of them changed is another word, as `mix` is to `min`.
fn closest<'a>(
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
    short: usize,
) -> Option<&'a str> {
    let slips = |known: &str| {
        let [ours, theirs] = differing_words([name, known].map(str::to_lowercase));
        let distance = strsim::osa_distance(&ours, &theirs);
        let [a, b] = [&ours, &theirs].map(|it| BTreeSet::from_iter(it.chars()));
        let is_other_word = ours.len() == theirs.len() && ours.len() <= short && a != b;
        let tolerance = match ours.len().min(theirs.len()) {
            0 | 1 => 0,
            letters => 1 + letters / (short + 2),
        };
        (distance <= tolerance && !is_other_word).then_some(distance)
    };
    (known.into_iter())
        .filter(|known| known.len().max(name.len()) <= LONGEST_COMPARED)
        .filter_map(|known| Some((slips(known)?, known)))
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, known)| known)
}

/// Two names without the words that both begin with, which would make any two relatives seem near.
fn differing_words(names: [String; 2]) -> [String; 2] {
    let [a, b] = names.each_ref().map(|name| name.split_inclusive('_'));
    let shared = a.zip(b).take_while(|(a, b)| a == b);
    let length: usize = shared.map(|(word, _)| word.len()).sum();
    names.map(|name| name[length..].to_owned())
}
