import { expect, test } from 'vitest';
import { changes, statuses, sync } from '../support/core.js';
import { about, filePair, forSeeds, layOut, mapping, mutated, RUNS } from '../support/documents.js';

const SKIP = "skipPath: {'**': ['**.own']}";

test('the gate never calls a sync drift', () => {
  forSeeds((dice) => {
    const { source, destination } = filePair(dice);
    const config = dice.pick(['', SKIP]);
    about(source, destination, () => {
      const found = statuses([source, destination], [source, sync(source, destination, config)], config);
      expect(found.filter((finding) => !/^(promoted|local)/.test(finding))).toEqual([]);
    });
  });
});

test('from two equal sides, the gate calls every change to the destination drift', () => {
  forSeeds((dice) => {
    const { old, wanted, source: edited, destination: same } = filePair(dice);
    about(edited, same, () => {
      const found = statuses([same, same], [same, edited]);
      expect(found.filter((finding) => !finding.startsWith('drift'))).toEqual([]);
      expect(found.length > 0).toBe(changes(JSON.stringify(wanted), JSON.stringify(old)).length > 0);
    });
  });
});

test('a change to the source alone never blocks', () => {
  forSeeds((dice) => {
    const { wanted, source, destination } = filePair(dice);
    const next = layOut(dice, mutated(dice, wanted));
    about(source + next, destination, () =>
      expect(
        statuses([source, destination], [next, destination]).filter((finding) => !/^(pending|resolved)/.test(finding)),
      ).toEqual([]),
    );
  });
});

const FOREIGN = 'never-in-the-source';

/** Writes something that no version of the source has: a key, an entry, a line or a value. */
function withForeign(dice, data) {
  if (typeof data === 'string' && data.includes('\n')) {
    const lines = data.split('\n');
    return lines.toSpliced(dice.below(lines.length), dice.below(2), FOREIGN).join('\n');
  }
  if (typeof data !== 'object' || data === null) return FOREIGN;
  const keys = Object.keys(data);
  if (keys.length > 0 && dice.chance(80)) {
    const key = dice.pick(keys);
    return Object.assign(structuredClone(data), { [key]: withForeign(dice, data[key]) });
  }
  return Array.isArray(data) ? data.toSpliced(dice.below(data.length + 1), 0, FOREIGN) : { ...data, [FOREIGN]: 1 };
}

/** Takes the source's version of some parts, as a promotion by hand does. */
function partlyPromoted(dice, own, source) {
  const isMapping = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);
  if (!isMapping(own) || !isMapping(source)) return dice.chance(60) ? source : own;
  const keys = [...new Set([...Object.keys(own), ...Object.keys(source)])];
  const entries = keys.map((key) => [key, partlyPromoted(dice, own[key], source[key])]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

test('whatever else a pull request does, it blocks if it writes something that the source never had', () => {
  forSeeds((dice) => {
    const lines = () => dice.times(8, () => dice.pick(['a', 'b', 'c', 'limit 1', 'limit 2', '}']));
    const withParts = (data) => ({ ...data, list: lines(), text: `top\n${lines().join('\n')}\n` });
    const common = mapping(dice);
    const [source, destination] = [withParts(mutated(dice, common)), withParts(mutated(dice, common))];
    const nextSource = dice.chance(50) ? source : withParts(mutated(dice, source));
    const nextDestination = withForeign(dice, partlyPromoted(dice, destination, nextSource));
    const [a, b, c, d] = [source, destination, nextSource, nextDestination].map((data) => JSON.stringify(data));
    about(`${a}\n${c}\n`, `${b}\n${d}\n`, () => expect(statuses([a, b], [c, d]).join('\n')).toMatch(/^drift/m));
  }, RUNS * 3);
});
