//! SQL's `LIKE`.

#[derive(Clone, Copy, PartialEq)]
enum Piece {
    AnyRun,
    AnyOne,
    Literal(char),
}

pub struct Like(Vec<Piece>);

impl Like {
    pub fn new(pattern: &str) -> Self {
        let mut pieces: Vec<Piece> = Vec::new();
        let mut characters = pattern.chars();
        while let Some(character) = characters.next() {
            pieces.push(match character {
                '%' => Piece::AnyRun,
                '_' => Piece::AnyOne,
                '\\' => Piece::Literal(characters.next().unwrap_or('\\')),
                _ => Piece::Literal(character),
            });
        }
        Self(pieces)
    }

    /// Only the latest `%` is ever tried again, so the worst case is text times pattern.
    pub fn matches(&self, mut text: &str) -> bool {
        let mut pieces: &[Piece] = &self.0;
        let mut retry: Option<(&[Piece], &str)> = None;
        loop {
            let mut after_first = text.chars();
            match (pieces, after_first.next()) {
                ([Piece::AnyRun], _) | ([], None) => return true,
                ([Piece::AnyRun, rest @ ..], _) => (pieces, retry) = (rest, Some((rest, text))),
                ([Piece::AnyOne, rest @ ..], Some(_)) => {
                    (pieces, text) = (rest, after_first.as_str())
                }
                ([Piece::Literal(wanted), rest @ ..], Some(found))
                    if wanted.eq_ignore_ascii_case(&found) =>
                {
                    (pieces, text) = (rest, after_first.as_str());
                }
                (_, None) => return false,
                (_, Some(_)) => {
                    let Some((after_run, start)) = retry else { return false };
                    let mut later = start.chars();
                    later.next();
                    (pieces, text) = (after_run, later.as_str());
                    retry = Some((pieces, text));
                }
            }
        }
    }
}
