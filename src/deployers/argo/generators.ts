import { posix } from 'node:path';
import micromatch from 'micromatch';
import * as z from 'zod';
import { zip } from '../../lists/sequence.ts';
import { ToolError } from '../../errors/errors.ts';
import { isPlainObject, parsePlain, patched, type Plain } from '../../formats/plain.ts';
import { textsOf } from '../../manifests/recipe.ts';
import { flag, labels, mapping, maybe, readShape, text, texts } from '../../manifests/shapes.ts';
import type { DeployContext } from '../context.ts';
import { notInGit } from '../elsewhere.ts';
import type { Cluster } from './clusters.ts';
import type { Filler } from './templates.ts';

const MOST_ROWS = 2000;

const SELECTOR = z.object({
  matchLabels: maybe(labels),
  matchExpressions: maybe(z.array(z.object({ key: text, operator: text, values: texts }))),
});
const PATTERNS = maybe(z.array(z.object({ path: text, exclude: flag })));
const GIT = z.object({
  repoURL: text,
  revision: maybe(text),
  directories: PATTERNS,
  files: PATTERNS,
  pathParamPrefix: maybe(text),
  values: maybe(mapping),
});
const GENERATOR = z.object({
  list: maybe(z.object({ elements: maybe(z.array(mapping)), elementsYaml: maybe(text) })),
  git: maybe(GIT),
  clusters: maybe(z.object({ selector: maybe(SELECTOR), values: maybe(mapping), flatList: flag })),
  matrix: maybe(z.object({ generators: z.tuple([mapping, mapping]) })),
  merge: maybe(z.object({ generators: z.array(mapping), mergeKeys: z.array(text) })),
  selector: maybe(SELECTOR),
});

/** Works out the parameters of an ApplicationSet's generators: one row for each Application. */
export class Generators {
  /** @param nested whether rows keep their structure, as Go templates need, or have dotted keys */
  constructor(
    private readonly label: string,
    private readonly nested: boolean,
    private readonly fill: Filler,
    private readonly context: DeployContext,
    private readonly clusters: () => Cluster[],
  ) {}

  /** @param outer the row of a matrix's first generator, which the values of its second may use */
  async rowsOf(written: unknown, outer: Plain = {}): Promise<Plain[]> {
    const generator = readShape(GENERATOR, written, this.label);
    const rows = this.limited(await this.unfiltered(generator, written, outer));
    return rows.filter((row) => selects(generator.selector, flattened(row)));
  }

  private async unfiltered(
    { list, git, clusters, matrix, merge }: z.infer<typeof GENERATOR>,
    written: unknown,
    outer: Plain,
  ): Promise<Plain[]> {
    if (list) {
      const more = readShape(z.array(mapping), parsePlain(this.label, list.elementsYaml ?? '') ?? [], this.label);
      return [...(list.elements ?? []), ...more].map((row) => this.shaped(row));
    }
    if (git) return this.withValues(this.gitRows(git), git.values, outer);
    if (clusters) {
      const rows = await this.withValues(this.clusterRows(clusters.selector), clusters.values, outer);
      return clusters.flatList ? [{ clusters: rows }] : rows;
    }
    if (matrix) return this.product(...matrix.generators);
    if (merge) return this.merged(merge.generators, merge.mergeKeys);
    const [kind = 'empty'] = Object.keys(isPlainObject(written) ? written : {});
    throw notInGit(`its ${kind} generator cannot be answered from Git.`);
  }

  /** The second generator may use the first one's parameters. */
  private async product(first: Plain, second: Plain): Promise<Plain[]> {
    const outer = await this.rowsOf(first);
    const rows: Plain[] = [];
    // Its values are filled in later, when its own parameters are known too.
    const kind = ['git', 'clusters'].find((name) => isPlainObject(second[name]));
    const valuesAs = (values: unknown) => (kind ? { [kind]: { values } } : {});
    const values = kind && (second[kind] as Plain).values;
    for (const [row, filled] of zip(outer, await this.fill(patched(second, valuesAs(null)), outer))) {
      for (const inner of await this.rowsOf(patched(filled, valuesAs(values)), row)) {
        rows.push(patched(inner, row) as Plain);
      }
      this.limited(rows);
    }
    return rows;
  }

  private async merged(generators: Plain[], keys: string[]): Promise<Plain[]> {
    const keyOf = (row: Plain) => JSON.stringify(keys.map((key) => flattened(row)[key]));
    const [base = [], ...later] = await Promise.all(generators.map((generator) => this.rowsOf(generator)));
    const overrides = later.map((rows) => new Map(rows.map((row) => [keyOf(row), row])));
    return base.map((row) => overrides.reduce((all, byKey) => patched(all, byKey.get(keyOf(row))) as Plain, row));
  }

