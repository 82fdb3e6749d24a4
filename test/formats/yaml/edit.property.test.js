import { expect, test } from 'vitest';
import { FileError } from '../../../src/errors/errors.ts';
import { changes, sync } from '../../support/core.js';
import { about, filePair, forSeeds, layOut, mapping, mutated, readAll } from '../../support/documents.js';

const SKIP = "skipPath: {'**': ['**.own']}";

test('after a sync a second reader sees the source, and a second sync writes nothing', () => {
  forSeeds((dice) => {
    const { wanted, source, destination } = filePair(dice);
    about(source, destination, () => {
      const synced = sync(source, destination);
      expect(readAll(synced)).toEqual([wanted]);
      expect(changes(source, synced)).toEqual([]);
      expect(sync(source, synced)).toBe(synced);
      expect(/(?<!\r)\n/.test(synced)).toBe(!destination.includes('\r'));
    });
  });
});

test('skipped values stay, and so does their absence', () => {
  const ownValues = (data, path = '') =>
    Object.entries(data ?? {}).flatMap(([key, value]) => {
      if (key === 'own') return [[path, value]];
      return value?.constructor === Object ? ownValues(value, `${path}/${key}`) : [];
    });
  forSeeds((dice) => {
    const { old, source, destination } = filePair(dice);
    about(source, destination, () => {
      const synced = sync(source, destination, SKIP);
      expect(Object.fromEntries(ownValues(readAll(synced)[0]))).toEqual(Object.fromEntries(ownValues(old)));
      expect(sync(source, synced, SKIP)).toBe(synced);
    });
  });
});

test('the text of every entry that does not change stays, byte for byte', () => {
  forSeeds((dice) => {
    const entries = ['p', 'q', 'r', 's'].map((key) => ({ key, old: mapping(dice, 2), changes: dice.chance(40) }));
    const wanted = Object.fromEntries(
      entries.map(({ key, old, changes }) => [key, changes ? mutated(dice, old, 40) : old]),
    );
    const texts = entries.map(({ key, old }) => layOut(dice, { [key]: old }, { anchors: false, mark: key }));
    const source = layOut(dice, wanted, { mark: 'source' });
    about(source, texts.join(''), () => {
      const synced = sync(source, texts.join(''));
      for (const text of texts.filter((_, at) => !entries[at].changes)) expect(synced).toContain(text);
    });
  });
});

test('changing scalars alone loses no comment and no anchor', () => {
  const revalue = (dice, data) => {
    if (Array.isArray(data)) return data;
    if (data?.constructor === Object) {
      return Object.fromEntries(Object.entries(data).map(([key, value]) => [key, revalue(dice, value)]));
    }
    return dice.chance(40) ? dice.pick(['new', 'two\nlines\n', 9, null]) : data;
  };
  forSeeds((dice) => {
    const old = mapping(dice);
    const [source, destination] = [layOut(dice, revalue(dice, old), { mark: 's' }), layOut(dice, old)];
    about(source, destination, () => {
      const synced = sync(source, destination);
      for (const kept of destination.match(/# c\d+|&k\d+/g) ?? []) expect(synced).toContain(kept);
    });
  });
});

test('several documents sync by name, with prune', () => {
  forSeeds((dice) => {
    const resources = ['w', 'x', 'y1', 'z'].map((name) => ({
      head: { kind: 'Thing', metadata: { name } },
      body: mapping(dice, 2),
    }));
    const side = (change) =>
      resources.filter((_, at) => at === 1 || dice.chance(70)).map(({ head, body }) => ({ ...head, ...change(body) }));
    const [wanted, old] = [side((body) => mutated(dice, body)), side((body) => body)];
    const [source, destination] = [wanted, old].map(
      (all) =>
        (dice.chance(50) ? '---\n' : '') +
        all.map((data) => layOut(dice, data)).join(dice.pick(['---\n', '...\n---\n', '---\n# empty\n---\n'])),
    );
    about(source, destination, () => expect(readAll(sync(source, destination, 'prune: true'))).toEqual(wanted));
  });
});

test('JSON stays JSON', () => {
  forSeeds((dice) => {
    const old = mapping(dice);
    const wanted = mutated(dice, old);
    const [source, destination] = [wanted, old].map((data) => JSON.stringify(data, undefined, dice.pick([0, 2, '\t'])));
    about(source, destination, () => expect(JSON.parse(sync(source, destination, '', 'a.json'))).toEqual(wanted));
  });
});

test('a new file is the source with its transforms, and with every comment', () => {
  forSeeds((dice) => {
    const data = mapping(dice);
    const source = layOut(dice, data);
    about(source, '', () => {
      const made = sync(source, undefined, "transforms: {'**': {content: [{find: 'db-uat|one', replace: 'no'}]}}");
      expect(readAll(made)).toEqual([
        JSON.parse(JSON.stringify(data), (_, value) =>
          typeof value === 'string' ? value.replace(/db-uat|one/g, 'no') : value,
        ),
      ]);
      for (const comment of source.match(/# c\d+/g) ?? []) expect(made).toContain(comment);
    });
  });
});

test('damaged text syncs or is refused at a place, and never crashes', () => {
  forSeeds((dice) => {
    const [source, text] = [layOut(dice, mapping(dice)), layOut(dice, mapping(dice))];
    const at = dice.below(text.length);
    const damaged =
      text.slice(0, at) + dice.pick([...':-#&*"\'[]{}|>?!,\t\n ', '', '---\n']) + text.slice(at + dice.below(3));
    try {
      expect(changes(source, sync(source, damaged, 'prune: true'), 'prune: true')).toEqual([]);
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
    }
  });
});
