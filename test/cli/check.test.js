import { describe, expect, test } from 'vitest';
import { changesOf, CONFIG, link, Project, SIDES, twoSides } from '../support/project.js';

const same = (config, more) => twoSides('ttl: 60\n', 'ttl: 60\n', config, more).commit();
const DRIFT = { 'prod/a.yaml': 'ttl: 5\n' };

describe('check', () => {
  test('judges from the merge base, and the working tree with its untracked files', () => {
    const project = same();
    project.git('branch', 'feature');
    project.commit(DRIFT).git('checkout', '-q', 'feature');
    expect(project.run('check', '--base', 'main').status).toBe(0);
    expect(project.write({ 'prod/b.yaml': 'x: 1\n' }).run('check', '--base', 'main').status).toBe(2);
    expect(project.run('check', '--base', 'nowhere')).toMatchObject({
      status: 3,
      stderr: expect.stringContaining('does not know the revision'),
    });
  });

  test('warns of a broken file that it does not touch, and passes the change that mends it', () => {
    const project = same('', { 'uat/b.yaml': 'x: 1\n', 'prod/b.yaml': 'x: [\n' }).commit({ 'uat/a.yaml': 'ttl: 90\n' });
    expect(project.check()).toMatchObject({
      verdict: 'pass',
      warnings: [{ message: expect.stringMatching(/^prod\/b.yaml:2/) }],
    });
    expect(project.commit({ 'uat/b.yaml': 'x: 2\n' }).run('check', '--base', 'HEAD~1').status).toBe(3);
    expect(project.commit({ 'prod/b.yaml': 'x: 2\n' }).check().verdict).toBe('pass');
  });

  test.for([0, 600])('sees a change through a link, a new name and a plain edit among %i other pairs', (count) => {
    const others = Array.from({ length: count }, (_, at) =>
      ['uat', 'prod'].map((side) => [`${side}/f${at}.yaml`, 'x: 1\n']),
    ).flat();
    const project = same('', Object.fromEntries(others));
    expect(project.commit(DRIFT).check().found).toEqual(['drift $.ttl']);
    expect(project.commit({ 'shared.yaml': 'ttl: 60\n', 'prod/a.yaml': link('../shared.yaml') }).check().found).toEqual(
      ['overwrite $.ttl'],
    );
    expect(project.commit({ 'shared.yaml': 'ttl: 7\n' }).check().found).toEqual(['drift $.ttl']);
    project.commit({
      [CONFIG]: `${SIDES}transforms: {'**': {filename: [{find: -uat, replace: -prod}]}}`,
      'uat/b-uat.yaml': 'x: 2\n',
      'prod/b-prod.yaml': 'x: 1\n',
    });
    expect(project.commit({ 'prod/b-prod.yaml': 'x: 2\n' }).check().found).toEqual(['promoted $.x']);
  });

  test('does not pass a mistyped destination, and says that it skips a hidden file', () => {
    const mistyped = new Project({ [CONFIG]: 'source: v-uat.yaml\ndestination: v-prd.yaml\n', 'v-uat.yaml': 'a: 1\n' })
      .commit()
      .commit({ 'v-prod.yaml': 'a: 2\n' });
    expect(mistyped.run('check', '--base', 'HEAD~1').status).toBe(3);
    expect(same().commit({ 'prod/.env': 'A=1\n' }).check().warnings).toMatchObject([{ file: 'prod/.env' }]);
  });

  test('gives a digest that follows what blocks and nothing else', () => {
    const digestOf = (files) => same().commit(files).check().digest;
    // Approvals are stored against this value, so it must never change.
    expect(digestOf(DRIFT)).toBe('f7b66f439931e2d6d34add9d06c264b4');
    expect(digestOf({ 'prod/a.yaml': '# moved down\nttl: 5\n', 'uat/b.yaml': 'x: 1\n' })).toBe(digestOf(DRIFT));
    expect(digestOf({ 'prod/a.yaml': 'ttl: "5"\n' })).not.toBe(digestOf(DRIFT));
    expect(digestOf({ 'prod/a.yaml': 'ttl: 60\npassword: one\n' })).not.toBe(
      digestOf({ 'prod/a.yaml': 'ttl: 60\npassword: two\n' }),
    );
  });

  test('shows a change to an anchor, and one made in many files, as one row each', () => {
    const anchored = (value) =>
      `d: &d {ttl: ${value}}\n${Array.from({ length: 40 }, (_, at) => `k${at}: {<<: *d}\n`).join('')}`;
    const tags = (side, tag) =>
      Object.fromEntries(Array.from({ length: 40 }, (_, at) => [`${side}/f${at}.yaml`, `tag: ${tag}\n`]));
    const project = twoSides(anchored(60), anchored(60), '', { ...tags('uat', 'v1'), ...tags('prod', 'v1') }).commit();
    const { stdout } = project
      .commit({ 'prod/a.yaml': anchored(5), ...tags('prod', 'v0') })
      .run('check', '--base', 'HEAD~1', '--markdown');
    expect(stdout.match(/^\| Drift.*/gm)).toEqual([
      expect.stringContaining('`a.yaml:1` | `d.ttl` and 40 more places'),
      expect.stringContaining('and 38 more | `tag`'),
    ]);
  });

  test('judges a renamed file against its old self', () => {
    const renamed = { 'uat/a.yaml': null, 'prod/a.yaml': null, 'uat/b.yaml': 'ttl: 1\n', 'prod/b.yaml': 'ttl: 1\n' };
    expect(same("stopRules: {'**': [{type: semverDowngrade, path: ttl}]}").commit(renamed).check().verdict).toBe(
      'blocked',
    );
  });

  test('blocks more values than maxChanges, and nothing under an empty failOn but a stop rule', () => {
    const both = { 'uat/b.yaml': 'a: 1\nm: {b: 2, l: [1, 2]}\n', 'prod/b.yaml': 'a: 1\nm: {b: 2, l: [1, 2]}\n' };
    expect([2, 3].map((most) => same(`gate: {maxChanges: ${most}}`).commit(both).check().verdict)).toEqual([
      'blocked',
      'pass',
    ]);
    expect(
      ['', "stopRules: {'**': [{type: immutable, path: ttl}]}"].map(
        (rules) => same(`gate: {failOn: []}\n${rules}`).commit(DRIFT).check().verdict,
      ),
    ).toEqual(['pass', 'blocked']);
  });
});

