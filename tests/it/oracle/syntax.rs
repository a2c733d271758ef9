//! The little of λProlog's syntax that generated programs use. Types are expressions too.

use std::fmt;
use std::rc::Rc;

pub type Name = Rc<str>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    /// A constant, variable, operator or literal.
    Name(Name),
    Annotated(Name, Rc<Expr>),
    Lam(Name, Rc<Expr>),
    App(Rc<Expr>, Rc<Expr>),
}

/// An operator's precedence, and the least that its right operand can have without parentheses.
fn precedences(operator: &str) -> Option<(usize, usize)> {
    Some(match operator {
        ":-" => (0, 1),
        ";" => (1, 2),
        "," => (2, 3),
        "&" => (3, 3),
        "=>" | "=" | "is" | "<" | ">" | "=<" | "<=" | ">=" => (4, 4),
        "::" | "->" => (5, 5),
        "+" | "-" | "^" => (6, 7),
        "*" => (7, 8),
        _ => return None,
    })
}

pub fn is_variable(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

impl Expr {
    /// Reads trusted text, in which spaces surround every operator but the comma.
    pub fn parse(text: &str) -> Expr {
        let mut tokens = Vec::new();
        for piece in text.split_inclusive([' ', '\n', '(', ')', ',', '\\']) {
            let (word, mark) = piece.split_at(piece.len() - 1);
            if " \n(),\\".contains(mark) {
                tokens.extend([word, mark.trim()]);
            } else {
                tokens.push(piece);
            }
        }
        tokens.retain(|token| !token.is_empty());
        tokens.reverse();
        let expr = operation(&mut tokens, 0);
        assert!(tokens.is_empty(), "cannot read {text}");
        expr
    }

    pub fn name(name: &str) -> Expr {
        Expr::Name(name.into())
    }

    pub fn apply(self, argument: Expr) -> Expr {
        Expr::App(Rc::new(self), Rc::new(argument))
    }

    pub fn infix(left: Expr, operator: &str, right: Expr) -> Expr {
        Expr::name(operator).apply(left).apply(right)
    }

    /// The operator and its operands.
    pub fn as_infix(&self) -> Option<(&Expr, &str, &Expr)> {
        if let Expr::App(function, right) = self
            && let Expr::App(operator, left) = &**function
            && let Expr::Name(operator) = &**operator
            && precedences(operator).is_some()
        {
            return Some((left, operator, right));
        }
        None
    }

    pub fn is(&self, name: &str) -> bool {
        matches!(self, Expr::Name(own) if **own == *name)
    }

    /// Visits the expression and all its parts, outermost first.
    pub fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Expr)) {
        visitor(self);
        match self {
            Expr::Name(_) | Expr::Annotated(..) => {}
            Expr::Lam(_, body) => body.visit(visitor),
            Expr::App(function, argument) => {
                function.visit(visitor);
                argument.visit(visitor);
            }
        }
    }

    pub fn names(&self) -> Vec<&Name> {
        let mut names = Vec::new();
        self.visit(&mut |part| {
            if let Expr::Name(name) | Expr::Annotated(name, _) = part {
                names.push(name);
            }
        });
        names
    }
}

fn operation(tokens: &mut Vec<&str>, loosest: usize) -> Expr {
    let mut left = item(tokens);
    while let Some(&token) = tokens.last() {
        left = match precedences(token) {
            None if token != ")" => left.apply(item(tokens)),
            Some((precedence, right)) if precedence >= loosest => {
                tokens.pop();
                Expr::infix(left, token, operation(tokens, right))
            }
            _ => break,
        };
    }
    left
}

fn item(tokens: &mut Vec<&str>) -> Expr {
    let token = tokens.pop().expect("the text ends too early");
    if token == "(" {
        let inside = operation(tokens, 0);
        assert_eq!(tokens.pop(), Some(")"));
        inside
    } else if tokens.pop_if(|next| *next == "\\").is_some() {
        Expr::Lam(token.into(), Rc::new(operation(tokens, 0)))
    } else if tokens.pop_if(|next| *next == ":").is_some() {
        Expr::Annotated(token.into(), Rc::new(operation(tokens, 0)))
    } else {
        Expr::name(token)
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some((left, operator, right)) = self.as_infix() {
            return write!(f, "({left} {operator} {right})");
        }
        match self {
            Expr::Name(name) => f.write_str(name),
            Expr::Annotated(name, ty) => write!(f, "({name} : {ty})"),
            Expr::Lam(name, body) => write!(f, "({name}\\ {body})"),
            Expr::App(function, argument) => match **argument {
                Expr::App(..) if argument.as_infix().is_none() => {
                    write!(f, "{function} ({argument})")
                }
                _ => write!(f, "{function} {argument}"),
            },
        }
    }
}
