//! A web page in one file, which reads the same without its one script. All text that goes in is escaped here.

pub mod readout;

use anyhow::Result;
use rayon::prelude::*;
use tlc_core::stream::Verdict;

use self::readout::{Planes, Readout};
use crate::draw::canvas::Canvas;
use crate::draw::font::{self, Glyphs};
use crate::draw::text::{Text, escape};

/// Pictures are reduced to this many dots per inch, which keeps a report of a large film small.
const DPI: f64 = 200.0;

const STYLE: &str = include_str!("report.css");
const SCRIPT: &str = include_str!("readout.js");
/// Tells the browser that the page may load nothing from outside itself.
const POLICY: &str = "default-src 'none'; img-src data:; font-src data:; style-src 'unsafe-inline'; \
                      script-src 'unsafe-inline'";

/// A tool's message, escaped, in which no flag is broken after its hyphens.
fn message(text: &str) -> String {
    let word =
        |word: &str| if word.starts_with("--") { format!("<code>{}</code>", escape(word)) } else { escape(word) };
    text.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

#[derive(Default)]
pub struct Html {
    body: String,
    /// Each figure, and its place in `body`. They are drawn at the end, on all cores.
    figures: Vec<(usize, Canvas)>,
    glyphs: Glyphs,
    pub planes: Planes,
}

impl Html {
    pub fn heading(&mut self, text: &str) {
        self.body += &format!("<h2>{}</h2>\n", escape(text));
    }

    pub fn paragraph(&mut self, text: &str) {
        self.body += &format!("<p>{}</p>\n", escape(text));
    }

    pub fn warning(&mut self, text: &str) {
        self.body += &format!("<p class=\"warning\">{}</p>\n", message(text));
    }

    /// A command, which wraps between its words rather than after a flag's hyphens.
    pub fn command(&mut self, words: impl Iterator<Item = String>) {
        let words: Vec<String> = words.map(|word| format!("<code>{}</code>", escape(&word))).collect();
        self.body += &format!("<pre>{}</pre>\n", words.join(" "));
    }

    pub fn figure(&mut self, canvas: Canvas, caption: &str) {
        self.figure_with("", canvas, caption);
    }

    /// A figure of one map, which shows `readout` for the pixel under the pointer.
    pub fn map(&mut self, canvas: Canvas, caption: &str, readout: &Readout) -> Result<()> {
        self.figure_with(&format!(" data-readout=\"{}\"", escape(&serde_json::to_string(readout)?)), canvas, caption);
        Ok(())
    }

    fn figure_with(&mut self, attributes: &str, canvas: Canvas, caption: &str) {
        self.glyphs.extend(&canvas.glyphs);
        let caption =
            if caption.is_empty() { String::new() } else { format!("<figcaption>{}</figcaption>", escape(caption)) };
        self.body += &format!("<figure{attributes}>");
        self.figures.push((self.body.len(), canvas));
        self.body += &format!("{caption}</figure>\n");
    }

    /// A table of checks: the name of each, what it found, and why. Words and signs carry the finding without colour.
    pub fn verdict<'a>(&mut self, checks: impl Iterator<Item = (&'a str, Verdict, &'a str)>) {
        self.body += "<table class=\"verdict\">\n";
        for (name, finding, detail) in checks {
            let (class, words) = match finding {
                Verdict::Passed => ("passed", "passed"),
                Verdict::Corrected => ("passed", "corrected"),
                Verdict::Warned => ("warned", "warned of"),
                Verdict::NotCheckable => ("unchecked", "not checkable"),
            };
            let (name, detail) = (escape(name), message(detail));
            self.body += &format!("<tr class=\"{class}\"><th>{name}</th><td>{words}</td><td>{detail}</td></tr>\n");
        }
        self.body += "</table>\n";
    }

    pub fn table(&mut self, headings: &[Text], rows: &[Vec<String>]) {
        self.body += "<div class=\"table\"><table>\n<tr>";
        self.body.extend(headings.iter().map(|heading| format!("<th>{}</th>", escape(&heading.plain()))));
        for row in rows {
            self.body += "</tr>\n<tr>";
            self.body.extend(row.iter().map(|cell| format!("<td>{}</td>", escape(cell))));
        }
        self.body += "</tr>\n</table></div>\n";
    }

    pub fn finish(mut self, title: &str) -> Result<String> {
        let drawn = self.figures.into_par_iter().map(|(place, canvas)| Ok((place, canvas.inline_svg(DPI)?)));
        for (place, svg) in drawn.collect::<Result<Vec<_>>>()?.into_iter().rev() {
            self.body.insert_str(place, &svg);
        }
        let (title, fonts) = (escape(title), font::css(&self.glyphs)?);
        let planes = self.planes.elements();
        let script = if planes.is_empty() { planes } else { format!("{planes}<script>\n{SCRIPT}</script>\n") };
        Ok(format!(
            "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
             <meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\n<title>{title}</title>\n\
             <style>\n{STYLE}{fonts}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{}{script}</body>\n</html>\n",
            self.body
        ))
    }
}
