// Generated histories in real git. Each repository holds many cases, as components, so that they share its commits.
import { expect, test } from 'vitest';
import { Dice, layOut, mapping, mutated, readAll, RUNS } from '../support/documents.js';
import { changesOf, CONFIG, Project } from '../support/project.js';

const OWN = 'only-in-prod';
const isContainer = (value) => typeof value === 'object' && value !== null;
const lines = (dice) => dice.times(7, () => dice.pick(['a', 'b', 'c', 'limit 1', 'limit 2', 'zone x', '}']));
const edited = (dice, some) => some.flatMap((line) => (dice.chance(15) ? lines(dice).slice(0, 2) : [line]));

function changed(dice, { data, list, text }) {
  return { data: mutated(dice, data), list: edited(dice, list), text: edited(dice, text) };
}

/** Gives the destination a key, an entry and a line that the source never has. */
function withOwn(dice, { data, list, text }) {
  const mark = (value) => {
    const inner = Object.keys(value).filter((key) => isContainer(value[key]));
    if (inner.length === 0 || dice.chance(30)) return Array.isArray(value) ? [...value, OWN] : { ...value, [OWN]: 1 };
    const key = dice.pick(inner);
    return Object.assign(structuredClone(value), { [key]: mark(value[key]) });
  };
  const insert = (some) => some.toSpliced(dice.below(some.length + 1), 0, OWN);
  return { data: mark(data), list: insert(list), text: insert(text) };
}

function generate() {
  const dice = new Dice(Number(process.env.PROPERTY_SEED ?? 2026));
  const start = Array.from({ length: RUNS / 4 }, () => ({ data: mapping(dice), list: lines(dice), text: lines(dice) }));
  const state = { uat: start, prod: start };
  const files = (side) =>
    Object.fromEntries(
      state[side].map(({ data, list, text }, at) => [
        `${side}/f${at}.yaml`,
        layOut(dice, { ...data, list, text: `top\n${text.join('\n')}\n` }, { mark: side }),
      ]),
    );
  const project = new Project({
    [CONFIG]: 'source: uat/*.yaml\ndestination: prod/*.yaml\nbaseline: start\n',
    ...files('uat'),
    ...files('prod'),
  }).commit();
  const move = (side, change) => {
    state[side] = state[side].map((one) => change(dice, one));
    return project.commit(files(side));
  };
  return { project, move };
}

const ownValues = (project) =>
  Object.values(project.tree('prod')).map((text) => JSON.stringify(readAll(text)).split(OWN).length);

test('with a baseline: only versions travel at first, the gate passes each sync, a second writes nothing, and nothing of the destination’s own is lost', async () => {
  const { project, move } = generate();
  move('uat', changed);
  move('prod', (dice, one) => withOwn(dice, dice.chance(50) ? changed(dice, one) : one)).git('tag', 'start');
  const own = ownValues(project);

  const atFirst = await project.json('diff');
  expect(changesOf(atFirst).length).toBeGreaterThan(RUNS / 4);
  expect(changesOf(atFirst).filter(({ kept }) => kept !== 'standing')).toEqual([]);

  for (let round = 0; round < 3; round++) {
    expect(await move('uat', changed).status('run')).toBe(1);
    const { findings } = await project.commit().check();
    expect(findings.filter(({ status }) => status === 'promoted').length).toBeGreaterThan(RUNS / 20);
    expect(findings.filter(({ blocks }) => blocks).map(({ file, path }) => file + path)).toEqual([]);
    expect((await project.json('diff')).files.changed.map(({ diff }) => diff).join('')).toBe('');
    expect(ownValues(project)).toEqual(own);
  }
});
