import { expect, test } from 'vitest';
import { unifiedDiff } from '../../src/report/patch.ts';
import { sync } from '../support/core.js';
import { forSeeds, layOut, mapping, mutated, RUNS } from '../support/documents.js';
import { git, Project } from '../support/project.js';

test('git applies a report’s diff and gets the synced bytes', () => {
  const project = new Project();
  forSeeds(
    (dice) => {
      const old = mapping(dice);
      const before = layOut(dice, old).slice(0, dice.chance(20) ? -1 : undefined);
      const after = sync(layOut(dice, mutated(dice, old)), before);
      const input = unifiedDiff('a.yaml', { text: before, shown: before }, { text: after, shown: after });
      git(project.write({ 'a.yaml': before }).root, ['apply', '--allow-empty'], { input });
      expect(project.read('a.yaml')).toBe(after);
    },
    Math.ceil(RUNS / 4),
  );
});
