//! Splits the text of a query into tokens.

use std::fmt;

#[derive(Debug, Clone, PartialEq)]
pub enum Token {
    Word(String),
    /// A name in double quotes, which is never a keyword.
    Quoted(String),
    Text(String),
    Number(String),
    /// `?1` is `Parameter(1)`.
    Parameter(usize),
    Symbol(&'static str),
    End,
}

const SYMBOLS: [&str; 16] = [
    "<=", ">=", "<>", "!=", "||", "=", "<", ">", "+", "-", "*", "/", "(", ")", ",", ".",
];

/// The tokens of `text`, with `End` last.
pub fn tokens(text: &str) -> Result<Vec<Token>, String> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        tokens.push(match first {
            '\'' => Token::Text(quoted(&mut rest, '\'')?),
            '"' => Token::Quoted(quoted(&mut rest, '"')?),
            '?' => {
                rest = &rest[1..];
                let number = take(&mut rest, |c| c.is_ascii_digit())
                    .parse()
                    .ok()
                    .filter(|&number| number > 0);
                Token::Parameter(
                    number.ok_or("parameters are numbered: write `?1`, `?2` and so on")?,
                )
            }
            '0'..='9' => {
                Token::Number(take(&mut rest, |c| c.is_ascii_alphanumeric() || c == '.').to_owned())
            }
            _ if first.is_alphabetic() || first == '_' => {
                Token::Word(take(&mut rest, |c| c.is_alphanumeric() || c == '_').to_owned())
            }
            _ if rest.starts_with("--") => return Err("a query cannot hold a comment".to_owned()),
            _ => {
                let symbol = SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol));
                let symbol =
                    symbol.ok_or_else(|| format!("`{first}` has no meaning in a query"))?;
                rest = &rest[symbol.len()..];
                Token::Symbol(symbol)
            }
        });
        rest = rest.trim_start();
    }
    tokens.push(Token::End);
    Ok(tokens)
}

fn take<'a>(rest: &mut &'a str, belongs: impl Fn(char) -> bool) -> &'a str {
    let (taken, after) = rest.split_at(rest.find(|c| !belongs(c)).unwrap_or(rest.len()));
    *rest = after;
    taken
}

/// Reads from an opening quote to its closing one. A doubled quote stands for itself.
fn quoted(rest: &mut &str, quote: char) -> Result<String, String> {
    let mut parts = Vec::new();
    while let Some(inside) = rest.strip_prefix(quote) {
        let (part, after) = inside
            .split_once(quote)
            .ok_or_else(|| format!("a {quote} is never closed"))?;
        parts.push(part);
        *rest = after;
    }
    Ok(parts.join(&quote.to_string()))
}

impl fmt::Display for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Token::Word(text) | Token::Number(text) => write!(f, "`{text}`"),
            Token::Quoted(name) => write!(f, "`\"{name}\"`"),
            Token::Text(text) => write!(f, "`'{text}'`"),
            Token::Parameter(number) => write!(f, "`?{number}`"),
            Token::Symbol(symbol) => write!(f, "`{symbol}`"),
            Token::End => f.write_str("the end of the query"),
        }
    }
}
