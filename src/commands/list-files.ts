import { asConfigured } from '../formats/part-path.ts';
import { listFiles, type Selection } from '../project/files.ts';
import type { Project } from '../project/workspace.ts';
import { plural, sanitize } from '../report/text.ts';

/** The files that each pair would compare, without reading them. */
export function describeFiles(project: Project, selection: Selection): string {
  const sections = project.pairs.map((pair) => {
    const files = listFiles(project, pair, selection);
    const sourceOf = (path: string | undefined) => asConfigured(path ?? `(not in ${pair.sourceName})`);
    const width = files.reduce((most, { sourcePath }) => Math.max(most, sourceOf(sourcePath).length), 0);
    const lines = files.map(
      ({ sourcePath, path, exists }) =>
        `  ${sourceOf(sourcePath).padEnd(width)} → ${asConfigured(path)}${exists ? '' : ' (new)'}`,
    );
    return [`${pair.sourceName} → ${pair.label}: ${plural(files.length, 'file')}`, ...lines].join('\n');
  });
  return sanitize(`${sections.join('\n\n')}\n`);
}
