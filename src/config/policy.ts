import { fingerprint } from '../yaml/equal.ts';
import type { Config } from './load.ts';
import { nodeOf } from './parse.ts';
import type { Settings } from './schema.ts';

export interface PolicyNote {
  /** Never holds a fixed or accepted value, which may be a secret. */
  text: string;
  loosens: boolean;
}

/** One thing that a config says, and whether gaining or losing it lets more through. */
interface Fact {
  text: string;
  looseWhen: 'added' | 'removed' | 'changed' | 'never';
  /** What else must match for two facts to be the same. */
  detail?: string;
}

/** Says in words how the rules differ between two configs. What loosens comes first. */
export function describePolicyChange(base: Config, head: Config): PolicyNote[] {
  const names = (config: Config) => new Set(config.pairs.map(({ name }) => name));
  const lasting = [...names(base)].filter((name) => names(head).has(name));
  const notes = compare(sharedFacts(base), sharedFacts(head));
  const pairsOf = new Map<string, { note: PolicyNote; pairs: string[] }>();
  for (const name of lasting) {
    const [before, after] = [base, head].map((config) =>
      ruleFacts(config.pairs.find((pair) => pair.name === name)!.settings),
    );
    for (const note of compare(before!, after!)) {
      pairsOf.set(note.text, { note, pairs: [...(pairsOf.get(note.text)?.pairs ?? []), name] });
    }
  }
  for (const { note, pairs } of pairsOf.values()) {
    notes.push(pairs.length < lasting.length ? { ...note, text: `${note.text} (${pairs.join(', ')})` } : note);
  }
  return notes.sort((a, b) => Number(b.loosens) - Number(a.loosens));
}

function compare(before: Fact[], after: Fact[]): PolicyNote[] {
  const missingFrom = (others: Fact[]) => {
    const known = new Set(others.map(({ text, detail }) => `${text}\0${detail}`));
    return ({ text, detail }: Fact) => !known.has(`${text}\0${detail}`);
  };
  const [added, removed] = [after.filter(missingFrom(before)), before.filter(missingFrom(after))];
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

function sharedFacts({ gate, pairs, files }: Config): Fact[] {
  const when = (condition: boolean, fact: Fact) => (condition ? [fact] : []);
  return [
    ...pairs.map(({ name, source, destination }): Fact => ({
      text: `the pair ${name} (${source} → ${destination})`,
      looseWhen: 'removed',
    })),
    ...gate.failOn.map((status): Fact => ({ text: `${status} as a status that blocks`, looseWhen: 'removed' })),
    ...(gate.approvers ?? ['anyone with write access']).map((who): Fact => ({
      text: `${who} as an approver`,
      looseWhen: 'added',
    })),
    ...when(gate.allowSelfApproval, { text: 'approval by the author', looseWhen: 'added' }),
    ...when(gate.maxChanges !== undefined, {
      text: `the limit of ${gate.maxChanges} values for one pull request`,
      looseWhen: 'removed',
    }),
    ...[...files.contents].flatMap(([path, entries]) =>
      entries.map((entry): Fact => ({
        text: `${entry} in ${path}`,
        looseWhen: entry.startsWith('the forbidden') ? 'removed' : 'changed',
      })),
    ),
  ];
}

function ruleFacts(settings: Settings): Fact[] {
  const each = <T>(byGlob: Record<string, T[]> | undefined, fact: (rule: T) => Fact) =>
    Object.entries(byGlob ?? {}).flatMap(([glob, rules]) =>
      rules
        .map(fact)
        .map((found) => (/^\*\*(?:\/\*)?$/.test(glob) ? found : { ...found, text: `${found.text} in ${glob}` })),
    );
  const paths = (byGlob: Record<string, string[]> | undefined, name: string, looseWhen: Fact['looseWhen']) =>
    each(byGlob, (path) => ({ text: `${name} ${path}`, looseWhen }));
  const whole = (
    name: 'render' | 'outputFormat' | 'promote' | 'listKeys' | 'prune',
    looseWhen: Fact['looseWhen'],
  ): Fact[] =>
    settings[name] ? [{ text: `the ${name} settings`, looseWhen, detail: JSON.stringify(settings[name]) }] : [];
  const transforms = Object.entries(settings.transforms ?? {}).map(
    ([glob, { content = [], filename = [] }]) => [glob, content.concat(filename)] as const,
  );
  return [
    ...(settings.include ?? ['**']).map((glob): Fact => ({
      text: `${glob} as files to check`,
      looseWhen: glob.startsWith('!') ? 'added' : 'removed',
    })),
    ...(settings.exclude ?? []).map((glob): Fact => ({ text: `an exclusion of ${glob}`, looseWhen: 'added' })),
    ...paths(settings.skipPath, 'a skipPath for', 'added'),
    ...paths(settings.unorderedLists, 'free order for', 'added'),
    ...paths(settings.orderedLists, 'strict order for', 'removed'),
    ...paths(settings.maskPath, 'the mask on', 'removed'),
    ...paths(settings.revealPath, 'a revealPath for', 'added'),
    ...each(settings.stopRules, (rule) => ({
      text: `the ${rule.type} stop rule on ${rule.path ?? 'every value'}`,
      looseWhen: 'removed',
      detail: fingerprint(nodeOf(rule)),
    })),
    ...each(settings.fixedValues, (rule) => ({
      text: `the fixed value at ${rule.path}`,
      looseWhen: 'changed',
      detail: fingerprint(nodeOf(rule)),
    })),
    ...each(Object.fromEntries(transforms), ({ find, replace }) => ({
      text: `the transform of ${find} to ${replace}`,
      looseWhen: 'added',
    })),
    ...(settings.accepted ?? []).map((entry): Fact => ({
      text: `an accepted difference at ${entry.path} in ${entry.file}`,
      looseWhen: 'added',
      detail: fingerprint(nodeOf(entry)),
    })),
    ...whole('render', 'removed'),
    ...whole('prune', 'added'),
    ...whole('listKeys', 'added'),
    ...whole('outputFormat', 'never'),
    ...whole('promote', 'never'),
  ];
}
