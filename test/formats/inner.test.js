import { describe, expect, test } from 'vitest';
import { changes, plan, statuses, sync } from '../support/core.js';
import { changesOf, CONFIG, Project, SIDES, twoSides } from '../support/project.js';
import { adopted, inUat, verdicts } from '../support/scenarios/baseline.js';

const skip = (...paths) => `skipPath: {'**': ${JSON.stringify(paths)}}\n`;
const values = (text) => `helm:\n  values: |\n${text.replace(/^(?=.)/gm, '    ')}`;
const toProd = "transforms: {'**': {content: [{find: uat, replace: prod}]}}\n";
const named = (name, uat, prod, config = '') =>
  new Project({ [CONFIG]: SIDES + config, [`uat/${name}`]: uat, [`prod/${name}`]: prod });

describe('YAML inside a string', () => {
  test('changes by key, keeps its comments and blank lines, and honours skipPath', () => {
    const own = (tag) => `helm:\n  values: |+ # kept\n    replicas: 9 # busy\n  \n    tag: '${tag}'\n\nnext: 1\n`;
    const source = `${values('tag: v2\nreplicas: 1\n')}next: 1\n`;
    expect(sync(source, own('v1'), skip('helm.values.replicas'))).toBe(own('v2'));
  });

  test('is reported by its own path and line', async () => {
    const project = twoSides(values('a: 1\nb: 2\n'), values('# why\na: 1\nb: 3\n'));
    expect(changesOf(await project.json('diff'))).toMatchObject([{ path: '$.helm.values.b', line: 5, oldValue: 3 }]);
  });

  test.for([
    ['arrives', values('tag: v2\nown: 1\n'), 'helm: {}\nx: 1\n', /tag: v2(?![^]*own)/],
    ['goes', 'helm: {}\n', values('tag: v2\nown: 9\n'), /values: \|\n {4}own: 9\n$/],
  ])('that %s leaves skipped keys as they were', ([, source, destination, expected]) =>
    expect(sync(source, destination, skip('**.own'))).toMatch(expected),
  );

  test('takes transforms as text, and fixed values by key', () => {
    const config = `${toProd}fixedValues: {'**': [{path: helm.values.size, value: 3}]}`;
    expect(sync(values('uat: db.uat\nsize: 1\n'), values('size: 2\n'), config)).toBe(
      values('prod: db.prod\nsize: 3\n'),
    );
  });

  test('is judged by stop rules, each once', async () => {
    const config = "stopRules: {'**': [{type: semverDowngrade, path: '**.tag'}, {type: regex, regex: old}]}";
    const report = await twoSides(values('tag: 1.0.0-old\n'), values('tag: 2.0.0\n'), config).json('diff');
    expect(report.stopRuleViolations.map(({ path }) => path)).toEqual(['$.helm.values', '$.helm.values.tag']);
  });

  test('is judged by key in the gate', () => {
    const source = values('tag: v2\nown: 1\nttl: 5\n');
    const [before, after] = [values('tag: v1\nown: 2\nttl: 5\n'), values('# note\ntag: v2\nown: 3\nttl: 6\n')];
    expect(statuses([source, before], [source, after], skip('**.own'))).toEqual([
      'promoted $.helm.values.tag',
      'local $.helm.values.own',
      'drift $.helm.values.ttl',
    ]);
  });

  test('travels by key from a baseline', async () => {
    const project = adopted(values('zone: a\nttl: 1\n'), values('zone: b\nttl: 1\n'));
    project.commit(inUat(values('zone: a\nttl: 2\n')));
    expect(await verdicts(project)).toEqual(['standing $.helm.values.zone', 'travels $.helm.values.ttl']);
  });

  test('stays covered by an accepted entry for the whole string', () => {
    const config = 'accepted: [{file: a.yaml, path: helm.values, value: "a: 1\\n", reason: pinned}]';
    expect(changes(values('a: 2\n'), values('a: 1\n'), config)).toEqual([]);
  });

  test.for([
    ['a script', '#!/bin/sh\nname: 1\n', '#!/bin/bash\nname: 1\n'],
    ['prose', 'Note: read\n  this\n', 'Note: read this\n'],
    ['repeated keys', 'a: 1\na: 2\n', 'a: 2\n'],
  ])('is not looked for in %s', ([, source, destination]) =>
    expect(changes(values(source), values(destination))).toEqual(['$.helm.values']),
  );
});

describe('a string whose keys cannot be read', () => {
  const template = (replicas, tag) => values(`replicas: ${replicas}\nname: {{ .name }}\ntag: ${tag}\n`);

  test('stays if what a rule names would change', () => {
    expect(plan(template(1, 'v2'), template(9, 'v1'), skip('**.replicas')).changes).toMatchObject([
      { kept: 'own', note: expect.stringContaining('helm.values') },
    ]);
  });

  test('travels if it would not', () =>
    expect(sync(template(9, 'v2'), template(9, 'v1'), skip('**.replicas'))).toBe(template(9, 'v2')));
});

