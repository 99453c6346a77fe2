//! The syntax of well-known text (WKT), which its versions and ESRI's dialect share.

use std::fmt;

/// Real definitions nest less than half as deep.
const MAX_DEPTH: usize = 24;

/// One `KEYWORD[arguments]`.
#[derive(Clone, Debug)]
pub(super) struct Node<'a> {
    keyword: &'a str,
    /// The arguments that are no nodes, without their quotes.
    values: Vec<&'a str>,
    pub(super) children: Vec<Node<'a>>,
    /// The whole node as written.
    pub(super) text: &'a str,
}

impl<'a> Node<'a> {
    /// A node without a keyword, whose children are those of `text`. ESRI writes a vertical system
    /// beside the horizontal one, so there may be several.
    pub(super) fn parse(text: &'a str) -> Option<Self> {
        let mut open = vec![(0, Self::named(""))];
        let (mut start, mut quoted) = (0, false);
        for (at, mark) in text.match_indices(['"', '[', ']', '(', ')', ',']) {
            quoted ^= mark == "\"";
            if quoted || mark == "\"" {
                continue;
            }
            let word = text[start..at].trim();
            if matches!(mark, "[" | "(") {
                // Past the depth, dropping the tree could overflow the stack.
                (open.len() <= MAX_DEPTH).then_some(())?;
                open.push((at - text[start..at].trim_start().len(), Self::named(word)));
            } else if !word.is_empty() {
                open.last_mut()?.1.values.push(word.trim_matches('"'));
            }
            if matches!(mark, "]" | ")") {
                let (first, node) = open.pop()?;
                open.last_mut()?.1.children.push(Self { text: &text[first..=at], ..node });
            }
            start = at + 1;
        }
        open.pop().map(|(_, root)| root).filter(|root| open.is_empty() && !root.children.is_empty())
    }

    fn named(keyword: &'a str) -> Self {
        Self { keyword, values: Vec::new(), children: Vec::new(), text: "" }
    }

    /// Whether the keyword is one of some, which are parted by spaces.
    pub(super) fn is(&self, keywords: &str) -> bool {
        keywords.split(' ').any(|keyword| keyword.eq_ignore_ascii_case(self.keyword))
    }

    pub(super) fn value(&self, index: usize) -> &'a str {
        self.values.get(index).copied().unwrap_or("")
    }

    pub(super) fn number(&self, index: usize) -> Option<f64> {
        self.value(index).parse().ok().filter(|number: &f64| number.is_finite())
    }

    pub(super) fn each(&self, keywords: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.is(keywords))
    }

    pub(super) fn child(&self, keywords: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.is(keywords))
    }

    /// The first node with one of the keywords, from the outside in.
    pub(super) fn find(&self, keywords: &str) -> Option<&Self> {
        self.child(keywords).or_else(|| self.children.iter().find_map(|child| child.find(keywords)))
    }

    pub(super) fn epsg(&self) -> Option<u16> {
        self.each("AUTHORITY ID").find(|id| id.value(0).eq_ignore_ascii_case("EPSG"))?.value(1).parse().ok()
    }
}

/// Shows the node of version 1 that gives an EPSG code, after a comma; or nothing.
pub(super) struct Authority(pub(super) Option<u16>);

impl fmt::Display for Authority {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|code| write!(f, ",AUTHORITY[\"EPSG\",\"{code}\"]"))
    }
}

/// The letters and digits of a name in lower case, which the dialects agree on more often.
pub(super) fn plain(name: &str) -> String {
    name.chars().filter(char::is_ascii_alphanumeric).map(|letter| letter.to_ascii_lowercase()).collect()
}
