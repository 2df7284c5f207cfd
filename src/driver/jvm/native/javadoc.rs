//! Turns the Markdown of a `///` comment into Javadoc. None of it can end the comment, or become a tag or an escape.

/// `fallback` stands in for a comment that is empty. The tags are Javadoc already.
pub fn comment(markdown: &str, fallback: &str, tags: &[String]) -> String {
    let mut blocks: Vec<String> = Vec::new();
    let text = if markdown.trim().is_empty() { fallback } else { markdown };
    for (position, piece) in format!("\n{text}").split("\n```").enumerate() {
        if position % 2 == 1 {
            blocks.push(preformatted(piece.split_once('\n').map_or("", |(_, code)| code)));
            continue;
        }
        for paragraph in piece.split("\n\n").map(|it| it.trim_matches('\n')).filter(|it| !it.trim().is_empty()) {
            let is_laid_out = paragraph.lines().any(|line| line.starts_with("- ") || line.starts_with('|'));
            let opening = if blocks.is_empty() { "" } else { "<p>" };
            blocks.push(if is_laid_out { preformatted(paragraph) } else { format!("{opening}{}", inline(paragraph)) });
        }
    }
    blocks.extend((!tags.is_empty()).then(|| tags.join("\n")));
    match blocks.join("\n\n") {
        line if !line.contains('\n') => format!("/** {line} */\n"),
        text => format!(
            "/**\n{} */\n",
            text.lines().map(|it| format!(" * {it}").trim_end().to_owned() + "\n").collect::<String>()
        ),
    }
}

fn preformatted(text: &str) -> String {
    if text.trim().is_empty() { String::new() } else { format!("<pre>\n{}\n</pre>", escaped(text)) }
}

/// Text with code spans. A backtick without a partner stays as it is.
pub fn inline(markdown: &str) -> String {
    let pieces: Vec<&str> = markdown.split('`').collect();
    let piece = |(position, text): (usize, &&str)| match position % 2 {
        1 if position + 1 == pieces.len() => format!("`{}", escaped(text)),
        1 if !text.trim().is_empty() => format!("<code>{}</code>", escaped(text)),
        _ => escaped(text),
    };
    pieces.iter().enumerate().map(piece).collect()
}

fn escaped(text: &str) -> String {
    let letter = |c: char| match c {
        '&' => "&amp;".into(),
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        '@' | '\\' => format!("&#{};", u32::from(c)),
        _ if c.is_control() && c != '\n' => " ".into(),
        _ => c.to_string(),
    };
    text.chars().map(letter).collect::<String>().replace("*/", "*&#47;")
}
