import { expect, test } from 'vitest';
import { ReportBuilder } from '../../src/report/builder.ts';
import { plan } from '../support/core.js';

/** A new file's text as a report shows it. */
function shown(text, name = 'a.conf', config = '') {
  const planned = plan(text, undefined, config, name);
  const builder = new ReportBuilder();
  builder.learn(planned);
  return builder.masker.text(planned.source, planned.rules.masks);
}

test.for([
  'db.password : X',
  'db.password:X',
  'db.password=\\\n  X',
  'db.password=one\\\n  X',
  'api_token = <<-EOT\n  X\n  EOT',
  'secrets = {\n  billing = "X"\n}',
  'tokens = [\n"X",\n]',
  'password = """\nX\n"""',
  '[secrets]\nbilling = "X"\n[other]',
  '<db password="X"/>',
  '<property name="db.password" value="X"/>',
  '<add value="X" key="ApiKey"/>',
  '<entry key="password">X</entry>',
  '<name>fs.secret.key</name>\n<value>X</value>',
  '<ns:apiKey><![CDATA[X]]></ns:apiKey>',
  '    HTTP_Passwd X',
  'url = jdbc:oracle:thin:app/X@db:1521/x',
  'dsn = https://X@o1.example/5',
  'run --password \\\n  X',
  '{{ if }}"password":\n  "X"',
  "define('DB_PASSWORD', 'X');",
  "'password' => 'X',",
  '{{ if }}\n- value: X\n  name: DB_PASSWORD',
  'name = "DB_PASSWORD"\nvalue = "X"',
  'header Authorization: Bearer X',
  'CMD ["--token", "X"]',
  'url ${DB_PASSWORD:X}',
  'const p = process.env.DB_PASSWORD || "X";',
  'variable "db_password" {\n  type = string\n  default = "X"\n}',
  'proxy_set_header x-api-key X;',
  'user admin insecure-password X',
  'stats auth admin:X',
  'echo "root:X" | chpasswd',
  'db:5432:app:user:X',
  'admin:$2y$05$Xabcdefgh',
  'PresharedKey = X',
  'user,password,role\nann,X,admin',
  '"user";"API key"\r\n"a;\nb";"x"" X"',
  'user\ttoken\nann\tX',
  'rocommunity X default',
  'snmp-server community X RO',
  'snmpwalk -v2c -c X router',
  'SNMP_COMMUNITY=X',
])('%j is hidden, and the next line is not', (text) => {
  const masked = shown(`${text.replace('X', 'Quince71')}\nlast line here\n`);
  expect(masked).not.toContain('Quince');
  expect(masked).toContain('last line here');
});

test.for(['a.properties', 'a.env'])('a secret and its old value in a comment are hidden in %s', (name) =>
  expect(shown('#db.password=Damson42\nsecrets.billing=Quince71\nhost=db\n', name)).toBe(
    '#db.password=***\nsecrets.billing=***\nhost=db\n',
  ),
);

test('maskPath finds its name in a format that is not known', () =>
  expect(shown('conn -> Quince71 more\nhost db\n', 'a.conf', "maskPath: {'**': [conn]}")).toBe('conn ***\nhost db\n'));

test('only the secret is hidden, also where the string is written with escapes', () =>
  expect(shown('a: "say \\"hi\\"\\n password=a\\nend"\n', 'a.yaml')).toBe('a: "say \\"hi\\"\\n password=***\\nend"\n'));

test('only the secret column of a table is hidden', () =>
  expect(shown('user,password,role\nann,Quince71,admin\nbob,,guest\n', 'a.csv')).toBe(
    'user,password,role\nann,***,admin\nbob,,guest\n',
  ));

test('a community is hidden unless it is a link or a route’s', () =>
  expect(shown('- community: Quince71\n- community: https://example.com\n- community: 65000:100\n', 'a.yaml')).toBe(
    '- community: ***\n- community: https://example.com\n- community: 65000:100\n',
  ));
