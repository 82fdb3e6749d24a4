import { existsSync } from 'node:fs';
import { posix, resolve } from 'node:path';
import { configFrom } from '../../config/load.ts';
import { parseSettings } from '../../config/parse.ts';
import { ConfigError, UsageError } from '../../errors/errors.ts';
import { startingPoint } from '../../history/starting-point.ts';
import { collect } from '../../lists/collect.ts';
import { zip } from '../../lists/sequence.ts';
import type { Project, Workspace } from '../../project/workspace.ts';
import { listWords, sanitize } from '../../report/text.ts';
import { discoverPairs, type Discovery } from '../../suggest/discover/discover.ts';
import type { LeftOut } from '../../suggest/discover/left-out.ts';
import { PLAINLY_RIGHT } from '../../suggest/evidence.ts';
import { PairFiles } from '../suggest/pair-files.ts';
import { suggest } from '../suggest/suggest.ts';
import { configText, type ConfigDraft } from './config-text.ts';
import { exclusionsFor } from './exclusions.ts';
import { withNames, type NamedPair } from './names.ts';
import { renderOffers } from './render-offer.ts';
import { repositoryFiles } from './repository-files.ts';
import { showcase, type Progress } from './showcase.ts';
import { PROMOTION_OFFER, writeGateWorkflow, writeNew, writePromotionWorkflow } from './workflows.ts';

export interface InitOptions {
  source?: string;
  destination?: string;
  /** Write the promotion workflow too. With a config in place, write only that. */
  promote?: boolean;
  /** Asked before anything is written, at a terminal. */
  confirm?: (summary: string) => Promise<boolean>;
  progress: Progress;
}

const NO_BASELINE =
  'There is no commit here, so the config has no baseline, and `envdelta run` would make each destination a mirror of its source, removing what only the destination has. Commit the files, and set `baseline` to that commit.';

const MOST_SKIPS = 16;
const EXAMPLES = 3;

/** Finds the environments, writes a config with rules for them and the workflow, and tries that config out. It never overwrites. */
export async function init(workspace: Workspace, options: InitOptions): Promise<string> {
  const { location, root } = workspace;
  const { confirm, progress } = options;
  const begun = Date.now();
  if (existsSync(resolve(root, location.path))) {
    if (options.promote) return `${writePromotionWorkflow(workspace)}\n`;
    throw new ConfigError(
      'config-exists',
      `${location.path} exists already, and init never overwrites. Run \`envdelta suggest\` for more rules.`,
    );
  }
  const files = repositoryFiles(workspace);
  const { proposal, leftOut } = await propose(workspace, findPairs(workspace, files, options), files, progress);
  const summary = sanitize(summarise(proposal.pairs, leftOut).join('\n'));
  const worked = Date.now() - begun;
  if (confirm && !(await confirm(summary))) return 'Nothing was written.\n';
  // The time that a person takes to answer does not count.
  const started = Date.now() - worked;
  const text = configText(proposal);
  const lines = [
    ...(confirm ? [] : [summary, '']),
    writeNew(root, location.path, text),
    writeGateWorkflow(workspace),
    options.promote ? writePromotionWorkflow(workspace) : PROMOTION_OFFER,
    ...(proposal.start ? showcase(projectOf(workspace, text), progress, started) : ['', NO_BASELINE]),
  ];
  return sanitize(`${lines.join('\n')}\n`);
}

function findPairs({ disk, location }: Workspace, files: string[], { source, destination }: InitOptions): Discovery {
  if (source && destination) return { pairs: [{ source, destination }], leftOut: [] };
  if (source || destination) {
    throw new UsageError('bad-argument', '--source and --destination go together. Give both, or neither.');
  }
  const found = discoverPairs(
    disk,
    location.cwd,
    files.map((path) => posix.relative(location.cwd, path)),
  );
  if (found.pairs.length > 0) return found;
  const remedy =
    'Name two with --source and --destination, such as: --source envs/uat --destination envs/prod. For the gate and the Action, both must be in this repository.';
  throw new UsageError(
    'no-environments',
    [`No environments were found here. ${remedy}`, ...leftOutLines(found.leftOut)].join('\n'),
  );
}

async function propose(workspace: Workspace, found: Discovery, paths: string[], progress: Progress) {
  const named = withNames(found.pairs);
  const draft = projectOf(workspace, JSON.stringify({ pairs: named }));
  const files = new PairFiles(draft, {});
  const exclusions = draft.pairs.map((pair, at) => {
    progress('Reading', 'pairs')(at, draft.pairs.length);
    return exclusionsFor(workspace.disk, pair, files);
  });
  const pairs = zip(named, exclusions).map(([pair, some]) => ({
    ...pair,
    exclude: [...(pair.exclude ?? []), ...some.map(({ glob }) => glob)],
  }));

  const project = projectOf(workspace, JSON.stringify({ pairs }));
  const advice = suggest(
    project,
    { threshold: PLAINLY_RIGHT, progress: progress('Finding rules for', 'pairs') },
    files,
  );
  // A rule against major upgrades or downgrades would block real promotions and rollbacks.
  const surplus = [
    ...advice.shared.filter(({ settings }) => settings.skipPath).slice(MOST_SKIPS),
    ...advice.shared.filter(({ settings }) =>
      Object.values(settings.stopRules ?? {})
        .flat()
        .some(({ type }) => type.startsWith('semver')),
    ),
  ];
  const proposal: ConfigDraft = {
    pairs,
    advice: { ...advice, shared: advice.shared.filter((rule) => !surplus.includes(rule)) },
    renders: await renderOffers(project, paths),
    start: startingPoint(workspace.git),
  };
  return { proposal, leftOut: [...found.leftOut, ...exclusions.flat()] };
}

function projectOf(workspace: Workspace, text: string): Project {
  const { disk, location } = workspace;
  const config = configFrom(disk, parseSettings(location.path, Buffer.from(text)), location);
  return { workspace, snapshot: disk, config, pairs: config.pairs };
}

function summarise(pairs: NamedPair[], leftOut: LeftOut[]): string[] {
  const lines = leftOutLines(leftOut);
  return [
    ...pairs.map(({ name, source, destination }) => `${name}: ${source} → ${destination}`),
    ...(lines.length > 0 ? ['', ...lines] : []),
  ];
}

function leftOutLines(leftOut: LeftOut[]): string[] {
  const lines = collect(leftOut, ({ why }) => why).map((same) => {
    const paths = [...new Set(same.map(({ path }) => path))];
    return `  ${listWords(paths, EXAMPLES)}: ${same[0].why}`;
  });
  return lines.length > 0 ? ['Left out:', ...lines] : [];
}
