import { expect, test } from 'vitest';
import { changesOf, CONFIG, mapInTurn, Project, SIDES, twoSides } from '../support/project.js';

const base64 = (text) => Buffer.from(text).toString('base64');

/** Everything that any format prints when `X` in a text changes from one secret to another. */
async function outputsFor(text, { name = 'a.yaml', config = '', more = {} } = {}) {
  const filled = (secret) => text.replace(/X(64)?/g, (_, encoded) => (encoded ? base64(secret) : secret));
  const project = new Project({
    [CONFIG]: SIDES + config,
    [`uat/${name}`]: filled('marmalade77'),
    [`prod/${name}`]: filled('marmalade77'),
    ...more,
  }).commit();
  project.commit({ [`prod/${name}`]: filled('gooseberry42') });
  const runs = [
    ['diff', '--json', '--report-output', 'out.html'],
    ['diff', '--verbose'],
    ['diff', '--markdown'],
    ['diff', '--matrix'],
    ['check', '--base', 'HEAD~1', '--markdown'],
  ];
  const results = await mapInTurn(runs, (args) => project.run(...args));
  return { project, text: results.map((result) => result.text).join('') + project.read('out.html') };
}

test.for([
  ['Secret data, and its plain text elsewhere', 'kind: Secret\ndata: {k: X64}\n---\nkind: ConfigMap\nnote: it is X\n'],
  [
    'keys and variables by many names',
    'apiKey: X\nenv: [{name: SECRET_KEY_BASE, value: 1X}, {name: PGPASSWORD, value: 2X}]\ncredentials: {admin: 3X}\n',
  ],
  ['an anchor, a shadowed duplicate and a comment', 'a: &p X\ntoken: 1X\ntoken: *p\n# password: 2X\n'],
  [
    'a patch and a generator',
    'patch: |\n  env:\n  - name: DB_PASSWORD\n    value: X\nops: [{op: add, path: /db/password, value: 1X}]\nsecretGenerator: [{name: s, literals: [A=2X]}]\n',
  ],
  [
    'common idioms',
    'a: root:X@tcp(db)/x\nb: curl -u admin:1X\nc: <password>2X</password>\nclient-key-data: 3X\ntls: {crt: c, key: 4X}\n',
  ],
  [
    'short password flags',
    'a: mysqldump -h db -pX shop\nb: redis-cli -h cache -a 1X ping\nc: sshpass -p 2X ssh host\nd: |\n  docker login \\\n    -u ci \\\n    -p "3X"\n',
  ],
  ['netrc', 'a: machine host login ci password X\nb: "machine host\\n  login ci\\n  password 1X\\n"\n'],
  ['a tag, and the comment beside a secret', 'password: !X\ntoken: same-one # was 1X\n'],
  ['arguments', 'args: [--db-password, X, --api-token=1X]\n'],
  ['a file within a value', 'conf: |\n  [db]\n  password = X\njson: \'{"clientSecret":"1X"}\'\n'],
  ['a private key', 'pem: |\n  -----BEGIN RSA PRIVATE KEY-----\n  X\n  -----END RSA PRIVATE KEY-----\n'],
  ['token shapes, in a key too', 'a: ghp_XXX\nghp_1XXX: 1\nb: Bearer XX\n'],
  ['a URL that names a list item', 'l: [{name: "amqp://u:X@host"}]\n'],
  ['a folded and escaped value', 'password: "X\\t\n  X"\n'],
  [
    'maskPath, and a stop rule on it',
    'db: {dsn: X}\n',
    { config: "maskPath: {'**': [db.dsn]}\nstopRules: {'**': [{type: immutable, path: db.dsn}]}" },
  ],
  [
    'a value that is secret in another file',
    'plain: X\n',
    { more: { 'uat/z.yaml': 'password: marmalade77\n', 'prod/z.yaml': 'password: gooseberry42\n' } },
  ],
  ['a template of a Secret', 'kind: Secret\nmetadata:\n  name: {{ .n }}\nstringData:\n  k: X\n'],
  ['a dotenv file', 'export DB_PASSWORD="X"\n', { name: 'app.env' }],
  ['JSON', '{"auth": {"password": "X"}}', { name: 'a.json' }],
  ['a text file under maskPath $', 'one\nX\n', { name: 'a.txt', config: "maskPath: {'**': ['$']}" }],
  ['a key inside a string under maskPath', 'v: |\n  db:\n    conn: X\n', { config: "maskPath: {'**': [v.db.conn]}" }],
  ['a config file in a Secret', 'kind: Secret\nstringData:\n  c.json: \'{"conn": "X", "1X": true}\'\n'],
  [
    'a patch of a Secret',
    'patches:\n- target: {kind: Secret}\n  patch: |\n    - {op: add, path: /data/conn, value: X64}\n',
  ],
  ...[
    ['envs: [../prod/db/a.env]', 'CONN=X\n', 'db/a.env'],
    ['files: [k=db/a.yaml]', 'conn: X\n', 'db/a.yaml'],
  ].map(([files, text, name]) => [
    `a secretGenerator’s ${name}`,
    text,
    { name, more: { 'prod/kustomization.yaml': `secretGenerator:\n- ${files}\n` } },
  ]),
  [
    'a string that is edited around a skipped key',
    'v: |\n  password: X\n  own: 1X\n',
    { config: "skipPath: {'**': [v.own]}\nmaskPath: {'**': [v.own]}" },
  ],
])('%s stays hidden, and still counts', async ([, text, options]) => {
  const { project, text: printed } = await outputsFor(text, options);
  expect(
    new RegExp(['marmalade', 'gooseberry', base64('marmalade77'), base64('gooseberry42')].join('|')).exec(printed)?.[0],
  ).toBeUndefined();
  expect(changesOf(await project.json('diff')).length).toBeGreaterThan(0);
});

