import { identical } from '../equal.ts';
import { children, type Mapping, type Node } from '../tree.ts';

/** What each anchor means at the point that the output has reached. */
export class Anchors {
  private readonly values = new Map<string, Node>();

  /** @param taken names that the edited file already uses, which new text must not redefine */
  constructor(private readonly taken: Set<string>) {}

  define(name: string | undefined, value: Node): void {
    if (name !== undefined) this.values.set(name, value);
  }

  /** Anchors do not reach into the next document. */
  clear(): void {
    this.values.clear();
  }

  isFree(name: string): boolean {
    return !this.taken.has(name) && !this.values.has(name);
  }

  holds(name: string | undefined, value: Node): boolean {
    return name !== undefined && identical(this.values.get(name), value);
  }

  /** Another anchor for an alias to point at. An equal scalar may be chance, so that must be the anchor that the source used. */
  holding(value: Node): string | undefined {
    const names = value.kind === 'scalar' ? [value.anchor] : children(value).length > 0 ? [...this.values.keys()] : [];
    return names.find((name) => this.holds(name, value));
  }

  /** The anchor's mapping, if merging it into `target` brings no key that `target` lacks. */
  mergeable(name: string | undefined, target: Mapping): Mapping | undefined {
    const value = name === undefined ? undefined : this.values.get(name);
    return value?.kind === 'map' && [...value.entries.keys()].every((key) => target.entries.has(key))
      ? value
      : undefined;
  }
}
