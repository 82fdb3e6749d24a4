// Holds requests to GitHub's own description of its REST API.
import Ajv from 'ajv';
import { inject } from 'vitest';

const operations = inject('operations');
const ajv = new Ajv({ strict: false, validateFormats: false });
const validators = new Map();

/** What is wrong with a request to a route such as `GET /user`, if anything. */
export function errorsIn(route, query, body) {
  if (!operations[route]) return [`${route} is not in GitHub's API`];
  const { parameters: allowed, schema } = operations[route];
  if (schema && !validators.has(route)) validators.set(route, ajv.compile(schema));
  const validate = validators.get(route);
  const fields = [schema, ...(schema?.oneOf ?? []), ...(schema?.anyOf ?? [])].flatMap((part) =>
    Object.keys(part?.properties ?? {}),
  );
  return [
    ...[...query.keys()].filter((name) => !allowed.includes(name)).map((name) => `unknown parameter ${name}`),
    ...Object.keys(body ?? {})
      .filter((name) => !fields.includes(name))
      .map((name) => `unknown field ${name}`),
    ...(validate && !validate(body) ? [ajv.errorsText(validate.errors)] : []),
  ].map((error) => `${route}: ${error}`);
}