  private clusterRows(selector: z.infer<typeof SELECTOR> | undefined): Plain[] {
    const isAny = Object.values(selector ?? {}).every((part) => Object.keys(part ?? {}).length === 0);
    return this.clusters()
      .filter(({ labels: own }) => (own ? selects(selector, own) : isAny))
      .map(({ labels: own, annotations, ...cluster }) =>
        this.shaped({
          ...cluster,
          nameNormalized: normalized(cluster.name),
          metadata: { labels: own ?? {}, annotations },
        }),
      );
  }

  private gitRows({ repoURL, revision, directories, files, pathParamPrefix }: z.infer<typeof GIT>): Plain[] {
    const { snapshot, root } = this.context.repositories.checkOut(this.context.snapshot, repoURL, revision);
    const patterns = directories ?? files ?? [];
    // A file pattern's `*` crosses folders, and a folder pattern's does not.
    const matches = (path: string, exclude: boolean) =>
      patterns.some(
        (one) =>
          (one.exclude ?? false) === exclude &&
          micromatch.isMatch(
            path,
            posix.normalize(one.path),
            directories ? { noglobstar: true } : { bash: true, dot: true },
          ),
      );
    const tops = new Set(
      patterns.map(({ path }) => posix.join(root, posix.dirname(`${path.replace(/[*?[{].*/s, '')}x`))),
    );
    const all = [...tops]
      .flatMap((top) => (snapshot.kind(top) === 'folder' ? snapshot.files(top) : []))
      .map((file) => posix.relative(root, file));
    const foldersOf = (file: string): string[] =>
      file.includes('/') ? [posix.dirname(file), ...foldersOf(posix.dirname(file))] : [];
    const paths = [...new Set(directories ? all.flatMap(foldersOf) : all)]
      .filter((path) => matches(path, false) && !matches(path, true))
      .sort();
    const prefixed = (own: Plain) => this.shaped(pathParamPrefix ? { [pathParamPrefix]: own } : own);
    if (directories) return paths.map((folder) => prefixed(this.pathParameters(folder)));
    const contents = textsOf(
      snapshot,
      this.limited(paths).map((path) => posix.join(root, path)),
    );
    return zip(paths, contents).flatMap(([file, content]) => {
      const rows = readShape(z.array(mapping), [parsePlain(file, content) ?? {}].flat(), file);
      return rows.map((row) => ({
        ...this.shaped(row),
        ...prefixed(this.pathParameters(posix.dirname(file), posix.basename(file))),
      }));
    });
  }

  private pathParameters(folder: string, filename?: string): Plain {
    const [basename, segments] = [posix.basename(folder), folder.split('/')];
    const names = {
      basename,
      basenameNormalized: normalized(basename),
      ...(filename && { filename, filenameNormalized: normalized(filename) }),
    };
    if (this.nested) return { path: { path: folder, segments, ...names } };
    return {
      path: folder,
      ...flattened({ path: names }),
      ...Object.fromEntries(segments.map((segment, at) => [`path[${at}]`, segment])),
    };
  }

  private async withValues(rows: Plain[], values: Plain | undefined, outer: Plain): Promise<Plain[]> {
    if (!values) return rows;
    return zip(
      rows,
      await this.fill(
        values,
        rows.map((row) => patched(row, outer) as Plain),
      ),
    ).map(([row, filled]) => ({
      ...row,
      ...this.shaped({ values: filled }),
    }));
  }

  private shaped(row: Plain): Plain {
    return this.nested ? row : flattened(row);
  }

  private limited<T>(rows: T[]): T[] {
    if (rows.length <= MOST_ROWS) return rows;
    throw new ToolError(
      'tool-failed',
      `${this.label} generates more than ${MOST_ROWS} Applications. Narrow its generators.`,
    );
  }
}

function flattened(value: object, prefix = ''): Plain {
  return Object.fromEntries(
    Object.entries(value).flatMap(([key, inner]: [string, unknown]) =>
      typeof inner === 'object' && inner !== null
        ? Object.entries(flattened(inner, `${prefix}${key}.`))
        : [[prefix + key, inner]],
    ),
  );
}

function selects(selector: z.infer<typeof SELECTOR> | undefined, own: Plain): boolean {
  const { matchLabels = {}, matchExpressions = [] } = selector ?? {};
  const holds = ({ key, operator, values = [] }: (typeof matchExpressions)[number]) => {
    const isMet = operator.endsWith('In') ? key in own && values.includes(String(own[key])) : key in own;
    return operator.includes('Not') ? !isMet : isMet;
  };
  return (
    Object.entries(matchLabels).every(([key, value]) => key in own && String(own[key]) === value) &&
    matchExpressions.every(holds)
  );
}

function normalized(name: string): string {
  return name
    .toLowerCase()
    .replace(/[^-a-z\d.]/g, '-')
    .slice(0, 253)
    .replace(/^[-.]+|[-.]+$/g, '');
}
