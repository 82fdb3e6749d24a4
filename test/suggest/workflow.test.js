// The job's condition, as GitHub's own evaluator reads it.
import { data, Evaluator, Lexer, Parser } from '@actions/expressions';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { CONFIG, Project } from '../support/project.js';

async function workflowFor(entries) {
  const config = `source: uat/*\ndestination: prod/*\nhealth: {uat: [${entries}]}\n`;
  const project = new Project().commit({ [CONFIG]: config, 'uat/a/a.yaml': '', 'prod/a/a.yaml': '' });
  await project.run('init', '--promote');
  return parse(project.read('.github/workflows/envdelta-promote.yml'));
}

function runs({ on, jobs }, name, event = {}) {
  const expression = new Parser(new Lexer(jobs.promote.if).lex().tokens, ['github'], []).parse();
  const context = JSON.parse(
    JSON.stringify({ github: { event_name: name, event, head_ref: 'feature' } }),
    data.reviver,
  );
  return name in on && new Evaluator(expression, context).evaluate().coerceString() === 'true';
}

test('with health, the promotion runs for the reports that it names, and for no others', async () => {
  const workflow = await workflowFor("'kustomization/{component}-uat/*', e2e, 'deployment:uat'");
  const status = (context, state = 'success') => runs(workflow, 'status', { context, state });
  const deployment = (environment, state) =>
    runs(workflow, 'deployment_status', { deployment: { environment }, deployment_status: { state } });
  expect([
    runs(workflow, 'push'),
    status('kustomization/web-uat/0c9c2e41'),
    status('Kustomization/web-uat/0c9c2e41', 'failure'),
    runs(workflow, 'check_run', { check_run: { name: 'e2e' } }),
    deployment('uat', 'success'),
  ]).not.toContain(false);
  expect([
    runs(workflow, 'pull_request'),
    status('kustomization/web-prod/77aa01b2'),
    status('kustomization/web-uat/0c9c2e41', 'pending'),
    status('envdelta/gate'),
    runs(workflow, 'check_run', { check_run: { name: 'lint' } }),
    deployment('prod', 'success'),
    deployment('uat', 'in_progress'),
  ]).not.toContain(true);
  expect(workflow.permissions.deployments).toBe('read');
});

test('it asks for no trigger or permission that the entries do not need', async () => {
  const { on, permissions } = await workflowFor('e2e');
  expect([on.deployment_status, permissions.deployments]).toEqual([undefined, undefined]);
});
