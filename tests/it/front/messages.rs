//! Each kind of message, with the source that causes it.

use std::fmt::Write;

use crate::common::Scratch;

/// Runs `lamprey check m` on files that are given as one text, in which a line `== name` starts
/// each file. A file's header is added unless its name ends in `!`. A last part `== query` is run.
fn transcript(files: &str) -> String {
    let (scratch, mut shown, mut query) = (Scratch::new(), String::new(), None);
    for part in files.split("== ").skip(1) {
        let (name, body) = part.split_once('\n').unwrap_or((part, ""));
        let body: String = body
            .trim_end()
            .lines()
            .flat_map(|line| [line.trim_start(), "\n"])
            .collect();
        let text = match name.split_once('.') {
            Some((module, "mod")) => format!("module {module}.\n{body}"),
            Some((module, "sig")) => format!("sig {module}.\n{body}"),
            _ => body,
        };
        let name = name.trim_end_matches('!');
        write!(shown, "--- {name}\n{text}").unwrap();
        match name {
            "query" => query = Some(text),
            _ => scratch.write(name, text),
        }
    }
    let outcome = match &query {
        Some(query) => scratch.solve(query.trim_end(), &[]),
        None => scratch.lamprey(&["check", "m"]),
    };
    format!("{shown}{outcome}")
}

macro_rules! messages {
    ($($name:ident: $files:expr;)*) => {$(
        #[test]
        fn $name() {
            insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, {
                insta::assert_snapshot!(transcript($files));
            });
        }
    )*};
}

