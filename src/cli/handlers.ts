import { setTimeout as wait } from 'node:timers/promises';
import { diff, localHistory, type DiffOptions } from '../commands/diff/diff.ts';
import type { LiveOptions } from '../commands/live.ts';
import type { Sync } from '../commands/run.ts';
import { UsageError } from '../errors/errors.ts';
import { openProject, openWorkspace, type Project } from '../project/workspace.ts';
import { hasPlan, passes, violationsOf, type Report } from '../report/model.ts';
import { formatWarning } from '../report/terminal.ts';
import { plural, sanitize } from '../report/text.ts';
import type { Console, OutputFlags } from './console.ts';

export interface Flags extends OutputFlags, Pick<DiffOptions, 'filter' | 'mode'>, Omit<LiveOptions, 'view'> {
  config?: string;
  pair?: string[];
  my?: number | true;
  view?: 'files' | 'values' | 'manifests';
  history?: boolean;
  exitCode?: boolean;
  base?: string;
  head?: string;
  dryRun?: boolean;
  force?: boolean;
  skipFormat?: boolean;
  strict?: boolean;
  suggestThreshold?: number;
  source?: string;
  destination?: string;
}

type Handler = (flags: Flags, out: Console, operands: string[]) => number | Promise<number>;

const EXIT = { ok: 0, changes: 1, blocked: 2, warnings: 4 };

/** Each command loads its own code, so that none pays for another's libraries. Each returns its exit code. */
export const handlers = {
  async diff(flags, out) {
    const project = projectOf(flags);
    const { view = 'files' } = flags;
    if (view !== 'files' && (flags.history || flags.matrix || flags.my || flags.mode)) {
      throw new UsageError(
        'bad-argument',
        '--history, --matrix, --my and --mode work on files. Leave them out with --view.',
      );
    }
    const matrix = flags.matrix || flags.html || flags.reportOutput !== undefined;
    const report =
      view === 'files'
        ? diff(project, { ...planOptions(project, flags, out), matrix })
        : await (await import('../commands/diff/views.ts')).diffView(project, view, flags.filter);
    return showPlan(report, flags, out);
  },

  async check(flags, out) {
    const { check, revisionsBetween } = await import('../commands/check/check.ts');
    const workspace = workspaceOf(flags);
    const { report } = await check(workspace, revisionsBetween(workspace, flags.base!, flags.head));
    await out.show(report);
    return passes(report) ? EXIT.ok : EXIT.blocked;
  },

  async run(flags, out) {
    const project = projectOf(flags);
    const sync = (await import('../commands/run.ts')).planSync(project, planOptions(project, flags, out));
    await out.show(sync.report);
    const violations = violationsOf(sync.report).length;
    if (violations === 0 || flags.force) {
      return apply(project, sync, flags, out, project.config.settings.confirmationDelay ?? 3000);
    }
    out.say(`Nothing was written: ${plural(violations, 'stop-rule violation')}. Correct the source, or pass --force.`, {
      always: true,
    });
    return EXIT.blocked;
  },

  async format(flags, out) {
    const project = projectOf(flags, false);
    const sync = (await import('../commands/format.ts')).planFormat(project, flags as { filter?: string });
    out.warn(sync.report.warnings);
    if (!flags.quiet) out.print(sync.writes.map(({ path }) => `${sanitize(path)}\n`).join(''));
    if (sync.writes.length === 0) out.say('Nothing to format.');
    return apply(project, sync, flags, out, 0);
  },

  async compare(flags, out, [first, second]) {
    return showPlan((await import('../commands/compare.ts')).compare(workspaceOf(flags), first!, second!), flags, out);
  },

  async live(flags, out) {
    const view = flags.view as LiveOptions['view'];
    return showPlan(await (await import('../commands/live.ts')).live(projectOf(flags), { ...flags, view }), flags, out);
  },

  async validate(flags, out) {
    const warnings = (await import('../commands/validate.ts')).validate(projectOf(flags), selectionOf(flags));
    const verdict =
      warnings.length > 0
        ? `The config is usable, with ${plural(warnings.length, 'warning')}.`
        : 'The config is valid.';
    if (!flags.quiet) out.print([...warnings.map(formatWarning), verdict, ''].join('\n'));
    return flags.strict && warnings.length > 0 ? EXIT.warnings : EXIT.ok;
  },

  async 'list-files'(flags, out) {
    out.print((await import('../commands/list-files.ts')).describeFiles(projectOf(flags), selectionOf(flags)));
    return EXIT.ok;
  },

  async 'show-config'(flags, out) {
    out.print((await import('../commands/show-config.ts')).showConfig(projectOf(flags, false)));
    return EXIT.ok;
  },

  async suggest(flags, out) {
    const { suggest, describeAdvice } = await import('../commands/suggest/suggest.ts');
    const project = projectOf(flags);
    out.print(
      describeAdvice(
        suggest(project, { ...selectionOf(flags), mode: flags.mode, threshold: flags.suggestThreshold }),
        project.config,
      ),
    );
    return EXIT.ok;
  },

  async init(flags, out) {
    const confirm = async (summary: string) => {
      const terminal = (await import('node:readline/promises')).createInterface({
        input: process.stdin,
        output: process.stderr,
      });
      out.say(summary);
      const answer = await terminal.question('\nWrite the config and the workflow? [Y/n] ').catch(() => 'n');
      terminal.close();
      return !/^\s*n/i.test(answer);
    };
    const said = await (
      await import('../commands/init.ts')
    ).init(workspaceOf(flags), { ...flags, confirm: out.isInteractive ? confirm : undefined });
    if (!flags.quiet) out.print(said);
    return EXIT.ok;
  },
} satisfies Record<string, Handler>;

function workspaceOf({ config, pair }: Flags) {
  return openWorkspace({ config, pairs: pair });
}

function projectOf(flags: Flags, needsSource = true): Project {
  return openProject(workspaceOf(flags), undefined, { needsSource });
}

function selectionOf({ filter, my }: Flags) {
  return { filter, my: my === true ? 30 : my };
}

function planOptions(project: Project, flags: Flags, out: Console): DiffOptions {
  const history = flags.history ? localHistory(project) : undefined;
  return {
    ...selectionOf(flags),
    mode: flags.mode,
    format: flags.skipFormat ? 'none' : 'all',
    history,
    progress: out.progress('Comparing'),
  };
}

async function showPlan(report: Report, flags: Flags, out: Console): Promise<number> {
  await out.show(report);
  return flags.exitCode && hasPlan(report) ? EXIT.changes : EXIT.ok;
}

async function apply(
  { workspace }: Project,
  { writes }: Sync,
  flags: Flags,
  out: Console,
  delay: number,
): Promise<number> {
  if (writes.length === 0) return EXIT.ok;
  const files = plural(writes.length, 'file');
  if (flags.dryRun) {
    out.say(`Dry run: ${files} would be written.`);
    return EXIT.changes;
  }
  if (delay > 0 && out.isInteractive) {
    out.say(`Writing ${files} in ${plural(delay / 1000, 'second')}. Press Ctrl-C to stop.`);
    await wait(delay);
  }
  const progress = out.progress('Writing');
  await (
    await import('../snapshot/write.ts')
  ).writeAll(workspace.root, writes, (done) => progress(done, writes.length));
  out.say(`Wrote ${files}.`);
  return EXIT.changes;
}
