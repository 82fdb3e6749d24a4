import { expect, test } from 'vitest';
import { CONFIG, SIDES } from '../support/project.js';
import { FILES, OWN, released, values } from '../support/scenarios/services.js';

async function promoted(project = released()) {
  await project.run('run');
  return project.commit({}, { message: 'Promote', daysAgo: 1 });
}

test('takes out one service’s version and settings, and the gate calls that a rollback', async () => {
  const project = await promoted(released({ [CONFIG]: `${SIDES}baseline: start\ngate: {allow: [rollbacks]}\n` }));
  expect(await project.status('rollback', 'web', '--in', 'prod')).toBe(1);
  expect(project.tree('prod')).toEqual({ 'web.yaml': FILES['prod/web.yaml'], 'web-admin.yaml': values('3.1.0') });
  expect((await project.commit().check()).verdict).toBe('pass');
  expect(await project.status('run')).toBe(0);
});

test('with no service, takes out the whole of the last promotion', async () => {
  const project = await promoted();
  await project.run('rollback', '--in', 'prod');
  expect(project.git('diff', 'start', '--', 'prod')).toBe('');
});

test('leaves what the destination has changed since, and says so', async () => {
  const project = (await promoted()).commit({ 'prod/web.yaml': values('1.1.0', `${OWN}queue: urgent\nttl: 5\n`) });
  const { stderr } = await project.run('rollback', 'web', '--in', 'prod');
  expect(project.read('prod/web.yaml')).toBe(values('1.0.0', `${OWN}queue: urgent\nttl: 5\n`));
  expect(stderr).toContain('1 value of it changed again afterwards, and stays');
});

test('a second rollback goes one step further, and a third finds nothing', async () => {
  const project = await promoted((await promoted()).commit({ 'uat/web-admin.yaml': values('3.2.0') }));
  for (const tag of ['3.1.0', '3.0.0']) {
    await project.run('rollback', 'web-admin', '--in', 'prod');
    expect(project.commit().read('prod/web-admin.yaml')).toBe(values(tag));
  }
  expect(await project.status('rollback', 'web-admin', '--in', 'prod')).toBe(0);
});

test('a file that the promotion added goes again', async () => {
  const project = await promoted((await promoted()).commit({ 'uat/mail.yaml': values('1.0.0') }));
  expect(project.tree('prod')).toHaveProperty(['mail.yaml']);
  await project.run('rollback', 'mail', '--in', 'prod');
  expect(Object.keys(project.tree('prod'))).toEqual(['web-admin.yaml', 'web.yaml']);
});
