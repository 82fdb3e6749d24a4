import { wordsOf } from '../delta/identifiers.ts';
import { zip } from '../delta/sequence.ts';
import { parseVersion } from '../gate/versions.ts';
import { textAt, type Node } from '../yaml/tree.ts';

/** How the source's version stands to the destination's. Two commits or digests are `unordered`. */
export type VersionStep = 'newer' | 'older' | 'unordered';

/** A text as the version that it names, and all else in it. */
interface Reference {
  version: string;
  frame: string;
}

const TAG_NAME = /\b(?:tag|digest)$/;
const VERSION_NAME = /\b(?:version|revision|ref|sha|commit)$/;
/** The version of a database engine, of Kubernetes or of a protocol is a setting like any other. */
const OTHER_VERSION = /(?<!\b(?:chart|app|application|image|helm|release|target)) version$/;
/** Under those names a bare number is more often a counter, or a secret's version. */
const VERSION_LIKE = /\d\.\d|^v\d|[\da-f]{7}/;
const IMAGE = /^((?:oci:\/\/)?[\w.-]+(?::\d+(?=\/))?(?:\/[\w.-]+)*)(?::(\w[\w.-]*))?(?:@(sha256:[\da-f]+))?$/;
/** A git ref in a URL, a whole commit id, or three numbers that are not a part of an IP address. */
const EMBEDDED =
  /(?<=[?&]ref=)[\w.-]+|(?<![\da-z])[\da-f]{40}(?![\da-z])|(?<![\d.])v?\d+\.\d+\.\d+(?:-(?:alpha|beta|rc)(?:\.?\d+)*)?(?!\.?\d)/g;
/** The keys beside a version that say what it is a version of. */
const OWNER_KEYS = ['repository', 'image', 'newName', 'chart', 'repoURL'];

/**
 * Undefined unless two values of a setting are versions of one thing: a tag, a chart version, a digest or
 * a git ref, alone or in a reference whose other parts agree.
 */
export function versionStep(ours: string, theirs: string, settingName: string): VersionStep | undefined {
  const name = wordsOf(settingName);
  const [a, b] = [referenceIn(ours, name), referenceIn(theirs, name)];
  if (!a || !b || a.frame !== b.frame || !/\d/.test(a.version) || !/\d/.test(b.version)) return undefined;
  const [old, now] = [a, b].map(({ version }) => (/^[\da-f]{7,}$/.test(version) ? undefined : parseVersion(version)));
  if (old && now) return (['older', 'unordered', 'newer'] as const)[now.compare(old) + 1];
  // `main-1a2b3c4` and `pr-12-5d6e7f8` come from different lines of work.
  return wordsIn(a.version) === wordsIn(b.version) ? 'unordered' : undefined;
}

export function namesVersion(text: string, settingName: string): boolean {
  return /\d/.test(referenceIn(text, wordsOf(settingName))?.version ?? '');
}

/** As `versionStep`, for two lines of a text, which must differ in one word. The word before it names it. */
export function versionStepInLine(ours: string, theirs: string): VersionStep | undefined {
  const wordsOfLine = (line: string) => line.trim().split(/(?:["',]|:?\s|(?<![?&]\w+)=)+/);
  const [a, b] = [wordsOfLine(ours), wordsOfLine(theirs)];
  if (a.length !== b.length) return undefined;
  const differing = zip(a, b).flatMap(([old, now], at) =>
    old === now ? [] : [versionStep(old, now, a[at - 1] ?? '')],
  );
  return differing.length === 1 ? differing[0] : undefined;
}

/** Whether two mappings that hold a tag name the same image or chart. Each side may have its own registry. */
export function haveSameOwner(ours: Node | undefined, theirs: Node | undefined): boolean {
  return OWNER_KEYS.every((key) => {
    const [a, b] = [ours, theirs].map((parent) => textAt(parent, key)?.split('/').at(-1));
    return a === undefined || b === undefined || a === b;
  });
}

function referenceIn(text: string, name: string): Reference | undefined {
  if (/\s/.test(text)) return undefined;
  const [, repository = '', tag, digest] = IMAGE.exec(text) ?? [];
  const version = tag ?? digest;
  if (version && (repository.includes('/') || /\bimages?$/.test(name))) return { version, frame: repository };
  if (OTHER_VERSION.test(name)) return undefined;
  const isNamed = TAG_NAME.test(name) || (VERSION_NAME.test(name) && VERSION_LIKE.test(text));
  if (isNamed && !text.includes('/')) return { version: text, frame: '' };
  const [embedded] = text.match(EMBEDDED) ?? [];
  return embedded === undefined ? undefined : { version: embedded, frame: text.replace(EMBEDDED, '') };
}

function wordsIn(version: string): string {
  return (version.replace(/g?[\da-f]{7,}/g, '').match(/[a-z]+/gi) ?? []).join();
}
