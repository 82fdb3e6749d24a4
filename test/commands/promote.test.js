import { expect, test } from 'vitest';
import { CONFIG, SIDES } from '../support/project.js';
import { FILES, OWN, released, values } from '../support/scenarios/services.js';

test('writes one service’s version and settings, and nothing that is kept', async () => {
  const project = released();
  expect(await project.status('promote', 'web', '--dry-run')).toBe(1);
  expect(project.git('status', '--short')).toBe('');
  expect(await project.status('promote', 'web', '--to', 'prod')).toBe(1);
  expect(project.tree('prod')).toEqual({
    'web.yaml': values('1.1.0', `${OWN}queue: orders\n`),
    'web-admin.yaml': FILES['prod/web-admin.yaml'],
  });
  expect(await project.status('promote', 'web')).toBe(0);
});

test('--commit takes that commit’s set alone, even if it is stale', async () => {
  const project = released({ [CONFIG]: `${SIDES}baseline: start\npromote: {staleAfter: 2d}\n` });
  project.commit({ 'uat/web-admin.yaml': values('3.1.0', 'ttl: 5\n') }, { daysAgo: 4 });
  await project.run('promote', '--commit', 'HEAD');
  expect(project.read('prod/web-admin.yaml')).toBe(values('3.0.0', 'ttl: 5\n'));
  expect(project.read('prod/web.yaml')).toBe(FILES['prod/web.yaml']);
});

test.for([
  [['promote', 'wep'], {}, 'Did you mean "web"?'],
  [['promote', '--to', 'live'], {}, 'Name one of: prod'],
  [['promote', 'web'], { [CONFIG]: SIDES }, 'has no baseline'],
])('%j is refused, and nothing is written', async ([args, files, said]) => {
  const project = released(files);
  expect(await project.run(...args)).toMatchObject({ status: 3, stderr: expect.stringContaining(said) });
  expect(project.git('status', '--short')).toBe('');
});

test('--only says what it overrides', async () => {
  const { stderr } = await released().run('run', '--only', 'web.yaml', '--dry-run');
  expect(stderr).toMatch(/overrides 1 kept difference/);
});
