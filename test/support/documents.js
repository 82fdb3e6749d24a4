// Generates data, changes to it, and YAML text for it in varied layouts. Everything follows from one seed.
import fc from 'fast-check';
import { parseAllDocuments } from 'yaml';

const KEYS = ['a', 'b', 'c', 'image', 'own', 'spec', 'x.io/k', 'with space', 'é'];
const STRINGS = [
  'web',
  'db-uat',
  'v1.2.3',
  '',
  'yes',
  '3',
  '1.10',
  'a: b',
  '# no',
  "it's",
  'say "hi"',
  ' pad ',
  '*star',
  '[x]',
  'a, b',
  '2026-01-02',
  'null',
  '1:30',
  '日本',
  'back\\slash',
  'tab\there',
  '- item',
];
const TEXTS = ['one\ntwo\n', 'one\ntwo', 'one\n\n  deep\n# not a comment\n', 'kept\n\n', ' lead\nx\n', 'a b c\n'];

export const RUNS = Number(process.env.PROPERTY_RUNS ?? 400);

export function forSeeds(test, runs = RUNS) {
  fc.assert(
    fc.property(fc.noBias(fc.integer()), (seed) => test(new Dice(seed))),
    { seed: Number(process.env.PROPERTY_SEED ?? 2026), numRuns: runs, endOnFailure: true },
  );
}

/** Checks a property of fast-check's own generators. These cases are cheap, so there are more of them. */
export const forAll = (...parts) => fc.assert(fc.property(...parts), { seed: 2026, numRuns: RUNS * 3 });

export const madeOf = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 24 });

export class Dice {
  constructor(seed) {
    this.state = seed >>> 0;
  }

  below(count) {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0;
    return Math.floor((this.state / 2 ** 32) * count);
  }

  chance(percent) {
    return this.below(100) < percent;
  }

  pick(choices) {
    return choices[this.below(choices.length)];
  }

  times(most, make) {
    return Array.from({ length: this.below(most + 1) }, (_, at) => make(at));
  }
}

const isMap = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);
const isContainer = (value) => typeof value === 'object' && value !== null;

function scalar(dice) {
  if (dice.chance(12)) return dice.pick(TEXTS);
  return dice.pick(dice.chance(65) ? STRINGS : [0, 7, -1, 2.5, true, false, null]);
}

export function mapping(dice, depth = 3, pool = []) {
  const made = Object.fromEntries(
    [['a', scalar(dice)], ...dice.times(4, () => [dice.pick(KEYS), value(dice, depth - 1, pool)])].slice(
      dice.below(2) && depth < 3 ? 1 : 0,
    ),
  );
  // Later values repeat earlier ones, whole or with more keys, which the layout can write as aliases and merges.
  const extended = pool.length > 0 && dice.chance(25) ? { ...structuredClone(dice.pick(pool)), ...made } : made;
  pool.push(extended);
  return extended;
}

function value(dice, depth, pool) {
  if (depth <= 0 || dice.chance(40)) return scalar(dice);
  if (pool.length > 0 && dice.chance(15)) return structuredClone(dice.pick(pool));
  return dice.pick([
    () => mapping(dice, depth, pool),
    () => mapping(dice, depth, pool),
    () => dice.times(4, () => scalar(dice)),
    () => dice.times(3, (at) => ({ name: `n${at}`, ...mapping(dice, depth - 1, pool) })),
    () => dice.times(3, () => value(dice, depth - 1, pool)),
  ])();
}

/** Named items keep their relative order here, since a sync does not reorder them. */
export function mutated(dice, data, rate = 15) {
  const inner = (child) => (dice.chance(rate / 2) ? value(dice, 2, []) : mutated(dice, child, rate));
  if (!isContainer(data)) return dice.chance(rate) ? scalar(dice) : data;
  if (isMap(data)) {
    const entries = Object.entries(data).flatMap(([key, child]) => {
      if (key === 'name') return [[key, child]];
      return dice.chance(rate / 2) ? [] : [[key, inner(child)]];
    });
    if (dice.chance(rate * 2)) entries.splice(dice.below(entries.length + 1), 0, [dice.pick(KEYS), value(dice, 2, [])]);
    return Object.fromEntries(entries);
  }
  const named = data.some((item) => item?.name);
  const items = data.filter(() => !dice.chance(rate)).map((item) => (named ? mutated(dice, item, rate) : inner(item)));
  if (dice.chance(rate * 2)) {
    items.splice(
      dice.below(items.length + 1),
      0,
      named ? { name: `new${data.length}${dice.below(1000)}`, b: scalar(dice) } : value(dice, 1, []),
    );
  }
  return !named && dice.chance(rate) ? items.reverse() : items;
}

