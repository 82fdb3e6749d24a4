import { isAscii } from 'node:buffer';
import { fingerprint, identical } from '../yaml/equal.ts';
import { isOpaqueText, opened } from '../yaml/inner/open.ts';
import { textAt, type Node, type Slot } from '../yaml/tree.ts';
import { ciphertextsIn, isSealedSecret } from './ciphertext.ts';
import type { Content } from './content.ts';
import { mentions } from './mentions.ts';
import { formatPath, shortPath, type Segment } from './path.ts';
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
  if (source && !destination && source.documents.some((document) => ciphertextsIn(document).length > 0)) {
    return 'only the source has it, and it holds ciphertext';
  }
  if (destination && !source && holdsOnlySealedSecrets(destination)) {
    return 'a SealedSecret that only the destination has';
  }
  // As in helm-env-delta, commenting a file out keeps it out of the destination.
  if (destination && wanted.length > 0 && holdsOnlyComments(destination)) {
    return 'it holds only comments; delete it, or write {} in it, to have it synced';
  }
  return source && whyTextHeld(source, destination, wanted, rules);
}

function holdsOnlySealedSecrets({ documents }: Content): boolean {
  return documents.length > 0 && documents.every(isSealedSecret);
}

function holdsOnlyComments(content: Content): boolean {
  return content.kind === 'yaml' && content.file.parts.length === 0 && content.source.text.includes('#');
}

/** A text without keys can only be copied whole, which would overwrite what rules for single paths protect. */
/** A new file has no values of its own to skip. */
function ruleForKeys({ compare, fixed }: FileRules, destination: Content | undefined): string | undefined {
  if (destination && compare.leadsTo((rule) => rule.kind === 'skip')) return 'skipPath';
  return fixed.length > 0 ? 'fixedValues' : undefined;
}

function whyTextHeld(
  source: Content,
  destination: Content | undefined,
  wanted: Slot[],
  rules: FileRules,
): string | undefined {
  const [theirs, ours] = [wanted[0]?.value, destination?.documents[0]?.value];
  if (source.kind === 'yaml' || source.kind === 'binary' || identical(theirs, ours)) return undefined;
  if (source.isPointer || destination?.isPointer) return whyPointerHeld(source, destination, rules);
  const unhonoured = [source.kind, destination?.kind].includes('template') && ruleForKeys(rules, destination);
  if (unhonoured) return `a template, in which ${unhonoured} cannot be honoured`;
  if (destination && differInCodePage(source, destination)) {
    return 'the two files have different encodings; save both as UTF-8';
  }
  const hasKeys = !isOpaqueText(theirs) && (!ours || opened(ours).kind === opened(theirs)?.kind);
  const path = hasKeys ? undefined : pathInText([theirs, ours], rules, destination !== undefined);
  return path && `a rule names ${shortPath(formatPath(path))}, but this text has no keys that envdelta can read`;
}

/** A rule's path that may name something in a text file. A new file has no skipped values to keep. */
function pathInText(
  versions: (Node | undefined)[],
  { compare, fixed }: FileRules,
  exists: boolean,
): Segment[] | undefined {
  const paths = compare.remainders(
    ({ kind }) => kind === 'checked' || (exists && (kind === 'skip' || kind === 'accepted')),
  );
  const mentioned = paths.find((path) => versions.some((text) => mentions(textAt(text) ?? '', path)));
  return mentioned ?? fixed.find(({ anyFile }) => !anyFile)?.path;
}

function whyPointerHeld(source: Content, destination: Content | undefined, rules: FileRules): string | undefined {
  const isAlike = !destination || source.isPointer === destination.isPointer;
  const hasRules = rules.transforms.length > 0 || rules.compare.leadsTo();
  const isConfig = /\.(?:ya?ml|json|env|properties)$/i.test(source.path);
  return isAlike && !(hasRules && isConfig) ? undefined : 'a Git LFS pointer, whose content is not here to be read';
}

/** Which code page a legacy file has is unknown, so its other characters cannot be carried to or from Unicode. */
function differInCodePage(...sides: Content[]): boolean {
  const isLegacy = (content: Content) => content.kind !== 'binary' && content.encoding.charset === 'latin1';
  const isUnicode = (content: Content) => content.kind !== 'binary' && !isLegacy(content) && !isAscii(content.bytes);
  return sides.some(isLegacy) && sides.some(isUnicode);
}

/** SOPS leaves keys readable, so a report can still say which keys one side lacks. */
function describeKeys(source: Content | undefined, destination: Content | undefined): string {
  if (!source || !destination) return `; only the ${source ? 'source' : 'destination'} has it`;
  if ([source, destination].some(({ documents }) => opened(documents[0]?.value)?.kind === 'scalar')) return '';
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
      keys.length === 0 && /^sops(?:$|_)/.test(key) ? [] : pathsOf(entry.value, [...keys, key]),
    );
  };
  return new Set(documents.flatMap(({ value }) => pathsOf(opened(value), [])));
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
