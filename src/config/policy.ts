import { fingerprint } from '../formats/equal.ts';
import type { GateRules } from '../gate/verdict.ts';
import type { Config } from './load.ts';
import type { LoadedRule } from './loaded-files.ts';
import { nodeOf } from './places.ts';
import type { Settings } from './schema.ts';

export interface PolicyNote {
  /** Never holds a fixed or accepted value, which may be a secret. */
  text: string;
  loosens: boolean;
}

/** One thing that a config says. Two configs are compared by the facts that only one of them has. */
interface Fact {
  text: string;
  /** Which edit lets more through the gate. With `changed`, adding and removing the fact both do. */
  looseWhen: 'added' | 'removed' | 'changed' | 'never';
  /** What the text leaves out. A fact with the same text and another detail is reported as changed. */
  detail?: string;
}

/** Says in words how the rules differ between two configs. What loosens comes first. */
export function describePolicyChange(base: Config, head: Config): PolicyNote[] {
  const shared = compareFacts(sharedFacts(base, head), sharedFacts(head, base));
  const notes = [...shared, ...comparePairs(base, head)];
  return notes.sort((a, b) => Number(b.loosens) - Number(a.loosens));
}

/** Compares the rules of the pairs that both configs have. A note that holds for only some of them names those. */
function comparePairs(base: Config, head: Config): PolicyNote[] {
  const inBoth = base.pairs.flatMap((before) => {
    const after = head.pairs.find(({ name }) => name === before.name);
    return after ? [{ before, after }] : [];
  });
  const merged = new Map<string, { note: PolicyNote; pairs: string[] }>();
  for (const { before, after } of inBoth) {
    for (const note of compareFacts(ruleFacts(before.settings), ruleFacts(after.settings))) {
      merged.set(note.text, { note, pairs: [...(merged.get(note.text)?.pairs ?? []), before.name] });
    }
  }
  return [...merged.values()].map(({ note, pairs }) =>
    pairs.length < inBoth.length ? { ...note, text: `${note.text} (${pairs.join(', ')})` } : note,
  );
}

function compareFacts(before: Fact[], after: Fact[]): PolicyNote[] {
  const added = without(after, before);
  const removed = without(before, after);
  const isIn = (facts: Fact[], { text }: Fact) => facts.some((fact) => fact.text === text);
  return [
    ...added.map((fact) =>
      isIn(removed, fact)
        ? { text: `Changes ${fact.text}`, loosens: fact.looseWhen !== 'never' }
        : { text: `Adds ${fact.text}`, loosens: fact.looseWhen === 'added' || fact.looseWhen === 'changed' },
    ),
    ...removed
      .filter((fact) => !isIn(added, fact))
      .map((fact) => ({
        text: `Removes ${fact.text}`,
        loosens: fact.looseWhen === 'removed' || fact.looseWhen === 'changed',
      })),
  ];
}

function without(facts: Fact[], others: Fact[]): Fact[] {
  const keyOf = ({ text, detail }: Fact) => `${text}\0${detail}`;
  const known = new Set(others.map(keyOf));
  return facts.filter((fact) => !known.has(keyOf(fact)));
}

/** The facts that belong to the whole config rather than to one pair. */
function sharedFacts({ gate, pairs, files }: Config, other: Config): Fact[] {
  return [
    ...pairs.map(({ name, source, destination, isAlone }): Fact => ({
      text: isAlone ? `the environment ${name}` : `the pair ${name} (${source} → ${destination})`,
      looseWhen: 'removed',
    })),
    ...gateFacts(gate, other.gate),
    ...[...files.rules].flatMap(([path, rules]) => rules.map((rule) => loadedRuleFact(rule, path))),
  ];
}

/** Whether an approver or a limit loosens the gate depends on what the `other` config has in its place. */
function gateFacts(gate: GateRules, other: GateRules): Fact[] {
  const facts = gate.failOn.map((status): Fact => ({
    text: `${status} as a status that blocks`,
    looseWhen: 'removed',
  }));
  for (const who of gate.approvers ?? ['anyone with write access']) {
    // Without a list anyone with write access may approve, so the names on a first list gain nothing.
    facts.push({ text: `${who} as an approver`, looseWhen: other.approvers ? 'added' : 'never' });
  }
  for (const entry of gate.allow) {
    facts.push({ text: `${entry} as edits that pass without approval`, looseWhen: 'added' });
  }
  if (gate.allowSelfApproval) facts.push({ text: 'approval by the author', looseWhen: 'added' });
  if (gate.maxChanges !== undefined) {
    const otherIsLower = other.maxChanges !== undefined && other.maxChanges < gate.maxChanges;
    facts.push({
      text: `the limit of ${gate.maxChanges} values for one pull request`,
      looseWhen: otherIsLower ? 'never' : 'removed',
    });
  }
  return facts;
}