describe('.env', () => {
  const syncEnv = (source, destination, config) => sync(source, destination, config, 'a.env');

  test('a comment is no difference, and quotes are one', () =>
    expect(changes('# why\nA=1 # so\nB="x"\n', 'B=x\nA=1\n', '', 'a.env')).toEqual(['$.B']));

  test('a key comes and goes with its comment, and the header stays', () =>
    expect(syncEnv('# uat\nNEW=1\nA=2\n# why\nB=1\n', '# prod\nA=1 # kept\n# gone\nOLD=1\n')).toBe(
      '# prod\nNEW=1\nA=2 # kept\n# why\nB=1\n',
    ));

  test('a `#` that no space follows is a part of the value', () =>
    expect(changes('A=x #1\n', 'A=x #2\n', '', 'a.env')).toEqual(['$.A']));

  test('an order that a reference depends on is a difference', () =>
    expect(changes('A=1\nB=$A\n', 'B=$A\nA=1\n', '', 'a.env')).toEqual(['$']));

  test('a fixed value for every file adds no key to it', () =>
    expect(syncEnv('A=1\n', 'A=2\n', "fixedValues: {'**': [{path: A, value: 5}, {path: replicas, value: 3}]}")).toBe(
      'A=5\n',
    ));

  test('stop rules and accepted entries reach its keys', async () => {
    const config = `stopRules: {'**': [{type: semverMajorUpgrade, path: V}, {type: regex, regex: '^latest$'}]}
accepted: [{file: a.env, path: N, value: 7, reason: busy}]`;
    const report = await named('a.env', 'V="2.0.0"\nT=latest\nN=1\n', 'V="1.0.0"\nT=1\nN=7\n', config).json('diff');
    expect(report.stopRuleViolations.map(({ path }) => path)).toEqual(['$.V', '$.T']);
    expect(report.accepted).toMatchObject([{ path: '$.N' }]);
  });

  test.for(['.env.prod', 'settings', 'misnamed.yaml'])('is recognised in %s', (name) =>
    expect(changes('A=1\nB=2\n', 'A=1\nB=3\n', '', name)).toEqual(['$.B']),
  );
});

describe('.properties', () => {
  test.for(['db.host', '["db.host"]', 'db', '**.host', '*.host'])('skipPath %s covers db.host', (path) =>
    expect(sync('db.host=a\ndbx=1\n', 'db.host : b\ndbx 2\n', skip(path), 'a.properties')).toBe('db.host : b\ndbx 1\n'),
  );

  test.for(['#---\nprofile=dev\n', 'pool=2\n'])('with %j it is compared as lines', (rest) =>
    expect(changes(`pool=1\n${rest}`, `pool=9\n${rest}`, '', 'a.properties')).toEqual(['$']),
  );

  test('validate counts a dotted path as used', async () =>
    expect(
      (await named('a.properties', 'db.host=a\n', 'db.host=b\n', skip('db.host')).run('validate')).text,
    ).not.toMatch(/matches nothing/));

  test('Latin-1 takes transforms and keeps its bytes', async () => {
    const latin1 = (text) => Buffer.from(text, 'latin1');
    const project = named('a.properties', latin1('n=caf\xe9\nh=uat-2\n'), latin1('n=caf\xe9\nh=prod-1\n'), toProd);
    await project.run('run');
    expect(project.read('prod/a.properties', 'latin1')).toBe('n=caf\xe9\nh=prod-2\n');
  });

  test('Latin-1 is not mixed with UTF-8', () =>
    expect(plan(Buffer.from('n=caf\xe9\n', 'latin1'), 'n=thé\n', '', 'a.properties').heldBecause).toMatch(/encodings/));
});

describe('other text', () => {
  const ini = (config) => plan('count = 1\nami = "b"\n', 'count = 9\nami = "a"\n', config, 'a.ini');

  test.for([
    skip('count'),
    "stopRules: {'**': [{type: immutable, path: ami}]}",
    "fixedValues: {'*.ini': [{path: zone, value: a}]}",
  ])('is held under %s', (config) => expect(ini(config).action).toBe('held'));

  test('is copied where no rule could name anything in it', () => expect(ini(skip('replicas')).action).toBe('change'));

  test('has keys if it holds JSON or YAML', () => {
    expect(changes('{"a": 1}', '{"a": 2}', '', 'app.conf')).toEqual(['$.a']);
    expect(changes('# New\na: 1\n', '# Old\na: 1\n', '', 'README.md')).toEqual(['$']);
  });

  test('is never folded into one line, whatever it is called', () =>
    expect(sync('one\ntwo\n', 'one\nthree\n')).toBe('one\ntwo\n'));

  test.for(['a.yaml', 'a.json'])('a Git LFS pointer named %s is copied as it is, unless rules cover it', (name) => {
    const pointer = (id) => `version https://git-lfs.github.com/spec/v1\noid sha256:${id}\nsize 5\n`;
    expect(sync(pointer('aa'), pointer('bb'), '', name)).toBe(pointer('aa'));
    expect(plan(pointer('aa'), pointer('bb'), toProd, name).heldBecause).toMatch(/Git LFS/);
  });
});

test.for([
  ['a.yaml', values, '1ab8ca011698bf97aa61bc9d078be64a'],
  ['a.env', (text) => text.replaceAll(': ', '='), '80aa2e2b1ffdcd566f4e6a34a40a05ef'],
])('drift inside %s has the digest that the first release gave it', async ([name, wrap, digest]) => {
  const project = named(name, wrap('A: 1\nB: 1\n'), wrap('A: 1\nB: 1\n')).commit();
  const report = await project.commit({ [`prod/${name}`]: wrap('A: 2\nB: 2\n') }).check();
  expect([report.found.length, report.digest]).toEqual([2, digest]);
});
