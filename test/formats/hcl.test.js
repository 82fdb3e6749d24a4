import { describe, expect, test } from 'vitest';
import { changes, plan, sync } from '../support/core.js';
import { changesOf, CONFIG, Project, SIDES } from '../support/project.js';
import { adopted, verdicts } from '../support/scenarios/baseline.js';

const differences = (source, destination) => changes(source, destination, '', 'a.tf');
const skip = (path) => `skipPath: {'**': ['${path}']}`;
const lines = (...all) => `${all.join('\n')}\n`;

describe('reading', () => {
  test.for([
    ['spacing and comments in an expression', 'a = max(1,2) # x\n', 'a = max(\n  1, // one\n  2,\n)\n'],
    [
      'a for expression over several lines',
      'a = [for x in y : x.z if x.on]\n',
      'a = [\n  for x in y :\n  x.z\n  if x.on\n]\n',
    ],
    ['an interpolation that stands alone', 'a = "${ var.x }"\n', 'a = var.x\n'],
    ['a quoted key, and a colon', 'a = { "b" : 1 }\n', 'a = { b = 1 }\n'],
    ['a heredoc’s indentation', 'a = <<-X\n    b\n  X\n', 'a = "b\\n"\n'],
    ['how locals are grouped', 'locals {\n  a = 1\n}\nlocals {\n  b = 2\n}\n', 'locals {\n  b = 2\n  a = 1\n}\n'],
  ])('%s makes no difference', ([, a, b]) => expect(differences(a, b)).toEqual([]));

  test.for([
    ['an index without brackets', 'a = b.0.id\n', 'a = b.1.id\n', '$.a'],
    ['a space inside a string inside a call', 'a = f("x  y")\n', 'a = f("x y")\n', '$.a'],
    ['a space beside an interpolation', 'a = "${x} ${y}"\n', 'a = "${x}${y}"\n', '$.a'],
    ['an escaped interpolation', 'a = "$${x}"\n', 'a = "${x}"\n', '$.a'],
    ['a name in quotes', 'a = "var.x"\n', 'a = var.x\n', '$.a'],
    ['a number in quotes', 'a = "1"\n', 'a = 1\n', '$.a'],
    [
      'a block that becomes an attribute',
      'p "x" {\n  k {\n    a = 1\n  }\n}\n',
      'p "x" {\n  k = { a = 1 }\n}\n',
      '$.p.x.k',
    ],
    ['a repeated block', 'r {\n  a = 1\n}\nr {\n  a = 2\n}\n', 'r {\n  a = 1\n}\nr {\n  a = 3\n}\n', '$.r[1].a'],
    ['a value after an emoji', 'a = "😀"\nb = 1\n', 'a = "😀"\nb = 2\n', '$.b'],
  ])('%s is a difference', ([, a, b, path]) => {
    expect(differences(a, b)).toEqual([path]);
    expect(differences(a, sync(a, b, '', 'a.tf'))).toEqual([]);
  });

  test.for([
    ['a = 1\na = 2\n', 2, /set twice/],
    ['a = 1 b = 2\n', 1, /one line/],
    ['a = 1\nb = [\n', 2, /not valid HCL/],
    ['a = "x\ny"\n', 1, /line break/],
    ['a {\n}\na "b" {\n}\n', 3, /two kinds/],
  ])('%j is compared as lines, with a warning', ([text, line, message]) => {
    expect(differences(text, 'a = 1\n')).toEqual(['$']);
    expect(plan(text, 'a = 1\n', '', 'a.tf').warnings).toMatchObject([
      { code: 'read-as-lines', file: 'uat/a.tf', line, message: expect.stringMatching(message) },
    ]);
  });

  test.for(['a.tf', 'a.toml'])('%s that nests too deeply is an error', (name) => {
    const deep = `a = ${'['.repeat(300)}${']'.repeat(300)}\n`;
    expect(() => plan(deep, 'a = 1\n', '', name)).toThrow(/nested more than 200/);
  });
});

