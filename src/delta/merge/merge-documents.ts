import type { Warning } from '../../errors/warnings.ts';
import type { Content } from '../../formats/content.ts';
import { original, type Slot } from '../../formats/tree.ts';
import { Insertions } from '../../lists/insertions.ts';
import { partnersIn, type Link } from '../../lists/sequence.ts';
import { isSealedSecret } from '../../meaning/ciphertext.ts';
import type { FileRules } from '../../paths/rules.ts';
import type { Scope } from '../../paths/scope.ts';
import type { Change, ChangeReview } from '../change.ts';
import { documentLabel, documentScope, matchDocuments } from '../match/documents.ts';
import { fixDocuments } from '../transform.ts';
import { Merger } from './merge.ts';

export interface MergeOptions {
  source: Content | undefined;
  rules: FileRules;
  prune: boolean;
  /** For rendered manifests, in which each resource has a name and rules of its own. */
  resourceRules?: (document: Slot) => FileRules;
}

export interface MergeResult {
  /** The documents that the destination should end with. */
  target: Slot[];
  /** Documents of the destination that the source lacks and that stay. */
  extra: Slot[];
  changes: Change[];
  warnings: Warning[];
}

/** Merges the documents that the source has (`wanted`) into those that the destination has (`current`). */
export function mergeDocuments(
  options: MergeOptions,
  current: Slot[],
  wanted: Slot[],
  review?: ChangeReview,
): MergeResult {
  return new FileMerger(options, current, wanted, review).merge();
}

class FileMerger {
  private readonly merger: Merger;
  private readonly links: Link[];
  private readonly extra: Slot[] = [];

  constructor(
    private readonly options: MergeOptions,
    private readonly current: Slot[],
    private readonly wanted: Slot[],
    review: ChangeReview | undefined,
  ) {
    this.merger = new Merger(review);
    this.links = matchDocuments(current, wanted, options.rules, { wholeFiles: !options.resourceRules });
  }

  merge(): MergeResult {
    const partners = partnersIn(this.wanted, this.links);
    const merged = new Map<number, Slot | undefined>();
    for (const [i, document] of this.current.entries()) {
      const other = partners.get(i);
      merged.set(i, other ? this.inBoth(document, other) : this.onlyInDestination(document));
    }

    const currentIndexes = new Map(this.links.map(([i, j]) => [j, i]));
    const insertions = new Insertions<number, Slot>();
    for (const [j, document] of this.wanted.entries()) {
      const i = currentIndexes.get(j);
      if (i === undefined) insertions.insert(this.onlyInSource(document));
      else insertions.pass(i);
    }
    const { changes, warnings } = this.merger;
    return { target: insertions.into(merged), extra: this.extra, changes, warnings };
  }

  private inBoth(document: Slot, other: Slot): Slot | undefined {
    const { fixed } = this.options.rules;
    const scope = this.scopeOf(document, this.current);
    if (fixed.length === 0 || !(scope.skipped || scope.skipsBelow)) {
      return this.merger.existingDocument(document, other, scope);
    }
    // A fixed value wins over skipPath, as in helm-env-delta. So merge with skipPath, set the fixed values in
    // the result, and list the changes that lead to that.
    const draft = new Merger();
    const merged = draft.existingDocument(document, other, scope);
    const [withFixed] = fixDocuments(merged ? [merged] : [], fixed);
    this.merger.warnings.push(...draft.warnings);
    return this.merger.existingDocument(document, withFixed, this.scopeOf(document, this.current, { skips: false }));
  }

  private onlyInDestination(document: Slot): Slot | undefined {
    const { prune, source } = this.options;
    const scope = this.scopeOf(document, this.current);
    if (prune && !this.isSealed(document)) return this.merger.existingDocument(document, undefined, scope);
    this.extra.push(document);
    if (source) {
      this.merger.warn(
        'destination-only',
        document,
        `${scope.document ?? 'This document'} is only in the destination, and stays${prune ? '' : ' without prune'}.`,
      );
    }
    return document;
  }

  private onlyInSource(document: Slot): Slot | undefined {
    if (!this.isSealed(document)) return this.merger.newDocument(document, this.scopeOf(document, this.wanted));
    this.merger.warn(
      'sealed-secret',
      original(document),
      'This SealedSecret is not promoted. Seal one for the destination.',
    );
    return undefined;
  }

  /** Rendered manifests are only compared, never written, so their SealedSecrets need no protection. */
  private isSealed(document: Slot): boolean {
    return !this.options.resourceRules && isSealedSecret(document);
  }

  private scopeOf(document: Slot, all: Slot[], { skips = true } = {}): Scope {
    const { resourceRules, rules } = this.options;
    const label = this.needsLabels() ? documentLabel(document, all) : undefined;
    return documentScope(document, label, resourceRules?.(document) ?? rules, skips);
  }

  /** A report names documents only where the file's name does not tell which one is meant. */
  private needsLabels(): boolean {
    const { current, wanted, links } = this;
    if (this.options.resourceRules || current.length > 1 || wanted.length > 1) return true;
    return links.length === 0 && current.length > 0 && wanted.length > 0;
  }
}
