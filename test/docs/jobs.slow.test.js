// Does each job of docs/jobs.md, with the page's own commands and YAML.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { patched } from '../../src/formats/plain.ts';
import { startHub } from '../support/github/hub.js';
import { CONFIG, mapInTurn, ROOT } from '../support/project.js';
import { kustomization, map, projectOf } from '../support/scenarios/deployers.js';
import { promote } from '../support/scenarios/promotion.js';

const SECTIONS = readFileSync(join(ROOT, 'docs/jobs.md'), 'utf8').split('\n## ').slice(1);
const blocksOf = (section, language) =>
  section.match(new RegExp(`(?<=\`\`\`${language}\\n)[^]*?(?=\\n\`\`\`)`, 'g')) ?? [];

const values = (tag, cacheSeconds = 60) => `image:\n  tag: ${tag}\ncacheSeconds: ${cacheSeconds}\n`;
const [WEB, API] = ['prod/web/values.yaml', 'prod/api/values.yaml'];
const OLD = Object.fromEntries(
  [WEB, API].flatMap((file) => [file, file.replace('prod', 'uat')]).map((file) => [file, values('1.0.0')]),
);
const RELEASE = { 'uat/web/values.yaml': values('1.1.0'), 'uat/api/values.yaml': values('1.1.0') };

async function adopted(files) {
  const project = projectOf(files).commit({}, { daysAgo: 5 });
  expect(await project.status('init')).toBe(0);
  return project.commit({}, { daysAgo: 4 });
}
const released = async () => (await adopted(OLD)).commit(RELEASE, { daysAgo: 3 });
const withRules = (project, rules) =>
  project.commit({ [CONFIG]: stringify(patched(parse(project.read(CONFIG)), rules)) });

/** Each takes the section's YAML, and a function that runs its commands in a project. */
const JOBS = {
  async 'See what waits'(_, run) {
    const [status, diff] = await run(await released());
    expect(status.stdout).toMatch(/web +1\.1\.0 .*1\.0\.0 \*/);
    expect(diff.stdout).toContain('1.0.0 → 1.1.0');
  },

  async 'Promote one service'(_, run) {
    const project = await released();
    await run(project);
    expect([project.read(WEB), project.read(API)]).toEqual([values('1.1.0'), values('1.0.0')]);
    expect((await project.commit().check()).verdict).toBe('pass');
  },

  async 'Roll back'(_, run) {
    const project = (await released()).commit({ [WEB]: values('1.1.0'), [API]: values('1.1.0') });
    await run(project);
    expect((await project.commit().check()).verdict).toBe('pass');
    await project.run('run');
    expect([project.read(WEB), project.read(API)]).toEqual([values('1.0.0'), values('1.1.0')]);
  },

  async 'Make a hotfix'(_, run) {
    const project = await released();
    project.git('switch', '-qc', 'hotfix');
    const [check] = await run(project.commit({ [WEB]: values('1.0.0', 5) }), 0);
    expect(check.status).toBe(2);
    await project.run('run');
    expect(project.read(WEB)).toBe(values('1.1.0', 5));
    await run(project.commit(), 1);
    expect(project.read(WEB)).toBe(values('1.1.0'));
  },

  async 'Make a false alarm stop'(rules, run) {
    const project = (await released()).commit({ [WEB]: values('1.0.0', 5) });
    expect((await run(project))[0].stdout).toContain('Would have blocked');
    expect((await withRules(project, rules).check()).verdict).toBe('blocked');
    expect((await run(project))[0].stdout).not.toContain('Would have blocked');
  },

  async 'Go unattended'(rules, run) {
    const project = withRules(await released(), rules);
    await run(project);
    expect(parse(project.read('.github/workflows/envdelta-promote.yml')).on).toHaveProperty('status');
    const hub = startHub({});
    project.commit().git('push', '-qf', hub.bare, 'main');
    await promote(hub);
    expect(hub.pulls).toEqual([]);
    hub.report(hub.resolve('main~2'), 'smoke-test', 'success', { hoursAgo: 72 });
    await promote(hub);
    expect(hub.pull(1).auto_merge).toBeTruthy();
  },

  async 'Promote Terraform'(rules, run) {
    const main = (name, version, size) =>
      `terraform {\n  backend "s3" {\n    key = "${name}"\n  }\n}\n\nmodule "db" {\n  version = "${version}"\n  size    = "${size}"\n}\n`;
    const project = await adopted({
      'live/staging/main.tf': main('one', '1.0.0', 'large'),
      'live/prod/main.tf': main('two', '1.0.0', 'large'),
    });
    await run(withRules(project, rules).commit({ 'live/staging/main.tf': main('three', '1.1.0', 'small') }));
    expect(project.read('live/prod/main.tf')).toBe(main('two', '1.1.0', 'large'));
  },

  async 'Watch one environment'(rules, run) {
    const project = projectOf({
      [CONFIG]: stringify(rules),
      'clusters/prod/web.yaml': kustomization('web', { path: './web' }),
      'web/a.yaml': map('a', { size: 'small' }),
    }).commit();
    const [check] = await run(project.write({ 'web/a.yaml': map('a', { size: 'big' }) }));
    expect(check.stdout).toContain('small → big');
    expect(parse(project.read('manifests/prod/web.yaml')).data).toEqual({ size: 'big' });
  },
};

test.for(SECTIONS.map((section) => [section.split('\n')[0], section]))('%s', async ([title, section]) => {
  const blocks = blocksOf(section, 'sh');
  const run = (project, at = 0) =>
    mapInTurn(blocks[at].split('\n'), async (line) => {
      const result = await project.run(...line.split(' ').slice(1));
      expect(result.status, result.text).toBeLessThan(3);
      return result;
    });
  await JOBS[title](parse(blocksOf(section, 'yaml').join('')), run);
});
