import { identical } from '../../equal.ts';
import { children, type Mapping, type Node } from '../../tree.ts';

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

  /**
   * An anchor that holds `value`, for an alias whose own anchor no longer does. Scalars are often equal
   * by chance, so for a scalar only the anchor that it had in the source counts.
   */
  find(value: Node): string | undefined {
    if (value.kind === 'scalar') return this.holds(value.anchor, value) ? value.anchor : undefined;
    if (children(value).length === 0) return undefined;
    return [...this.values.keys()].find((name) => this.holds(name, value));
  }

  /** The anchor's mapping, if merging it into `target` brings no key that `target` lacks. */
  mergeable(name: string | undefined, target: Mapping): Mapping | undefined {
    const value = name === undefined ? undefined : this.values.get(name);
    return value?.kind === 'map' && [...value.entries.keys()].every((key) => target.entries.has(key))
      ? value
      : undefined;
  }
}
