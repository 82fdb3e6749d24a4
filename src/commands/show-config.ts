import { parseDocument, stringify } from 'yaml';
import { nodeOf } from '../config/parse.ts';
import { readContent } from '../delta/content.ts';
import { Cursor } from '../delta/cursor.ts';
import { parsePath } from '../delta/path.ts';
import type { MaskRule } from '../delta/rules.ts';
import { MASK } from '../mask/data.ts';
import { Masker } from '../mask/masker.ts';
import { isSecretName } from '../mask/names.ts';
import type { Project } from '../project/workspace.ts';
import { sanitize } from '../report/text.ts';
import { textAt } from '../yaml/tree.ts';

/** The config after `extends`, with each pair's rules merged in and secrets masked. */
export function showConfig({ config, pairs }: Project): string {
  const { gate, confirmationDelay } = config;
  const { requiredVersion } = config.settings;
  const resolved = pairs.map(({ name, source, destination, prune, settings }) => {
    const shared = { gate: undefined, confirmationDelay: undefined, requiredVersion: undefined };
    return { name, ...settings, ...shared, source: settings.source && source, destination, prune };
  });
  const whole = {
    requiredVersion,
    confirmationDelay,
    ...(config.settings.pairs
      ? { pairs: resolved }
      : { ...resolved[0], name: undefined, confirmationDelay, requiredVersion }),
    gate,
  };
  const masked = new Set(
    pairs
      .flatMap(({ settings }) => Object.values(settings.maskPath ?? {}).flat())
      .map((path) => JSON.stringify(parsePath(path).at(-1))),
  );
  const isSecretPath = (path: string) =>
    masked.has(JSON.stringify(parsePath(path).at(-1))) ||
    (path.match(/[\w-]+/g) ?? []).some((word) => isSecretName(word) || word === 'stringData');
  const hideValues = (_: unknown, value: unknown) => {
    const rule = value as { path?: unknown; value?: unknown } | null;
    if (typeof rule?.path !== 'string' || rule.value === undefined) return value;
    if (isSecretPath(rule.path)) return { ...rule, value: MASK };
    // Parsed again, so that a number such as 1.10 keeps its spelling.
    return typeof rule.value === 'number'
      ? { ...rule, value: parseDocument(textAt(nodeOf(rule), 'value')!).contents }
      : rule;
  };
  const content = readContent(
    'config.yaml',
    Buffer.from(stringify(whole, hideValues, { aliasDuplicateObjects: false, lineWidth: 0 })),
  );
  const [masker, noRules] = [new Masker(), Cursor.start<MaskRule>([])];
  masker.learnContent(content, noRules);
  return sanitize(masker.text(content, noRules)!);
}
