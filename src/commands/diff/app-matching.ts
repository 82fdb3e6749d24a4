import { transformText } from '../../delta/transform.ts';
import { textAt } from '../../formats/tree.ts';
import type { App } from '../../manifests/render.ts';
import type { FileRules } from '../../paths/rules.ts';

export type AppPair = Record<'source' | 'destination', App | undefined>;

/**
 * Pairs two environments' apps by name: as it is after transforms, then without the environments' names. One source
 * may serve several, as `web-staging` does `web-prod-eu` and `web-prod-us`. Each side's first app is its place.
 */
export function matchApps(sources: App[], destinations: App[], { transforms, environmentWords }: FileRules): AppPair[] {
  const wordsOf = (name: string) => name.split(/[-_./]/).filter((word) => !environmentWords.has(word));
  const kindOf = ({ definition }: App) => textAt(definition?.value, 'kind');
  const candidates = sources
    .slice(1)
    .map((app) => ({ app, name: transformText(app.name, transforms), words: wordsOf(app.name) }));
  const named = new Set(destinations.map(({ name }) => wordsOf(name).join()));
  const sourceOf = (own: App) => {
    const words = wordsOf(own.name);
    const alike = candidates.filter(({ app }) => kindOf(app) === kindOf(own));
    const isRegion = ({ app, words: stem }: (typeof alike)[number]) =>
      stem.length > 0 &&
      stem.length < app.name.split(/[-_./]/).length &&
      !named.has(stem.join()) &&
      stem.every((word, at) => word === words[at]);
    const found =
      alike.find(({ app }) => app.id === own.id) ??
      alike.find(({ name }) => name === own.name) ??
      alike.find((other) => other.words.join() === words.join()) ??
      alike.filter(isRegion).sort((a, b) => b.words.length - a.words.length)[0];
    return found?.app;
  };
  const pairs = destinations.map((destination, at) => ({
    source: at === 0 ? sources[0] : sourceOf(destination),
    destination,
  }));
  const used = new Set(pairs.map(({ source }) => source));
  return [...pairs, ...sources.filter((app) => !used.has(app)).map((source) => ({ source, destination: undefined }))];
}
