// The engine without a file system, for tests that need many cases.
import { compileRules } from '../../src/config/compile.ts';
import { parseSettings } from '../../src/config/parse.ts';
import { outputOf } from '../../src/delta/output.ts';
import { planSafely } from '../../src/carry/mirror.ts';
import { planMirror } from '../../src/delta/plan.ts';
import { readContent } from '../../src/formats/content.ts';
import { Classifier } from '../../src/gate/classify.ts';
import { environmentWords } from '../../src/meaning/environments.ts';
import { formatPath } from '../../src/paths/path.ts';

const parsed = new Map();

export function rulesOf(config = '', name = 'a.yaml') {
  if (!parsed.has(config)) parsed.set(config, parseSettings('config.yaml', Buffer.from(config)));
  const settings = parsed.get(config);
  const around = { environmentWords: environmentWords([]), today: '2026-06-01', root: 'prod' };
  return { rules: compileRules(settings, around).rulesFor(name), prune: settings.prune ?? false };
}

export function plan(source, destination, config = '', name = 'a.yaml') {
  const read = (side, text) => (text === undefined ? undefined : readContent(`${side}/${name}`, Buffer.from(text)));
  return planSafely({ source: read('uat', source), destination: read('prod', destination), ...rulesOf(config, name) });
}

export const labelOf = ({ scope }) => [scope.document, formatPath(scope.path)].filter(Boolean).join(' ');

export const changes = (...args) =>
  plan(...args)
    .changes.filter(({ kept }) => !kept)
    .map(labelOf);

export const sync = (source, destination, config, name = 'a.yaml') =>
  outputOf(plan(source, destination, config, name), `prod/${name}`)?.bytes.toString();

/** `base` and `head` are each [source, destination]. */
export function statuses(base, head, config, circumstances) {
  const findings = new Classifier(
    planMirror(plan(...base, config)),
    planMirror(plan(...head, config)),
    circumstances,
  ).findings(new Map(), false);
  return findings
    .filter(({ status }) => status !== 'existing')
    .map((finding) => `${finding.status} ${labelOf(finding)}`);
}
