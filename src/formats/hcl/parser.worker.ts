// Runs in a thread of its own, since WebAssembly can only be started asynchronously and its callers cannot wait.
import { workerData } from 'node:worker_threads';
import grammar from '@tree-sitter-grammars/tree-sitter-hcl/tree-sitter-hcl.wasm';
import { Language, Parser, type TreeCursor } from 'web-tree-sitter';
import runtime from 'web-tree-sitter/web-tree-sitter.wasm';
import type { Channel, Reply, NodeRow } from './messages.ts';

const { port, done } = workerData as Channel;
const ready = start();

async function start(): Promise<Parser> {
  await Parser.init({ wasmBinary: new Uint8Array(runtime).buffer });
  return new Parser().setLanguage(await Language.load(grammar));
}

function parse(parser: Parser, text: string): Reply {
  const tree = parser.parse(text)!;
  const cursor = tree.walk();
  try {
    return { rows: rowsOf(cursor), hasError: tree.rootNode.hasError };
  } finally {
    cursor.delete();
    tree.delete();
  }
}

function rowsOf(cursor: TreeCursor): NodeRow[] {
  const rows: NodeRow[] = [];
  for (let depth = 0; ;) {
    rows.push([cursor.nodeIsMissing ? 'ERROR' : cursor.nodeType, cursor.startIndex, cursor.endIndex, depth]);
    if (cursor.gotoFirstChild()) depth++;
    else {
      for (; !cursor.gotoNextSibling(); depth--) if (!cursor.gotoParent()) return rows;
    }
  }
}

port.on('message', (text: string) => {
  void ready
    .then((parser) => parse(parser, text))
    .catch((error: unknown): Reply => ({ failure: String(error) }))
    .then((reply) => {
      port.postMessage(reply);
      Atomics.store(done, 0, 1);
      Atomics.notify(done, 0);
    });
});
