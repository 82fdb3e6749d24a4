// Reads GitHub's description of its REST API once, and gives the workers the small part that the stand-in needs.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { ROUTES } from '../github/routes.js';

const DESCRIPTION = createRequire(import.meta.url).resolve('@octokit/openapi/generated/api.github.com.json');

function resolved(node, description) {
  if (typeof node !== 'object' || node === null) return node;
  if (node.$ref) {
    const keys = node.$ref.split('/').slice(1);
    return resolved(
      keys.reduce((parent, key) => parent[key], description),
      description,
    );
  }
  if (Array.isArray(node)) return node.map((item) => resolved(item, description));
  // Ajv wants `nullable` only beside a type, and needs no discriminator.
  const entries = Object.entries(node).filter(([key]) => key !== 'discriminator' && (key !== 'nullable' || node.type));
  return Object.fromEntries(entries.map(([key, value]) => [key, resolved(value, description)]));
}

export default function setup({ provide }) {
  const description = JSON.parse(readFileSync(DESCRIPTION, 'utf8'));
  const operations = {};
  for (const route of Object.keys(ROUTES)) {
    const [method, path] = route.split(' ');
    const operation = description.paths[path]?.[method.toLowerCase()];
    if (!operation) continue;
    operations[route] = {
      parameters: resolved(operation.parameters ?? [], description).map(({ name }) => name),
      schema: resolved(operation.requestBody?.content['application/json'].schema, description),
    };
  }
  provide('operations', operations);
}
