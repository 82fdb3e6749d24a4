import type * as z from 'zod';
import { ConfigError } from '../errors/errors.ts';
import { decode, encodingError } from '../yaml/encoding.ts';
import { readYaml } from '../yaml/read.ts';
import { numberValue } from '../yaml/scalars.ts';
import { Source } from '../yaml/source.ts';
import type { Node, Slot } from '../yaml/tree.ts';
import { configSchema, type Settings } from './schema.ts';

/** Where each object of the settings was written. Merging moves such objects around whole. */
const places = new WeakMap<object, Node>();

export function nodeOf(settings: object): Node {
  return places.get(settings)!;
}

/** Suggested rules stand in no file. */
export function placeOf(node: Node | undefined): string {
  return node ? `${node.source.path}:${node.source.lineAt(node.start)}` : 'a suggested rule';
}

/** The one document of a config or of a file that it loads. */
export function readDocument(path: string, bytes: Buffer): Slot | undefined {
  const decoded = decode(bytes);
  if (!decoded) throw encodingError(path, bytes);
  const { documents, source, warnings } = readYaml(new Source(path, decoded.text));
  if (documents[1]) throw source.error(documents[1].start, 'a second document. Join the two, or split the file.');
  // A repeated key would silently drop rules.
  if (warnings[0]) throw new ConfigError('config-invalid', `${path}:${warnings[0].line}:1: ${warnings[0].message}`);
  return documents[0];
}

export function parseSettings(path: string, bytes: Buffer): Settings {
  const document = readDocument(path, bytes);
  if (!document) return {};
  const result = configSchema.safeParse(withoutEmptyKeys(toPlain(document.value)), { reportInput: true });
  if (!result.success)
    throw new ConfigError(
      'config-invalid',
      result.error.issues.flatMap((issue) => explain(issue, [], document)).join('\n'),
    );
  remember(result.data, document.value);
  return result.data;
}

/** Only `true` and `false` are booleans here, as in helm-env-delta, so a path called `on` or `y` needs no quotes. */
function toPlain(node: Node): unknown {
  if (node.kind === 'list') return node.items.map((item) => toPlain(item.value));
  if (node.kind === 'map') {
    return Object.fromEntries([...node.entries].map(([key, entry]) => [key, toPlain(entry.value)]));
  }
  if (node.type === 'boolean' && /^(?:true|false)$/i.test(node.text)) return /^t/i.test(node.text);
  return node.type === 'number' ? numberValue(node.text) : node.type === 'null' ? null : node.text;
}

/** A top-level key whose entries are all commented out says nothing. */
function withoutEmptyKeys(settings: unknown): unknown {
  if (settings?.constructor !== Object) return settings;
  return Object.fromEntries(
    Object.entries(settings).filter(([key, value]) => value !== null || !(key in configSchema.shape)),
  );
}

function remember(value: unknown, node: Node | undefined): void {
  if (typeof value !== 'object' || value === null || !node) return;
  places.set(value, node);
  for (const [key, inner] of Object.entries(value)) remember(inner, child(node, key)?.value);
}

function child(node: Node, key: PropertyKey): Slot | undefined {
  return node.kind === 'map'
    ? node.entries.get(String(key))
    : node.kind === 'list'
      ? node.items[Number(key)]
      : undefined;
}

function explain(issue: z.core.$ZodIssue, above: PropertyKey[], document: Slot): string[] {
  const path = [...above, ...issue.path];
  const at = (keys: PropertyKey[], message: string) => {
    const slot = keys.reduce<Slot>((parent, key) => child(parent.value, key) ?? parent, document);
    return slot.source.error(slot === document ? slot.value.start : slot.start, message).message;
  };
  if (issue.code === 'unrecognized_keys') {
    return issue.keys.map((key) =>
      at([...path, key], `unknown key "${key}". Did you mean "${nearest(key, issue.message.split(','))}"?`),
    );
  }
  if (issue.code === 'invalid_key') return issue.issues.flatMap((inner) => explain(inner, path, document));
  if (issue.code === 'invalid_union') {
    const ofRightShape = issue.errors.find((errors) =>
      errors.some((inner) => inner.path.length > 0 || inner.code === 'unrecognized_keys'),
    );
    const branch = ofRightShape ?? issue.errors[0];
    if (branch) return branch.flatMap((inner) => explain(inner, path, document));
  }
  const name =
    path
      .map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`))
      .join('')
      .slice(1) || 'the config';
  return [at(path, `${name} ${complaint(issue)}`)];
}

const SHAPES: Record<string, string> = {
  string: 'text; put it in quotes if it looks like something else',
  boolean: 'true or false',
  array: 'a list, such as [a, b]',
  object: 'a mapping',
  record: "a mapping, such as { '**': [...] }",
  int: 'a whole number',
};

function complaint(issue: z.core.$ZodIssue): string {
  if (issue.code === 'invalid_type') {
    return issue.input === undefined
      ? 'is missing. Add it.'
      : `must be ${SHAPES[issue.expected] ?? `a ${issue.expected}`}.`;
  }
  if (issue.code === 'invalid_value') return `must be one of: ${issue.values.join(', ')}.`;
  if (issue.code === 'invalid_union' && 'options' in issue) {
    return `must be one of: ${(issue.options as string[]).join(', ')}.`;
  }
  if (issue.code === 'too_small') {
    return issue.origin === 'number' ? `must be at least ${issue.minimum}.` : 'must not be empty.';
  }
  if (issue.code === 'too_big') return `must be at most ${issue.maximum}.`;
  return issue.message.replace(
    /^malformed|^Invalid/,
    (word) => `has a${word === 'Invalid' ? 'n' : ''} ${word.toLowerCase()}`,
  );
}

export function nearest(word: string, known: string[]): string {
  const scored = known.map((candidate) => ({
    candidate,
    cost: editDistance(word.toLowerCase(), candidate.toLowerCase()) / Math.max(word.length, candidate.length),
  }));
  return scored.sort((a, b) => a.cost - b.cost)[0]!.candidate;
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, at) => at);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min(row[j + 1]! + 1, next[j]! + 1, row[j]! + Number(a[i] !== b[j])));
    }
    row = next;
  }
  return row[b.length]!;
}
