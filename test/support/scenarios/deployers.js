// Argo CD's and Flux's objects, as JSON, which is YAML too.
import { chart } from '../charts.js';
import { CONFIG, SIDES } from '../project.js';
import { helms } from './helm.js';

export const REPO = 'https://git.example.com/team/deploy.git';
export const { projectOf } = helms()[0][1];

export const resource = (apiVersion, kind, name, rest = {}, metadata = {}) =>
  `---\n${JSON.stringify({ apiVersion, kind, metadata: { name, ...metadata }, ...rest }, undefined, 1)}\n`;
export const map = (name, data, metadata) => resource('v1', 'ConfigMap', name, { data }, metadata);

export const application = (name, source, more = {}) =>
  resource('argoproj.io/v1alpha1', 'Application', name, {
    spec: { source: source && { repoURL: REPO, ...source }, destination: { namespace: 'shop' }, ...more },
  });
export const applicationSet = (spec) => resource('argoproj.io/v1alpha1', 'ApplicationSet', 'set', { spec });

const inFlux = (group, kind) => (name, spec) =>
  resource(`${group}.toolkit.fluxcd.io/v1`, kind, name, { spec }, { namespace: 'flux' });
export const GIT_SOURCE = { kind: 'GitRepository', name: 'flux-system' };
export const kustomization = (name, spec) =>
  inFlux('kustomize', 'Kustomization')(name, { sourceRef: GIT_SOURCE, ...spec });
export const release = inFlux('helm', 'HelmRelease');
export const fluxSource = (kind, name, spec) => inFlux('source', kind)(name, spec);

/** Prints its release, its namespace and each of its values. */
export const ECHO = `apiVersion: v1
kind: ConfigMap
metadata: {name: {{ .Release.Name }} }
data: {{ merge (dict "in" .Release.Namespace) .Values | toJson }}
`;

/** A project whose prod deploys nothing yet, with the chart `ECHO` in charts/web. */
export function emptyCluster(tool, more = '', files = {}) {
  return projectOf({
    [CONFIG]: `${SIDES}gate: {failOn: []}\nrender:\n  ${tool}: '{side}'\n${more}`,
    'uat/own.yaml': map('own', {}),
    'prod/own.yaml': map('own', {}),
    ...chart('charts/web', 'from: chart\n', { 'map.yaml': ECHO }),
    ...files,
  }).commit();
}

/** Commits some files, and gives the resources that this adds to prod, by app and name. */
export async function deployedBy(project, files) {
  const { manifests } = await project.commit(files).check();
  const apps = manifests.filter(({ environment }) => environment === 'prod');
  const added = apps.flatMap(({ name, changes }) =>
    changes.map((change) => [`${name} ${change.document}`, change.updatedValue]),
  );
  return Object.fromEntries(added);
}

export const dataOf = (resources) =>
  Object.fromEntries(Object.entries(resources).map(([name, { data }]) => [name, data]));
