import {
  isBlockCollection,
  isBlockScalar,
  isEntry,
  original,
  textAt,
  withComment,
  withValue,
  type Node,
  type Slot,
} from '../../formats/tree.ts';
import { commentBeside, isComment, linesAbove } from '../../formats/yaml/comments.ts';
import { wordsOf } from '../../meaning/setting.ts';
import { isPinned } from '../../meaning/versions.ts';
import type { Transform } from '../../paths/rules.ts';
import { isCollection, revised, visitOf, walk } from '../../paths/walk.ts';
import { transformText } from '../transform.ts';

// Most comments are no difference. These are the few that tools read, or that would lie if they stayed.

/** Flux's image automation rewrites the value beside this comment, from the policy that it names. */
const MARKER = /[ \t]*#\s*\{\s*"\$imagepolicy"\s*:\s*"([^"]*)"\s*\}/;
/** A comment that begins with a version, perhaps after a word such as `tag:` or the image's name. Prose and dates do not match. */
const VERSION_COMMENT =
  /^\s*#\s*(?:(?:pinned(?: at| to)?|tag|version|release|is|frozen):? |[\w./-]+[:=@])?((?!\d\d\.\d\d\.\d{4})(?:v\d+(?:\.\d+)*|\d+(?:\.\d+)+)(?:[-+][\w.-]*\w)?)(?![\w.])/i;

export function hasMarkers(documents: Slot[]): boolean {
  return documents[0]?.source.text.includes('$imagepolicy') ?? false;
}

/** The Flux image policy that a value follows. */
export function policyOf(slot: Slot | undefined): string | undefined {
  if (
    !slot ||
    isBlockCollection(slot.value) ||
    isBlockScalar(slot.value) ||
    (slot.value.kind === 'scalar' && slot.value.untyped)
  ) {
    return undefined;
  }
  return MARKER.exec(slot.comment ?? commentBeside(original(slot)))?.[1];
}

/** Transforms each marker's policy. One that no transform changes would name the source's policy, and is left out. */
export function transformMarkers(documents: Slot[], transforms: Transform[]): Slot[] {
  const transform = <T extends Slot>(slot: T): T => {
    const policy = policyOf(slot);
    if (policy === undefined) return slot;
    const transformed = transformText(policy, transforms);
    const rewrite = (marker: string) =>
      transformed === policy ? '' : marker.replace(`"${policy}"`, () => `"${transformed}"`);
    return withComment(slot, commentBeside(original(slot)).replace(MARKER, rewrite));
  };
  return hasMarkers(documents) ? documents.map((slot) => revised(slot, transform)) : documents;
}

/** The first place in a value whose marker `transformMarkers` left out. */
export function droppedMarker(top: Slot): Slot | undefined {
  return [...walk(visitOf(top), isCollection)]
    .flatMap(({ slot }) => slot ?? [])
    .find(
      (slot) => slot.comment !== undefined && policyOf(slot) === undefined && policyOf(original(slot)) !== undefined,
    );
}

/** Whether the source's marker, after transforms, names another policy than the destination's. */
export function repoints(from: Slot, to: Slot): boolean {
  return to.comment !== undefined && policyOf(to) !== undefined && policyOf(to) !== policyOf(from);
}

/** The destination's slot with the source's value, and with the comment that this value needs. */
export function taking<T extends Slot>(from: T, value: Node, to: Slot | undefined): T {
  const taken = withValue(from, value);
  if (!to || value.kind !== 'scalar' || value.untyped) return taken;
  if (repoints(from, to)) {
    const [ours, marker = ''] = [commentBeside(from), MARKER.exec(to.comment ?? '')?.[0]];
    if (policyOf(from) !== undefined) {
      return withComment(
        taken,
        ours.replace(MARKER, (old) => old.replace(/#.*/, () => marker.trim())),
      );
    }
    // Flux reads a marker only if it is the whole comment.
    return ours === '' ? withComment(taken, marker) : taken;
  }
  const setting = { name: isEntry(from) ? wordsOf(from.key.text) : '', parent: '' };
  const isNewPin = isPinned(value.text, setting) && value.text !== textAt(from.value) && policyOf(from) === undefined;
  return isNewPin
    ? withComment(taken, versionComment(commentBeside(from), to.comment ?? commentBeside(original(to))))
    : taken;
}

/** The destination's comment on a commit or a digest, with the source's version in the place of its own. */
function versionComment(ours: string, theirs: string): string {
  const version = VERSION_COMMENT.exec(theirs)?.[1];
  const [whole, old] = VERSION_COMMENT.exec(ours) ?? [];
  if (old === undefined) return ours === '' && version ? theirs : ours;
  if (version) return ours.replace(old, version);
  return whole === ours ? '' : ours;
}

/** The comments above and beside a slot. */
export function commentsOf(slot: Slot): string {
  const written = original(slot);
  return [...linesAbove(written).filter(isComment), commentBeside(written)].map((line) => line.trim()).join('');
}
