/** An answer, up to the order of its lines and the names of its unbound variables. */

const PAIRS = "The remaining disagreement pairs list:";
/** `<` and `>` bracket a pair, so they are left out of names here. */
const TOKEN = /"[^"]*"|[\w'\-+*/^=`?@#$&!~]+/g;

const lines = (text: string) =>
  text
    .split("\n")
    .map((line) => line.trim())
    .filter(Boolean)
    .sort();

function rename(text: string, number: (variable: string) => number): string {
  return text.replace(TOKEN, (token) => (/^[A-Z_]/.test(token) && !/^W\d+$/.test(token) ? `?${number(token)}` : token));
}

export function canonical(answer: string): string[] {
  const [bindings = "", pairs = ""] = answer.split(PAIRS);
  const known: string[] = [];
  const meet = (variable: string) => (known.includes(variable) ? known.indexOf(variable) : known.push(variable) - 1);
  const renamed = lines(bindings).map((line) => line.replace(/ = .*/s, (value) => rename(value, meet)));
  return [
    ...renamed,
    ...lines(pairs)
      .map((line) => rename(line, (variable) => known.indexOf(variable)))
      .sort(),
  ];
}
