// Counts how many of Argo CD's, Flux's and flux-local's own test cases `envdelta render` gets right.
// Usage: node bench/upstream.mjs ARGO_CD FLUX_PKG FLUX_LOCAL, each a checkout. Run it with no network.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseAllDocuments } from 'yaml';
import { goTable } from './go-table.mjs';

const [argo, flux, fluxLocal] = process.argv.slice(2);
const cli = fileURLToPath(new URL('../dist/cli.js', import.meta.url));
const REFUSED = Symbol('refused');
const read = (...path) => readFileSync(join(...path), 'utf8');
const object = (apiVersion, kind, name, more) => JSON.stringify({ apiVersion, kind, metadata: { name }, ...more });
const source = (path, more) => ({ repoURL: 'https://git.example/a.git', path, ...more });

/** The resources of each app that rendered, by its name. */
function render(place, files, copies = {}) {
  const root = mkdtempSync(join(tmpdir(), 'envdelta-upstream-'));
  for (const [to, from] of Object.entries(copies)) {
    cpSync(from, join(root, to), { recursive: true, verbatimSymlinks: true });
  }
  for (const [name, text] of Object.entries({ ...files, 'c.yaml': `pairs: [{name: one, render: ${place}}]` })) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  }
  const { status, stderr } = spawnSync(process.execPath, [cli, 'render', '-c', 'c.yaml', '--out', 'out'], {
    cwd: root,
    encoding: 'utf8',
  });
  const folder = join(root, 'out/one');
  const resourcesIn = (name) => parseAllDocuments(read(folder, name)).map((document) => document.toJS());
  const apps = new Map(
    (existsSync(folder) ? readdirSync(folder) : []).map((name) => [name.slice(0, -5), resourcesIn(name)]),
  );
  rmSync(root, { recursive: true });
  // What the place itself deploys is refused with it.
  const isRefused = (name) => stderr.includes(`${name} in `) || (status !== 0 && apps.size === 0);
  return (name) => apps.get(name) ?? (isRefused(name) ? REFUSED : []);
}

/** Each case is `[name, got, expected]`. To refuse what the deployer refuses is right. */
function tally(title, cases) {
  const missed = cases.filter(([, got, expected]) => got !== expected);
  const refused = missed.filter(([, got]) => got === REFUSED).length;
  console.log(`${title}: ${cases.length - missed.length} right, ${missed.length - refused} wrong, ${refused} refused`);
  for (const [name, got, expected] of missed) console.log(`  ${name}: ${String(got)}, not ${String(expected)}`);
}

const valueOf = (resources) => (resources === REFUSED ? REFUSED : resources[0]?.data.value.slice(1, -1));
const countOf = (resources) => (resources === REFUSED ? REFUSED : resources.length);

function substitutions() {
  const cases = goTable(read(flux, 'envsubst/eval_test.go'), 'TestExpand');
  const files = cases.flatMap(({ params, input }, at) => {
    const spec = {
      path: `case${at}`,
      sourceRef: { kind: 'GitRepository', name: 'a' },
      postBuild: { substitute: params, substituteStrategy: 'Always' },
    };
    return [
      [`live/${at}.yaml`, object('kustomize.toolkit.fluxcd.io/v1', 'Kustomization', `case${at}`, { spec })],
      // Kustomize prints a text of two lines as a block, in which nothing is escaped.
      [`case${at}/a.yaml`, object('v1', 'ConfigMap', 'a', { data: { value: `<${input}\n` } })],
    ];
  });
  const apps = render('{flux: live}', Object.fromEntries(files));
  tally(
    'Flux’s substitution',
    cases.map(({ input, output }, at) => [input, valueOf(apps(`case${at}`)), output]),
  );
}

function templates() {
  const tests = read(argo, 'applicationset/utils/utils_test.go');
  const cases = [
    ...goTable(tests, 'TestRenderTemplateParams'),
    ...goTable(tests, 'TestRenderTemplateParamsGoTemplate').map((one) => ({ ...one, goTemplate: true })),
  ];
  const sets = cases.map(({ fieldVal, params = {}, templateOptions, goTemplate }, at) => {
    const template = {
      metadata: { name: `case${at}` },
      spec: { source: source('echo', { helm: { valuesObject: { value: `<${fieldVal}>` } } }) },
    };
    const spec = {
      goTemplate,
      goTemplateOptions: templateOptions,
      generators: [{ list: { elements: [params] } }],
      template,
    };
    return [`live/${at}.yaml`, object('argoproj.io/v1alpha1', 'ApplicationSet', `case${at}`, { spec })];
  });
  const apps = render('{argocd: live}', {
    ...Object.fromEntries(sets),
    'echo/Chart.yaml': 'apiVersion: v2\nname: echo\nversion: 1.0.0\n',
    'echo/templates/a.yaml':
      'apiVersion: v1\nkind: ConfigMap\nmetadata: {name: a}\ndata: {value: {{ .Values.value | b64enc | printf "<%s>" | quote }}}\n',
  });
  const decoded = (value) => (typeof value === 'string' ? Buffer.from(value, 'base64').toString().slice(1, -1) : value);
  const expectedOf = ({ expectedVal, errorMessage }) => (errorMessage ? REFUSED : expectedVal);
  tally(
    'Argo CD’s templates',
    cases.map((one, at) => [one.name, decoded(valueOf(apps(`case${at}`))), expectedOf(one)]),
  );
}

