import { createHash } from 'node:crypto';
import { FileError } from '../errors/errors.ts';
import { decode, encodingError, type Encoding } from '../yaml/encoding.ts';
import { readYaml } from '../yaml/read.ts';
import { Source } from '../yaml/source.ts';
import { isTemplate } from '../yaml/template.ts';
import { get, type Scalar, type Slot, type YamlFile } from '../yaml/tree.ts';

interface Common {
  path: string;
  bytes: Buffer;
  /** A file that is not YAML has one document: a string that stands for all of it. */
  documents: Slot[];
  encrypted: 'SOPS' | 'git-crypt' | undefined;
}

export type Content = Common &
  (
    | { kind: 'yaml'; encoding: Encoding; source: Source; file: YamlFile }
    | { kind: 'text' | 'template'; encoding: Encoding; source: Source; error?: FileError }
    | { kind: 'binary' }
  );

const MAX_YAML_BYTES = 16 * 2 ** 20;
const GIT_CRYPT = '\0GITCRYPT';

/** Reads a file as what it is. `gitCrypt` marks one that an unlocked checkout shows in clear text. */
export function readContent(path: string, bytes: Buffer, gitCrypt = false): Content {
  if (gitCrypt || (bytes[0] === 0 && bytes.toString('latin1', 0, GIT_CRYPT.length) === GIT_CRYPT)) {
    return { ...binary(path, bytes), encrypted: 'git-crypt' };
  }
  const extension = /[^/]\.([^./]+)$/.exec(path)?.[1]?.toLowerCase();
  const json = extension === 'json';
  const claimsYaml = json || extension === 'yaml' || extension === 'yml';
  if (bytes.length > MAX_YAML_BYTES) {
    if (!claimsYaml) return binary(path, bytes);
    const reason = `larger than ${MAX_YAML_BYTES >> 20} MiB. Split the file, or add it to \`exclude\`.`;
    throw new FileError('limit', reason, { file: path, line: 1, column: 1 });
  }
  const decoded = decode(bytes);
  if (!decoded) {
    if (claimsYaml) throw encodingError(path, bytes);
    return binary(path, bytes);
  }
  const source = new Source(path, decoded.text);
  const common = { path, bytes, source, encoding: decoded.encoding };
  if (/\.(?:gotmpl|tpl|tmpl|j2|jinja2?)$/i.test(path)) return { ...common, kind: 'template', ...asText(source) };
  if (extension !== undefined && !claimsYaml) return { ...common, kind: 'text', ...asText(source) };
  try {
    const file = readYaml(source, json);
    if (claimsYaml || file.documents.every(({ value }) => value.kind === 'map')) {
      return yamlContent(file, bytes, decoded.encoding);
    }
    return { ...common, kind: 'text', ...asText(source) };
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    if (isTemplate(source, error, json)) return { ...common, kind: 'template', ...asText(source) };
    if (claimsYaml) throw error;
    return { ...common, kind: 'text', error, ...asText(source) };
  }
}

export function yamlContent(file: YamlFile, bytes: Buffer, encoding: Encoding): Content {
  const sops = file.documents.some(({ value }) => get(value, 'sops', 'mac'));
  const { source, documents } = file;
  return {
    kind: 'yaml',
    path: source.path,
    bytes,
    source,
    encoding,
    file,
    documents,
    encrypted: sops ? 'SOPS' : undefined,
  };
}

/**
 * Two versions of a file can only be compared as the same kind. Beside YAML, a file with no extension
 * that fails to parse is broken rather than text.
 */
export function asSameKind(contents: (Content | undefined)[]): (Content | undefined)[] {
  if (contents.every((content) => !content || content.kind === 'yaml')) return contents;
  const hasYaml = contents.some((content) => content?.kind === 'yaml' && content.documents.length > 0);
  return contents.map((content) => {
    if (hasYaml && content?.kind === 'text' && content.error) throw content.error;
    if (content?.kind !== 'yaml') return content;
    return { ...content, kind: 'text', ...asText(content.source), encrypted: content.encrypted };
  });
}

function asText(source: Source): Pick<Common, 'documents' | 'encrypted'> {
  const sops = /^(?:sops_)?mac\s*=\s*ENC\[|"mac":\s*"ENC\[|^\s+mac: ENC\[/m.test(source.text);
  return { documents: [wholeFile(source, source.text.replaceAll('\r\n', '\n'))], encrypted: sops ? 'SOPS' : undefined };
}

function binary(path: string, bytes: Buffer): Content {
  const summary = `(${bytes.length} bytes, sha256 ${createHash('sha256').update(bytes).digest('hex')})`;
  return { kind: 'binary', path, bytes, documents: [wholeFile(new Source(path, ''), summary)], encrypted: undefined };
}

function wholeFile(source: Source, text: string): Slot {
  const end = source.text.length;
  const value: Scalar = {
    kind: 'scalar',
    source,
    start: 0,
    end,
    anchor: undefined,
    tag: undefined,
    type: 'string',
    text,
    style: 'literal',
    indent: 0,
  };
  return { source, value, previous: 0, start: 0, inner: 0, content: 0, end, alias: undefined };
}