describe('writing', () => {
  test.for([
    ['a longer name moves its group', 'a = 1\nlong = 2\nz = 9\n', 'a = 1\n\nz = 3\n', 'a    = 1\nlong = 2\n\nz = 3\n'],
    ['a removal narrows its group', 'a = 1\nz = 9\n', 'a    = 1\nlong = 2\nz    = 3\n', 'a = 1\nz = 3\n'],
    ['a ragged group stays so', 'a = 2\nlong = 2\nz = 9\n', 'a = 1\nlong = 2\nz = 3\n', 'a = 2\nlong = 2\nz = 3\n'],
    ['comments stay in line', 'a = 100\nz = 9\n', 'a = 1 # x\nz = 3 # y\n', 'a = 100 # x\nz = 3   # y\n'],
    [
      'a value of several lines ends a group',
      'long = [\n  1,\n]\nz = 9\n',
      'long = 1\nz    = 3\n',
      'long = [\n  1,\n]\nz = 3\n',
    ],
    [
      'a list keeps its comments',
      'a = [1, 3, 4]\n',
      'a = [\n  1, # x\n  2,\n  # y\n  3\n]\n',
      'a = [\n  1, # x\n  # y\n  3,\n  4\n]\n',
    ],
    [
      'a heredoc keeps its frame',
      'a = <<X\nk: 2\nz: 9\nX\n',
      'a = <<-Y\n    k: 1\n    z: 3\n  Y\n',
      'a = <<-Y\n    k: 2\n    z: 3\n  Y\n',
    ],
    ['CRLF and no last line break', 'a = 1\nb = 2\n', 'a = 1\r\nc = 1', 'a = 1\r\nb = 2'],
    ['a block on one line grows', 'b {\n  a = 1\n  c = 2\n}\n', 'b { a = 1 }\n', 'b {\n  a = 1\n  c = 2\n}\n'],
    [
      'a block is repeated',
      'r {\n  a = 1\n}\nr {\n  a = 2\n}\n',
      'r {\n  a = 1 # x\n}\n',
      'r {\n  a = 1 # x\n}\n\nr {\n  a = 2\n}\n',
    ],
    [
      'a repeated block is renamed',
      'r {\n  name = "c"\n}\nr {\n  name = "b"\n}\n',
      'r {\n  name = "a"\n}\nr {\n  name = "b"\n}\n',
      'r {\n  name = "c"\n}\nr {\n  name = "b"\n}\n',
    ],
    ['a block goes with its comment', 'a = 1\n', 'a = 1\n\n# The queue.\nm "q" {\n  b = 1\n}\n', 'a = 1\n'],
    [
      'a new block comes with its comments, and without what is skipped',
      lines('a = 1', '', '# The queue.', 'm "q" {', '  # Why.', '  b = 1 // one', '  z = 9', '}'),
      'a = 1\n',
      lines('a = 1', '', '# The queue.', 'm "q" {', '  # Why.', '  b = 1 // one', '}'),
    ],
  ])('%s', ([, source, destination, expected]) =>
    expect(sync(source, destination, skip('**.z'), 'a.tf')).toBe(expected),
  );

  test('transforms reach labels and references', () => {
    const pool = (name, size) =>
      lines(`resource "p" "pool_${name}" {`, `  size = ${size}`, `  net  = n.net_${name}.id`, '}');
    const config = "transforms: {'**': {content: [{find: _stg, replace: _prod}]}}";
    expect(changes(pool('stg', 2), pool('prod', 1), config, 'a.tf')).toEqual(['$.resource.p.pool_prod.size']);
    expect(sync(pool('stg', 2), pool('prod', 1), config, 'a.tf')).toBe(pool('prod', 2));
  });

  test('a fixed value is spelled in HCL', () =>
    expect(sync('a = 1\n', 'a = 1\n', "fixedValues: {'*.tf': [{path: b, value: {c: [yes, 'x\"']}}]}", 'a.tf')).toBe(
      'a = 1\nb = { c = [true, "x\\""] }\n',
    ));

  test('the comment that names a pinned commit moves with it', () => {
    const pin = (id, version) => `source = "git::https://git.example/m?ref=${id.repeat(20)}" # ${version}\n`;
    expect(sync(pin('b2', 'v2.0.0'), pin('a1', 'v1.0.0'), '', 'a.tf')).toBe(pin('b2', 'v2.0.0'));
  });
});