/** Reads as Helm would, with a second library. */
export function readAll(text) {
  return parseAllDocuments(text, {
    version: '1.1',
    merge: true,
    uniqueKeys: false,
    customTags: (tags) => tags.filter((tag) => !tag.format?.startsWith('TIME') && !tag.tag.endsWith('timestamp')),
  }).flatMap((document) => {
    if (document.errors.length > 0) throw new Error(`${document.errors[0].message}\n${text}`);
    return document.toJS({ maxAliasCount: -1 }) ?? [];
  });
}

export function layOut(dice, data, { anchors = dice.chance(50), mark = 'c' } = {}) {
  const step = dice.pick([2, 2, 3, 4]);
  const defined = [];
  let comments = 0;
  const comment = () => `# ${mark}${comments++}`;
  const beside = () => (dice.chance(15) ? `${dice.pick([' ', '   '])}${comment()}` : '');
  const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

  const inline = (node) => {
    if (Array.isArray(node)) return `[${node.map(inline).join(', ')}]`;
    if (isMap(node)) {
      return `{${Object.entries(node)
        .map(([key, child]) => `${inline(key)}: ${inline(child)}`)
        .join(', ')}}`;
    }
    if (node === true) return dice.pick(['true', 'yes']);
    if (node === null) return dice.pick(['null', '~']);
    if (typeof node !== 'string') return String(node);
    if (/^(?!yes|null)[a-zé日][\w./ 本-]*$/.test(node) && dice.chance(70)) return node;
    return !/[\n\t]/.test(node) && dice.chance(50) ? `'${node.replaceAll("'", "''")}'` : JSON.stringify(node);
  };

  const block = (node, column) => {
    const margin = ' '.repeat(column);
    const keys = Object.keys(node);
    const base =
      isMap(node) && anchors
        ? defined.find(
            (other) =>
              isMap(other.node) &&
              Object.keys(other.node).length > 0 &&
              Object.keys(other.node).every((key) => key in node),
          )
        : undefined;
    const own = base ? keys.filter((key) => !(key in base.node) || !same(base.node[key], node[key])) : keys;
    const lines = own.flatMap((key, at) => [
      ...(at > 0 && dice.chance(10) ? [''] : []),
      ...(dice.chance(15) ? [margin + comment()] : []),
      ...slot(margin + (Array.isArray(node) ? '-' : `${inline(key)}:`), node[key], column),
    ]);
    return [...(base ? [`${margin}<<: *${base.name}`] : []), ...lines];
  };

  const slot = (head, node, column) => {
    const twin = anchors && dice.chance(70) ? defined.find((other) => same(other.node, node)) : undefined;
    if (twin) return [`${head} *${twin.name}${beside()}`];
    const name = anchors && dice.chance(35) ? `k${comments++}` : undefined;
    const lines = written(name ? `${head} &${name}` : head, node, column);
    if (name) defined.push({ name, node });
    return lines;
  };

  const written = (head, node, column) => {
    const margin = ' '.repeat(column + step);
    if (typeof node === 'string' && /^\S[^]*\n/.test(node) && !node.endsWith('\n\n') && dice.chance(80)) {
      const header = `${/\n./.test(node) || dice.chance(50) ? '|' : '>'}${node.endsWith('\n') ? '' : '-'}`;
      return [
        `${head} ${header}${beside()}`,
        ...node
          .replace(/\n$/, '')
          .split('\n')
          .map((line) => line && margin + line),
      ];
    }
    if (node === null && dice.chance(50)) return [head + beside()];
    if (!isContainer(node) || Object.keys(node).length === 0 || dice.chance(15)) {
      return [`${head} ${inline(node)}${beside()}`];
    }
    if (Array.isArray(node) && dice.chance(10)) {
      return [`${head} [${beside()}`, ...node.map((item) => `${margin}${inline(item)},${beside()}`), `${margin}]`];
    }
    const isItem = /^ *-(?: &\w+)?$/.test(head);
    if (head.endsWith('-') && dice.chance(85)) {
      const [first, ...rest] = block(node, column + 2);
      return [`${head} ${first.trimStart()}`, ...rest];
    }
    return [
      head + beside(),
      ...block(node, Array.isArray(node) && !isItem && dice.chance(50) ? column : column + step),
    ];
  };

  const lines = Object.keys(data).length > 0 ? block(data, 0) : ['{}'];
  return `${[...(dice.chance(20) ? [comment(), ''] : []), ...lines].join('\n')}\n`;
}

/** A destination with `old`, and a source with `wanted`, which is a change to it. */
export function filePair(dice, options) {
  const old = mapping(dice);
  const wanted = mutated(dice, old);
  const eol = dice.chance(15) ? '\r\n' : '\n';
  return {
    old,
    wanted,
    source: layOut(dice, wanted, { mark: 's', ...options }),
    destination: layOut(dice, old, options).replaceAll('\n', eol),
  };
}

/** Shows both files when a property fails. */
export function about(source, destination, check) {
  try {
    check();
  } catch (error) {
    error.message += `\n--- source\n${source}--- destination\n${destination}`;
    throw error;
  }
}
