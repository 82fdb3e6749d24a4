import * as z from 'zod/mini';
import type { ConfigError } from '../errors/errors.ts';
import type { Node, Slot } from '../formats/tree.ts';
import { nearest } from './nearest.ts';
import { childOf, mistakeAt } from './places.ts';
import { configSchema } from './schema.ts';

type Issue = z.core.$ZodIssue;

const TYPE_NAMES: Record<string, string> = {
  string: 'text; put it in quotes if it looks like something else',
  boolean: 'true or false',
  array: 'a list, such as [a, b]',
  object: 'a mapping',
  record: "a mapping, such as { '**': [...] }",
  int: 'a whole number',
};

/** Turns zod's issues into errors that point into the config. Issues nested in another have paths relative to `parent`. */
export function schemaErrors(issues: Issue[], document: Slot, parent: PropertyKey[] = []): ConfigError[] {
  return issues.flatMap((issue) => {
    const path = [...parent, ...issue.path];
    if (issue.code === 'unrecognized_keys') {
      const known = keysAllowedAt(path, issue.input?.type);
      return issue.keys.map((key) =>
        mistakeAt(locate(document, [...path, key]), `unknown key "${key}". Did you mean "${nearest(key, known)}"?`),
      );
    }
    const nested = nestedIssues(issue);
    if (nested) return schemaErrors(nested, document, path);
    return [mistakeAt(locate(document, path), `${nameOf(path)} ${complaint(issue)}`)];
  });
}

function nestedIssues(issue: Issue): Issue[] | undefined {
  if (issue.code === 'invalid_key') return issue.issues;
  if (issue.code !== 'invalid_union') return undefined;
  // If one alternative fails only on something inside the value, that is the one the author meant.
  const isInside = (inner: Issue) => inner.path.length > 0 || inner.code === 'unrecognized_keys';
  return issue.errors.find((alternative) => alternative.some(isInside)) ?? issue.errors[0];
}

/** What is written at a path. For a key that is missing, what should have held it. */
function locate(document: Slot, path: PropertyKey[]): Slot | Node {
  const slot = path.reduce<Slot>((parent, key) => childOf(parent.value, key) ?? parent, document);
  return slot === document ? document.value : slot;
}

function nameOf(path: PropertyKey[]): string {
  const parts = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`));
  return parts.join('').slice(1) || 'the config';
}

function complaint(issue: Issue): string {
  switch (issue.code) {
    case 'invalid_type':
      if (issue.input === undefined) return 'is missing. Add it.';
      return `must be ${TYPE_NAMES[issue.expected] ?? `a ${issue.expected}`}.`;
    case 'invalid_value':
      return `must be one of: ${issue.values.join(', ')}.`;
    case 'invalid_union':
      return 'options' in issue && issue.options
        ? `must be one of: ${issue.options.join(', ')}.`
        : 'has an invalid input';
    case 'too_small':
      return issue.origin === 'number' ? `must be at least ${issue.minimum}.` : 'must not be empty.';
    case 'too_big':
      return `must be at most ${issue.maximum}.`;
    default:
      // The schema words these itself, to follow the setting's name.
      return issue.message;
  }
}

/** The keys that the mapping at a path may have. Those of a stop rule depend on its `type`. */
function keysAllowedAt(path: PropertyKey[], type: unknown): string[] {
  return mappingsAt(configSchema, path)
    .filter(({ shape }) => !shape.type || z.safeParse(shape.type, type).success)
    .flatMap(({ shape }) => Object.keys(shape));
}

/** The schemas of the mappings that may stand at a path. */
function mappingsAt(schema: unknown, path: PropertyKey[]): z.ZodMiniObject<z.core.$ZodShape>[] {
  if (schema instanceof z.ZodMiniOptional) return mappingsAt(schema.def.innerType, path);
  if (schema instanceof z.ZodMiniUnion || schema instanceof z.ZodMiniDiscriminatedUnion) {
    return schema.def.options.flatMap((option) => mappingsAt(option, path));
  }
  const [key, ...rest] = path;
  if (key === undefined) return schema instanceof z.ZodMiniObject ? [schema] : [];
  if (schema instanceof z.ZodMiniObject) return mappingsAt(schema.shape[String(key)], rest);
  if (schema instanceof z.ZodMiniRecord) return mappingsAt(schema.def.valueType, rest);
  return schema instanceof z.ZodMiniArray ? mappingsAt(schema.def.element, rest) : [];
}
