// Projects that render with real Helm.
import { delimiter } from 'node:path';
import { programs, runChild } from '../process.js';
import { CONFIG, Project, SIDES } from '../project.js';

export const RENDER = "render:\n  helm: {chart: chart, release: web, values: [common.yaml, '{side}/values.yaml']}\n";
export const labels = (changes) => changes.map(({ document, path }) => `${document} ${path}`).sort();

export const sides = (uat, prod, config = RENDER) => ({
  [CONFIG]: SIDES + config,
  'common.yaml': '{}\n',
  'uat/values.yaml': uat,
  'prod/values.yaml': prod,
});

/** For `describe.for`: each Helm's name, with a PATH that finds it and a maker of projects that have that PATH. */
export function helms() {
  return Object.entries(programs().helms).map(([name, folder]) => {
    const PATH = [folder, process.env.PATH].filter(Boolean).join(delimiter);
    const projectOf = (files) => {
      const project = new Project(files);
      project.env.PATH = PATH;
      return project;
    };
    return [name, { PATH, projectOf }];
  });
}

export const runHelm = (project, ...args) => runChild('helm', args, { cwd: project.root, env: project.env });
