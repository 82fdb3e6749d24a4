export function plural(count: number, noun: string, many = `${noun}s`): string {
  // The first use of a locale costs 20 ms, and a small number has no separator.
  return `${count < 1000 ? count : count.toLocaleString('en')} ${count === 1 ? noun : many}`;
}

export function listWords(words: string[], most = 3): string {
  const shown = words.length > most ? [...words.slice(0, most - 1), `${words.length - most + 1} more`] : words;
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}` : shown.join('');
}

// eslint-disable-next-line no-control-regex -- these are what must not reach a terminal
const INVISIBLE = /[\0-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g;

/** Makes control and direction characters visible, and defuses workflow commands, which a runner finds in any log line. */
export function sanitize(text: string): string {
  return text
    .replace(INVISIBLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`)
    .replaceAll('##[', '##\u200b[')
    .replace(/^([^\S\n]*):(?=:)/gm, '$1:\u200b');
}
