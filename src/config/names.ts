import { USUAL_ENVIRONMENTS } from '../meaning/environments.ts';

/** A pair's name where its destination has no word of its own. It is stored in digests and branch names, so it stays. */
const NAMELESS = 'destination';

/** What each side is called: the part of its path that the other lacks, such as `uat` in `values-uat.yaml`. */
export function sideNames(source: string, destination: string): [string, string] {
  const [a, b] = [wordsAndSeparators(source), wordsAndSeparators(destination)];
  let start = 0;
  while (start < Math.min(a.length, b.length) && a[start] === b[start]) start++;
  let end = 0;
  while (end < Math.min(a.length, b.length) - start && a.at(-1 - end) === b.at(-1 - end)) end++;
  return [safeName(a.slice(start, a.length - end), 'source'), safeName(b.slice(start, b.length - end), NAMELESS)];
}

/** What reports call a side. One with no word of its own, as `shop.example` beside `staging.shop.example`, goes by its folder or file. */
export function labelOf(name: string, side: string, otherSide: string): string {
  // Beside `prod`, all that `pre-prod` has of its own is `pre`.
  const whole = /^(?:pre|non)$/.test(name) ? new RegExp(`${name}[-_]prod(?:uction)?`).exec(side)?.[0] : undefined;
  if (name !== NAMELESS && name !== 'source') return whole ?? name;
  // And beside `pre-prod`, `prod` has nothing.
  const production = /(?:pre|non)[-_](prod(?:uction)?)/.exec(otherSide)?.[1];
  if (production && side.includes(production)) return production;
  const others = otherSide.split('/');
  const parts = side.split('/').filter((part) => /[a-z\d]/i.test(part));
  const own = parts.find((part) => !others.includes(part)) ?? parts.at(-1) ?? 'root';
  return (
    own
      .replace(/[^\w.-]+/g, '')
      .replace(/^[\W_]+/, '')
      .slice(0, 60) || name
  );
}

export function placesOf({ source, destination }: Record<'source' | 'destination', string>) {
  const [from, to] = sideNames(source, destination);
  return { source: labelOf(from, source, destination), destination: labelOf(to, destination, source) };
}

/**
 * The environment that a pair ends in. Its paths say that, and several pairs may agree on it. The pair's own name
 * counts where it is the plainer one, as `prod` is beside `blue`.
 */
export function environmentOf(name: string | undefined, sides: Record<'source' | 'destination', string>): string {
  const { destination } = placesOf(sides);
  const isUsual = (text: string) =>
    text
      .toLowerCase()
      .split('-')
      .some((word) => USUAL_ENVIRONMENTS.includes(word));
  const isNameless = sideNames(sides.source, sides.destination)[1] === NAMELESS;
  const isPlainer = name !== undefined && USUAL_ENVIRONMENTS.includes(name) && !isUsual(destination);
  return name !== undefined && (isPlainer || isNameless) ? name : destination;
}

/** What an environment is called that has no other beside it: by a usual name in its path, or else by the path's last part. */
export function nameOfPlace(path: string): string {
  const parts = path.replace(/\.ya?ml$/, '').split('/');
  const isUsual = (part: string) => part.split(/[-_.]/).some((word) => USUAL_ENVIRONMENTS.includes(word));
  return safeName([parts.findLast(isUsual) ?? parts.findLast(Boolean) ?? ''], 'main');
}

function wordsAndSeparators(path: string): string[] {
  return path.split(/(?<=[^a-z\d])|(?=[^a-z\d])/i);
}

/** Only letters, digits and dashes, and at most 60 of them, since names go into branch names, statuses and headings. */
function safeName(parts: string[], whenEmpty: string): string {
  const words = parts.join('').match(/[a-z\d]+/gi) ?? [whenEmpty];
  return words.join('-').slice(-60).replace(/^-/, '');
}
