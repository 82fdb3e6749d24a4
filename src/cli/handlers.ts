import { resolve } from 'node:path';
import { setTimeout as wait } from 'node:timers/promises';
import { Only } from '../carry/only.ts';
import { diff, type DiffOptions } from '../commands/diff/diff.ts';
import type { LiveOptions } from '../commands/live.ts';
import type { Sync } from '../commands/run.ts';
import { GitError, throwIfAny, unlessThrown, UsageError } from '../errors/errors.ts';
import type { WarningCode } from '../errors/warnings.ts';
import type { GitHistory } from '../history/log.ts';
import { Baselines, localHistory } from '../project/baselines.ts';
import { folderOfConfig, openProject, openWorkspace, type Project } from '../project/workspace.ts';
import { ReportBuilder } from '../report/builder.ts';
import { stringifyJson } from '../report/json.ts';
import { statusBlock } from '../report/markdown/status.ts';
import { hasPlan, passes, violationsOf, type Report } from '../report/model.ts';
import { statusJson } from '../report/status.ts';
import { renderStatus } from '../report/terminal-status.ts';
import { formatWarning } from '../report/terminal.ts';
import { plural, sanitize } from '../report/text.ts';
import type { CommandName } from './commands.ts';
import type { Console } from './console.ts';
import { EXIT } from './exit-codes.ts';
import type { Flags } from './options.ts';

/** One run of a command. */
export interface Invocation {
  flags: Flags;
  operands: string[];
  cwd: string;
  out: Console;
}

type Handler = (invocation: Invocation) => Promise<number>;

