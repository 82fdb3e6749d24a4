// Holds requests to GitHub's own description of its REST API.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import Ajv from 'ajv';

const description = JSON.parse(
  readFileSync(createRequire(import.meta.url).resolve('@octokit/openapi/generated/api.github.com.json'), 'utf8'),
);
const ajv = new Ajv({ strict: false, validateFormats: false });
const validators = new Map();

function resolved(node) {
  if (typeof node !== 'object' || node === null) return node;
  if (node.$ref) {
    return resolved(
      node.$ref
        .split('/')
        .slice(1)
        .reduce((parent, key) => parent[key], description),
    );
  }
  if (Array.isArray(node)) return node.map(resolved);
  // Ajv wants `nullable` only beside a type, and needs no discriminator.
  const entries = Object.entries(node).filter(([key]) => key !== 'discriminator' && (key !== 'nullable' || node.type));
  return Object.fromEntries(entries.map(([key, value]) => [key, resolved(value)]));
}

/** What is wrong with a request to a route such as `GET /user`, if anything. */
export function faultsIn(route, query, body) {
  const [method, path] = route.split(' ');
  const operation = description.paths[path]?.[method.toLowerCase()];
  if (!operation) return [`${route} is not in GitHub's API`];
  const allowed = resolved(operation.parameters ?? []).map(({ name }) => name);
  const schema = resolved(operation.requestBody?.content['application/json'].schema);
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
  ].map((fault) => `${route}: ${fault}`);
}
