import { isAscii } from 'node:buffer';
import type { Content } from '../formats/content.ts';
import { identical } from '../formats/equal.ts';
import { isOpaqueText, opened } from '../formats/open.ts';
import { textAt, type Node, type Slot } from '../formats/tree.ts';
import { ciphertextsIn, isSealedSecret } from '../meaning/ciphertext.ts';
import { sopsKeys } from '../meaning/sops.ts';
import { mentions } from '../paths/mentions.ts';
import { formatPath, shortPath, type Segment } from '../paths/path.ts';
import type { FileRules } from '../paths/rules.ts';

interface TwoSides {
  source: Content | undefined;
  destination: Content | undefined;
  rules: FileRules;
  byHunk?: boolean;
}

/** Why a file must never be written, formatted or pruned; undefined if it may be. */
export function whyHeld(file: TwoSides, wanted: Slot[]): string | undefined {
  const { source, destination } = file;
  const encrypted = source?.encrypted ?? destination?.encrypted;
  if (encrypted) return `encrypted with ${encrypted}${describeKeys(source, destination)}`;
  if (source?.kind === 'part' || destination?.kind === 'part') return whyPartHeld(source, destination);
  const ciphertext = source && destination ? undefined : whyCiphertextHeld(source, destination);
  if (ciphertext) return ciphertext;
  // As in helm-env-delta, commenting a file out keeps it out of the destination.
  if (destination && wanted.length > 0 && holdsOnlyComments(destination)) {
    return 'it holds only comments; delete it, or write {} in it, to have it synced';
  }
  return source && whyTextHeld(source, file, wanted);
}

/** A sync never adds a whole environment to a file, or takes one out. */
function whyPartHeld(source: Content | undefined, destination: Content | undefined): string | undefined {
  if (!source || !destination) return `only the ${source ? 'source' : 'destination'} has the file`;
  const lacking = [source, destination].find(({ documents }) => documents.length === 0);
  return lacking?.kind === 'part' ? `it has no key ${lacking.keys.join('.')}` : undefined;
}

/** For a file that only one side has. */
function whyCiphertextHeld(source: Content | undefined, destination: Content | undefined): string | undefined {
  if (source?.documents.some(isSealedSecret)) return 'a SealedSecret that only the source has';
  if (source?.documents.some((document) => ciphertextsIn(document).length > 0)) {
    return 'only the source has it, and it holds ciphertext';
  }
  return destination && holdsOnlySealedSecrets(destination)
    ? 'a SealedSecret that only the destination has'
    : undefined;
}

function holdsOnlySealedSecrets({ documents }: Content): boolean {
  return documents.length > 0 && documents.every(isSealedSecret);
}

function holdsOnlyComments(content: Content): boolean {
  return content.kind === 'yaml' && content.file.parts.length === 0 && content.source.text.includes('#');
}

/** A text without keys can only be copied whole, which would overwrite what rules for single paths protect. */
function whyTextHeld(source: Content, { destination, rules, byHunk }: TwoSides, wanted: Slot[]): string | undefined {
  const [theirs, ours] = [wanted[0]?.value, destination?.documents[0]?.value];
  if (source.kind !== 'text' || identical(theirs, ours)) return undefined;
  if (source.isPointer || destination?.isPointer) return whyPointerHeld(source, destination, rules);
  if (destination && differInCodePage(source, destination)) {
    return 'the two files have different encodings; save both as UTF-8';
  }
  const hasKeys = !isOpaqueText(theirs) && (!ours || opened(ours).kind === opened(theirs)?.kind);
  if (hasKeys) return undefined;
  const protectedPath =
    byHunk && destination ? undefined : pathInText([theirs, ours], rules, destination !== undefined);
  const path = protectedPath ?? fixedPath([theirs, ours], rules);
  return path && `a rule names ${shortPath(formatPath(path))}, but this text has no keys that envdelta can read`;
}

/** A rule's path that may name something in a text file. A new file has no skipped values to keep. */
function pathInText(versions: (Node | undefined)[], { compare }: FileRules, exists: boolean): Segment[] | undefined {
  const paths = compare.remainders(
    ({ kind }) => kind === 'checked' || (exists && (kind === 'skip' || kind === 'accepted')),
  );
  return paths.find((path) => isMentioned(path, versions));
}

/** A fixed value that was written for this very file would have to be added, whether or not the text names it. */
function fixedPath(versions: (Node | undefined)[], { fixed }: FileRules): Segment[] | undefined {
  return fixed.find(({ path, anyFile }) => !anyFile || isMentioned(path, versions))?.path;
}

function isMentioned(path: Segment[], versions: (Node | undefined)[]): boolean {
  return versions.some((text) => mentions(textAt(text) ?? '', path));
}

function whyPointerHeld(source: Content, destination: Content | undefined, rules: FileRules): string | undefined {
  const isAlike = !destination || source.isPointer === destination.isPointer;
  const hasRules = rules.transforms.length > 0 || rules.compare.leadsTo();
  const isConfig = /\.(?:ya?ml|json|env|properties|toml|tf|tfvars|hcl)$/i.test(source.path);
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
  const [inSource, inDestination] = [sopsKeys(source.documents), sopsKeys(destination.documents)];
  const only = (side: string, own: Set<string>, other: Set<string>) => {
    const paths = [...own].filter((path) => !other.has(path));
    return paths.length > 0 ? `; only the ${side} has ${paths.join(', ')}` : '';
  };
  return (
    only('source', inSource, inDestination) + only('destination', inDestination, inSource) || '; the keys are the same'
  );
}
