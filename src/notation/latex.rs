//! A tree as LaTeX mathematics, in the notation of the papers. It needs no package.
//!
//! Whatever a user has named is set as text, so no label or name can act as a command.

use super::pieces::{Piece, Sink, write};
use crate::scheme::Tree;
use crate::signature::terms::VarName;

const GREEK: [&str; 20] = [
    "alpha",
    "beta",
    "gamma",
    "delta",
    "varepsilon",
    "zeta",
    "eta",
    "theta",
    "iota",
    "kappa",
    "mu",
    "nu",
    "xi",
    "pi",
    "rho",
    "sigma",
    "tau",
    "varphi",
    "chi",
    "psi",
];

/// A line of the output is broken at the first space after this many bytes.
const LINE: usize = 100;

#[derive(Default)]
struct Latex {
    out: String,
    line_start: usize,
    /// Whether the last piece was a sign that TeX spaces by itself.
    after_operator: bool,
    /// A space that is set only if no such sign follows.
    space: Option<&'static str>,
}

impl Latex {
    fn text(&mut self, font: &str, text: &str) {
        self.out.extend(["\\", font, "{"]);
        for character in text.chars() {
            match character {
                '_' if font != "texttt" => self.out += "\\_",
                '\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '%' | '~' | '`' => {
                    self.out += &format!("\\symbol{{{}}}", u32::from(character));
                }
                ' ' => self.out += "\\ ",
                _ => self.out.push(character),
            }
        }
        self.out.push('}');
    }

    fn variable(&mut self, name: &VarName) {
        let (accent, number) = match *name {
            VarName::Written(ref name) => return self.text("textit", name),
            VarName::Numbered(number) => ("", number as usize),
            VarName::Enclosing(number) => ("\\hat", number as usize),
        };
        self.out.extend([accent, "\\", GREEK[number % GREEK.len()]]);
        if number >= GREEK.len() {
            self.out += &format!("_{{{}}}", number / GREEK.len());
        }
    }

    /// Writes the space that is due before a piece.
    fn separate(&mut self, operator: bool) {
        if let Some(space) = self.space.take() {
            self.out += if operator || self.after_operator { "" } else { space };
            let full = self.out.len() - self.line_start > LINE;
            self.out.push(if full { '\n' } else { ' ' });
            self.line_start = if full { self.out.len() } else { self.line_start };
        }
        self.after_operator = operator;
    }
}

/// The command for a sign or a word, and whether it is a binary operator or a relation.
fn command(piece: Piece<'_>) -> Option<(&str, bool)> {
    Some(match piece {
        Piece::Sign("->") => ("\\rightarrow", true),
        Piece::Sign("*") => ("\\times", true),
        Piece::Sign("<=") => ("\\leq", true),
        Piece::Sign("|") => ("\\sqcup", true),
        Piece::Sign("&") => ("\\sqcap", true),
        Piece::Sign("?") => ("\\mathrel{?}", true),
        Piece::Sign(sign @ (":" | "::")) => (sign, true),
        Piece::Sign(">=") => ("\\geq", true),
        Piece::Sign("_") => ("\\_", false),
        Piece::Sign("…") => ("\\ldots{}", false),
        Piece::Sign("{") => ("\\{", false),
        Piece::Sign("}") => ("\\}", false),
        Piece::Sign("-") => ("{-}", false),
        Piece::Sign("+") => ("{+}", false),
        Piece::Sign(sign) => (sign, false),
        Piece::Keyword("all") => ("\\partial", true),
        Piece::Keyword("where") => ("\\mathrel{\\;\\textbf{where}\\;}", true),
        Piece::Keyword("and") => ("\\mathrel{\\;\\wedge\\;}", true),
        Piece::Name("top") => ("\\top", false),
        Piece::Name("bot") => ("\\bot", false),
        _ => return None,
    })
}

impl<'t> Sink<'t> for Latex {
    fn put(&mut self, piece: Piece<'t>) {
        match piece {
            Piece::Break | Piece::Group | Piece::Indent | Piece::Close => return,
            Piece::Space => return self.space = Some("\\;"),
            Piece::Line => return self.space = Some("\\allowbreak\\,"),
            _ => {}
        }
        let command = command(piece);
        if let Piece::Keyword("all") = piece {
            self.separate(false);
            self.after_operator = true;
        } else {
            self.separate(command.is_some_and(|(_, operator)| operator));
        }
        match (command, piece) {
            (Some((command, _)), _) => self.out += command,
            (_, Piece::Keyword(word)) => self.text("textbf", word),
            (_, Piece::Name(name)) => self.text("textsf", name),
            (_, Piece::Literal(text)) => self.text("texttt", text),
            (_, Piece::Label(label)) => {
                let quoted_if_needed = label.to_string();
                self.text("texttt", &quoted_if_needed);
            }
            (_, Piece::Variable(_, name)) => self.variable(name),
            _ => {}
        }
    }
}

impl Tree {
    /// The scheme in LaTeX, for use in math mode. Between `$` signs, TeX breaks it across lines.
    ///
    /// Labels outside Latin scripts need an engine and a font that have them.
    ///
    /// ```
    /// let tree = subrow::Signature::standard().parse("top -> int list")?;
    /// assert_eq!(tree.to_latex(), r"\top \rightarrow \textsf{int}\; \textsf{list}");
    /// # Ok::<(), subrow::ParseError>(())
    /// ```
    pub fn to_latex(&self) -> String {
        write(self, Latex::default()).out
    }
}
