use std::ops::Range;

use super::Fault;
use super::lexer::{Relation, Token, tokens};
use super::machine::{FUNCTIONS, Op, REDUCTIONS, power};

const DEEPEST: usize = 200;

/// One side of a relation, or a whole formula.
#[derive(Default, Clone)]
pub(super) struct Formula<'a> {
    pub(super) code: Vec<Op>,
    /// Each use of a name, with its byte offset.
    pub(super) names: Vec<(usize, &'a str)>,
    pub(super) span: Range<usize>,
    /// The offset of the first operation that needs a list, and a description for the error
    /// message.
    pub(super) list_use: Option<(usize, String)>,
}

/// The sides of `text`, each with the relation that follows it, if any.
pub(super) fn parse(text: &str) -> Result<Vec<(Formula<'_>, Option<Relation>)>, Fault> {
    let mut parser =
        Parser { tokens: tokens(text)?, next: 0, depth: 0, formula: Formula::default() };
    let mut sides = Vec::new();
    loop {
        let start = parser.place();
        parser.sum()?;
        let formula =
            Formula { span: start..parser.place(), ..std::mem::take(&mut parser.formula) };
        match parser.peek() {
            Token::Relation(relation) => sides.push((formula, Some(relation))),
            Token::End => return Ok([sides, vec![(formula, None)]].concat()),
            Token::Sign(sign @ (')' | ']')) => {
                return Err(parser.fault(&format!("this `{sign}` has no matching opening bracket")));
            }
            _ => return Err(parser.missing_operator()),
        }
        parser.next += 1;
    }
}

struct Parser<'a> {
    tokens: Vec<(usize, Token<'a>)>,
    next: usize,
    depth: usize,
    formula: Formula<'a>,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[self.next].1
    }

    fn place(&self) -> usize {
        self.tokens[self.next].0
    }

    fn eat(&mut self, sign: char) -> bool {
        let found = self.peek() == Token::Sign(sign);
        self.next += usize::from(found);
        found
    }

    fn fault(&self, message: &str) -> Fault {
        Fault(self.place(), message.into())
    }

    fn missing_operator(&self) -> Fault {
        self.fault(match self.peek() {
            Token::Sign(',') => {
                "unexpected `,`; write decimals with a point, and no thousands separator"
            }
            _ => "an operator is missing before this; write `*` to multiply",
        })
    }

    /// Parses operands joined by either of two left-associative operators.
    fn chain(
        &mut self,
        operand: fn(&mut Self) -> Result<(), Fault>,
        operators: [(char, Op); 2],
    ) -> Result<(), Fault> {
        operand(self)?;
        while let Some((_, op)) = operators.into_iter().find(|&(sign, _)| self.eat(sign)) {
            operand(self)?;
            self.formula.code.push(op);
        }
        Ok(())
    }

    fn sum(&mut self) -> Result<(), Fault> {
        self.chain(
            Self::product,
            [('+', Op::Binary(|a, b| a + b)), ('-', Op::Binary(|a, b| a - b))],
        )
    }

    fn product(&mut self) -> Result<(), Fault> {
        self.chain(Self::signed, [('*', Op::Binary(|a, b| a * b)), ('/', Op::Binary(|a, b| a / b))])
    }

    /// A sign binds less tightly than a power, and powers are right-associative.
    fn signed(&mut self) -> Result<(), Fault> {
        if self.depth > DEEPEST {
            return Err(
                self.fault(&format!("the formula is nested deeper than the limit of {DEEPEST}"))
            );
        }
        self.depth += 1;
        if self.eat('-') {
            self.signed()?;
            self.formula.code.push(Op::Unary(|x| -x));
        } else if self.eat('+') {
            self.signed()?;
        } else {
            self.atom()?;
            while let at = self.place()
                && self.eat('[')
            {
                self.sum()?;
                self.close(at, ']')?;
                self.formula.list_use.get_or_insert((at, "`[` picks an item of a list".into()));
                self.formula.code.push(Op::Index);
            }
            if self.eat('^') {
                self.signed()?;
                self.formula.code.push(Op::Binary(power));
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn atom(&mut self) -> Result<(), Fault> {
        let (at, token) = (self.place(), self.peek());
        if !matches!(token, Token::Number(_) | Token::Name(_) | Token::Sign('(')) {
            return Err(self.fault("expected a number, a name or `(`"));
        }
        self.next += 1;
        match token {
            Token::Number(number) => self.formula.code.push(Op::Number(number)),
            Token::Name(name) if self.eat('(') => self.call(at, name)?,
            Token::Name(name) => {
                self.formula.code.push(Op::Load(self.formula.names.len()));
                self.formula.names.push((at, name));
            }
            _ => {
                self.sum()?;
                self.close(at, ')')?;
            }
        }
        Ok(())
    }

    fn close(&mut self, opened_at: usize, bracket: char) -> Result<(), Fault> {
        match self.peek() {
            _ if self.eat(bracket) => Ok(()),
            Token::End | Token::Relation(_) | Token::Sign(')' | ']') => {
                Err(Fault(opened_at, "the bracket that opens here is not closed".into()))
            }
            _ => Err(self.missing_operator()),
        }
    }

    fn call(&mut self, at: usize, name: &str) -> Result<(), Fault> {
        let find = |table: &[(&str, Op)]| table.iter().find(|it| it.0 == name).map(|it| it.1);
        let (of_numbers, of_a_list) = (find(&FUNCTIONS), find(&REDUCTIONS));
        let Some(single) = of_a_list.or(of_numbers) else {
            let hint = match name {
                "log" => "did you mean `ln` or `log10`?".into(),
                "pow" => "write `a^b`".into(),
                _ => evo_catalog::suggest(
                    name,
                    FUNCTIONS.iter().chain(&REDUCTIONS[2..]).map(|it| it.0),
                ),
            };
            return Err(Fault(at, format!("unknown function `{name}`; {hint}")));
        };
        if matches!(name, "min" | "max") && self.peek() == Token::Sign('[') {
            return Err(self.fault(&format!(
                "a formula cannot build a list with `[`; write `{name}(w, h)`, not `{name}([w, h])`"
            )));
        }
        self.sum()?;
        match (of_numbers, self.peek() == Token::Sign(',')) {
            (_, false) => {
                let others = if of_numbers.is_some() { "two or more arguments, or " } else { "" };
                let need = of_a_list.map(|_| (at, format!("`{name}` takes {others}a list")));
                self.formula.list_use = self.formula.list_use.take().or(need);
                self.formula.code.push(single);
            }
            (Some(op @ Op::Binary(_)), true) => {
                while self.eat(',') {
                    self.sum()?;
                    self.formula.code.push(op);
                }
            }
            _ => return Err(self.fault(&format!("`{name}` takes one argument"))),
        }
        self.close(at, ')')
    }
}
