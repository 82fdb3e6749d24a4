// Reads the table of cases in a Go test, as far as it is made of literals.

const TOKEN = /\/\/.*|`[^`]*`|"(?:[^"\\]|\\.)*"|(?:\[\]|map\[\w+\])+\w+(?:\{\})?(?=\{)|[\w.-]+|[{}:,+]/g;

/** The first table in a function, as a list of objects. */
export function goTable(source, name) {
  const body = source.slice(source.indexOf(`func ${name}(`));
  const table = /\[\]struct \{[^]*?\n\t\}(\{[^]*?\n\t\})\n/.exec(body)[1];
  return valueFrom(table.match(TOKEN).filter((token) => !/^(?:\/\/|\[\]|map\[)/.test(token)));
}

function valueFrom(tokens) {
  const token = tokens.shift();
  if (token !== '{') {
    return tokens[0] === '+' ? scalarOf(token) + (tokens.shift() && valueFrom(tokens)) : scalarOf(token);
  }
  const [items, entries] = [[], []];
  while (tokens[0] !== '}') {
    const first = valueFrom(tokens);
    if (tokens[0] === ':') entries.push([first, tokens.shift() && valueFrom(tokens)]);
    else items.push(first);
    if (tokens[0] === ',') tokens.shift();
  }
  tokens.shift();
  return items.length > 0 ? items : Object.fromEntries(entries);
}

function scalarOf(token) {
  if (token.startsWith('`')) return token.slice(1, -1);
  return /^["\d-]|^(?:true|false)$/.test(token) ? JSON.parse(token) : token;
}
