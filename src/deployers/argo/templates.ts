import { ToolError } from '../../errors/errors.ts';
import { mapTexts, parsePlain, type Plain } from '../../formats/plain.ts';
import { template } from '../../manifests/helm.ts';
import type { RenderContext } from '../../manifests/recipe.ts';

/** Fills in a value's templates once for each set of parameters. */
export type Filler = (value: unknown, rows: Plain[]) => Promise<unknown[]>;

/** Helm evaluates each string with `tpl`. The functions that Helm lacks, or in which it overlooks a fault, are written as templates. */
const CHART = new Map(
  Object.entries({
    'Chart.yaml': 'apiVersion: v2\nname: applicationset\nversion: 1.0.0\n',
    'templates/filled.yaml': `
{{- define "normalize" }}{{ regexReplaceAll "[^-a-z0-9.]" (lower .) "-" | trunc 253 | trimAll "-." }}{{ end }}
{{- define "slugify" }}{{ regexReplaceAll "[^a-z0-9]+" (lower .) "-" | trunc 50 | trimAll "-" }}{{ end }}
{{- define "fromYaml" }}{{ if and (hasKey (fromYaml .) "Error") (not (contains "Error" .)) }}{{ fail "fromYaml got no mapping" }}{{ end }}{{ . }}{{ end }}
{{- define "fromYamlArray" }}{{ if and (contains "[error " (toString (fromYamlArray .))) (not (contains "error " .)) }}{{ fail "fromYamlArray got no list" }}{{ end }}{{ . }}{{ end }}
{{- $input := .Values.input | fromJson }}
rows:
{{- range $row := $input.rows }}
{{- $filled := list }}
{{- range $input.texts }}{{ $filled = append $filled (tpl . (dict "row" (deepCopy $row) "Template" $.Template)) }}{{ end }}
  - {{ toJson $filled }}
{{- end }}
`,
  }).map(([name, text]) => [name, Buffer.from(text)]),
);

const ACTION = /(\{\{-?)([^]*?)(-?\}\})/g;
/** A field that follows a bracket belongs to some function's result, and one that begins with a capital may be a method. */
const STRING_OR_FIELD = /"(?:[^"\\]|\\.)*"|`[^`]*`|(?<![\w).$])(\$\w*|)(?:\.[a-z_]\w*)+(?![\w.])/g;
/** Helm would remove `<no value>` itself. */
const NO_VALUE = '<envdelta: no value>';

/** Without `goTemplate`, parameters are flat, and a tag that names none stays as it is written. */
export const fillPlain: Filler = (value, rows) => {
  const fill = (row: Plain) => (text: string) =>
    text.replace(/\{\{\s*([^{}]*?)\s*\}\}/g, (tag, name: string) =>
      name !== '' && Object.hasOwn(row, name) ? String(row[name]) : tag,
    );
  return Promise.resolve(rows.map((row) => mapTexts(value, fill(row))));
};

export function goFiller({ tools, trusted }: RenderContext, options: string[] = []): Filler {
  // Within this, `.` and `$` are the parameters alone, and not what Helm needs beside them.
  const prepared = (text: string) =>
    `{{ range list .row }}{{ $ := . }}${withArgoFunctions(withArgoKeys(text, options.includes('missingkey=error')))}{{ end }}`;
  return async (value, rows) => {
    const found = new Set<string>();
    mapTexts(value, (text) => (text.includes('{{') && found.add(text), text));
    const texts = [...found];
    if (texts.length === 0 || rows.length === 0) return rows.map(() => value);
    // As one string, the input escapes Helm's treatment of values, which drops nulls.
    const input = JSON.stringify({ rows, texts: texts.map(prepared) });
    const values = new Map([['input.json', Buffer.from(JSON.stringify({ input }))]]);
    const target = { chart: 'applicationset', remote: false, release: 'applicationset', values: [] };
    const printed = await template({ target, chart: CHART, values, trusted }, tools).catch(rethrowWithoutWrapper);
    const output = parsePlain('ApplicationSet', printed) as {
      rows: string[][];
    };
    // Argo CD leaves a template as it is written where there are no parameters.
    return output.rows.map((filled, at) =>
      Object.keys(rows[at] ?? {}).length === 0
        ? value
        : mapTexts(value, (text) => filled[texts.indexOf(text)]?.replaceAll(NO_VALUE, '<no value>') ?? text),
    );
  };
}

/** Helm's message begins with the chart above, which the user has never seen. */
function rethrowWithoutWrapper(error: unknown): never {
  const cause =
    error instanceof ToolError &&
    (/map has no entry for key [\w"]+$/m.exec(error.message)?.[0] ??
      /error calling tpl:\s*([^]*)/.exec(error.message)?.[1]);
  throw cause ? new ToolError('tool-failed', `a template fails: ${cause}`) : error;
}

function withArgoFunctions(text: string): string {
  return text.replace(/\{\{[^]*?\}\}/g, (action) =>
    action
      .replace(/(?<=[\s({|])(normalize|slugify)\b/g, 'include "$1"')
      .replace(/\|\s*(fromYaml(?:Array)?)\b/g, '| include "$1" | $1')
      .replace(/(?<=(?:\(|\{\{-?|=|range|with|if)\s*)(fromYaml(?:Array)?)\s+([.$][\w.]*)/g, '$1 (include "$1" $2)'),
  );
}

/** Helm reads a key that is missing as empty. Argo CD prints `<no value>` for it, or with `missingkey=error` refuses it. */
function withArgoKeys(text: string, isStrict: boolean): string {
  return text.replace(ACTION, (action, open: string, inside: string, close: string) => {
    if (inside.trimStart().startsWith('/*')) return action;
    if (isStrict) {
      return (
        open +
        inside.replace(STRING_OR_FIELD, (field, start?: string) => (start === undefined ? field : required(field))) +
        close
      );
    }
    return /^\s*\$?\w*(?:\.\w+)+\s*$/.test(inside) && /^\s*[$.]/.test(inside)
      ? `${open} if kindIs "invalid" ${inside} }}${NO_VALUE}{{ else }}{{ ${inside} }}{{ end ${close}`
      : action;
  });
}

/** An expression with the value of a field such as `.a.b`, which fails if a mapping on the way lacks its key. */
function required(field: string): string {
  const [start = '', ...keys] = field.split('.');
  const checks = keys.map((key, at) => {
    const holder = [start, ...keys.slice(0, at)].join('.') || '.';
    return `(or (not (kindIs "map" ${holder})) (hasKey ${holder} "${key}") (fail "map has no entry for key ${key}"))`;
  });
  return `(and ${checks.join(' ')} ${field})`;
}
