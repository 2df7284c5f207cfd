//! Lays text out within a width (after Wadler, "A prettier printer"). The libraries for this cannot keep a comment
//! at the end of its line.

const WIDTH: usize = 120;
const INDENT: usize = 4;

pub enum Doc {
    Text(String),
    /// This text if its group fits on the line, else a new line.
    Break(&'static str),
    /// Always a new line.
    Line,
    EmptyLine,
    /// Whether it followed code on its line, and its text.
    Comment(bool, String),
    Indent(Vec<Doc>),
    /// With whether something inside forces it to break.
    Group(bool, Vec<Doc>),
    Sequence(Vec<Doc>),
}

pub const SPACE: Doc = Doc::Break(" ");
pub const NOTHING: Doc = Doc::Break("");

macro_rules! docs {
    ($($part:expr),* $(,)?) => { Vec::<Doc>::from([$(Doc::from($part)),*]) };
}
pub(super) use docs;

impl From<&str> for Doc {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<Vec<Doc>> for Doc {
    fn from(parts: Vec<Doc>) -> Self {
        Self::Sequence(parts)
    }
}

impl From<Option<Vec<Doc>>> for Doc {
    fn from(parts: Option<Vec<Doc>>) -> Self {
        Self::Sequence(parts.unwrap_or_default())
    }
}

pub fn group(parts: Vec<Doc>) -> Doc {
    Doc::Group(parts.iter().any(Doc::must_break), parts)
}

pub fn joined(items: impl IntoIterator<Item = Doc>, separator: impl Fn() -> Vec<Doc>) -> Doc {
    Doc::Sequence(items.into_iter().flat_map(|item| [separator().into(), item]).skip(1).collect())
}

impl Doc {
    fn must_break(&self) -> bool {
        match self {
            Self::Text(_) | Self::Break(_) => false,
            Self::Line | Self::EmptyLine | Self::Comment(..) => true,
            Self::Group(must_break, _) => *must_break,
            Self::Indent(parts) | Self::Sequence(parts) => parts.iter().any(Self::must_break),
        }
    }

    pub fn lay_out(&self) -> String {
        let mut page = Page::default();
        let mut pending = vec![(self, 0, false)];
        while let Some((doc, indent, is_flat)) = pending.pop() {
            match doc {
                Self::Text(text) => page.write(text, indent),
                Self::Break(text) if is_flat => page.write(text, indent),
                Self::Break(_) | Self::Line => page.start_line(indent, 1),
                Self::EmptyLine => page.start_line(indent, 2),
                Self::Comment(follows_code, text) => page.comment(*follows_code, text, indent),
                Self::Indent(parts) => pending.extend(parts.iter().rev().map(|part| (part, indent + INDENT, is_flat))),
                Self::Sequence(parts) => pending.extend(parts.iter().rev().map(|part| (part, indent, is_flat))),
                Self::Group(must_break, parts) => {
                    let is_flat = is_flat || (!must_break && fits(doc, &pending, WIDTH.saturating_sub(page.column)));
                    pending.extend(parts.iter().rev().map(|part| (part, indent, is_flat)));
                }
            }
        }
        if page.text.is_empty() { page.text } else { page.text + "\n" }
    }
}

/// Whether a group fits on the line, with all that follows it up to the next chance to break.
fn fits(group: &Doc, after: &[(&Doc, usize, bool)], mut room: usize) -> bool {
    let (mut pending, mut after) = (vec![(std::slice::from_ref(group), true)], after.iter().rev());
    while let Some((parts, is_flat)) =
        pending.pop().or_else(|| after.next().map(|&(doc, ..)| (std::slice::from_ref(doc), false)))
    {
        let Some((first, rest)) = parts.split_first() else { continue };
        pending.push((rest, is_flat));
        let text = match first {
            Doc::Text(text) => text,
            Doc::Break(text) if is_flat => *text,
            Doc::Break(_) | Doc::Line | Doc::EmptyLine | Doc::Comment(..) => return true,
            Doc::Indent(inner) | Doc::Group(_, inner) | Doc::Sequence(inner) => {
                pending.push((inner, is_flat));
                continue;
            }
        };
        let Some(left) = room.checked_sub(text.chars().take(WIDTH + 1).take_while(|&c| c != '\n').count()) else {
            return false;
        };
        room = left;
    }
    true
}

#[derive(Default)]
struct Page {
    text: String,
    column: usize,
    /// Line ends are written only before the next text, so that a comment can still join the line above.
    line_ends: usize,
    ends_in_comment: bool,
}

impl Page {
    fn start_line(&mut self, indent: usize, line_ends: usize) {
        self.line_ends = self.line_ends.max(line_ends);
        self.column = indent;
    }

    fn write(&mut self, mut text: &str, indent: usize) {
        if self.ends_in_comment && self.line_ends == 0 {
            self.start_line(indent, 1);
        }
        if self.line_ends > 0 {
            text = text.trim_start_matches(' ');
            if text.is_empty() {
                return;
            }
            let line_ends = if self.text.is_empty() { 0 } else { self.line_ends };
            self.text.truncate(self.text.trim_end_matches(' ').len());
            self.text += &("\n".repeat(line_ends) + &" ".repeat(self.column));
        }
        self.text += text;
        self.column =
            text.rsplit_once('\n').map_or(self.column + text.chars().count(), |(_, last)| last.chars().count());
        (self.line_ends, self.ends_in_comment) = (0, false);
    }

    fn comment(&mut self, follows_code: bool, text: &str, indent: usize) {
        if follows_code && !self.ends_in_comment && !self.text.is_empty() {
            self.text.truncate(self.text.trim_end_matches(' ').len());
            self.text += &format!("  {text}");
        } else {
            self.start_line(indent, 1);
            self.write(text, indent);
        }
        self.ends_in_comment = true;
        if self.line_ends == 0 {
            self.start_line(indent, 1);
        }
    }
}
