import type { MessagePort } from 'node:worker_threads';

/** How the parser's thread is reached. It sets `done` to 1 once it has replied. */
export interface Channel {
  port: MessagePort;
  done: Int32Array;
}

/** A node of the syntax tree. Rows come in the order of the text, each parent before its children. */
export type NodeRow = [type: string, start: number, end: number, depth: number];

export type Reply = { rows: NodeRow[]; hasError: boolean } | { failure: string };
