import { generateKeyPairSync } from 'node:crypto';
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
  ...[
    'password: {{ env "DB_PASSWORD" | default "X" }}\n',
    'password: {{ "X" | b64enc }}\n',
    'url: db://{{ .Values.db.password | default "X" }}\nb: {{ default "1X" .Values.token }}\n',
    'a: {{ .a }}\ncommand: [mysqladmin, ping, -pX]\nargs:\n  - redis-cli\n  - -a\n  - 1X\n',
    'a: {{ .a }}\nenv:\n- name: REDIS_AUTH\n  value: X\nsecureJsonData:\n  header: 1X\nspec:\n  stringData:\n    c: 2X\n',
  ].map((text) => [`the template ${JSON.stringify(text)}`, text, { name: 'a.yaml.gotmpl' }]),
  [
    'commands that are lists',
    'a: [mysqladmin, ping, -uroot, -pX]\nb: [curl, -u, "ci:1X"]\nc: {command: [redis-cli], args: [-a, 2X]}\nd: [--password, "blue 3X"]\n',
  ],
  [
    'names that end in auth or cookie',
    'env: [{name: DB_AUTH, value: admin/X}]\nnodeCookie: 1X\nsh: run REDIS_AUTH=2X\n',
  ],
  ['secure sections', 'secureJsonData: {httpHeaderValue1: X}\nsecure_settings: {url: "https://hooks.example/1X"}\n'],
  [
    'other kinds that hold a Secret',
    'kind: ClusterSecret\ndata: {a: X64}\n---\nkind: SopsSecret\nspec: {secretTemplates: [{data: {a: 1X}}]}\n---\nkind: Any\nspec: {stringData: {a: 2X}}\n',
  ],
  ['passwords with spaces', 'a: Server=db;User ID=app;Password=blue X\nb: Pwd=blue 1X; Server=db\n'],
  ['DSNs', 'a: app:X@(db:3306)/\nb: app:1X@/shop\nc: app:2X@db:3306/shop\nd: app:3X@cloudsql(p:r:i)/shop\n'],
  [
    'a path under both maskPath and revealPath',
    'note: X\n',
    { config: "revealPath: {'**': [note]}\nmaskPath: {'**': [note]}" },
  ],
  ['a generator’s literal, and its value elsewhere', 'secretGenerator: [{name: s, literals: [A=X]}]\nnote: it is X\n'],
  ['a line of a longer secret elsewhere', 'password: |\n  first\n  key-X\nnote: it is key-X\n'],
  ['a secret as the key of a new value', 'password: X\nX: {X: 1}\nlist: [{X: 1}]\n'],
  ['a secret inside a longer one', 'password: a-long-lead-X\ntoken: long-lead\nnote: it is a-long-lead-X\n'],
  ['a secret that is also part of a host', 'password: X\nhost: X.example\n'],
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
  ['ways to log in', 'auth: X-method by name\nb: app:X@sha256:1234abcd\nc: [curl, -p, X]\n'],
  ['a script that a chart mounts', 'extraFiles: {start: {stringData: run X}}\n'],
  ['an ExternalSecret’s template', 'kind: ExternalSecret\nspec: {target: {template: {data: {host: X}}}}\n'],
  ['a template that only looks a secret up', 'password: \'{{ requiredEnv "X" | default "" }}\'\n'],
  ['an argument under revealPath', 'args: [--password, X]\n', { config: "revealPath: {'**': [args]}" }],
  ['revealPath', 'password: X\n', { config: "revealPath: {'**': [password]}" }],
])('%s shows', async ([, text, options]) => {
  const { project } = await outputsFor(text, options);
  expect(
    new Set(
      changesOf(await project.json('diff')).map(({ oldValue }) => JSON.stringify(oldValue).includes('gooseberry42')),
    ),
  ).toEqual(new Set([true]));
});

const newKey = (options) => generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey.export(options);
const wrapped = (text) => `|\n  ${text.match(/.{1,64}/g).join('\n  ')}`;

test.for([
  ['a private key', () => base64(newKey({ type: 'pkcs8', format: 'pem' }))],
  ['a private key over several lines', () => wrapped(base64(newKey({ type: 'pkcs8', format: 'pem' })))],
  ['a private key with no armour', () => base64(newKey({ type: 'pkcs8', format: 'der' }))],
  ['a service account', () => base64(JSON.stringify({ private_key: newKey({ type: 'sec1', format: 'pem' }) }))],
])('%s is hidden in base64', async ([, make]) => {
  const { text } = await twoSides(`blob: ${make()}\n`, `blob: ${make()}\n`).run('diff', '--json', '--verbose');
  expect(text).toContain('$.blob');
  expect(text).not.toMatch(/[A-Za-z\d+/]{20}/);
});

test('base64 that holds no secret shows', async () => {
  const banner = base64('Welcome to the shop, which is open all night');
  expect(changesOf(await twoSides(`a: ${banner}\n`, 'a: none\n').json('diff'))).toMatchObject([
    { updatedValue: banner },
  ]);
});

const AWKWARD = `it's "marmalade" 77/+`;

test.for([
  ['in base64', base64(AWKWARD), '***'],
  ...['u', 'us', 'use'].map((user) => [
    `in the base64 of ${user}:password`,
    base64(`${user}:${AWKWARD}`),
    /^.{0,8}\*{3}.{0,4}$/,
  ]),
  ['URL-encoded', `next ${encodeURIComponent(AWKWARD)}`, 'next ***'],
  ['escaped as in JSON', `is ${JSON.stringify(AWKWARD)}`, 'is "***"'],
  ['escaped as in SQL', `is ${AWKWARD.replace("'", "''")}`, 'is ***'],
])('a secret that recurs %s is hidden there', async ([, recurrence, shown]) => {
  const file = (note) => `password: ${JSON.stringify(AWKWARD)}\nnote: ${JSON.stringify(note)}\n`;
  const [{ updatedValue }] = changesOf(await twoSides(file(recurrence), file('none')).json('diff'));
  expect(updatedValue).toMatch(shown instanceof RegExp ? shown : new RegExp(`^${shown.replaceAll('*', '\\*')}$`));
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

test('a secret that is a number is hidden where it recurs', async () => {
  const report = await twoSides('password: 80417735\npin: 80417735\n', 'password: 80417735\npin: 1\n').json('diff');
  expect(changesOf(report)).toMatchObject([{ updatedValue: '***' }]);
});

test('nothing of an encrypted file shows, although a pull request puts clear text in it', async () => {
  const file = (value) => `conn: ${value}\nsops:\n  mac: ENC[AES256_GCM,data:AAAA]\n`;
  const project = twoSides(file('ENC[AES256_GCM,data:BBBB]'), file('ENC[AES256_GCM,data:CCCC]')).commit();
  const report = await project.commit({ 'prod/a.yaml': file('marmalade') }).check();
  expect(report.verdict).toBe('blocked');
  expect(JSON.stringify(report)).not.toContain('marmalade');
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
