import { fingerprint, identical } from '../yaml/equal.ts';
import { textAt, type Node, type Slot } from '../yaml/tree.ts';
import type { Content } from './content.ts';
import { isSealedSecret } from './documents.ts';
import { formatPath } from './path.ts';
import type { FileRules } from './rules.ts';

/** Why a file must never be written, formatted or pruned; undefined if it may be. */
export function whyHeld(
  source: Content | undefined,
  destination: Content | undefined,
  wanted: Slot[],
  rules: FileRules,
): string | undefined {
  const encrypted = source?.encrypted ?? destination?.encrypted;
  if (encrypted) return `encrypted with ${encrypted}${describeKeys(source, destination)}`;
  if (source && !destination && source.documents.some(isSealedSecret)) {
    return 'a SealedSecret that only the source has';
  }
  if (destination && !source && holdsOnlySealedSecrets(destination)) {
    return 'a SealedSecret that only the destination has';
  }
  // As in helm-env-delta, commenting a file out keeps it out of the destination.
  if (destination && wanted.length > 0 && holdsOnlyComments(destination)) {
    return 'it holds only comments; delete it, or write {} in it, to have it synced';
  }
  return source && whyTemplateHeld(source, destination, wanted, rules);
}

function holdsOnlySealedSecrets({ documents }: Content): boolean {
  return documents.length > 0 && documents.every(isSealedSecret);
}

function holdsOnlyComments(content: Content): boolean {
  return content.kind === 'yaml' && content.file.parts.length === 0 && content.source.text.includes('#');
}

/** A template can only be copied whole, which would overwrite what rules for single paths protect. */
function whyTemplateHeld(
  source: Content,
  destination: Content | undefined,
  wanted: Slot[],
  rules: FileRules,
): string | undefined {
  if (source.kind !== 'template' && destination?.kind !== 'template') return undefined;
  if (destination && identical(wanted[0]?.value, destination.documents[0]?.value)) return undefined;
  if (destination && rules.compare.leadsTo((rule) => rule.kind === 'skip')) {
    return 'a template, in which skipPath cannot be honoured';
  }
  return rules.fixed.length > 0 ? 'a template, in which fixedValues cannot be honoured' : undefined;
}

/** SOPS leaves keys readable, so a report can still say which keys one side lacks. */
function describeKeys(source: Content | undefined, destination: Content | undefined): string {
  if (!source || !destination) return `; only the ${source ? 'source' : 'destination'} has it`;
  if (source.kind !== 'yaml' || destination.kind !== 'yaml') return '';
  const [inSource, inDestination] = [keyPaths(source.documents), keyPaths(destination.documents)];
  const only = (side: string, own: Set<string>, other: Set<string>) => {
    const paths = [...own].filter((path) => !other.has(path));
    return paths.length > 0 ? `; only the ${side} has ${paths.join(', ')}` : '';
  };
  return (
    only('source', inSource, inDestination) + only('destination', inDestination, inSource) || '; the keys are the same'
  );
}

function keyPaths(documents: Slot[]): Set<string> {
  const pathsOf = (node: Node, keys: string[]): string[] => {
    if (node.kind === 'list') {
      return node.items.flatMap((item, at) =>
        item.value.kind === 'map' ? pathsOf(item.value, [...keys, `${at}`]) : pathsOf(item.value, keys),
      );
    }
    if (node.kind === 'scalar') return [formatPath(keys.map((key) => ({ kind: 'key', key })))];
    return [...node.entries].flatMap(([key, entry]) =>
      keys.length === 0 && key === 'sops' ? [] : pathsOf(entry.value, [...keys, key]),
    );
  };
  return new Set(documents.flatMap(({ value }) => pathsOf(value, [])));
}

/** The values of a SOPS file that are neither encrypted nor part of a Secret. */
export function clearText(content: Content | undefined): string {
  const clear = (node: Node, path: string): string[] => {
    if (node.kind === 'scalar') {
      return node.text.startsWith('ENC[') || node.text === '' ? [] : [`${path}=${fingerprint(node)}`];
    }
    if (node.kind === 'list') return node.items.flatMap((item, at) => clear(item.value, `${path}[${at}]`));
    return [...node.entries].flatMap(([key, entry]) =>
      path === '' && key === 'sops' ? [] : clear(entry.value, `${path}.${key}`),
    );
  };
  const documents = content?.kind === 'yaml' ? content.documents : [];
  return documents
    .flatMap(({ value }) => (textAt(value, 'kind') === 'Secret' ? [] : clear(value, '').sort()))
    .join('\n');
}