describe('policy', () => {
  test('says in words what a change loosens, in the config and in the files it loads', () => {
    const project = same(
      "stopRules: {'**': [{type: numeric, path: ttl, min: 30}, {type: regexFile, file: banned.yaml}]}",
      { '.github/banned.yaml': '[a, b]' },
    );
    project.commit({
      [CONFIG]: `${SIDES}exclude: [a.yaml]\nmaskPath: {'**': [x]}\nstopRules: {'**': [{type: numeric, path: ttl, min: 1}, {type: regexFile, file: banned.yaml}]}`,
      '.github/banned.yaml': '[a]',
      ...DRIFT,
    });
    const { found, policy, stopRuleViolations } = project.check();
    expect([found, stopRuleViolations.length]).toEqual([['policy', 'policy', 'drift $.ttl'], 1]);
    expect(policy.map(({ text, loosens }) => (loosens ? text : 'other'))).toEqual([
      'Removes the forbidden pattern b in .github/banned.yaml',
      'Adds an exclusion of a.yaml',
      'Changes the numeric stop rule on ttl',
      'other',
    ]);
  });

  test.for([
    ['a first install', { [CONFIG]: null }],
    ['a broken base', { [CONFIG]: 'prnue: true\n' }],
  ])('blocks %s, whatever the new rules say', ([, base]) => {
    expect(
      same('', base)
        .commit({ [CONFIG]: `${SIDES}gate: {failOn: []}\n` })
        .check(),
    ).toMatchObject({ verdict: 'blocked', found: ['policy'] });
  });

  test('follows moved folders, and still sees what changes on the way', () => {
    const moved = {
      [CONFIG]: 'source: e/uat\ndestination: e/production\n',
      uat: null,
      prod: null,
      'e/uat/a.yaml': 'ttl: 60\nold: 1\n',
      'e/production/a.yaml': 'ttl: 5\n',
    };
    expect(twoSides('ttl: 60\nold: 1\n', 'ttl: 60\n').commit().commit(moved).check().found).toEqual([
      'policy',
      'drift $.ttl',
    ]);
  });

  test('offers accepted entries that work when pasted', () => {
    const project = twoSides(
      'env: [{name: A, value: "1"}]\ngone: 1\n',
      'env: [{name: A, value: "1"}]\ngone: 1\n',
    ).commit();
    const change = {
      'prod/a.yaml': 'env: [{name: A, value: "2"}, {name: B, value: "a: b"}]\n',
      'prod/[x].yaml': 'k: [1]\n',
    };
    const [, entries] = /```yaml\n([^]*?)```/.exec(
      project.commit(change).run('check', '--base', 'HEAD~1', '--markdown').stdout,
    );
    project.git('reset', '-q', '--hard', 'HEAD~1');
    expect(
      project
        .commit({ [CONFIG]: `${SIDES}prune: true\n${entries}` })
        .commit(change)
        .check(),
    ).toMatchObject({ verdict: 'pass', found: Array(4).fill(expect.stringMatching(/^accepted/)) });
    expect(project.run('run').status).toBe(0);
  });
});

