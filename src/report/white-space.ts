/** Spaces of other kinds, and characters with no width. */
const UNSEEN = /[\u00a0\u00ad\u1680\u2000-\u200f\u202f\u205f\u2060\u3000\ufeff]/g;

/** Whether two of these texts differ, but only in white space, so that a reader would take them for the same. */
export function lookAlike(texts: string[]): boolean {
  const blurred = (text: string) => text.replace(UNSEEN, ' ').replace(/\s+/g, '');
  return new Set(texts.map(blurred)).size < new Set(texts).size;
}

/** A text in quotes, with its line breaks, tabs and unusual spaces as escapes. */
export function spelledOut(text: string): string {
  const escape = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(text).replace(UNSEEN, escape);
}
