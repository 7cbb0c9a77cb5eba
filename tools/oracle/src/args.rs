//! The command line: operands, and options that each take one value.

use crate::Result;

pub struct Args {
    operands: Vec<String>,
    options: Vec<(String, String)>,
}

impl Args {
    pub fn parse(mut words: impl Iterator<Item = String>) -> Result<Self> {
        let mut args = Args { operands: vec![], options: vec![] };
        while let Some(word) = words.next() {
            match word.strip_prefix("--") {
                Some(name) => {
                    let value = words.next().ok_or(format!("{word} needs a value"))?;
                    args.options.push((name.into(), value));
                }
                None => args.operands.push(word),
            }
        }
        Ok(args)
    }

    /// Takes every value given for an option.
    pub fn all(&mut self, name: &str) -> Vec<String> {
        self.options.extract_if(.., |(key, _)| key == name).map(|(_, value)| value).collect()
    }

    /// Takes the last value given for an option.
    pub fn last(&mut self, name: &str) -> Option<String> {
        self.all(name).pop()
    }

    /// Returns the operands, and fails if an option was not taken.
    pub fn operands(self) -> Result<Vec<String>> {
        match self.options.first() {
            Some((name, _)) => Err(format!("unknown option --{name}").into()),
            None => Ok(self.operands),
        }
    }

    /// Like `operands`, for a command that takes exactly `N`.
    pub fn exactly<const N: usize>(self) -> Result<[String; N]> {
        self.operands()?.try_into().map_err(|_| format!("expected {N} operands").into())
    }
}
