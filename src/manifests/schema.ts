import { ToolError } from '../errors/errors.ts';
import { withSubchartsUnpacked } from './chart.ts';
import type { Files } from './tools.ts';

/** Helm follows a schema's `$ref` to any URL or file, so an untrusted chart's schemas may refer only to themselves. */
export function assertNoOutsideSchema(chart: Files): void {
  for (const [path, bytes] of withSubchartsUnpacked(chart)) {
    if (path.endsWith('values.schema.json')) assertSelfContained(path, bytes.toString());
  }
}

function assertSelfContained(path: string, schema: string): void {
  try {
    JSON.parse(schema, (key, value: unknown) => {
      if (typeof value !== 'string' || !refersOutside(key, value)) return value;
      throw new ToolError(
        'tool-failed',
        `${path} refers to another schema, which untrusted content may not do. Make the change on a branch of this repository.`,
      );
    });
  } catch (error) {
    throw error instanceof ToolError ? error : new ToolError('tool-failed', `${path} is not valid JSON.`);
  }
}

function refersOutside(key: string, value: string): boolean {
  if (/^\$(?:ref|dynamicRef|recursiveRef)$/.test(key)) return !value.startsWith('#');
  return key === '$schema' && !/^https?:\/\/json-schema\.org\//.test(value);
}
