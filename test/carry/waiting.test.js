import { expect, test } from 'vitest';
import { hasWhole } from '../../src/meaning/identifiers.ts';
import { sync } from '../support/core.js';
import { CONFIG, Project } from '../support/project.js';
import { adopted, inProd, inUat, verdicts } from '../support/scenarios/baseline.js';

const after = (start, next) => verdicts(adopted(start, start).commit(inUat(next)));

test.for([
  ['imageRepository', 'imageTag'],
  ['sidecarImage', 'sidecarImageTag'],
  ['IMAGE_NAME', 'IMAGE_TAG'],
  ['chart', 'chartVersion'],
])('while %s waits, so does %s', async ([name, tag]) =>
  expect(await after(`${name}: r/web\n${tag}: 1.0.0\n`, `${name}: r/uat/next\n${tag}: 2.0.0\n`)).toEqual([
    `needs-value $.${name}`,
    `needs-value $.${tag}`,
  ]),
);

test("one image's tag does not wait for another's repository", async () => {
  const images = (repository, tag) => `webImage: ${repository}\napiImageTag: ${tag}\n`;
  expect(await after(images('r/web', 'v1'), images('r/uat/web', 'v2'))).toEqual([
    'needs-value $.webImage',
    'travels $.apiImageTag',
  ]);
});

test('a variable for the tag waits with the one for the image', async () => {
  const env = (image, tag) => `env:\n- {name: IMAGE, value: ${image}}\n- {name: IMAGE_TAG, value: ${tag}}\n`;
  const found = await after(env('r/web', 'v1'), env('r/uat/web', 'v2'));
  expect(found.map((verdict) => verdict.split(' ')[0])).toEqual(['needs-value', 'needs-value']);
});

test('forty hex digits that nothing names as a commit are not taken for one', async () => {
  const hook = (digit) => `hook: https://chat.example/hooks/${`${digit}e`.repeat(20)}\n`;
  expect(await verdicts(adopted(hook(1), hook(2)).commit(inUat(hook(3))))).toEqual(['own $.hook']);
});

test.for([
  ['staging', 'pods-shopstaging', 'needs-value'],
  ['staging', 'StagingPods', 'needs-value'],
  ['test', 'pods-latest', 'travels'],
])('from %s, %s: %s', async ([source, value, verdict]) => {
  const config = `source: ${source}\ndestination: prod\nbaseline: start\n`;
  const project = new Project({ [CONFIG]: config, [`${source}/a.yaml`]: 'pods: a\n', ...inProd('pods: a\n') }).commit();
  project.git('tag', 'start');
  expect(await verdicts(project.commit({ [`${source}/a.yaml`]: `pods: ${value}\n` }))).toEqual([`${verdict} $.pods`]);
});

test.for([
  ['10.0.0.1', 'ip: 10.0.0.12', false],
  ['10.0.0.1', 'ip: 110.0.0.1', false],
  ['10.0.0.1', 'address: 10.0.0.1:5432', true],
  ['2001:db8::5', 'ip: 2001:db8::5:1', false],
  ['arn:aws:iam::1:role/a', 'role: arn:aws:iam::1:role/a/b', false],
])('%s is used by %s: %s', ([id, text, isUsed]) => expect(hasWhole(text, id)).toBe(isUsed));

test.for([
  ['another before it', '[new.example, uat.shop.example]', '[shop.example]'],
  ['a sibling before it', '[api.uat.shop.example, web.uat.shop.example]', '[web.shop.example]'],
  ['an unrelated one before it', '[partner.org, uat-gateway]', '[shop.example]'],
])("skipping hosts[0] keeps the source's host out when it puts %s", ([, uat, prod]) =>
  expect(sync(`hosts: ${uat}\n`, `hosts: ${prod}\n`, "skipPath: {'**': ['hosts[0]']}\n")).toBe(`hosts: ${prod}\n`),
);

test('and lets in what the source puts after it', () =>
  expect(
    sync('hosts: [uat.shop.example, new.example]\n', 'hosts: [shop.example]\n', "skipPath: {'**': ['hosts[0]']}\n"),
  ).toBe('hosts: [shop.example, new.example]\n'));

test.for([
  ['revision: 4c1d2e3', 'revision: 0a9b8c7'],
  ['revision: "4112233"', 'revision: "0998877"'],
  ['image: r/web:sha-4c1d2e3', 'image: r/web:sha-0a9b8c7'],
])('the version comment of %s follows it', ([uat, prod]) =>
  expect(sync(`${uat} # v2.0.0\n`, `${prod} # v1.0.0\n`)).toBe(`${uat} # v2.0.0\n`),
);
