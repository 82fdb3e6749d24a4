import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads';
import script from 'embed:./parser.worker.ts';
import { remembered } from '../../lists/remembered.ts';
import { MAX_DEPTH, tooDeep } from '../limits.ts';
import type { Source } from '../source.ts';
import type { Channel, Reply, NodeRow } from './messages.ts';

/** A node of tree-sitter's grammar for HCL. Punctuation and comments are nodes too. */
export interface Syntactic {
  type: string;
  start: number;
  end: number;
  children: Syntactic[];
}

const TIME_LIMIT_MS = 60_000;
/** The grammar has up to this many nodes for each level that a person would count. */
const NODES_PER_LEVEL = 5;

let channel: Channel | undefined;
/** One edit reads the same few texts several times: to align them, to check them and to show them. */
const recent = new Map<string, Syntactic>();
const MOST_RECENT = 8;

export function parseHcl(source: Source): Syntactic {
  if (recent.size >= MOST_RECENT && !recent.has(source.text)) recent.delete(recent.keys().next().value!);
  return remembered(recent, source.text, () => treeOf(rowsOf(source), source));
}

function rowsOf(source: Source): NodeRow[] {
  const reply = ask(source.text);
  if ('failure' in reply) {
    channel = undefined;
    throw source.error(
      0,
      `the HCL parser gave up (${reply.failure}). Split the file, or add it to \`exclude\`.`,
      'limit',
    );
  }
  if (!reply.hasError) return reply.rows;
  throw source.error(reply.rows.findLast(([type]) => type === 'ERROR')?.[1] ?? 0, 'not valid HCL. Correct it.');
}

function ask(text: string): Reply {
  const { port, done } = (channel ??= startParser());
  Atomics.store(done, 0, 0);
  port.postMessage(text);
  Atomics.wait(done, 0, 0, TIME_LIMIT_MS);
  return (receiveMessageOnPort(port)?.message as Reply | undefined) ?? { failure: 'it took too long' };
}

function startParser(): Channel {
  const { port1, port2 } = new MessageChannel();
  const done = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(script, {
    eval: true,
    execArgv: [],
    workerData: { port: port2, done },
    transferList: [port2],
  });
  // A thread that dies is noticed by its silence, and an idle one must not keep the process alive.
  worker.on('error', () => undefined).unref();
  return { port: port1, done };
}

function treeOf(rows: NodeRow[], source: Source): Syntactic {
  const lineage: Syntactic[] = [];
  for (const [type, start, end, depth] of rows) {
    if (depth > MAX_DEPTH * NODES_PER_LEVEL) throw tooDeep(source, start);
    const node = { type, start, end, children: [] };
    lineage[depth - 1]?.children.push(node);
    lineage[depth] = node;
  }
  return lineage[0]!;
}

export function partsOf(node: Syntactic): Syntactic[] {
  return node.children.filter(({ type }) => type !== 'comment');
}

export function childOf(node: Syntactic, type: string): Syntactic | undefined {
  return node.children.find((child) => child.type === type);
}

export function isString({ type }: Syntactic): boolean {
  return type === 'string_lit' || type === 'quoted_template' || type === 'heredoc_template';
}
