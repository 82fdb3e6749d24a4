import { DEFAULT_GATE } from '../../config/defaults.ts';
import { loadConfig, selectPairs, withSides, type Config, type ConfiguredPair } from '../../config/load.ts';
import { describePolicyChange, type PolicyNote } from '../../config/policy.ts';
import { matchSide } from '../../delta/pairing.ts';
import { unlessThrown } from '../../errors/errors.ts';
import type { GateRules } from '../../gate/verdict.ts';
import type { Workspace } from '../../project/workspace.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';

/** A pair as it locates its files at the base, and as it locates and judges them at the head. */
export interface JudgedPair {
  base: ConfiguredPair;
  head: ConfiguredPair;
  /** Whether the base's config supplied the rules. */
  fromBase: boolean;
  /** The same pair in the pull request's own config, if that differs. */
  proposed?: ConfiguredPair;
}

export interface RulesInForce {
  pairs: JudgedPair[];
  /** Every pair of the config, whichever are judged. */
  chain: ConfiguredPair[];
  gate: GateRules;
  policy?: {
    blocks: boolean;
    adopts?: boolean;
    notes: PolicyNote[];
    files: { path: string; before?: Buffer; after?: Buffer }[];
  };
}

/** Takes the rules from the base, so that a pull request cannot loosen what judges it. */
export function rulesInForce(workspace: Workspace, base: Snapshot, head: Snapshot): RulesInForce {
  const proposed = loadConfig(head, workspace.location);
  const current = tryToLoad(base, workspace);
  const paths = new Set([
    ...proposed.files.bytes.keys(),
    ...(typeof current === 'string' ? [] : current.files.bytes.keys()),
  ]);
  const read = (snapshot: Snapshot, path: string, config: Config | string) =>
    (typeof config === 'string' ? undefined : config.files.bytes.get(path)) ?? snapshot.readIfFile(path);
  const all = [...paths].map((path) => ({
    path,
    before: read(base, path, current),
    after: read(head, path, proposed),
  }));
  const changed = all.filter(({ before, after }) => !before || !after || !before.equals(after));
  const files = changed.length > 0 ? changed : all.slice(0, 1);

  if (typeof current === 'string') {
    // Who may approve is never the pull request's to say.
    const { failOn, maxChanges, allow } = proposed.gate;
    const gate = { ...DEFAULT_GATE, failOn, maxChanges, allow };
    const pairs = selectPairs(proposed, workspace.pairs).map((pair) => ({ base: pair, head: pair, fromBase: false }));
    return {
      pairs,
      chain: withSides(proposed.pairs),
      gate,
      policy: {
        blocks: true,
        adopts: base.kind(workspace.location.path) !== 'file',
        files,
        notes: [{ text: `${current}, so this pull request’s own rules were used.`, loosens: false }],
      },
    };
  }
  const notes = describePolicyChange(current, proposed);
  const selected = selectPairs(current, workspace.pairs);
  if (changed.length + notes.length === 0) {
    return {
      pairs: selected.map((pair) => ({ base: pair, head: pair, fromBase: true })),
      chain: withSides(current.pairs),
      gate: current.gate,
    };
  }

  const pairs = selected.map((pair) => {
    const successor =
      pair.isAlone || (hasFiles(head, pair.source) && hasFiles(head, pair.destination))
        ? undefined
        : successorOf(pair, current, proposed);
    if (successor) {
      notes.push({
        text: `The folders of ${pair.name} have moved, so this pull request’s own rules were used for it.`,
        loosens: false,
      });
    }
    return {
      base: pair,
      head: successor ?? pair,
      fromBase: !successor,
      proposed: proposed.pairs.find(({ name }) => name === pair.name),
    };
  });
  if (notes.length === 0) {
    notes.push({ text: 'It adds and removes no rule; only their order, comments or layout change.', loosens: false });
  }
  const blocks = current.gate.failOn.includes('policy') || pairs.some(({ fromBase }) => !fromBase);
  return { pairs, chain: withSides(current.pairs), gate: current.gate, policy: { blocks, files, notes } };
}

/** For trying a config out on past commits, as `replay` does. Undefined if either commit has a config of its own. */
export function rulesOnTrial(workspace: Workspace, base: Snapshot, head: Snapshot): RulesInForce | undefined {
  const { disk, location } = workspace;
  if (!disk.kind(location.path) || [base, head].some((snapshot) => snapshot.kind(location.path))) return undefined;
  const config = loadConfig(disk, location);
  const pairs = selectPairs(config, workspace.pairs).map((pair) => ({ base: pair, head: pair, fromBase: true }));
  return { pairs, chain: withSides(config.pairs), gate: config.gate };
}

/** The config, or why there is none to use. */
function tryToLoad(base: Snapshot, { location }: Workspace): Config | string {
  if (base.kind(location.path) !== 'file') return 'The base has no config';
  return unlessThrown(Error, () => loadConfig(base, location)) ?? 'The base’s config is broken';
}

function hasFiles(snapshot: Snapshot, side: string): boolean {
  return matchSide(snapshot, side).some(({ kind, path }) => kind === 'file' || snapshot.files(path).length > 0);
}

function successorOf(pair: ConfiguredPair, current: Config, proposed: Config): ConfiguredPair | undefined {
  const isNew = (candidate: ConfiguredPair) =>
    !current.pairs.some(
      ({ source, destination }) => source === candidate.source && destination === candidate.destination,
    );
  const candidates = proposed.pairs.filter(isNew);
  const inPlace =
    current.pairs.length === proposed.pairs.length ? proposed.pairs[current.pairs.indexOf(pair)] : undefined;
  return candidates.find(({ name }) => name === pair.name) ?? candidates.find((candidate) => candidate === inPlace);
}
