import { globMatcher, isExpired } from '../config/compile.ts';
import { contradictions, globsOf, pathRulesOf } from '../config/lint.ts';
import type { Config, ConfiguredPair } from '../config/load.ts';
import { nodeOf, placeOf } from '../config/parse.ts';
import { select } from '../delta/cursor.ts';
import { pairFiles } from '../delta/pairing.ts';
import { parsePath } from '../delta/path.ts';
import type { ReportWarning } from '../report/model.ts';
import { diff } from './diff/diff.ts';
import type { Selection } from '../project/files.ts';
import type { Planned } from '../project/planning.ts';
import type { Project } from '../project/workspace.ts';

/** Finds rules that do nothing or work against each other. Errors are thrown. */
export function validate(project: Project, selection: Selection): ReportWarning[] {
  const { config, pairs, snapshot } = project;
  const accepted = new AcceptedUse();
  // A rule that pairs share is in use if any of them uses it.
  const unused = new Map<string, { text: string; message: string }>();
  const used = new Set<string>();
  const watch = (text: string, message: string) => (unused.set(message, { text, message }), message);
  const paths = new Map(
    pairs.map((pair) => [
      pair,
      pathRulesOf(pair.settings).map((rule) => ({
        ...rule,
        segments: parsePath(rule.path),
        id: watch(rule.path, `${rule.key} path ${rule.path} matches nothing in ${rule.glob}. Correct or remove it.`),
      })),
    ]),
  );

  const report = diff(project, {
    ...selection,
    inspect(planned, pair) {
      const { file, plan } = planned;
      accepted.see(planned);
      const documents = [...plan.wanted, ...(plan.destination?.documents ?? [])];
      for (const { id, glob, segments } of paths.get(pair)!) {
        if (
          !used.has(id) &&
          globMatcher(glob)(file.name) &&
          documents.some(({ value }) => select(value, segments).length > 0)
        ) {
          used.add(id);
        }
      }
    },
  });
  for (const pair of pairs) {
    const everything = pairFiles(snapshot, { ...pair, admits: () => true });
    const names = everything.flatMap(({ name, sourcePath }) => [
      name,
      ...(sourcePath?.startsWith(`${pair.source}/`) ? [sourcePath.slice(pair.source.length + 1)] : []),
    ]);
    for (const { key, glob } of globsOf(pair.settings)) {
      const id = watch(glob, `${key} glob ${glob} matches no file. Globs match a file’s path under the destination.`);
      if (names.some((name) => globMatcher(glob.replace(/^!/, ''))(name) || name.startsWith(`${glob}/`))) used.add(id);
      else for (const rule of paths.get(pair)!) if (rule.glob === glob) used.add(rule.id);
    }
  }
  const findings = [
    ...[...unused.values()]
      .filter(({ message }) => !used.has(message))
      .map((found) => ({ ...found, code: 'unused-rule' as const })),
    ...pairs
      .flatMap(({ settings }) => contradictions(settings))
      .map((found) => ({ ...found, code: 'contradiction' as const })),
  ];
  const located = [
    ...new Map(
      findings.map(({ code, text, message }) => [message, { code, ...findInConfig(config, text), message }]),
    ).values(),
  ];
  return [
    ...located,
    ...accepted.warnings(config, pairs),
    ...report.warnings.filter(({ code }) => ['duplicate-key', 'key-above-merge', 'list-keys-unused'].includes(code)),
  ];
}

/** Keeps track of the `accepted` entries that still name a difference. */
export class AcceptedUse {
  private readonly used = new Set<string>();

  see({ plan }: Planned): void {
    for (const { kept } of plan.changes) if (typeof kept === 'object') this.used.add(kept.place);
  }

  warnings(config: Config, pairs: ConfiguredPair[]): ReportWarning[] {
    const unseen = config.pairs
      .filter((pair) => !pairs.includes(pair))
      .flatMap(({ settings }) => settings.accepted ?? []);
    return [...new Set(pairs.flatMap(({ settings }) => settings.accepted ?? []))].flatMap((entry) => {
      const node = nodeOf(entry);
      const expired = isExpired(entry.until, config.today);
      if (!expired && (this.used.has(placeOf(node)) || unseen.includes(entry))) return [];
      const state = expired
        ? `expired on ${entry.until}. Renew or remove it`
        : 'is unused: no difference has that value. Remove it';
      return [
        {
          code: expired ? 'accepted-expired' : 'accepted-unused',
          file: node.source.path,
          line: node.source.lineAt(node.start),
          message: `The accepted entry for ${entry.path} in ${entry.file} ${state}.`,
        },
      ];
    });
  }
}

function findInConfig({ files, path }: Config, text: string): { file: string; line?: number } {
  for (const [file, bytes] of files.bytes) {
    const isIt = (line: string) =>
      !/^\s*#/.test(line) &&
      line
        .split(text)
        .slice(1)
        .some((rest) => /^(?:$|[\s'",:\]}])/.test(rest));
    const line = bytes.toString().split('\n').findIndex(isIt) + 1;
    if (line > 0) return { file, line };
  }
  return { file: path };
}