/** How many resources Argo CD's tests expect of each folder, less the empty lists that it drops in a later step. */
const DIRECTORIES = [
  ...Object.entries({
    recurse: 1,
    'non-manifest-file': 0,
    'in-bounds-link/app': 1,
    'link-to-nowhere': 0,
    'several-files': 10,
  }),
  ...Object.entries({
    'jsonnet-and-json': 2,
    'invalid-manifests-skipped': 0,
    'irrelevant-yaml': 1,
    'valid-json': 1,
    'yaml-with-empty-document': 1,
  }),
  ...['out-of-bounds-link', 'partially-valid-yaml', 'invalid-manifests', 'json-list', 'invalid-json'].map((name) => [
    name,
    REFUSED,
  ]),
  ['recurse', 2, { recurse: true }],
  ...[
    ['subdir/deploymentSub.yaml', 1],
    ['*.yaml', 2],
    ['**/*.yaml', 1],
    ['nothing.yaml', 0],
  ].map(([include, count]) => ['app-include-exclude', count, { recurse: true, include }]),
  ...[
    ['subdir/deploymentSub.yaml', 1],
    ['*.yaml', 0],
  ].map(([exclude, count]) => ['app-include-exclude', count, { recurse: true, exclude }]),
];

function directories() {
  const cases = DIRECTORIES.map(([path, count, directory]) => {
    const [top] = path.split('/');
    const application = object('argoproj.io/v1alpha1', 'Application', 'case', {
      spec: { source: source(path, { directory }) },
    });
    const apps = render(
      '{argocd: live}',
      { 'live/a.yaml': application },
      { [top]: join(argo, 'reposerver/repository/testdata', top) },
    );
    return [`${path} ${JSON.stringify(directory ?? {})}`, countOf(apps('case')), count];
  });
  tally('Argo CD’s directories', cases);
}

/** The place that each of flux-local's test clusters starts from. */
const CLUSTERS = {
  cluster: 'clusters/prod',
  cluster2: 'flux',
  cluster4: 'flux',
  cluster6: 'cluster',
  cluster7: 'clusters/home',
  cluster9: 'clusters/dev',
};

/** flux-local's listings name the Kustomizations that must render, and its builds give the resources of some. */
function clusters() {
  const snapshots = (file) =>
    new Map(
      [
        ...read(fluxLocal, 'tests/tool/__snapshots__', file).matchAll(
          /^# name: \w+_ks\[(.*)\]\n {2}'''\n([^]*?)\n {2}'''/gm,
        ),
      ].map(([, name, text]) => [name, text.replace(/^ {2}/gm, '')]),
    );
  const [listings, builds] = [snapshots('test_get_ks.ambr'), snapshots('test_build_ks.ambr')];
  // For a variable from an encrypted Secret, each tool puts a placeholder of its own into a name. flux-local lists no Secret.
  const namesOf = (resources) =>
    resources === REFUSED
      ? REFUSED
      : resources
          .filter(({ kind }) => kind !== 'Secret')
          .map(({ kind, metadata }) => `${kind}/${metadata.name.replace(/.*SECRET.*/, '?')}`)
          .sort()
          .join();
  const cases = Object.entries(CLUSTERS).flatMap(([name, place]) => {
    const top = `tests/testdata/${name}`;
    const apps = render(`{flux: ${top}/${place}}`, {}, { [top]: join(fluxLocal, top) });
    const listed = listings
      .get(name)
      .split('\n')
      .slice(1)
      .flatMap((line) => /^\S+/.exec(line) ?? []);
    const built = builds.get(name === 'cluster' ? 'build-ks-single' : `build-ks-single-${name}`);
    const expected = built && namesOf(parseAllDocuments(built).flatMap((document) => document.toJS() ?? []));
    return [
      ...listed.map((app) => [`${name} ${app}`, apps(app) === REFUSED ? REFUSED : apps(app).length > 0, true]),
      ...(built ? [[`${name} apps`, namesOf(apps(name === 'cluster9' ? 'apps-stack' : 'apps')), expected]] : []),
    ];
  });
  tally('flux-local’s Kustomizations', cases);
}

for (const measure of [substitutions, templates, directories, clusters]) measure();
