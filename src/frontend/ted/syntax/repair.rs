//! Makes half-typed text parse, so that an editor can ask what may stand in it.

use super::*;
use crate::frontend::faults::find_first;

/// No more parts than this are filled in.
const MOST_REPAIRS: usize = 64;

/// What to write where a part is missing.
fn filler(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::missing_angle => ">",
        Rule::missing_as => " as ",
        Rule::missing_brace => "}",
        Rule::missing_bracket => "]",
        Rule::missing_case => " case _ then NULL ",
        Rule::missing_colon => ": ",
        Rule::missing_do => " do ",
        Rule::missing_endextend => "\nendextend",
        Rule::missing_endfor => " endfor ",
        Rule::missing_endif => " endif ",
        Rule::missing_endinterface => "\nendinterface",
        Rule::missing_endtype => "\nendtype",
        Rule::missing_endwhile => " endwhile ",
        Rule::missing_implements => " implements Show ",
        Rule::missing_else => " else NULL ",
        Rule::missing_endclass => "\nendclass",
        Rule::missing_endenum => "\nendenum",
        Rule::missing_endfun => " endfun ",
        Rule::missing_endmatch => " endmatch ",
        Rule::missing_endmod => "\nendmod",
        Rule::missing_equals => " = ",
        Rule::missing_expression => " NULL ",
        Rule::missing_in | Rule::missing_for_in => " in ",
        Rule::missing_name | Rule::missing_pattern => " _ ",
        Rule::missing_parameters => "()",
        Rule::missing_paren => ")",
        Rule::missing_quote => "\"",
        Rule::missing_then => " then ",
        Rule::missing_type => " void ",
        Rule::missing_with => " with ",
        _ => return None,
    })
}

/// A text in which the item around `cursor` parses. If it does not as it is, the function around the cursor ends there.
pub fn repair(text: &str, cursor: usize) -> String {
    let Some(start) = faulty_item_around(&disambiguate(text, &mut Vec::new()), cursor) else { return text.into() };
    let (mut head, rest) = (text[start..cursor].to_owned(), &text[next_definition(text, start, cursor)..]);
    let mut has_rest = false;
    for _ in 0..MOST_REPAIRS {
        let Some((rule, at)) = first_gap(&item_at(&disambiguate(&head, &mut Vec::new()), 0)) else { break };
        // The other members of the class follow in the rest.
        if filler(rule).is_some_and(|closing| closing.starts_with('\n')) && !has_rest {
            (head, has_rest) = (format!("{head}\n{rest}"), true);
        } else {
            head.insert_str(at, filler(rule).unwrap_or_default());
        }
    }
    if has_rest { format!("{}{head}", &text[..start]) } else { format!("{}{head};\n{rest}", &text[..start]) }
}

fn first_gap(item: &Pair) -> Option<(Rule, usize)> {
    find_first(item, |rule| filler(rule).map(|_| rule), |_, _| {}).map(|found| (found.fault, found.at))
}

fn faulty_item_around(text: &str, cursor: usize) -> Option<usize> {
    let mut offset = shebang_length(text);
    loop {
        let start = Some(skip_gap(text, offset)).filter(|&start| start < cursor)?;
        let item = item_at(text, start);
        let end = skip_gap(text, start + item.as_span().end());
        let fault = first_gap(&item).map(|(_, at)| start + at).or(lacks_separator(text, &item, end).then_some(end));
        offset = fault.map_or(end + usize::from(text[end..].starts_with(';')), |at| faults::resume(text, start, at));
        if offset >= cursor {
            return fault.map(|_| start);
        }
    }
}

/// The first line after the cursor that is outside the function around it, going by indentation.
fn next_definition(text: &str, item: usize, cursor: usize) -> usize {
    let indentation = |line: &str| line.len() - line.trim_start().len();
    let is_heading = |line: &&str| Grammar::parse(Rule::function_start, line.trim_start()).is_ok();
    let depth = text[item..cursor].lines().rfind(is_heading).map_or(0, indentation);
    let mut line_starts = text[cursor..].match_indices('\n').map(|(at, _)| cursor + at + 1);
    let is_outside = |&start: &usize| {
        let line = text[start..].lines().next().unwrap_or_default();
        let is_member = depth > 0 && (indentation(line) < depth || line.trim_start().starts_with("let "));
        !line.trim().is_empty() && indentation(line) <= depth && (is_member || starts_definition(line.trim_start()))
    };
    line_starts.find(is_outside).unwrap_or(text.len())
}
