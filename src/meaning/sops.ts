import type { Content } from '../formats/content.ts';
import { fingerprint } from '../formats/equal.ts';
import { opened } from '../formats/open.ts';
import { textAt, type Scalar, type Slot } from '../formats/tree.ts';
import { formatPath, type Segment } from '../paths/path.ts';
import type { Scope } from '../paths/scope.ts';
import { childrenOf, isCollection, scalarsIn, visitOf, type Visit } from '../paths/walk.ts';

// SOPS encrypts values, and leaves the keys readable. It may leave some values in clear text too.

/** What SOPS adds to a file: a `sops` mapping, or in a flat file the keys that begin with `sops_`. */
const METADATA_KEY = /^sops(?:$|_)/;
const METADATA_SECTION = /^\[sops\]\s*$[^]*?(?=^\[|$(?![^]))/m;

/** The paths of a SOPS file's own keys. */
export function sopsKeys(documents: Slot[]): Set<string> {
  // The entries of a list are values, so only the list's key counts.
  const keyOf = (scope: Scope): Scope => (scope.name === undefined && scope.parent ? keyOf(scope.parent) : scope);
  return new Set(documents.flatMap(valuesIn).map(({ scope }) => formatPath(byIndex(keyOf(scope)))));
}

/** The values of a SOPS file that are neither encrypted nor part of a Secret. */
export function clearText(content: Content | undefined): string[] {
  if (!content || content.kind === 'binary') return [];
  const documents = content.documents.filter(({ value }) => textAt(value, 'kind') !== 'Secret');
  return documents.flatMap((document) => valuesIn(document).flatMap(clearParts).sort());
}

function valuesIn({ value }: Slot): (Visit & { node: Scalar })[] {
  const top = visitOf(opened(value));
  const own = childrenOf(top).filter(({ scope }) => !METADATA_KEY.test(scope.name ?? ''));
  return (isCollection(top) ? own : [top]).flatMap((visit) => scalarsIn(visit, isCollection));
}

function clearParts({ node, scope }: Visit & { node: Scalar }): string[] {
  // A file whose keys cannot be read, such as an INI file, is taken line by line.
  if (node.wholeFile) {
    const lines = node.text.replace(METADATA_SECTION, '').split('\n');
    return lines.filter(
      (line) => line.trim() !== '' && !METADATA_KEY.test(line) && !isEncrypted(line.replace(/^[#;]|^[^=[]*=/, '')),
    );
  }
  if (node.text === '' || isEncrypted(node.text)) return [];
  return [`${formatPath(byIndex(scope))}=${fingerprint(node)}`];
}

/** A list item's name may be ciphertext, which changes whenever the file is encrypted again. So items go by their index. */
function byIndex({ parent, name, place }: Scope): Segment[] {
  return parent ? [...byIndex(parent), { kind: 'key', key: name ?? String(place?.index) }] : [];
}

function isEncrypted(text: string): boolean {
  return text.trimStart().startsWith('ENC[');
}
