import { fingerprint } from '../../formats/equal.ts';
import type { Node, Slot } from '../../formats/tree.ts';
import { signatureOf } from '../../meaning/signature.ts';
import { ScopedCache, withoutSkipped, type Scope } from '../../paths/scope.ts';

/** The items of a list that no field names, as they are compared: without their skipped parts. */
export class ItemList {
  readonly nodes: Node[];
  /** Undefined for an item that has none, or that shares it with another. */
  readonly signatures: (string | undefined)[];
  private readonly indexes = new Map<string | undefined, number>();
  private knownContents: string[] | undefined;

  private static readonly known = new ScopedCache<Slot[], ItemList>();

  private constructor(items: Slot[], scope: Scope) {
    this.nodes = items.map(({ value }, at) => withoutSkipped(value, scope.item(at, [value])) ?? value);
    const all = this.nodes.map(signatureOf);
    for (const [at, signature] of all.entries()) this.indexes.set(signature, this.indexes.has(signature) ? -1 : at);
    this.indexes.delete(undefined);
    this.signatures = all.map((signature) => (this.indexOf(signature) === undefined ? undefined : signature));
  }

  static of(items: Slot[], scope: Scope): ItemList {
    return ItemList.known.get(items, scope, () => new ItemList(items, scope));
  }

  /** For each item, a text that equal items share. */
  get contents(): string[] {
    return (this.knownContents ??= this.nodes.map((node) => fingerprint(node)));
  }

  /** Undefined unless exactly one item has this signature. */
  indexOf(signature: string | undefined): number | undefined {
    const index = this.indexes.get(signature);
    return index === -1 ? undefined : index;
  }

  repeats(signature: string | undefined): boolean {
    return this.indexes.get(signature) === -1;
  }

  has(signature: string): boolean {
    return this.indexes.has(signature);
  }
}
