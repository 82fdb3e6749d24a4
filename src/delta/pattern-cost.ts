/** An escape, a class, the opening of a group, a repeat, or any other character. */
const TOKEN = /\\.|\[(?:\\.|[^\]\\])*\]|\((?:\?(?:<?[=!]|<\w+>|[a-z-]*:))?|(?:[*+?]|\{\d+(?:,\d*)?\})\??|./gs;

/** How many ways a regular expression can try at one place in a text: `ways * length ** repeats`. */
interface Cost {
  ways: number;
  repeats: number;
}

/**
 * The longest text over which a regular expression takes no more than so many steps. Undefined if there is no
 * simple bound: a repeated group or a back-reference can take a time that doubles with each character.
 */
export function longestWithin(steps: number, source: string): number | undefined {
  const tokens: string[] = source.match(TOKEN) ?? [];
  const isUnbounded = (token: string, at: number) =>
    /^\\[1-9k]/.test(token) || (isRepeat(token) && tokens[at - 1] === ')');
  if (tokens.some(isUnbounded)) return undefined;
  const { ways, repeats } = costOfGroup(tokens.toReversed());
  return Math.floor((steps / (source.length * ways)) ** (1 / (repeats + 1))) - 1;
}

function isRepeat(token: string): boolean {
  return /^(?:[*+]|\{\d)/.test(token);
}

/** Takes tokens from the end of the list, up to the one that closes the group. Alternatives add up, and a sequence multiplies. */
function costOfGroup(tokens: string[]): Cost {
  const total = { ways: 0, repeats: 0 };
  let branch = { ways: 1, repeats: 0 };
  for (;;) {
    const token = tokens.pop() ?? ')';
    if (token === '|' || token === ')') {
      total.ways += branch.ways;
      total.repeats = Math.max(total.repeats, branch.repeats);
      if (token === ')') return total;
      branch = { ways: 1, repeats: 0 };
    } else if (token.startsWith('(')) {
      const inner = costOfGroup(tokens);
      branch = { ways: branch.ways * inner.ways, repeats: branch.repeats + inner.repeats };
    } else if (token.startsWith('?')) branch.ways *= 2;
    else if (isRepeat(token)) branch.repeats++;
  }
}
