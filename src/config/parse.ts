import { ConfigError, throwIfAny } from '../errors/errors.ts';
import { decode, encodingError } from '../formats/encoding.ts';
import { numberValue } from '../formats/scalars.ts';
import { Source } from '../formats/source.ts';
import type { Node, Scalar, Slot } from '../formats/tree.ts';
import { readYaml } from '../formats/yaml/read.ts';
import { attachNodes, mistakeAt } from './places.ts';
import { schemaErrors } from './schema-errors.ts';
import { configSchema, type Settings } from './schema.ts';

/** The one document of a config or of a file that it loads. */
export function readDocument(path: string, bytes: Buffer): Slot | undefined {
  const decoded = decode(bytes);
  if (!decoded) throw encodingError(path, bytes);
  const { documents, warnings } = readYaml(new Source(path, decoded.text));
  const [document, second] = documents;
  if (second) throw mistakeAt(second, 'a second document. Join the two, or split the file.');
  // A repeated key is only a warning in other files, but in a config it would silently drop rules.
  const [warning] = warnings;
  if (warning) throw new ConfigError('config-invalid', warning.message, { file: path, line: warning.line, column: 1 });
  return document;
}

export function parseSettings(path: string, bytes: Buffer): Settings {
  const document = readDocument(path, bytes);
  if (!document) return {};
  const result = configSchema.safeParse(withoutEmptyKeys(toPlain(document.value)), {
    reportInput: true,
    jitless: true,
  });
  if (!result.success) {
    throwIfAny(schemaErrors(result.error.issues, document));
    // Not reached, since every issue yields an error, but the compiler cannot know that.
    throw result.error;
  }
  attachNodes(result.data, document.value);
  return result.data;
}

function toPlain(node: Node): unknown {
  if (node.kind === 'scalar') return scalarValue(node);
  if (node.kind === 'list') return node.items.map((item) => toPlain(item.value));
  return Object.fromEntries([...node.entries].map(([key, entry]) => [key, toPlain(entry.value)]));
}

/** Only `true` and `false` are booleans here, as in helm-env-delta, so a path called `on` or `y` needs no quotes. */
function scalarValue({ type, text }: Scalar): unknown {
  if (type === 'boolean' && /^(?:true|false)$/i.test(text)) return text.toLowerCase() === 'true';
  if (type === 'number') return numberValue(text);
  return type === 'null' ? null : text;
}

/** A top-level key whose entries are all commented out reads as null. It counts as absent, not as a mistake.
 * But an empty `baseline` must not quietly turn a pair into a mirror. */
function withoutEmptyKeys(settings: unknown): unknown {
  if (settings?.constructor !== Object) return settings;
  return Object.fromEntries(
    Object.entries(settings).filter(
      ([key, value]) => value !== null || key === 'baseline' || !(key in configSchema.shape),
    ),
  );
}
