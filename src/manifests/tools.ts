import { execFile, type ExecFileException } from 'node:child_process';
import { createHash } from 'node:crypto';
import { accessSync, constants, mkdirSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { delimiter, dirname, isAbsolute, join, relative, sep } from 'node:path';
import { ToolError } from '../errors/errors.ts';
import { remembered } from '../lists/remembered.ts';

export type Files = Map<string, Buffer>;

const TIME_LIMIT_SECONDS = Number(process.env.ENVDELTA_TOOL_TIMEOUT) || 120;
const RENDER_ENVIRONMENT =
  /^(?:PATH|HOME|USERPROFILE|SYSTEMROOT|APPDATA|TMPDIR|TE?MP|XDG_\w+|SSL_CERT_\w+|DOCKER_CONFIG|(?:HTTPS?|NO)_PROXY|HELM_(?:CACHE_HOME|CONFIG_HOME|REGISTRY_CONFIG|REPOSITORY_\w+))$/i;
const RUNNER_SECRETS = /^(?:INPUT_|ACTIONS_|GITHUB_|GH_)/i;
/** A proxy that cuts a tool off from the network, since nothing can listen on port 0. */
const NO_ROUTE = 'http://127.0.0.1:0';

export interface ToolOptions {
  cwd?: string;
  /** `none` cuts the tool off; `cluster` passes on what it needs to reach one. */
  network?: 'none' | 'open' | 'cluster';
}

/** Runs Helm and Kustomize: one to a core, in scratch folders, with a time limit, and with no shell, token or plugin. */
export class Tools {
  private readonly scratch = mkdtempSync(join(tmpdir(), 'envdelta-'));
  private readonly waiting: (() => void)[] = [];
  private readonly remembered = new Map<string, Promise<unknown>>();
  private readonly results = new WeakMap<object, Map<string, unknown>>();
  private freeCores = availableParallelism();

  static async use<T>(work: (tools: Tools) => Promise<T>): Promise<T> {
    const tools = new Tools();
    try {
      return await work(tools);
    } finally {
      rmSync(tools.scratch, { recursive: true, force: true, maxRetries: 3 });
    }
  }

  /** Writes files to a new folder. */
  folderWith(files: Files): string {
    const folder = mkdtempSync(join(this.scratch, 'input-'));
    for (const [name, bytes] of files) {
      const file = join(folder, name);
      if (relative(folder, file).split(sep)[0] === '..') {
        throw new ToolError('tool-failed', `${name} is outside the repository. Move it inside.`);
      }
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, bytes);
    }
    return folder;
  }

  /** Like `folderWith`, for files that no tool will change. The same files are written once in a run. */
  sharedFolderWith(files: Files): string {
    const digest = this.remember(files, 'digest', () => {
      const hash = createHash('sha256');
      for (const [name, bytes] of files) hash.update(`${name}\0${bytes.length}\0`).update(bytes);
      return hash.digest('hex');
    });
    return this.remember(this, `folder ${digest}`, () => this.folderWith(files));
  }

  /** Does some work on an object, such as a snapshot or a chart, once in a run. */
  remember<T>(owner: object, key: string, work: () => T): T {
    const results = remembered(this.results, owner, () => new Map<string, unknown>());
    if (!results.has(key)) results.set(key, work());
    return results.get(key) as T;
  }

  once<T>(key: string, work: () => Promise<T>): Promise<T> {
    if (!this.remembered.has(key)) this.remembered.set(key, work());
    return this.remembered.get(key) as Promise<T>;
  }

  hasDone(key: string): boolean {
    return this.remembered.has(key);
  }

  async helm(args: string[], options?: ToolOptions): Promise<string> {
    const helm = findOnPath('helm');
    if (!helm) {
      throw new ToolError('tool-missing', '`render` needs helm, which is not on PATH. Install Helm 3 or 4.');
    }
    return this.run(helm, args, options);
  }

  async kustomize(args: string[], options?: ToolOptions): Promise<string> {
    const kustomize = findOnPath('kustomize');
    if (kustomize) return this.run(kustomize, ['build', ...args], options);
    const kubectl = findOnPath('kubectl');
    if (kubectl) return this.run(kubectl, ['kustomize', ...args], options);
    throw new ToolError('tool-missing', '`render` needs kustomize or kubectl, and neither is on PATH. Install one.');
  }

  helmVersion(): Promise<string> {
    return this.once('version', async () => (await this.helm(['version', '--template', '{{.Version}}'])).trim());
  }

  private async run(
    command: string,
    args: string[],
    { cwd = this.scratch, network = 'open' }: ToolOptions = {},
  ): Promise<string> {
    if (this.freeCores > 0) this.freeCores--;
    else await new Promise<void>((resume) => this.waiting.push(resume));
    try {
      return await execute(command, args, cwd, this.environment(network));
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.freeCores++;
    }
  }

  private environment(network: ToolOptions['network']): NodeJS.ProcessEnv {
    const passes = (name: string) =>
      network === 'cluster'
        ? !RUNNER_SECRETS.test(name)
        : RENDER_ENVIRONMENT.test(name) && !(network === 'none' && /_PROXY$/i.test(name));
    const inherited = Object.fromEntries(Object.entries(process.env).filter(([name]) => passes(name)));
    const cutOff = network === 'none' && { HTTP_PROXY: NO_ROUTE, HTTPS_PROXY: NO_ROUTE, GIT_ALLOW_PROTOCOL: 'none' };
    const noCluster = network !== 'cluster' && { KUBECONFIG: join(this.scratch, 'no-cluster') };
    return {
      ...inherited,
      ...cutOff,
      ...noCluster,
      HELM_PLUGINS: join(this.scratch, 'no-plugins'),
      HELM_NO_PLUGINS: '1',
    };
  }
}

function execute(command: string, args: string[], cwd: string, env: NodeJS.ProcessEnv): Promise<string> {
  const limits = { timeout: TIME_LIMIT_SECONDS * 1000, killSignal: 'SIGKILL', maxBuffer: 64 * 2 ** 20 } as const;
  return new Promise((resolve, reject) => {
    const child = execFile(command, args, { cwd, env, ...limits }, (error, stdout, stderr) => {
      if (error) reject(new ToolError('tool-failed', failureReason(error, stderr, cwd)));
      else resolve(stdout);
    });
    child.stdin?.end();
  });
}

function failureReason(error: ExecFileException, stderr: string, cwd: string): string {
  // Node also kills a tool whose output is too long, but then the code is a string.
  const timedOut = error.killed && error.signal === 'SIGKILL' && typeof error.code !== 'string';
  if (timedOut) return `stopped after ${TIME_LIMIT_SECONDS} seconds. Set ENVDELTA_TOOL_TIMEOUT to allow more.`;
  const message = stderr
    .replaceAll(cwd + sep, '')
    .replace(/\S*envdelta-\w+[\\/]input-\w+[\\/]?/g, '')
    .replace(/^(?:Use --debug flag|# Warning:).*$/gm, '')
    .trim();
  return message || `it failed (${error.code ?? error.signal}).`;
}

/** Skips relative entries of PATH, which could find a program that a pull request has added. */
function findOnPath(name: string): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter).filter((folder) => isAbsolute(folder));
  return folders
    .map((folder) => join(folder, process.platform === 'win32' ? `${name}.exe` : name))
    .find((file) => {
      try {
        accessSync(file, constants.X_OK);
        return statSync(file).isFile();
      } catch {
        return false;
      }
    });
}
