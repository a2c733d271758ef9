/** Highlighting for λProlog. `docs/language.md` describes the tokens. */

import { StreamLanguage, type StringStream, syntaxHighlighting } from "@codemirror/language";
import { tagHighlighter, tags } from "@lezer/highlight";

const words = (text: string) => new Set(text.split(" "));

const DECLARING = words(
  "module sig import accumulate accum_sig use_sig kind type typeabbrev local localkind closed " +
    "exportdef useonly infix infixl infixr prefix prefixr postfix postfixl",
);
const LOGICAL = words("end pi sigma not is div mod !");
const NAME = /^[\w+\-*/^<>=`'?@#$&!~]+/;
const STRING = /^"(?:[^"\\]|\\\^.|\\c\s*.|\\.|"")*"?/;

interface State {
  /** How many comments are open. */
  comments: number;
  /** `start` is before the first token of a statement. */
  within: "start" | "declaration" | "clause";
}

function comment(stream: StringStream, state: State): string {
  do {
    if (stream.match("/*")) state.comments++;
    else if (stream.match("*/")) state.comments--;
    else stream.next();
  } while (state.comments > 0 && !stream.eol());
  return "comment";
}

function name(word: string, stream: StringStream, state: State, isFirst: boolean): string | null {
  // `tabled` is not reserved: it is a keyword only before a list of names.
  const isTabling = isFirst && word === "tabled" && stream.match(/^\s+[a-z][^\s,]*(\s*,\s*[^\s,]+)*\s*\./, false);
  if (DECLARING.has(word) || isTabling) {
    state.within = "declaration";
    return "keyword";
  }
  if (/^[A-Z_]/.test(word) || stream.match(/^\s*\\/, false)) return "variableName";
  if (state.within === "declaration") return word === "->" ? "operator" : "typeName";
  if (LOGICAL.has(word)) return "keyword";
  if (!/^[a-z]/.test(word)) return "operator";
  return isFirst ? "labelName" : null;
}

function token(stream: StringStream, state: State): string | null {
  if (state.comments > 0 || stream.match("/*", false)) return comment(stream, state);
  if (stream.eatSpace()) return null;
  if (stream.match(/^%.*/)) return "comment";
  const isFirst = state.within === "start";
  if (isFirst) state.within = "clause";
  if (stream.match(STRING)) return "string";
  if (stream.match(/^\d*\.\d+|^\d+/)) return "number";
  if (stream.match(/^(?::-|::|[;\\|])/)) return "operator";
  if (stream.match(NAME)) return name(stream.current(), stream, state, isFirst);
  if (stream.next() === ".") state.within = "start";
  return null;
}

const language = StreamLanguage.define<State>({
  name: "lambdaprolog",
  startState: () => ({ comments: 0, within: "start" }),
  token,
  languageData: { commentTokens: { line: "%", block: { open: "/*", close: "*/" } } },
});

/** The colours are in `style.css`, which has a light and a dark set. */
const classes = tagHighlighter([
  { tag: tags.comment, class: "token-comment" },
  { tag: tags.keyword, class: "token-keyword" },
  { tag: tags.variableName, class: "token-variable" },
  { tag: tags.typeName, class: "token-declared" },
  { tag: tags.labelName, class: "token-head" },
  { tag: tags.operator, class: "token-operator" },
  { tag: [tags.string, tags.number], class: "token-literal" },
]);

export const lambdaProlog = [language, syntaxHighlighting(classes)];