test.for([
  [
    'names of secrets',
    'secretName: X\nexistingSecret: X\nenv: [{name: TOKEN, valueFrom: {secretKeyRef: {name: X, key: X}}}]\nimagePullSecrets: [X]\n',
  ],
  [
    'settings about secrets',
    'tokenUrl: X\npasswordFile: X\nenvFromSecret: X\nnginx.ingress.kubernetes.io/auth-secret: X\n',
  ],
  ['a `-p` that is no password', 'a: mkdir -p X\nb: mysql -p X\nc: mysql db && cp -pX\nd: the default password X\n'],
  ['an image under a service named for passwords', 'password-reset: {image: r/reset:X, chart: {tag: X}}\n'],
  ['revealPath', 'password: X\n', { config: "revealPath: {'**': [password]}" }],
])('%s shows', async ([, text, options]) => {
  const { project } = await outputsFor(text, options);
  expect(
    new Set(
      changesOf(await project.json('diff')).map(({ oldValue }) => JSON.stringify(oldValue).includes('gooseberry42')),
    ),
  ).toEqual(new Set([true]));
});

test('a word that a Secret holds shows where it is a name, and is hidden where it is a secret', async () => {
  const files = (version) => `kind: Secret\nstringData: {user: shop, password: postgres, token: sunshine}
---\nkind: Deployment\nmetadata: {name: shop-api}\nimage: postgres:${version}\nnote: sunshine ${version}\n`;
  const report = await twoSides(files(17), files(16)).json('diff');
  expect(changesOf(report)).toMatchObject([
    { document: 'Deployment/shop-api', updatedValue: 'postgres:17' },
    { updatedValue: '*** 17' },
  ]);
});

test('no accepted entry is offered for a secret', async () => {
  expect((await outputsFor('password: X\n')).text).not.toContain('accepted:');
});

test('a file that git-crypt has unlocked is held', async () => {
  const project = new Project({ [CONFIG]: SIDES, 'uat/a.yaml': 'k: one\n', 'prod/a.yaml': 'k: two\n' }).commit();
  project.write({ '.gitattributes': 'a.yaml filter=git-crypt\n', '.git/git-crypt/keys/default': '' });
  expect((await project.json('diff')).files).toMatchObject({ held: [{ path: 'a.yaml' }], changed: [] });
});

test('show-config hides a fixed secret', async () => {
  const project = new Project({
    [CONFIG]: `${SIDES}fixedValues: {'**': [{path: db.password, value: marmalade77}, {path: v, value: 1.10}]}`,
  });
  expect((await project.run('show-config')).stdout).toMatch(/value: "?\*\*\*"?\n.*\n.*value: 1\.10\n/);
});
