//! The compiler's machine code, run on a machine that shares nothing with its own simulator.

use std::collections::HashMap;

use lamprey::Term;

use super::{expect, load};

/// The machine that `compiler_machine.mod` describes.
#[derive(Default)]
struct Machine {
    pc: usize,
    stack: Vec<i64>,
    frame: HashMap<i64, i64>,
    callers: Vec<(usize, HashMap<i64, i64>)>,
    heap: Vec<i64>,
    printed: Vec<i64>,
}

impl Machine {
    fn run(code: &[i64]) -> Vec<i64> {
        // No object may be at address 0, which is false.
        let mut machine = Machine {
            heap: vec![0],
            ..Machine::default()
        };
        while machine.step(code) {}
        assert_eq!(machine.stack, [0], "only the result of main is left");
        machine.printed
    }

    fn word(&mut self, code: &[i64]) -> i64 {
        self.pc += 1;
        code[self.pc - 1]
    }

    fn pop(&mut self) -> i64 {
        self.stack.pop().unwrap()
    }

    /// Whether the machine is still running.
    fn step(&mut self, code: &[i64]) -> bool {
        match self.word(code) {
            opcode @ 4..=10 => {
                let (b, a) = (self.pop(), self.pop());
                self.stack.push(operate(opcode, a, b));
            }
            17 => match self.callers.pop() {
                Some(caller) => (self.pc, self.frame) = caller,
                None => return false,
            },
            18 => self.printed.extend(self.stack.pop()),
            opcode => {
                let operand = self.word(code);
                self.step_with(opcode, operand, code);
            }
        }
        true
    }

    fn step_with(&mut self, opcode: i64, operand: i64, code: &[i64]) {
        match opcode {
            1 => self.stack.push(operand),
            2 => self.stack.push(self.frame[&operand]),
            3 => self
                .frame
                .extend(self.stack.pop().map(|value| (operand, value))),
            11 => self.pc = operand as usize,
            12 => {
                self.pc = if self.pop() == 0 {
                    operand as usize
                } else {
                    self.pc
                }
            }
            13 => {
                let fields = self.word(code) as usize;
                self.stack.push(self.heap.len() as i64);
                self.heap.push(operand);
                self.heap.extend(vec![0; fields]);
            }
            14 => {
                let object = self.pop();
                self.stack.push(self.heap[(object + operand + 1) as usize]);
            }
            15 => {
                let (value, object) = (self.pop(), self.pop());
                self.heap[(object + operand + 1) as usize] = value;
            }
            16 => {
                let table = self.heap[*self.stack.last().unwrap() as usize];
                self.callers
                    .push((self.pc, std::mem::take(&mut self.frame)));
                self.pc = code[(table + operand) as usize] as usize;
            }
            _ => panic!("opcode {opcode} before address {}", self.pc),
        }
    }
}

fn operate(opcode: i64, a: i64, b: i64) -> i64 {
    match opcode {
        4 => a + b,
        5 => a - b,
        6 => a * b,
        7 => a / b,
        8 => a % b,
        9 => (a < b).into(),
        _ => (a == b).into(),
    }
}

/// The list of ints that a query binds to `Code`.
fn code(query: &str) -> Vec<i64> {
    let answer = load("compiler")
        .query(query)
        .unwrap()
        .next()
        .expect("it compiles")
        .unwrap();
    let words = answer.get("Code").and_then(Term::as_list).unwrap();
    words
        .into_iter()
        .map(|word| word.as_int().unwrap())
        .collect()
}

fn compile(source: &str) -> Vec<i64> {
    code(&format!(
        "compile {:?} Code.",
        Vec::from_iter(source.lines())
    ))
}

#[test]
fn the_first_sample_computes_what_it_should() {
    let areas = 3 * 7 + 8 * 5 / 2 * 9;
    let expected = [7 * 24 * 60, areas, 21, 55, 111, 1, 3, 4, 5, 9];
    assert_eq!(
        Machine::run(&code(r"sigma Lines\ sample Lines _, compile Lines Code.")),
        expected
    );
}

#[test]
fn nested_loops_find_the_primes() {
    let code = compile(
        "main { var n = 2;
           while n < 30 {
             var d = 2; var prime = 1;
             while d * d < n + 1 { if n % d == 0 { prime = 0; } d = d + 1; }
             if prime { print n; }
             n = n + 1; } }",
    );
    assert_eq!(Machine::run(&code), [2, 3, 5, 7, 11, 13, 17, 19, 23, 29]);
}

#[test]
fn a_loop_may_swap_its_variables() {
    let code = compile(
        "main { var a = 1; var b = 2; var n = 3;
           while n { var t = a; a = b; b = t; n = n - 1; }
           print a; print b; print 10 - b - a * 3; }",
    );
    assert_eq!(Machine::run(&code), [2, 1, 3]);
}

#[test]
fn a_child_overrides_a_method_that_its_parent_calls() {
    let code = compile(
        "class A { var n; method step() { return 1; } method tick() { n = n + self.step(); return n; } }
         class B extends A { var m; method step() { m = m + 10; return m; } }
         main { var a = new A; var b = new B; a.tick(); b.tick(); print a.tick(); print b.tick(); }",
    );
    assert_eq!(Machine::run(&code), [2, 30]);
}

#[test]
fn constants_are_folded() {
    assert_eq!(
        compile("main { var x = 2 + 3; print x * (x - 1); }"),
        compile("main { print 20; }")
    );
}

#[test]
fn wrong_programs_do_not_compile() {
    let mut engine = load("compiler");
    for source in [
        "main { print 1 }",
        "main { print x; }",
        "main { new A; }",
        "main { 1.m(); }",
    ] {
        expect(&mut engine, &format!("compile [{source:?}] _."), &[]);
    }
}
