import { parse as readProperties } from 'dot-properties';
import { parse as readEnv } from 'dotenv';
import { describe, expect, test } from 'vitest';
import { parse as readYaml, stringify } from 'yaml';
import { changes, sync } from '../support/core.js';
import { about, forSeeds, layOut, mapping, mutated, readAll } from '../support/documents.js';

const DIALECTS = [
  {
    name: 'a.env',
    read: readEnv,
    keys: ['A', 'DB_HOST', 'OWN', 'x.y', 'LONG_NAME_2'],
    starts: ['', '', 'export ', '  '],
    separators: ['=', '=', ' = '],
    values: [
      '',
      '1',
      'a b',
      'x=y',
      'http://h/?a=1',
      '"two words"',
      "'it # is'",
      '"one\ntwo"',
      '""',
      'é',
      '\'say "hi"\'',
    ],
    ends: ['', '', ' # beside', '  '],
    comments: ['# above', '', '#OFF=1'],
  },
  {
    name: 'a.properties',
    read: (text) => readProperties(text),
    keys: ['a', 'db.host', 'OWN', 'db.host.alias', 'with\\ space', 'list[0]'],
    starts: ['', '', '  '],
    separators: ['=', ' = ', ':', ' : ', ' '],
    values: [
      '',
      '1',
      'a b',
      'x=y',
      'c:\\\\dir\\\\',
      'one,\\\n    two',
      'caf\\u00e9',
      '# no comment',
      '"quoted"',
      'end ',
    ],
    ends: [''],
    comments: ['# above', '', '! also a comment'],
  },
];

/** A file's lines, with each setting's own text. */
function settingsFile(dice, dialect, valueOf) {
  const settings = dialect.keys.flatMap((key) => {
    const value = valueOf(key);
    if (value === undefined) return [];
    const line = dice.pick(dialect.starts) + key + dice.pick(dialect.separators) + value + dice.pick(dialect.ends);
    return [{ key, value, line, above: dice.chance(30) ? [dice.pick(dialect.comments)] : [] }];
  });
  const eol = dice.chance(20) ? '\r\n' : '\n';
  const text = settings.flatMap(({ above, line }) => [...above, line]).join('\n') + (dice.chance(80) ? '\n' : '');
  return { settings, text: text.replaceAll('\n', eol), eol };
}

describe.for(DIALECTS)('$name', (dialect) => {
  const { name, read } = dialect;
  const filePair = (dice) => {
    const fresh = () => (dice.chance(75) ? dice.pick(dialect.values) : undefined);
    const old = new Map(dialect.keys.map((key) => [key, fresh()]));
    return [(key) => (dice.chance(50) ? old.get(key) : fresh()), (key) => old.get(key)].map((valueOf) =>
      settingsFile(dice, dialect, valueOf),
    );
  };

  test('a second reader sees the source, unchanged lines stay, and a second sync writes nothing', () => {
    forSeeds((dice) => {
      const [source, destination] = filePair(dice);
      about(source.text, destination.text, () => {
        const synced = sync(source.text, destination.text, '', name);
        expect(read(synced)).toEqual(read(source.text));
        expect(sync(source.text, synced, '', name)).toBe(synced);
        for (const { key, value, line } of destination.settings) {
          const stays = source.settings.some((other) => other.key === key && other.value === value);
          if (stays) expect(synced).toContain(line.replaceAll('\n', destination.eol));
        }
      });
    });
  });

  test('a skipped key keeps its value or its absence, and a fixed one is set', () => {
    const config = `skipPath: {'**': [OWN]}\nfixedValues: {${name}: [{path: FIXED, value: ' a # b'}]}`;
    forSeeds((dice) => {
      const [source, destination] = filePair(dice);
      about(source.text, destination.text, () => {
        const synced = sync(source.text, destination.text, config, name);
        expect(read(synced)).toEqual({ ...read(source.text), OWN: read(destination.text).OWN, FIXED: ' a # b' });
        expect(changes(source.text, synced, config, name)).toEqual([]);
      });
    });
  });
});

describe('a string', () => {
  const inBlock = (text) => `before: 1 # stays\nvalues: |\n${text.replace(/^(?=.)/gm, '    ')}after: 2\n`;
  const inner = (file) => readYaml(file).values;
  /** Only such keys make a string count as YAML, and a trailing blank line would not survive the outer block. */
  const wrapped = (data) => ({ first: data, own: 'x', last: 1 });

  test('of YAML syncs by key, for a second reader too', () => {
    forSeeds((dice) => {
      const old = wrapped(mapping(dice));
      const wanted = { ...wrapped(mutated(dice, old.first)), own: 'the source’s' };
      const [source, destination] = [wanted, old].map((data) => inBlock(layOut(dice, data)));
      const config = "skipPath: {'**': [values.own]}";
      about(source, destination, () => {
        const synced = sync(source, destination, config);
        expect(readAll(inner(synced))).toEqual([{ ...wanted, own: 'x' }]);
        expect(synced).toMatch(/^before: 1 # stays\nvalues: \|\n {4}[^]*\nafter: 2\n$/);
        expect(sync(source, synced, config)).toBe(synced);
      });
    });
  });

  test('of JSON stays JSON, however it is quoted', () => {
    forSeeds((dice) => {
      const old = wrapped(mapping(dice));
      const wanted = wrapped(mutated(dice, old.first));
      const [source, destination] = [wanted, old].map((data) => {
        const defaultStringType = dice.pick(['BLOCK_LITERAL', 'BLOCK_FOLDED', 'QUOTE_SINGLE', 'QUOTE_DOUBLE']);
        return stringify(
          { values: JSON.stringify(data, undefined, dice.pick([0, 2])) },
          { defaultStringType, defaultKeyType: 'PLAIN' },
        );
      });
      about(source, destination, () => {
        expect(JSON.parse(inner(sync(source, destination)))).toEqual(wanted);
        expect(changes(source, destination)).not.toContain('$.values');
      });
    });
  });
});
