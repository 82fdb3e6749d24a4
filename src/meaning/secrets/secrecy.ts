import { opened } from '../../formats/open.ts';
import { isEntry, type Scalar } from '../../formats/tree.ts';
import type { Visit } from '../../paths/walk.ts';
import { findInArguments } from './arguments.ts';
import { findEmbedded } from './embedded.ts';
import { isPlainWord, looksRandom } from './names.ts';
import { isWhollySecret, sensitivityOf, type Sensitivity } from './sensitivity.ts';

/** Whether one value is a secret or holds one. The masker comes to the same answer on its way down a whole file. */
export interface Secrecy {
  isSecret: boolean;
  /** All of it is hidden, and not only a password within it. */
  isWhole: boolean;
  secrets: string[];
}

export function secrecyOf(visit: Visit, node: Scalar): Secrecy {
  const sensitivity = sensitivityAt(visit);
  const isWhole = node.type !== 'null' && isWhollySecret(node, sensitivity);
  const list = visit.holder?.node;
  const asArgument = list?.kind === 'list' ? findInArguments(list, visit.holder?.holder?.node).get(node) : undefined;
  const spans = asArgument ?? (node.type === 'string' ? findEmbedded(node.text) : []);
  const within = spans.map((span) => node.text.slice(...span));
  // Much that stands under a key such as `credentials` is an ordinary setting.
  const isSure = isWhole && sensitivity !== 'nested' && sensitivity !== 'enclosed' && !/\s/.test(node.text);
  const secrets = (isSure ? [node.text] : within).filter((text) => looksRandom(text) && !isPlainWord(text));
  return { isSecret: isWhole || within.length > 0, isWhole, secrets };
}

function sensitivityAt({ slot, holder }: Visit): Sensitivity {
  if (!holder) return 'plain';
  const outer = sensitivityAt(holder);
  const inherited = holder.node.kind === 'scalar' && isWhollySecret(holder.node, outer) ? 'enclosed' : outer;
  const parent = opened(holder.node);
  return parent.kind === 'map' && slot && isEntry(slot) ? sensitivityOf(slot, parent, inherited) : inherited;
}