function loadedRuleFact(rule: LoadedRule, path: string): Fact {
  return rule.kind === 'pattern'
    ? { text: `the forbidden pattern ${rule.pattern} in ${path}`, looseWhen: 'removed' }
    : { text: `the replacement of ${rule.find} by ${rule.replace} in ${path}`, looseWhen: 'changed' };
}

function ruleFacts(settings: Settings): Fact[] {
  const transforms = Object.entries(settings.transforms ?? {}).map(
    ([glob, { content = [], filename = [] }]) => [glob, content.concat(filename)] as const,
  );
  return [
    ...(settings.include ?? ['**']).map((glob): Fact => ({
      text: `${glob} as files to check`,
      looseWhen: glob.startsWith('!') ? 'added' : 'removed',
    })),
    ...(settings.exclude ?? []).map((glob): Fact => ({ text: `an exclusion of ${glob}`, looseWhen: 'added' })),
    ...pathFacts(settings.skipPath, 'a skipPath for', 'added'),
    ...pathFacts(settings.unorderedLists, 'free order for', 'added'),
    ...pathFacts(settings.orderedLists, 'strict order for', 'removed'),
    ...pathFacts(settings.maskPath, 'the mask on', 'removed'),
    ...pathFacts(settings.revealPath, 'a revealPath for', 'added'),
    ...factsByGlob(settings.stopRules, (rule) => ({
      text: `the ${rule.type} stop rule on ${rule.path ?? 'every value'}`,
      looseWhen: 'removed',
      detail: fingerprint(nodeOf(rule)),
    })),
    ...factsByGlob(settings.fixedValues, (rule) => ({
      text: `the fixed value at ${rule.path}`,
      looseWhen: 'changed',
      detail: fingerprint(nodeOf(rule)),
    })),
    ...factsByGlob(Object.fromEntries(transforms), ({ find, replace }) => ({
      text: `the transform of ${find} to ${replace}`,
      looseWhen: 'added',
    })),
    ...(settings.accepted ?? []).map((entry): Fact => ({
      text: `an accepted difference at ${entry.path} in ${entry.file}`,
      looseWhen: 'added',
      detail: fingerprint(nodeOf(entry)),
    })),
    ...(settings.baseline ? [{ text: 'the baseline', looseWhen: 'added', detail: settings.baseline } as const] : []),
    ...(settings.freeze ?? []).map(({ from, until }): Fact => ({
      text: `the freeze ${from ? `from ${from} ` : ''}until ${until}`,
      looseWhen: 'removed',
    })),
    ...sectionFact(settings, 'render', 'removed'),
    ...sectionFact(settings, 'prune', 'added'),
    ...sectionFact(settings, 'listKeys', 'added'),
    ...sectionFact(settings, 'outputFormat', 'never'),
    ...sectionFact(settings, 'promote', 'never'),
    ...sectionFact(settings, 'health', 'never'),
  ];
}

/** One fact for each rule of a table. It names the rule's glob, unless that matches every file. */
function factsByGlob<Rule>(table: Record<string, Rule[]> | undefined, factOf: (rule: Rule) => Fact): Fact[] {
  return Object.entries(table ?? {}).flatMap(([glob, rules]) => {
    const where = glob === '**' || glob === '**/*' ? '' : ` in ${glob}`;
    return rules.map(factOf).map((fact) => ({ ...fact, text: fact.text + where }));
  });
}

function pathFacts(table: Record<string, string[]> | undefined, label: string, looseWhen: Fact['looseWhen']): Fact[] {
  return factsByGlob(table, (path) => ({ text: `${label} ${path}`, looseWhen }));
}

/** A section that is compared as a whole, not rule by rule. */
function sectionFact(settings: Settings, key: keyof Settings, looseWhen: Fact['looseWhen']): Fact[] {
  return settings[key] ? [{ text: `the ${key} settings`, looseWhen, detail: JSON.stringify(settings[key]) }] : [];
}
