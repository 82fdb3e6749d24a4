import { ToolError } from '../../errors/errors.ts';
import { isPlainObject, parsePlain, type Plain } from '../../formats/plain.ts';
import { template } from '../../manifests/helm.ts';
import type { RenderContext } from '../../manifests/recipe.ts';

/** Fills in a value's templates once for each set of parameters. */
export type Filler = (value: unknown, rows: Plain[]) => Promise<unknown[]>;

/** Helm evaluates each string with `tpl`. Argo CD's two functions that Helm lacks are written as templates. */
const CHART = new Map(
  Object.entries({
    'Chart.yaml': 'apiVersion: v2\nname: applicationset\nversion: 1.0.0\n',
    'templates/filled.yaml': `
{{- define "normalize" }}{{ regexReplaceAll "[^-a-z0-9.]" (lower .) "-" | trunc 253 | trimAll "-." }}{{ end }}
{{- define "slugify" }}{{ regexReplaceAll "[^a-z0-9]+" (lower .) "-" | trunc 50 | trimAll "-" }}{{ end }}
{{- $input := .Values.input | fromJson }}
rows:
{{- range $row := $input.rows }}
{{- $filled := list }}
{{- range $input.texts }}{{ $filled = append $filled (tpl . (set (deepCopy $row) "Template" $.Template)) }}{{ end }}
  - {{ toJson $filled }}
{{- end }}
`,
  }).map(([name, text]) => [name, Buffer.from(text)]),
);

/** Without `goTemplate`, parameters are flat, and a tag that names none stays as it is written. */
export const fillPlain: Filler = (value, rows) => {
  const fill = (row: Plain) => (text: string) =>
    text.replace(/\{\{\s*([^{}]*?)\s*\}\}/g, (tag, name: string) =>
      Object.hasOwn(row, name) ? String(row[name]) : tag,
    );
  return Promise.resolve(rows.map((row) => mapTexts(value, fill(row))));
};

export function goFiller({ tools, trusted }: RenderContext): Filler {
  return async (value, rows) => {
    const found = new Set<string>();
    mapTexts(value, (text) => (text.includes('{{') && found.add(text), text));
    const texts = [...found];
    if (texts.length === 0 || rows.length === 0) return rows.map(() => value);
    // As one string, the input escapes Helm's treatment of values, which drops nulls.
    const input = JSON.stringify({ rows, texts: texts.map(withArgoFunctions) });
    const values = new Map([['input.json', Buffer.from(JSON.stringify({ input }))]]);
    const target = { chart: 'applicationset', remote: false, release: 'applicationset', values: [] };
    const printed = await template({ target, chart: CHART, values, trusted }, tools).catch(rethrowWithoutWrapper);
    const output = parsePlain('ApplicationSet', printed) as {
      rows: string[][];
    };
    return output.rows.map((filled) => mapTexts(value, (text) => filled[texts.indexOf(text)] ?? text));
  };
}

/** Helm's message begins with the chart above, which the user has never seen. */
function rethrowWithoutWrapper(error: unknown): never {
  const cause = error instanceof ToolError && /error calling tpl:\s*([^]*)/.exec(error.message)?.[1];
  throw cause ? new ToolError('tool-failed', `a template fails: ${cause}`) : error;
}

function withArgoFunctions(text: string): string {
  return text.replace(/\{\{[^]*?\}\}/g, (action) =>
    action.replace(/(?<=[\s({|])(normalize|slugify)\b/g, 'include "$1"'),
  );
}

/** Keys may hold templates too. */
function mapTexts(value: unknown, change: (text: string) => string): unknown {
  if (typeof value === 'string') return change(value);
  if (Array.isArray(value)) return value.map((item) => mapTexts(item, change));
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [change(key), mapTexts(inner, change)]));
}
