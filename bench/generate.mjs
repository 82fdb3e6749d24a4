// Writes a repository of Helm values that is about like real ones: 0.85 KB a file, and 44% of the pairs differing.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** Like the rules that `init` writes, in the syntax that helm-env-delta reads too. */
export const RULES = String.raw`source: uat
destination: prod
skipPath:
  '**/*.yaml': [replicaCount, resources, autoscaling, affinity, nodeSelector, config.logLevel, 'env[name=LOG_LEVEL]']
transforms:
  '**/*.yaml':
    content:
      - { find: '-(uat|staging|dev)\b', replace: -prod }
      - { find: '(?<![a-zA-Z0-9])idfint(?![a-zA-Z0-9])', replace: idfprod }
      - { find: '\bdata-int\b', replace: data }
stopRules:
  '**/*.yaml':
    - { type: semverMajorUpgrade, path: image.tag }
    - { type: semverDowngrade, path: image.tag }
    - { type: numeric, path: replicaCount, min: 1 }
`;

function values(index, side, released = true) {
  const ahead = released && side === 'uat' && index % 25 < 11;
  const variables = Array.from(
    { length: 2 + (index % 9) + Number(ahead && index % 3 === 0) },
    (_, at) => `  - name: SETTING_${at}\n    value: "${at * 7 + index}"\n`,
  );
  return `# service-${index}
image:
  repository: registry.example/team-${index % 40}/service-${index}
  tag: 1.${index % 17}.${ahead ? 4 : 3} # set by the release job
  pullPolicy: IfNotPresent

replicaCount: ${side === 'uat' ? 1 : 3}
resources:
  requests: { cpu: 100m, memory: ${side === 'uat' ? 256 : 512}Mi }
  limits:
    memory: 1Gi

ingress:
  enabled: true
  annotations:
    ingress.example/body-size: ${ahead && index % 4 === 0 ? 20 : 10}m
  hosts:
    - host: service-${index}-${side}.example
      paths: [/, /api]

probes:
  readiness:
    path: /healthz
    periodSeconds: 10

env:
  - name: DATABASE_URL
    valueFrom:
      secretKeyRef:
        name: service-${index}-database
        key: url
${variables.join('')}`;
}

export function write(root, name, text) {
  mkdirSync(dirname(join(root, name)), { recursive: true });
  writeFileSync(join(root, name), text);
}

export function generatePairs(root, count, { released = true } = {}) {
  write(root, 'config.yaml', RULES);
  for (let index = 0; index < count; index++) {
    for (const side of ['uat', 'prod']) {
      write(root, `${side}/team-${index % 40}/service-${index}/values.yaml`, values(index, side, released));
    }
  }
  return root;
}

/** One list, in which the source changes, adds or drops one item in every fifty. */
export function generateList(root, count, named) {
  const item = (index, weight) => `  - ${named ? 'name' : 'label'}: item-${index}\n    weight: ${weight}\n`;
  const indexes = Array.from({ length: count }, (_, index) => index);
  const edited = (index) =>
    ({ 0: item(index, 2), 50: item(index, 1) + item(count + index, 1), 100: '' })[index % 150] ?? item(index, 1);
  write(root, 'config.yaml', 'source: uat\ndestination: prod\n');
  write(root, 'uat/list.yaml', `items:\n${indexes.map(edited).join('')}`);
  write(root, 'prod/list.yaml', `items:\n${indexes.map((index) => item(index, 1)).join('')}`);
  return root;
}

function gitIn(cwd) {
  const settings = ['-c', 'user.name=bench', '-c', 'user.email=bench@example.com', '-c', 'gc.auto=0'];
  return (...args) => execFileSync('git', [...settings, ...args], { cwd, stdio: 'ignore' });
}

/** The same pairs in a repository, where the source has moved ahead since a baseline. */
export function generateHistory(root, count) {
  const git = gitIn(root);
  generatePairs(root, count, { released: false });
  git('init');
  git('add', '--all');
  git('commit', '--message', 'start');
  git('tag', 'adopted');
  write(generatePairs(root, count), 'config.yaml', `${RULES}baseline: adopted\n`);
  git('commit', '--all', '--message', 'release');
  git('repack', '-ad');
  return root;
}

/** Commits the pairs, then a promotion of one file. */
export function addPullRequest(root) {
  const git = gitIn(root);
  const file = 'prod/team-1/service-1/values.yaml';
  git('init');
  git('add', '--all');
  git('commit', '--message', 'start');
  write(root, file, values(1, 'prod').replace('1.1.3', '1.1.4'));
  git('commit', '--all', '--message', 'promote');
  git('repack', '-ad');
  return root;
}

const SHAPES = {
  scalars: (entries) => `list:\n${entries.map(([id, value]) => `  - entry-${id}-${value}\n`).join('')}`,
  lines: (entries) => `text: |\n${entries.map(([id, value]) => `  setting_${id} ${value};\n`).join('')}`,
  'named items': (entries) =>
    `list:\n${entries.map(([id, value]) => `  - { name: n${id}, size: ${value} }\n`).join('')}`,
  'items with a host': (entries) =>
    `list:\n${entries.map(([id, value]) => `  - { host: h${id}, size: ${value} }\n`).join('')}`,
  'unnamed items': (entries) =>
    `list:\n${entries.map(([id, value]) => `  - { seat: s${id}, size: ${value} }\n`).join('')}`,
};
export const LONG_SHAPES = Object.keys(SHAPES);

/** One long list or text, of which each side has changed 5% since the baseline. */
export function generateLongValue(folder, shape, count) {
  const side = (changed) => SHAPES[shape](Array.from({ length: count }, (_, id) => [id, id % 20 === changed ? 2 : 1]));
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=bench', '-c', 'user.email=bench@example.com', ...args], { cwd: folder });
  const commit = (files) => {
    for (const [name, text] of Object.entries(files)) write(folder, name, text);
    git('add', '-A');
    git('commit', '-qm', 'change');
  };
  write(folder, 'config.yaml', 'source: uat\ndestination: prod\nbaseline: start\n');
  git('init', '-q');
  commit({ 'uat/a.yaml': side(), 'prod/a.yaml': side() });
  git('tag', 'start');
  commit({ 'prod/a.yaml': side(13) });
  commit({ 'uat/a.yaml': side(3) });
  return folder;
}
