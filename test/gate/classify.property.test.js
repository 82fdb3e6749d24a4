import { expect, test } from 'vitest';
import { changes, statuses, sync } from '../support/core.js';
import { about, filePair, forSeeds, layOut, mutated } from '../support/documents.js';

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
