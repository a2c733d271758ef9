//! The constants that all generated programs share.

use std::sync::LazyLock;

use hashbrown::HashMap;

use super::syntax::{Expr, Name, is_variable};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    BuiltIn,
    Exported,
    HiddenInMain,
    HiddenInLibrary,
}

pub struct Constant {
    pub name: Name,
    pub ty: Expr,
    pub owner: Owner,
    /// The variables of its type whose instances it carries at run time.
    pub carried: Vec<Name>,
}

pub const KINDS: &str = "kind i type.\nkind exp type -> type.\n";

const BUILT_IN: &str = "
    true fail ! : o
    not solve : o -> o
    , & ; => :- : o -> o -> o
    pi sigma : (A -> o) -> o
    = is : A -> A -> o
    < > =< >= : int -> int -> o
    + - * : int -> int -> int
    ^ : string -> string -> string
    size : string -> int
    substring : string -> int -> int -> string
    print : string -> o
    term_to_string : A -> string -> o
    all_answers : (A -> o) -> list A -> o
    nil : list A
    :: : A -> list A -> list A";

const EXPORTED: &str = "
    a b c : i
    f : i -> i
    g : i -> i -> i
    lam : (i -> i) -> i
    mu : ((i -> i) -> i) -> i
    big : i -> i -> i -> i -> i -> i -> i -> i -> i -> i
    three : i -> i -> i -> i
    num : int -> i
    bag : list i -> i
    quote : o -> i
    wrap : A -> i
    none : A
    lit : A -> exp A
    call : exp (A -> B) -> exp A -> exp B
    go : o
    p : i -> o
    q walk copy reduce normal of : i -> i -> o
    r : (i -> i) -> i -> o
    s : (i -> i) -> (i -> i) -> o
    n height : int -> i -> o
    order : int -> int -> i -> o
    wide : i -> i -> int -> i -> (i -> i) -> i -> i -> i -> o
    l : list i -> i -> o
    m : o -> i -> o
    e : (i -> o) -> i -> o
    t sample : A -> o
    u same : A -> A -> o
    v : A -> B -> o
    w : (A -> i) -> list A -> o
    unwrap : i -> A -> o
    subst : (i -> i) -> i -> i -> o
    member : list A -> A -> o
    append : list A -> list A -> list A -> o
    mapfun : (A -> B) -> list A -> list B -> o
    mappred : (A -> B -> o) -> list A -> list B -> o
    value : exp A -> A -> o
    run once : o -> o
    either : o -> o -> o
    assume : list o -> o -> o
    nest : int -> (i -> o) -> o
    tower : int -> list i -> i -> o
    sort : A -> i -> o
    blend show : A -> o
    steady : A -> o -> o
    alike : A -> A -> o
    hold enclose : i -> i -> o
    pad double : int -> i -> i -> o
    keyed : i -> int -> o
    word : string -> i -> o
    main : A -> o";

const HIDDEN_IN_MAIN: &str = "
    h : i
    hf : i -> i
    blank : A
    hwrap : A -> i
    hp : i -> o";

const HIDDEN_IN_LIBRARY: &str = "
    k : i
    kblank : A
    kp : i -> o";

thread_local! {
    static CONSTANTS: &'static [Constant] = declare().leak();
}

static NUMBERS: LazyLock<HashMap<String, usize>> = LazyLock::new(|| {
    let names = constants().iter().map(|constant| constant.name.to_string());
    names.zip(0..).collect()
});

pub fn constants() -> &'static [Constant] {
    CONSTANTS.with(|constants| *constants)
}

/// The place of a constant in [`constants`].
pub fn number(name: &str) -> Option<usize> {
    NUMBERS.get(name).copied()
}

pub fn lookup(name: &str) -> Option<&'static Constant> {
    number(name).map(|number| &constants()[number])
}

/// The argument types and the target of a type.
pub fn split_arrows(mut ty: &Expr) -> (Vec<&Expr>, &Expr) {
    let mut arguments = Vec::new();
    while let Some((argument, _, rest)) = ty.as_infix() {
        arguments.push(argument);
        ty = rest;
    }
    (arguments, ty)
}

fn declare() -> Vec<Constant> {
    let groups = [
        (BUILT_IN, Owner::BuiltIn),
        (EXPORTED, Owner::Exported),
        (HIDDEN_IN_MAIN, Owner::HiddenInMain),
        (HIDDEN_IN_LIBRARY, Owner::HiddenInLibrary),
    ];
    let mut constants = Vec::new();
    for (text, owner) in groups {
        for (names, ty) in text.lines().filter_map(|line| line.split_once(" : ")) {
            let ty = Expr::parse(ty);
            constants.extend(names.split_whitespace().map(|name| Constant {
                name: name.into(),
                carried: carried(&ty),
                ty: ty.clone(),
                owner,
            }));
        }
    }
    constants
}

fn carried(ty: &Expr) -> Vec<Name> {
    let target = split_arrows(ty).1;
    let fixed = match target {
        Expr::Name(_) => Vec::new(),
        _ => target.names(),
    };
    let mut names = Vec::from_iter(ty.names().into_iter().cloned());
    names.retain(|name| is_variable(name) && !fixed.contains(&name));
    names.sort();
    names.dedup();
    names
}
