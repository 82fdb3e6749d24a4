import { parseDocument, stringify } from 'yaml';
import type { ConfiguredPair } from '../config/load.ts';
import { nodeOf } from '../config/places.ts';
import { readContent } from '../formats/content.ts';
import { textAt } from '../formats/tree.ts';
import { MASK } from '../mask/data.ts';
import { Masker } from '../mask/masker.ts';
import { isSecretName } from '../meaning/secrets/names.ts';
import { Cursor } from '../paths/cursor.ts';
import { parsePath } from '../paths/path.ts';
import type { MaskRule } from '../paths/rules.ts';
import type { Project } from '../project/workspace.ts';
import { sanitize } from '../report/text.ts';

/** The config after `extends`, with each pair's rules merged in and secrets masked. */
export function showConfig(project: Project): string {
  const isSecretPath = secretPathTest(project.pairs);
  const text = stringify(resolvedSettings(project), (_, value: unknown) => printable(value, isSecretPath), {
    aliasDuplicateObjects: false,
    lineWidth: 0,
  });
  return sanitize(maskText(text));
}

/** Keys are printed in the order in which they are first set here, and undefined ones are left out. */
function resolvedSettings({ config, pairs }: Project): object {
  const { gate, confirmationDelay } = config;
  const { requiredVersion } = config.settings;
  const topLevel = { requiredVersion, confirmationDelay };
  const resolved = pairs.map(pairSettings);
  return config.settings.pairs
    ? { ...topLevel, pairs: resolved, gate }
    : { ...topLevel, ...resolved[0], ...topLevel, name: undefined, gate };
}

function pairSettings({ name, source, destination, prune, settings }: ConfiguredPair): object {
  const withoutTopLevel = { gate: undefined, confirmationDelay: undefined, requiredVersion: undefined };
  return { name, ...settings, ...withoutTopLevel, source: settings.source && source, destination, prune };
}

/** A path leads to a secret if it holds a secret's name, or ends as one of the `maskPath` paths does. */
function secretPathTest(pairs: ConfiguredPair[]): (path: string) => boolean {
  const lastSegment = (path: string) => JSON.stringify(parsePath(path).at(-1));
  const masked = new Set(
    pairs.flatMap(({ settings }) => Object.values(settings.maskPath ?? {}).flat()).map(lastSegment),
  );
  return (path) =>
    masked.has(lastSegment(path)) ||
    (path.match(/[\w-]+/g) ?? []).some((word) => isSecretName(word) || word === 'stringData');
}

/** Masks the value of a `fixedValues` or `accepted` entry that sets a secret. */
function printable(part: unknown, isSecretPath: (path: string) => boolean): unknown {
  if (!hasPathAndValue(part)) return part;
  if (isSecretPath(part.path)) return { ...part, value: MASK };
  // A number is printed as it was written, so that 1.10 does not become 1.1.
  const spelling = typeof part.value === 'number' ? textAt(nodeOf(part), 'value') : undefined;
  return spelling === undefined ? part : { ...part, value: parseDocument(spelling).contents };
}

function hasPathAndValue(part: unknown): part is { path: string; value: unknown } {
  if (typeof part !== 'object' || part === null) return false;
  return 'path' in part && typeof part.path === 'string' && 'value' in part && part.value !== undefined;
}

/** Masks what looks like a secret anywhere else, such as a password under `helm.set`. */
function maskText(text: string): string {
  const content = readContent('config.yaml', Buffer.from(text));
  const masker = new Masker();
  const noRules = Cursor.start<MaskRule>([]);
  masker.learnContent(content, noRules);
  // Only binary and encrypted files have no text to show.
  return masker.text(content, noRules)!;
}
