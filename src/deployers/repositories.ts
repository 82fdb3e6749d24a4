import { posix } from 'node:path';
import { ToolError } from '../errors/errors.ts';
import type { Git } from '../snapshot/git.ts';
import { RevisionSnapshot } from '../snapshot/revision.ts';
import { isOutside, type Snapshot } from '../snapshot/snapshot.ts';
import { notInGit } from './elsewhere.ts';

/** The files that a Git source gives. */
export interface Checkout {
  snapshot: Snapshot;
  /** The source's root within the snapshot. */
  root: string;
  /** Set if it is fixed at another commit than the one being judged. */
  commit?: string;
}

const MAIN_BRANCHES = ['', 'HEAD', 'main', 'master'];

/** Decides which Git sources are this repository. */
export class Repositories {
  private remotes: string[] | undefined;
  private readonly pinned = new Map<string, RevisionSnapshot | undefined>();

  /**
   * @param mapped folders by the URL that they stand for
   * @param branch the one that a pull request changes, where that is known
   */
  constructor(
    private readonly git: Git | undefined,
    private readonly mapped: Record<string, string> = {},
    private readonly branch?: string,
  ) {}

  /** @param url undefined if the files do not say */
  checkOut(snapshot: Snapshot, url: string | undefined, revision = ''): Checkout {
    const folder = this.folderOf(url);
    if (folder !== undefined && folder !== '.') return { snapshot, root: folder };
    if (url !== undefined && folder === undefined && !this.isOwn(url)) {
      throw notInGit(
        `it comes from another repository, ${withoutLogin(url)}${revision && ` at ${revision}`}. If that is a folder here, name it under render.repositories.`,
      );
    }
    const name = revision.replace(/^refs\/(?:heads|tags)\//, '');
    const other = MAIN_BRANCHES.includes(name) ? undefined : this.at(name);
    return other ? { snapshot: other, root: '.', commit: other.commit } : { snapshot, root: '.' };
  }

  /** The folder here that the config says a URL stands for. */
  folderOf(url: string | undefined): string | undefined {
    return Object.entries(this.mapped).find(([known]) => url !== undefined && placeOf(known) === placeOf(url))?.[1];
  }

  /** Whether a URL is known to be this repository, so that a missing path there is a mistake. */
  isCertain(url: string | undefined): boolean {
    return url !== undefined && [...this.ownPlaces(), ...Object.keys(this.mapped).map(placeOf)].includes(placeOf(url));
  }

  private isOwn(url: string): boolean {
    return this.ownPlaces().length === 0 || this.isCertain(url);
  }

  /** A remote that is a folder on this machine says nothing about the repository's address. */
  private ownPlaces(): string[] {
    const listed = () => this.git?.ask(['remote', '--verbose'])?.match(/(?<=\t)(?![./]|file:)\S+/g) ?? [];
    return (this.remotes ??= listed().map(placeOf));
  }

  /** Undefined for the branch that is being judged. */
  private at(name: string): RevisionSnapshot | undefined {
    const { git } = this;
    if (!git) throw notInGit(`it follows the revision ${name}, and this is no git repository.`);
    if (this.pinned.has(name)) return this.pinned.get(name);
    const find = (ref: string) =>
      git.findCommit(ref.replace(/^refs\/heads\//, 'refs/remotes/origin/')) ??
      git.findCommit(ref) ??
      git.findElsewhere?.(ref);
    const isName = git.ask(['check-ref-format', `refs/heads/${name}`]) !== undefined;
    const fixed = /^[\da-f]{40}$/.test(name) ? find(name) : isName && find(`refs/tags/${name}`);
    const commit = fixed || (isName && find(`refs/heads/${name}`));
    if (!commit) throw notInGit(`it follows the revision ${name}, which is not here. Fetch it.`);
    const isCurrent = () =>
      git.defaultBranch()?.endsWith(`/${name}`) || git.ask(['symbolic-ref', '--short', 'HEAD']) === name;
    const isJudged = !fixed && (this.branch === undefined ? isCurrent() : this.branch === name);
    this.pinned.set(name, isJudged ? undefined : new RevisionSnapshot(git, commit));
    return this.pinned.get(name);
  }
}

/** A path of a source, which must not lead out of it. */
export function pathIn({ root }: Checkout, ...parts: string[]): string {
  const inner = posix.join('.', ...parts).replace(/(?<=.)\/$/, '');
  if (isOutside(inner)) throw new ToolError('tool-failed', `${inner} is outside the repository.`);
  return posix.join(root, inner);
}

/** One spelling for the HTTPS and SSH addresses of a repository. */
function placeOf(url: string): string {
  return url
    .toLowerCase()
    .replace(/^\w+:\/\/|(?:\.git)?\/*$/g, '')
    .replace(/^[^/@]*@/, '')
    .replace(/:(?:\d+\/)?/, '/');
}

function withoutLogin(url: string): string {
  return url.replace(/(?<=:\/\/)[^/@]*@/, '');
}