describe('with a baseline', () => {
  test.for([
    ['a.tf', 'a = 1\n', 'a = 1\ncount = var.env == "uat" ? 1 : 0\n'],
    ['a.gotmpl', 'a: 1\n', 'a: 1\n{{ if eq .Environment.Name "uat" }}\nmock: true\n{{ end }}\n'],
  ])(
    'in %s, what is switched on for the source alone is not switched on by a transform',
    async ([name, start, later]) => {
      const config = "transforms: {'**': {content: [{find: uat, replace: prod}]}}";
      const project = adopted('{}', '{}', { config, files: { [`uat/${name}`]: start, [`prod/${name}`]: start } });
      expect(await verdicts(project.commit({ [`uat/${name}`]: later }))).toEqual([
        expect.stringMatching(/^needs-value/),
      ]);
    },
  );

  const after = (name, [uat, prod], later) =>
    verdicts(
      adopted('{}', '{}', { files: { [`uat/${name}`]: uat, [`prod/${name}`]: prod } }).commit({
        [`uat/${name}`]: later,
      }),
    );
  const backend = (key) => `terraform {\n  backend "s3" {\n    key = "${key}"\n  }\n}\n`;

  test.for([
    ['a.tf', [backend('a'), backend('a')], backend('b'), 'own $.terraform.backend.s3.key'],
    ['backend.tfvars', ['key = "a"\n', 'key = "a"\n'], 'key = "b"\n', 'own $.key'],
    ['backend.tfvars', ['size = 1\n', 'size = 1\n'], 'size = 2\n', 'travels $.size'],
    ['a.hcl', ['a = 1\n', 'a = 1\n'], 'a = 1\nremote_state {\n  backend = "s3"\n}\n', 'own $.remote_state'],
  ])('a backend in %s: %j', async ([name, sides, later, verdict]) =>
    expect(await after(name, sides, later)).toEqual([verdict]),
  );

  test.for([
    ['version = "~> 5.1"', 'version = "~> 5.2"', 'version = "~> 5.3"'],
    [
      'source = "git::git@git.example:m.git//db?ref=2024.1"',
      'source = "git::git@git.example:m.git//db?ref=2024.2"',
      'source = "git::git@git.example:m.git//db?ref=2024.3"',
    ],
    [
      'source = "tfr:///a/vpc/aws?version=3.1.0"',
      'source = "tfr:///a/vpc/aws?version=3.2.0"',
      'source = "tfr:///a/vpc/aws?version=3.3.0"',
    ],
  ])('%s trails, and takes the next version', async ([prod, uat, later]) => {
    const module = (line) => `module "m" {\n  ${line}\n}\n`;
    expect(await after('a.tf', [module(uat), module(prod)], module(later))).toEqual([
      expect.stringMatching(/^travels/),
    ]);
  });
});

test('secrets are hidden wherever HCL has them, and references are not', async () => {
  const text = (word) =>
    lines(
      `db_password = "${word}Aa1" // was ${word}Bb2`,
      `// api_token = "${word}Cc3x9"`,
      `/* secret_key = "${word}Dd4x9" */`,
      `config = jsonencode({ password = "${word}Ee5" })`,
      `token = base64decode("${word}Ff6")`,
      `variable "v" {\n  sensitive = true\n  default   = "${word}Gg7"\n}`,
      `admin_password = module.${word.toLowerCase()}["a"].value`,
      `secrets_recovery_window_in_days = ${word.length}`,
    );
  const project = new Project({ [CONFIG]: SIDES, 'uat/a.tf': text('Quince'), 'prod/a.tf': text('Fig') });
  const { text: output } = await project.run('diff', '--verbose');
  expect(output).toContain('db_password');
  expect(output + JSON.stringify(await project.json('diff'))).not.toMatch(/Quince|Fig/);
  expect(changesOf(await project.json('diff')).slice(-2)).toMatchObject([
    { updatedValue: '${module.quince["a"].value}' },
    { oldValue: 3, updatedValue: 6 },
  ]);
});

test('a mapping with commas on some lines only keeps each line as it is', () => {
  const tags = (a) => lines('tags = {', `  a = ${a}`, '  b = 2,', '  c = 3', '}');
  expect(sync(tags(5), tags(1), '', 'a.tf')).toBe(tags(5));
});

test('a value keeps its indentation below a key of several lines', () => {
  const queues = (a) => lines('queues = {', '  (', '    var.name', '    ) = {', `      a = ${a}`, '  }', '}');
  expect(sync(queues(5), queues(1), '', 'a.tf')).toBe(queues(5));
});
