// Two lint rules that need to see all of src/ at once.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

const SOURCE = fileURLToPath(new URL('../src', import.meta.url));
const DECLARED_TYPE = /^(?:export )?(?:abstract )?(?:class|interface|type) (\w+)/gm;

let files;

/** For each file of src/, the files that it imports and the types that it declares. */
function sourceFiles() {
  return (files ??= new Map(
    readdirSync(SOURCE, { recursive: true })
      .filter((name) => name.endsWith('.ts'))
      .map((name) => [join(SOURCE, name), readSource(join(SOURCE, name))]),
  ));
}

function readSource(file) {
  const text = readFileSync(file, 'utf8');
  return {
    imports: ts.preProcessFile(text).importedFiles.map(({ fileName }) => resolve(dirname(file), fileName)),
    types: [...text.matchAll(DECLARED_TYPE)].map(([, name]) => name),
  };
}

/** The shortest chain of imports from one file to another, if there is one. */
function chainBetween(start, goal) {
  const chains = new Map([[start, [start]]]);
  // The map grows as it is read.
  for (const [file, chain] of chains) {
    if (file === goal) return chain;
    for (const next of sourceFiles().get(file)?.imports ?? []) {
      if (!chains.has(next)) chains.set(next, [...chain, next]);
    }
  }
  return undefined;
}

/** The usual plugins let a circle pass if one of its imports is of a type. */
const noCircle = {
  create: (context) => ({
    'ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration'({ source }) {
      const chain = source?.value && chainBetween(resolve(dirname(context.filename), source.value), context.filename);
      if (!chain) return;
      const names = chain.map((file) => relative(SOURCE, file)).join(' → ');
      context.report({ node: source, message: `This import leads back here: ${names}. Move what both need.` });
    },
  }),
};

const oneTypePerName = {
  create: (context) => ({
    'ClassDeclaration, TSInterfaceDeclaration, TSTypeAliasDeclaration'({ id }) {
      const [other] =
        [...sourceFiles()].find(([file, { types }]) => file !== context.filename && types.includes(id.name)) ?? [];
      if (other) {
        context.report({ node: id, message: `${relative(SOURCE, other)} has a type of this name. Rename one.` });
      }
    },
  }),
};

export default { rules: { 'no-circle': noCircle, 'one-type-per-name': oneTypePerName } };