/** Each command loads its own code, so that none pays for another's libraries. Each returns its exit code. */
export const handlers: Record<CommandName, Handler> = {
  async status(invocation) {
    const { flags, operands, out } = invocation;
    const { status } = await import('../commands/status/status.ts');
    const [project, builder] = [projectOf(invocation), new ReportBuilder()];
    const table = await status(project, { services: operands, history: historyIfAny(project), builder });
    out.warn(builder.finish('plan').warnings);
    if (flags.json) out.print(stringifyJson(statusJson(table)));
    else if (flags.markdown) out.print(`${statusBlock(table)}\n`);
    else if (!flags.quiet) out.print(renderStatus(table, out.terminal()));
    return EXIT.ok;
  },

  async promote(invocation) {
    const { planPromotion } = await import('../commands/promote.ts');
    const { flags, operands } = invocation;
    const project = projectOf(invocation);
    return carryOut(project, planPromotion(project, { ...flags, services: operands }), invocation);
  },

  async rollback(invocation) {
    const { planRollback } = await import('../commands/rollback/rollback.ts');
    const { flags, operands, out } = invocation;
    const project = projectOf(invocation);
    const rollback = planRollback(project, localHistory(project), flags.in ?? '', operands);
    for (const note of rollback.notes) out.say(note);
    return carryOut(project, rollback, invocation);
  },

  async diff(invocation) {
    const { flags } = invocation;
    const project = projectOf(invocation);
    const { view = 'files' } = flags;
    if (view !== 'files' && (flags.history || flags.matrix || flags.my || flags.mode || flags.only)) {
      throw new UsageError(
        'bad-argument',
        '--history, --matrix, --my, --mode and --only work on files. Leave them out with --view.',
      );
    }
    const matrix = flags.matrix || flags.html || flags.reportOutput !== undefined;
    if (view === 'files') {
      const missing: Error[] = [];
      const onMissingSide = (error: Error) => missing.push(error);
      const isPage = flags.html || flags.reportOutput !== undefined;
      const table = isPage
        ? await (await import('../commands/status/status.ts')).statusIfReadable(project, historyIfAny(project))
        : undefined;
      const plan = diff(project, { ...planOptions(project, invocation), matrix, onMissingSide }, table);
      const code = await showPlan(plan, invocation, 'side-missing');
      throwIfAny(missing);
      return code;
    }
    const { diffView, renderFailures } = await import('../commands/diff/views.ts');
    const report = await diffView(project, view, flags.filter);
    const code = await showPlan(report, invocation, 'render-failed');
    throwIfAny(renderFailures(report.warnings));
    return code;
  },

  async check(invocation) {
    const { flags, out } = invocation;
    const { check } = await import('../commands/check/check.ts');
    const { revisionsBetween } = await import('../commands/check/revisions.ts');
    const workspace = workspaceOf(invocation);
    const { report } = await check(workspace, revisionsBetween(workspace, flags.base, flags.head), {
      triesConfig: true,
    });
    await out.show(report);
    return passes(report) ? EXIT.ok : EXIT.blocked;
  },

  async replay(invocation) {
    const { flags, out } = invocation;
    const { replay } = await import('../commands/replay/replay.ts');
    const { countCauses } = await import('../commands/replay/causes.ts');
    const { describeReplay, replayJson } = await import('../commands/replay/print.ts');
    const project = projectOf(invocation);
    const replayed = replay(project, { last: flags.last, progress: out.progress('Replaying', 'merges') });
    const causes = countCauses(replayed.merges, project.pairs);
    if (flags.json) out.print(replayJson(replayed, causes));
    else if (!flags.quiet) out.print(describeReplay(replayed, causes, flags));
    return EXIT.ok;
  },

  async run(invocation) {
    const { flags, out } = invocation;
    const project = projectOf(invocation);
    const sync = (await import('../commands/run.ts')).planSync(project, planOptions(project, invocation));
    const overridden =
      flags.only && (await import('../commands/overridden.ts')).describeOverridden(project, flags.only);
    if (overridden) out.say(overridden);
    return carryOut(project, sync, invocation);
  },

  async format(invocation) {
    const { flags, out } = invocation;
    const project = projectOf(invocation, { needsSource: false });
    const sync = (await import('../commands/format.ts')).planFormat(project, flags as { filter?: string });
    out.warn(sync.report.warnings);
    if (!flags.quiet) out.print(sync.writes.map(({ path }) => `${sanitize(path)}\n`).join(''));
    if (sync.writes.length === 0) out.say('Nothing to format.');
    return apply(project, sync, invocation, 0);
  },

  async compare(invocation) {
    const { compare } = await import('../commands/compare.ts');
    // Commander has checked that there are two.
    const [source = '', destination = ''] = invocation.operands;
    return showPlan(compare(workspaceOf(invocation, { searches: false }), source, destination), invocation);
  },

  async render(invocation) {
    const { flags, cwd, out } = invocation;
    const { render } = await import('../commands/render.ts');
    const { files, warnings, failures } = await render(
      projectOf(invocation, { needsPair: false }),
      resolve(cwd, flags.out ?? ''),
    );
    out.warn(warnings);
    out.say(`Wrote ${plural(files.length, 'file')} to ${flags.out}. They hold secrets in clear text.`);
    throwIfAny(failures);
    return EXIT.ok;
  },

  async live(invocation) {
    const { live } = await import('../commands/live.ts');
    const { flags } = invocation;
    const view = flags.view as LiveOptions['view'];
    return showPlan(await live(projectOf(invocation), { ...flags, view }), invocation);
  },

  async validate(invocation) {
    const { flags, out } = invocation;
    const { validate } = await import('../commands/validate.ts');
    const hasPair = projectOf(invocation, { needsPair: false }).pairs.some(({ isAlone }) => !isAlone);
    const found = hasPair ? validate(projectOf(invocation), selectionOf(flags)) : [];
    const warnings = found.filter(({ note }) => !note);
    const verdict =
      warnings.length > 0
        ? `The config is usable, with ${plural(warnings.length, 'warning')}.`
        : 'The config is valid.';
    if (!flags.quiet) out.print([...found.map(formatWarning), verdict, ''].join('\n'));
    return flags.strict && warnings.length > 0 ? EXIT.warnings : EXIT.ok;
  },

  async 'list-files'(invocation) {
    const { describeFiles } = await import('../commands/list-files.ts');
    invocation.out.print(describeFiles(projectOf(invocation), selectionOf(invocation.flags)));
    return EXIT.ok;
  },

  async 'show-config'(invocation) {
    const { showConfig } = await import('../commands/show-config.ts');
    invocation.out.print(showConfig(projectOf(invocation, { needsSource: false, needsPair: false })));
    return EXIT.ok;
  },

  async suggest(invocation) {
    const { suggest, describeAdvice } = await import('../commands/suggest/suggest.ts');
    const { flags, out } = invocation;
    const project = projectOf(invocation);
    const advice = suggest(project, { ...selectionOf(flags), mode: flags.mode, threshold: flags.suggestThreshold });
    out.print(describeAdvice(advice, project.config));
    return EXIT.ok;
  },

  async init(invocation) {
    const { init } = await import('../commands/init/init.ts');
    const { flags, out } = invocation;
    const confirm = (summary: string) => out.confirm(summary, 'Write the config and the workflow?');
    const said = await init(workspaceOf(invocation, { searches: false }), {
      ...flags,
      confirm: out.isInteractive ? confirm : undefined,
      progress: (verb, noun) => out.progress(verb, noun),
    });
    if (!flags.quiet) out.print(said);
    return EXIT.ok;
  },
};