messages! {
    stray_characters: "== m.mod
        type p A → o.
        type q A -> o.
        q (λx. x).
        q café.
        q {1}.
        q \u{7}.";
    strings: r#"== m.mod
        type p string -> o.
        p "open.
        p "curly”.
        p "a\qb".
        p "\400"."#;
    unclosed_comment: "== m.mod
        type p o.
        p :- q.
        /* type q o.";
    comment_in_a_clause: "== m.mod
        type p o.
        p :- /* p.";
    missing_full_stops: "== m.mod
        type p int -> o.
        p 1
        p 2.
        p 3
        type q o.
        q :- p 1 type r o.
        type s int -> o
        s 1.
        q";
    brackets: r"== m.mod
        type p A -> o.
        p (1.
        p [1, (2].
        p 1).
        p [1, ].
        p (1 | 2).
        p ().
        type q (int -> o.";
    misplaced_tokens: r"== m.mod
        type p A -> o.
        p 1 -> p 2.
        p 1 :- \+ p 2.
        p (: int).
        p (pi\ 1).
        p end.";
    headers: "== m.sig!
        type p o.
        == m.mod!
        module m, n.
        module m.";
    empty_file: "== m.mod!";
    misplaced_statements: "== m.sig
        accumulate a.
        local c int.
        true.
        == m.mod
        type p o.
        accumulate a.
        == a.mod";
    malformed_declarations: "== m.mod
        type P o.
        type p.
        type q A int -> o.
        type r A->o int.
        kind k.
        kind l (type -> type) -> type.
        typeabbrev (t int) int.
        infixl 150 ++.
        accumulate 1.";
    operators: "== m.mod
        type p A -> o.
        type inc int -> int.
        postfix inc 200.
        p (1 +).
        p (- 1).
        p (1 = 2 = 3).
        p (~ ~ 1).
        p (1 inc 2).";
    fixities: "== m.mod
        type f int -> int.
        type c int.
        type g int -> int -> int.
        infixl f 5.
        prefix c 5.
        infixl g 5.
        infixr g 5.
        infixl unknown 5.
        infixl size 5.
        type h int -> int -> int.
        infixl h 256.";
    undeclared_names: "== m.mod
        kind colour type.
        type paint color -> o.
        type shade prop.
        type p i->o.
        type painted colour -> o.
        type q painted.
        paintd X :- mystery X, colour.
        painted X :- append [] [] [X].
        local ghost.";
    one_error_for_each_undeclared_name: r#"== m.sig
        type weight animal -> int -> o.
        == m.mod
        type rex animal.
        type p A -> o.
        barks 1 "loudly".
        p X :- barks X _, barks 2 _.
        p X :- barks X _, X <=> X."#;
    undeclared_in_a_query: "== m.mod
        == query
        barks 1, barks 2.";
    predicates_without_clauses: r"== a.sig
        type hook, forgotten o.
        == a.mod
        hook :- forgotten.
        == m.sig
        type go, open o.
        exportdef promised o.
        == m.mod
        accumulate a.
        type never, assumed, passed, uncalled o.
        type run o -> o.
        go :- open, hook, never, never, promised.
        go :- (assumed => assumed), run passed, passed.
        run G :- G => true.";
    only_a_written_signature_leaves_a_predicate_to_others: "== s.sig
        type theirs o.
        == m.mod
        use_sig s.
        type go, mine o.
        go :- theirs, mine.";
    glued_names: "== m.mod
        type p int -> o.
        type q real -> o.
        p -1.
        p (1+2).
        p 1_000.
        q 1.5e3.
        X=1.
        p N :- p N, N-1 = 1, N-1.";
    glued_variable_at_run_time: "== m.mod
        == query
        N = 1, M is N-1.";
    hidden_names: "== a.sig
        type p int -> o.
        == a.mod
        kind key type.
        type secret int.
        == m.mod
        accumulate a.
        type q key -> o.
        p secret.";
    hidden_from_a_query: "== m.sig
        == m.mod
        type p int -> o.
        == query
        p X.";
    type_mismatches: r#"== m.sig
        type age string -> int -> o.
        type origin int.
        == m.mod
        age "ann" "ten".
        age origin 1.
        age X X.
        age "bob".
        age ("bob", 3).
        age "cy" N :- N = [1, "two"].
        age "di" N :- [N | 2] = [].
        age (1 : string) 1.
        age "ed" N :- print N, 1."#;
    too_many_arguments: "== m.mod
        type p int -> o.
        type s int -> int.
        p s 1.
        p X :- X 1.";
    circular_type: r"== m.mod
        type p A -> o.
        p (x\ x x).";
    overloading: r#"== m.mod
        type p A -> o.
        p X :- X is 1 + 2.5.
        p X :- X is "a" + "b".
        p X :- X is 4.0 / 2.
        p X :- [X] < [X]."#;
    kinds_and_abbreviations: "== m.mod
        kind pair type -> type -> type.
        type p pair int -> list -> o.
        typeabbrev bag list A.
        typeabbrev (two A A) list A.
        typeabbrev early late.
        typeabbrev late int.
        typeabbrev (same A) A.
        type q same -> o.";
    disagreeing_declarations: "== m.sig
        kind k type.
        typeabbrev t int.
        type p A -> A -> o.
        type q int -> o.
        == m.mod
        kind k type -> type.
        typeabbrev t real.
        type p A -> B -> o.
        kind int type.
        type q int -> o.";
    kinds_that_share_a_name: "== m.sig
        type q list int -> o.
        == m.mod
        kind list type.
        type p, q list -> o.
        p [1].";
    kinds_kept_apart_in_a_query: "== m.mod
        kind list type -> type.
        type p list int -> o.
        == query
        p [1].";
    only_the_kinds_that_need_it_are_joined: "== m.mod
        kind int type.
        kind list type -> type.
        type zero int.
        type snoc list A -> A -> list A.
        type p list int -> o.
        p (snoc [zero] zero).";
    joined_kinds_hide_no_other_error: r#"== m.mod
        kind int type.
        type p int -> o.
        p 1.
        p "one"."#;
    accumulated_along_two_paths: "== a.mod
        accumulate lists.
        == b.mod
        accumulate lists.
        == m.mod
        accumulate a, b.
        == query
        append [] [4] L.";
    only_the_outermost_repeated_module_is_named: "== a.mod
        type p o.
        p.
        == b.mod
        accumulate a.
        == m.mod
        accumulate b, b.";
    harmless_copies: "== a.sig
        == a.mod
        accumulate lists.
        == b.mod
        accumulate lists, first.
        == first.mod
        type first list A -> A -> o.
        first [X | _] X :- !.
        == m.mod
        accumulate a, b, first.
        import lists.";
    disagreeing_signatures: "== a.sig
        type f int -> int -> int.
        infixl f 1.
        type c int.
        == b.sig
        type f int -> int -> int.
        infixl f 2.
        type c real.
        == m.mod
        accum_sig a, b.";
    signature_sees_only_itself: "== a.sig
        kind k type.
        == a.mod
        == m.sig
        type c k.
        == m.mod
        accumulate a.";
    redeclared_built_ins: "== m.sig
        type true o.
        == m.mod
        type nil int.
        type not int -> o.
        type + int -> int -> int.
        infixr is 5.";
    bad_heads: r#"== m.mod
        type p int -> o.
        P 1.
        pi q\ q 1.
        p 1 ; p 2.
        sigma x\ p x.
        print "x".
        p 1 :- true => p 2."#;
    promises_declared_wrongly: "== m.sig
        exportdef limit int.
        exportdef p, q o.
        useonly p.
        type r, s o.
        == m.mod
        useonly q.
        exportdef r.
        local s.";
    promises_broken: "== a.sig
        exportdef p o.
        == a.mod
        p.
        == b.sig
        exportdef q o.
        == m.sig
        use_sig b.
        useonly r o.
        type go o.
        == m.mod
        accumulate a.
        p.
        q.
        go :- r => go.
        go :- p => go.";
    second_definitions: "== a.sig
        type p int -> o.
        exportdef p.
        == a.mod
        p 1.
        == b.sig
        type p int -> o.
        == b.mod
        p 2.
        == m.sig
        type p int -> o.
        == m.mod
        accumulate b, a.
        p 3.";
    missing_files: "== shapes.mod
        == m.mod
        accumulate shaeps.
        accum_sig nowhere.
        from_shapes 1.";
    missing_root: "== n.mod";
    cycles: "== s.sig
        accum_sig t.
        == t.sig
        use_sig s.
        == a.mod
        import m.
        == m.mod
        accumulate a.
        accum_sig s.";
    long_lines: &format!("== m.mod
        type p int -> o.
        p 0 :- {0}p \"x\", {0}p 0.", "p 1, ".repeat(100));
    warnings: "== m.mod!
        module other.
        type p int -> o.
        p X :- p Y, p _Z, p Y.
        p N :- M is N-1, p M, p N.
        p X :- (X = 1, ! ; not (p X, !)).
        /* never closed";
    warnings_are_for_check_alone: "== m.mod
        type p int -> o.
        p X.
        == query
        p 1, Y = 2.";
    query_that_is_no_goal: "== m.mod
        == query
        1 + 2.";
    query_with_more_after_it: "== m.mod
        == query
        X = 1. Y = 2.";
    empty_query: "== m.mod
        == query
        % nothing";
    text_read_at_run_time: r#"== m.mod
        == query
        string_to_term "1 + size." X ; X = 0."#;
}
