import { ConfigError } from '../errors/errors.ts';
import type { Position } from '../errors/position.ts';
import { get, type Node, type Slot } from '../formats/tree.ts';

/** A symbol key is copied by `{ ...rule }`, but is left out of `Object.entries` and of printed JSON and YAML. */
const NODE = Symbol('node');

type SettingsObject = object & { [NODE]?: Node };

/** The YAML that a rule or other settings object was read from. Undefined for one made in code, such as a suggested rule. */
export function nodeOf(settings: SettingsObject): Node | undefined {
  return settings[NODE];
}

/** Gives each object within parsed settings the node that it was read from. */
export function attachNodes(value: unknown, node: Node | undefined): void {
  if (typeof value !== 'object' || value === null || !node) return;
  Object.assign(value, { [NODE]: node });
  for (const [key, inner] of Object.entries(value)) attachNodes(inner, childOf(node, key)?.value);
}

export function childOf(node: Node, key: PropertyKey): Slot | undefined {
  if (node.kind === 'map') return node.entries.get(String(key));
  return node.kind === 'list' ? node.items[Number(key)] : undefined;
}

/** Where a settings object was written, or the value under one of its keys. */
export function positionOf(settings: SettingsObject, ...keys: string[]): Required<Position> | undefined {
  const node = get(nodeOf(settings), ...keys);
  return node?.source.positionAt(node.start);
}

/** How a message names the place of a rule: `file:line`. */
export function placeOf(node: Node | undefined): string {
  return node ? `${node.source.path}:${node.source.lineAt(node.start)}` : 'a suggested rule';
}

export function mistakeAt({ source, start }: Node | Slot, reason: string): ConfigError {
  return new ConfigError('config-invalid', reason, source.positionAt(start));
}