/** @param searches whether to look for the config in the folders above too */
function workspaceOf({ flags, cwd }: Invocation, { searches = true } = {}) {
  const folder = searches && flags.config === undefined ? folderOfConfig(cwd) : cwd;
  return openWorkspace({ cwd: folder, config: flags.config, pairs: flags.pair });
}

function projectOf(invocation: Invocation, needs?: Parameters<typeof openProject>[2]): Project {
  return openProject(workspaceOf(invocation), undefined, needs);
}

function selectionOf({ filter, my }: Flags) {
  return { filter, my: my === true ? 30 : my };
}

function planOptions(project: Project, { flags, out }: Invocation): DiffOptions {
  const history = flags.history ? localHistory(project) : undefined;
  return {
    ...selectionOf(flags),
    mode: flags.mode,
    format: flags.skipFormat ? 'none' : 'all',
    history,
    baselines: flags.all || flags.only ? undefined : new Baselines(project, history),
    only: flags.only && new Only(flags.only),
    progress: out.progress('Comparing'),
  };
}

async function showPlan(report: Report, { flags, out }: Invocation, thrownNext?: WarningCode): Promise<number> {
  await out.show(report, thrownNext);
  return flags.exitCode && hasPlan(report) ? EXIT.changes : EXIT.ok;
}

/** Shows a plan, and writes it unless it breaks a stop rule. */
async function carryOut(project: Project, sync: Sync, invocation: Invocation): Promise<number> {
  const { flags, out } = invocation;
  await out.show(sync.report);
  const violations = violationsOf(sync.report).length;
  if (violations === 0 || flags.force) return apply(project, sync, invocation, project.config.confirmationDelay);
  out.say(`Nothing was written: ${plural(violations, 'stop-rule violation')}. Correct the source, or pass --force.`, {
    always: true,
  });
  return EXIT.blocked;
}

function historyIfAny(project: Project): GitHistory | undefined {
  return unlessThrown(GitError, () => localHistory(project));
}

async function apply(
  { workspace }: Project,
  { writes, risks = [] }: Sync,
  { flags, out }: Invocation,
  delay: number,
): Promise<number> {
  if (writes.length === 0) return EXIT.ok;
  const files = plural(writes.length, 'file');
  if (flags.dryRun) {
    out.say(`Dry run: ${files} would be written.`);
    return EXIT.changes;
  }
  if (out.isInteractive) out.warn(risks);
  if (delay > 0 && out.isInteractive) {
    out.say(`Writing ${files} in ${plural(delay / 1000, 'second')}. Press Ctrl-C to stop.`);
    await wait(delay);
  }
  const progress = out.progress('Writing');
  const { writeAll } = await import('../snapshot/write.ts');
  await writeAll(workspace.root, writes, (done) => progress(done, writes.length));
  out.say(`Wrote ${files}.`);
  return EXIT.changes;
}
