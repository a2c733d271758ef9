import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";

import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

const extension = join(dirname(fileURLToPath(import.meta.url)), "..");
const read = (...path) => readFileSync(join(extension, ...path), "utf8");
const [{ path, scopeName }] = JSON.parse(read("package.json")).contributes.grammars;

await oniguruma.loadWASM(readFileSync(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm")));
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => textmate.parseRawGrammar(read(path), path),
});
const grammar = await registry.loadGrammar(scopeName);

/** Each piece of text that is not blank with its innermost scope, and whether all that was begun has ended. */
function tokenize(text) {
  const tokens = [];
  let state = textmate.INITIAL;
  for (const line of text.split("\n")) {
    const result = grammar.tokenizeLine(line, state);
    state = result.ruleStack;
    for (const { startIndex, endIndex, scopes } of result.tokens) {
      tokens.push([line.slice(startIndex, endIndex).trim(), scopes.at(-1).replace(".lambdaprolog", "")]);
    }
  }
  return { tokens: tokens.filter(([word]) => word), isClosed: state.depth === 1 };
}

/** `expected` gives, for some scopes, all the words that have them. */
function assertScopes(text, expected) {
  const { tokens } = tokenize(text);
  const wordsOf = (scope) => tokens.flatMap(([word, has]) => (has === scope ? [word] : [])).join(" ");
  assert.deepEqual(Object.fromEntries(Object.keys(expected).map((scope) => [scope, wordsOf(scope)])), expected);
}

test("headers and preamble lines", () => {
  assertScopes("module top.\naccumulate lists, my-sets.\nend", {
    "keyword.control.import": "module accumulate",
    "entity.name.namespace": "top lists my-sets",
    "keyword.control": "end",
  });
});

test("declarations", () => {
  assertScopes("kind tm, ty type -> type.\ntypeabbrev (bag A) list A.\ntype -->, ** ty\n  -> o.\ninfixr --> 150.", {
    "storage.type": "kind type type typeabbrev type infixr",
    "entity.name.type": "tm ty bag ty",
    "entity.name.function": "--> ** -->",
    "support.type": "list o",
    "variable.other.type": "A A",
    "keyword.operator.arrow": "-> ->",
    "constant.numeric": "150",
  });
});

test("clauses", () => {
  assertScopes("of (lam B) [_T | nil] :- pi x\\ of x 1.5 => N is 2 + M, !; fail.", {
    "entity.name.function": "of",
    "variable.other": "B _T N M",
    "variable.parameter": "x",
    "keyword.control": "pi !",
    "keyword.operator": "| :- => is + ;",
    "constant.language": "nil fail",
    "constant.numeric": "1.5 2",
    "punctuation.terminator": ".",
  });
});

test("a name runs through signs, keywords and the start of a comment", () => {
  assertScopes("p type-of N-1 pixel is' a/*b x1 end?.", {
    "meta.constant": "type-of pixel is' a/*b x1 end?",
    "variable.other": "N-1",
  });
});

test("comments nest, and hold no code", () => {
  assertScopes("/* a /* b */\ntype */ X % Y \"\ntype /* c */ f o.", {
    "variable.other": "X",
    "storage.type": "type",
    "comment.line.percentage": '% Y "',
    "comment.block": "/* a /* b */ type */ /* c */",
  });
});

test("strings and their escapes", () => {
  assertScopes('p "% \\"\\x41""\\q" X "gap\\\n  \\on" Y.', {
    "constant.character.escape": '\\" \\x41 "" \\ \\',
    "invalid.illegal.escape": "\\q",
    "variable.other": "X Y",
    "comment.line.percentage": "",
  });
});

test("an unfinished string or declaration does not spill into the next statement", () => {
  assertScopes('p "open\ntype f int ->\nq X.', { "entity.name.function": "p f q", "variable.other": "X" });
});

test("every word of the library and the examples has a scope", () => {
  for (const folder of ["../../lib", "../../examples"]) {
    const names = readdirSync(join(extension, folder), { recursive: true });
    const sources = names.filter((name) => /\.(mod|sig)$/.test(name));
    assert.ok(sources.length > 0);
    for (const name of sources) {
      const { tokens, isClosed } = tokenize(read(folder, name));
      const missed = tokens.filter(([word, scope]) => scope.startsWith("invalid") || (scope === "source" && /\w/.test(word)));
      assert.deepEqual({ name, missed, isClosed }, { name, missed: [], isClosed: true });
    }
  }
});
