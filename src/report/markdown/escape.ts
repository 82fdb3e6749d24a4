import { sanitize } from '../text.ts';

/** Invisible, and enough to stop GitHub from seeing a mention, a reference or a run of backticks. */
const BREAK = '\u200b';

/** Any text as an inline code span on one line. */
export function code(text: string): string {
  const safe = sanitize(text)
    .replaceAll('\n', '\\n')
    .replace(/`{8}(?=`)/g, `$&${BREAK}`);
  if (safe.trim() === '') return `\`${BREAK}${safe}\``;
  const ticks = '`'.repeat(longestRun(safe) + 1);
  return /^[` ]|[` ]$/.test(safe) ? `${ticks} ${safe} ${ticks}` : ticks + safe + ticks;
}

/** Any text as ordinary words on one line, with nothing that links, notifies or formats. */
export function prose(text: string): string {
  return sanitize(text)
    .replace(/\s+/g, ' ')
    .trim()
    .replace(/[\\`*_[\]<>~&$!]/g, '\\$&')
    .replace(/[@#]|:(?=\S)|www(?=\.)|GH(?=-\d)/gi, `$&${BREAK}`)
    .replace(/^[-+=#]|^\d+(?=[.)])/, `${BREAK}$&`);
}

export function link(label: string, url: string | undefined): string {
  return url
    ? `[${label}](${url.replace(/[()<>\s|\\`]/g, (character) => `%${character.charCodeAt(0).toString(16).padStart(2, '0')}`)})`
    : label;
}

export function fenced(text: string, language = ''): string {
  const safe = sanitize(text.replaceAll('\r\n', '\n'))
    .replace(/`{8}(?=`)/g, `$&${BREAK}`)
    .replace(/\n$/, '');
  const ticks = '`'.repeat(Math.max(3, longestRun(safe) + 1));
  return `${ticks}${language}\n${safe}\n${ticks}`;
}

/** Cells must already be inline Markdown. Columns that no row fills are left out. */
export function table(head: string[], rows: string[][]): string {
  const used = head.map((_, at) => rows.some((row) => row[at]));
  // A pipe ends a cell even inside a code span, and a backslash before it would undo its escape.
  const print = (cells: string[]) =>
    `| ${cells
      .filter((_, at) => used[at])
      .map((cell) => cell.replaceAll('\\|', `\\${BREAK}|`).replaceAll('|', '\\|'))
      .join(' | ')} |`;
  return [print(head), print(head.map(() => '---')), ...rows.map(print)].join('\n');
}

/** The summary must be the project's own words. */
export function folded(summary: string, body: string): string {
  return `<details><summary>${summary}</summary>\n\n${body}\n\n</details>`;
}

function longestRun(text: string): number {
  return (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
}