describe('history', () => {
  const set = (side, text) => ({ [`${side}/a.yaml`]: text });
  const origins = (project) =>
    changesOf(project.json('diff', '--history')).map(({ origin, path }) => `${origin} ${path}`);

  test('follows items and transforms, and names the commit of a hotfix and the age of a change', () => {
    const text = (host, ...names) => `host: ${host}\nenv:\n${names.map((name) => `- name: ${name}\n`).join('')}`;
    const project = twoSides(
      text('a.uat', 'A'),
      text('a.prod', 'A'),
      "transforms: {'**': {content: [{find: uat, replace: prod}]}}",
    ).commit({}, { daysAgo: 9 });
    project
      .commit(set('prod', text('a.prod', 'FIX', 'A')), { message: 'Stop the bleeding', daysAgo: 5 })
      .commit(set('uat', 'broken: [\n'), { daysAgo: 4 })
      .commit(set('uat', text('b.uat', 'A')), { daysAgo: 3 });
    expect(origins(project)).toEqual(['source $.host', 'destination $.env[name=FIX]']);
    expect(project.run('diff', '--history').stdout).toMatch(
      /changed 3 days ago[^]*hotfix made 5 days ago, \w{7} Stop the bleeding/,
    );
    project.run('run', '--history');
    expect(project.read('prod/a.yaml')).toBe(text('b.prod', 'FIX', 'A'));
  });

  test('keeps a file that the destination deleted deleted, and an uncommitted hotfix', () => {
    const project = same('', { 'uat/b.yaml': 'x: 1\n', 'prod/b.yaml': 'x: 1\n' })
      .commit({ 'prod/b.yaml': null })
      .write(DRIFT);
    expect(project.run('run', '--history').status).toBe(0);
  });

  test('follows an item without a name as others shift it', () => {
    const list = (...items) =>
      `l:\n${items.map(([id, ttl]) => `- {match: {p: ${id}, q: ${id}x}, ttl: ${ttl}}\n`).join('')}`;
    const start = () => twoSides(list('a1', 'b2'), list('a1', 'b2')).commit();
    const project = start()
      .commit(set('prod', list('f9', 'a1', 'b2')))
      .commit(set('uat', list('a4', 'b2')));
    project.run('run', '--history');
    expect(project.read('prod/a.yaml')).toBe(list('f9', 'a4', 'b2'));
    expect(
      start()
        .commit(set('uat', list('c7', 'a1', 'b2')))
        .commit(set('prod', list('a7', 'b2')))
        .check().found,
    ).toEqual(['drift $.l[0].ttl']);
  });

  test('keeps a file that was added as a hotfix from prune', () => {
    expect(same('prune: true').commit({ 'prod/fix.yaml': 'x: 1\n' }).run('run', '--history').status).toBe(0);
  });

  test('knows a late promotion of a new file, and of sides that have never agreed', () => {
    const added = same().commit({ 'uat/b.yaml': 'x: 1\n' }).commit({ 'uat/b.yaml': 'x: 2\nz: 1\n' });
    expect(added.commit({ 'prod/b.yaml': 'x: 1\n' }).check().found).toEqual(['promoted $']);
    const trailing = twoSides('v: 2\n', 'v: 1\n')
      .commit()
      .commit(set('uat', 'v: 3\n'))
      .commit(set('prod', 'v: 2\n'))
      .commit(set('uat', 'v: 4\n'));
    expect(trailing.commit(set('prod', 'v: 3\n')).check().found).toEqual(['promoted $.v']);
    expect(trailing.commit(set('prod', 'v: 2\n')).check().found).toEqual(['drift $.v']);
  });

  test('lets a file be mended without answering for its old differences', () => {
    const project = twoSides('z: 1\n', 'z: 2\n').commit().commit(set('prod', 'z: [\n'));
    expect(project.commit(set('prod', 'z: 2\n')).check()).toMatchObject({ verdict: 'pass', found: [] });
  });

  test('goes by first parents only', () => {
    const project = same();
    project.git('checkout', '-qb', 'side');
    project.commit(set('uat', 'ttl: 5\n')).commit(set('uat', 'ttl: 90\n')).git('checkout', '-q', 'main');
    project.git('merge', '-q', '--no-ff', '-m', 'merge', 'side');
    expect(project.commit(DRIFT).check().found).toEqual(['drift $.ttl']);
  });

  test('calls a rollback to the last agreed value drift, and a late deletion promoted', () => {
    const project = same('', { 'uat/b.yaml': 'x: 1\n', 'prod/b.yaml': 'x: 1\n' })
      .commit({ ...set('uat', 'ttl: 70\n'), 'uat/b.yaml': null })
      .commit(set('uat', 'ttl: 80\n'));
    expect(project.commit({ ...set('prod', 'ttl: 70\n'), 'prod/b.yaml': null }).check().found).toEqual([
      'promoted $.ttl',
      'promoted $',
    ]);
    expect(project.commit(set('prod', 'ttl: 60\n')).check().found).toEqual(['drift $.ttl']);
    expect(origins(project)).toEqual(['both $.ttl']);
  });

  test('says so where a shallow clone runs out', () => {
    const clone = new Project();
    clone.git('clone', '-q', '--depth=1', `file://${same().commit(DRIFT).root}`, '.');
    expect(origins(clone)).toEqual(['unknown $.ttl']);
    expect(clone.run('diff', '--history').stderr).toContain('History ran out');
  });
});
