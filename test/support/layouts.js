// Random values, and random ways to write them in HCL, in TOML and as a template.
const KEYS = ['a', 'bb', 'c_c', 'long-name', 'e'];
const STRINGS = ['x', '', 'two words', 'a"b', "it's", 'a\\b', '# no', 'é😀', 'one\ntwo\n', 'k = 1', '\t'];

export const isMapping = (value) => typeof value === 'object' && !Array.isArray(value);
const isTables = (value) => Array.isArray(value) && value.length > 1 && value.every(isMapping);
const times = (count, make) => Array.from({ length: count }, make);

export function randomMapping(choose, depth = 0) {
  return Object.fromEntries(times(1 + choose.below(4), () => [choose.pick(KEYS), randomValue(choose, depth + 1)]));
}

function randomValue(choose, depth) {
  const scalar = () =>
    choose.pick([choose.pick(STRINGS), choose.pick(STRINGS), choose.below(200), choose.below(2) === 0]);
  const kinds = [scalar, scalar, () => times(choose.below(4), scalar)];
  const nested = [
    () => randomMapping(choose, depth),
    () => times(1 + choose.below(3), () => randomMapping(choose, depth + 1)),
  ];
  return choose.pick(depth < 3 ? [...kinds, ...nested] : kinds)();
}

/** A copy of a value in which some parts are changed, dropped, added or moved. */
export function mutated(value, choose, depth = 0) {
  if (depth > 0 && choose.below(6) === 0) return randomValue(choose, depth);
  if (typeof value !== 'object') return value;
  const kept = Object.entries(value)
    .filter(() => choose.below(6) > 0)
    .map(([key, inner]) => [key, mutated(inner, choose, depth + 1)]);
  if (choose.below(4) === 0) kept.reverse();
  if (Array.isArray(value)) return kept.map(([, inner]) => inner);
  return Object.fromEntries(
    kept.length > 0 && choose.below(3) > 0 ? kept : [...kept, [choose.pick(KEYS), randomValue(choose, depth + 1)]],
  );
}

const beside = (choose) => choose.pick(['', '', '', ' # beside']);
const above = (choose, margin) => choose.pick(['', '', '', '\n', `${margin}# above\n`]);

function inlineHcl(value, choose, margin) {
  if (typeof value !== 'object') return JSON.stringify(value);
  const inner = `${margin}  `;
  const parts = Object.entries(value).map(
    ([key, one]) => (isMapping(value) ? `${key} = ` : '') + inlineHcl(one, choose, inner),
  );
  const [open, close] = isMapping(value) ? '{}' : '[]';
  if (choose.below(2) === 0) return open + parts.join(', ') + close;
  const comma = isMapping(value) ? choose.pick(['', ',']) : ',';
  return `${open}\n${parts.map((part) => `${above(choose, inner)}${inner}${part}${comma}${beside(choose)}\n`).join('')}${margin}${close}`;
}

/** A name says whether it is a block's, as a provider's schema would. */
export function asHcl(mapping, choose, margin = '') {
  const block = (key, body) => `${margin}${key} {${beside(choose)}\n${asHcl(body, choose, `${margin}  `)}${margin}}\n`;
  const statement = ([key, value]) => {
    if (key.length < 3 && isMapping(value)) return block(key, value);
    if (key.length < 3 && isTables(value)) return value.map((body) => block(key, body)).join('');
    const isHeredoc = value === 'one\ntwo\n' && choose.below(2) === 0;
    const written = isHeredoc
      ? `<<-EOT\n${margin}  one\n${margin}  two\n${margin}EOT`
      : inlineHcl(value, choose, margin) + beside(choose);
    return `${margin}${key} = ${written}\n`;
  };
  return Object.entries(mapping)
    .map((entry) => above(choose, margin) + statement(entry))
    .join('');
}

function inlineToml(value, choose, isOneLine = false) {
  if (isMapping(value)) {
    return `{ ${Object.entries(value)
      .map(([key, one]) => `${key} = ${inlineToml(one, choose, true)}`)
      .join(', ')} }`;
  }
  if (Array.isArray(value)) {
    const items = value.map((one) => inlineToml(one, choose, true));
    return isOneLine || choose.below(2)
      ? `[${items.join(', ')}]`
      : `[\n${items.map((item) => `  ${item},${beside(choose)}\n`).join('')}]`;
  }
  if (typeof value !== 'string' || value.includes("'") || choose.below(2)) return JSON.stringify(value);
  return value.includes('\n') ? `${"'".repeat(3)}\n${value}${"'".repeat(3)}` : `'${value}'`;
}

export function asToml(mapping, choose, path = []) {
  const [assignments, sections] = [[], []];
  const assign = (key, value) =>
    assignments.push(`${above(choose, '')}${key} = ${inlineToml(value, choose)}${beside(choose)}\n`);
  for (const [key, value] of Object.entries(mapping)) {
    const [style, name] = [choose.below(4), [...path, key].join('.')];
    const section = (header, body) => {
      const text = asToml(body, choose, [...path, key]);
      sections.push(
        (style === 1 && isMapping(value) && text.startsWith('[') ? '' : `${header}${beside(choose)}\n`) + text,
      );
    };
    if (style > 0 && isTables(value)) for (const item of value) section(`[[${name}]]`, item);
    else if (style === 0 || !isMapping(value)) assign(key, value);
    else if (style === 3) for (const [inner, one] of Object.entries(value)) assign(`${key}.${inner}`, one);
    else section(`[${name}]`, value);
  }
  return assignments.join('') + sections.join(choose.pick(['', '\n']));
}

const ACTIONS = ['{{ .on }}', '"{{ print "a: #" }}"', 'x-{{ .on }}', "'{{ .on }}'"];

/** A number stands for an action, and a key of two letters for a region around its entry. */
export function asTemplate(mapping, choose, margin = '') {
  const scalar = (value) => (typeof value === 'number' ? ACTIONS[value % ACTIONS.length] : JSON.stringify(value));
  const flow = (value) => {
    if (typeof value !== 'object') return scalar(value);
    const parts = Object.entries(value).map(([key, one]) => (isMapping(value) ? `${key}: ` : '') + flow(one));
    return isMapping(value) ? `{ ${parts.join(', ')} }` : `[${parts.join(', ')}]`;
  };
  const entry = ([key, value]) => {
    if (isMapping(value)) return `${margin}${key}:\n${asTemplate(value, choose, `${margin}  `)}`;
    if (!Array.isArray(value) || value.length === 0 || choose.below(2)) {
      return `${margin}${key}: ${flow(value)}${beside(choose)}\n`;
    }
    const item = (one) => (one === true ? region(`${margin}- yes\n`) : `${margin}- ${flow(one)}\n`);
    return `${margin}${key}:\n${value.map(item).join('')}`;
  };
  const region = (text) => `${choose.pick(['', margin])}{{- if .on }}\n${text}{{- end }}\n`;
  return Object.entries(mapping)
    .map(
      (one) =>
        above(choose, margin) +
        (one[0].length === 2 && Object.keys(mapping).length > 1 ? region(entry(one)) : entry(one)),
    )
    .join('');
}

/** What Go makes of such a template. */
export function rendered(template, on) {
  const innermost = /\s*\{\{- if \.on \}\}((?:(?!\{\{- if)[^])*?)\s*\{\{- end \}\}/;
  while (innermost.test(template)) template = template.replace(innermost, on ? '$1' : '');
  return template.replaceAll('{{ .on }}', on).replaceAll('{{ print "a: #" }}', 'a: #');
}
