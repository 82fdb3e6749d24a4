// After a mirror, another reader must find in the destination what it finds in the source.
import { parse as parseHcl } from '@cdktf/hcl2json';
import { parse as parseToml } from 'smol-toml';
import { describe, expect, test } from 'vitest';
import { parse as parseYaml } from 'yaml';
import { outputOf } from '../../src/delta/output.ts';
import { FileError } from '../../src/errors/errors.ts';
import { changes, plan, sync } from '../support/core.js';
import { asHcl, asTemplate, asToml, mutated, randomMapping, rendered } from '../support/layouts.js';
import { chooser } from '../support/oracle.js';

const RUNS = Number(process.env.PROPERTY_RUNS ?? 200);
const SEED = Number(process.env.PROPERTY_SEED ?? 1);
const choosers = () => Array.from({ length: RUNS }, (_, at) => chooser(SEED * 100_000 + at));

const ENCODINGS = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`),
  (text) => Buffer.from(`\ufeff${text.trimEnd()}`, 'utf16le'),
];

describe.for([
  ['a.tf', asHcl, (text) => parseHcl('a.tf', text)],
  ['a.toml', asToml, parseToml],
  ['a.yaml.gotmpl', asTemplate, (text) => [true, false].map((on) => parseYaml(rendered(text, on)))],
])('%s', ([name, write, secondReader]) => {
  test('takes on what the source means', async () => {
    let byKey = 0;
    for (const choose of choosers()) {
      const value = randomMapping(choose);
      const [source, destination] = [mutated(value, choose), value].map((one) => write(one, choose));
      const both = `${source}\n=====\n${destination}`;
      let result;
      expect(() => (result = sync(source, destination, '', name)), both).not.toThrow();
      expect(await secondReader(result), `${both}\n=====\n${result}`).toEqual(await secondReader(source));
      expect(changes(source, result, '', name), both).toEqual([]);
      if (!changes(source, destination, '', name).includes('$')) byKey++;
    }
    expect(byKey).toBeGreaterThan(RUNS * 0.9);
  });

  test('changes no byte but the value’s, in any encoding', () => {
    for (const choose of choosers()) {
      const text = write({ ...randomMapping(choose), z: 'MARK' }, choose);
      const encode = choose.pick(ENCODINGS);
      const [source, destination] = ['NEWS', 'OLDS'].map((word) => text.replace('MARK', word));
      const planned = plan(source, encode(destination), '', name);
      expect(outputOf(planned, `prod/${name}`).bytes.equals(encode(source)), destination).toBe(true);
    }
  });

  test('is read, refused or left alone when it is damaged, and never loses a word unseen', () => {
    for (const choose of choosers()) {
      const text = write(randomMapping(choose), choose)
        .replaceAll(/ *# \w+$/gm, '')
        .replaceAll('#', '');
      const at = choose.below(text.length);
      const damage = choose.pick(['{{', '}}', '"', '\n', '[', '}', '=', ':', '${', '{{ end }}', '<<E\n', '']);
      const damaged = (word) => `${text.slice(0, at)}${damage}${word}${text.slice(at)}`;
      try {
        expect(changes(damaged('q'), damaged('w'), '', name), damaged('q')).not.toEqual([]);
        sync(damaged('q'), text, '', name);
      } catch (error) {
        if (!(error instanceof FileError)) throw error;
      }
    }
  });
});
