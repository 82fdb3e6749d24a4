// Plays many of the oracle's histories in one repository, each as a component of its own.
import { parse } from 'yaml';
import {
  BASELINE_AT,
  carelessPromotion,
  isRightForGate,
  isRightForSync,
  keyOf,
  plainChanges,
  textOf,
} from './oracle.js';
import { CONFIG, Project } from './project.js';

const RULES = 'source: uat/*.yaml\ndestination: prod/*.yaml\nbaseline: start\n';

/**
 * @param cases each has `commits`, `choose` and `isFixed`, and may have `wrap` and `unwrap` to put its list into a document
 * @returns the wrong results of a sync and of the gate, and how often each did what it could have
 */
export async function play(cases) {
  const project = new Project({ [CONFIG]: RULES });
  for (let step = 0; cases.some(({ commits }) => commits[step]); step++) {
    const files = cases.flatMap(({ commits, wrap }, at) =>
      Object.entries(commits[step] ?? {}).map(([side, items]) => [`${side}/${at}.yaml`, textOf(items, wrap)]),
    );
    project.commit(Object.fromEntries(files));
    if (step === BASELINE_AT) project.git('tag', 'start');
  }
  const sync = await syncOf(project, cases);
  project.git('checkout', '.');
  return { sync, gate: await gateOf(project, cases) };
}

function story({ commits }, result) {
  const list = (items) => items.map(({ id, value }) => `\n      ${id} ${keyOf(value)}`).join('');
  const steps = commits.flatMap((commit, at) =>
    ['uat', 'prod']
      .filter((side) => at === 0 || keyOf(commit[side]) !== keyOf(commits[at - 1][side]))
      .map((side) => `  ${at} ${side}${list(commit[side])}`),
  );
  return `${steps.join('\n')}\n  became\n      ${result.map(keyOf).join('\n      ')}`;
}

async function syncOf(project, cases) {
  const { status, stderr } = await project.run('run');
  if (status > 1) throw new Error(stderr);
  const tally = { wrong: [], could: 0, did: 0 };
  for (const [at, one] of cases.entries()) {
    const { commits, unwrap = ({ items }) => items } = one;
    const values = unwrap(parse(project.read(`prod/${at}.yaml`), { version: '1.1' }));
    if (!isRightForSync(commits, values)) tally.wrong.push(story(one, values));
    const has = (value) => values.some((other) => keyOf(other) === keyOf(value));
    for (const { old, wanted } of plainChanges(commits)) {
      tally.could++;
      tally.did += Number(wanted ? has(wanted) : !has(old));
    }
  }
  return tally;
}

async function gateOf(project, cases) {
  const edits = cases.map(({ commits, choose, isFixed }) => carelessPromotion(commits, choose, isFixed));
  const textFor = (values, at) =>
    textOf(
      values.map((value) => ({ value })),
      cases[at].wrap,
    );
  project.commit(Object.fromEntries(edits.map((values, at) => [`prod/${at}.yaml`, textFor(values, at)])));
  const { findings } = await project.check();
  const tally = { wrong: [], could: 0, did: 0 };
  for (const [at, one] of cases.entries()) {
    const own = findings.filter(({ file, status }) => file === `prod/${at}.yaml` && status !== 'existing');
    // What is an overwrite beside the other cases would be promoted alone.
    const passes = own.length > 0 && !own.some(({ status }) => status === 'drift');
    if (!isRightForGate(one.commits, edits[at])) {
      if (passes) tally.wrong.push(story(one, edits[at]));
    } else if (own.length > 0) {
      tally.could++;
      tally.did += Number(passes);
    }
  }
  return tally;
}
