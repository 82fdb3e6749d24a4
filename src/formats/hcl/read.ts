import { lineStart, type Source } from '../source.ts';
import { tableOf, TreeBuilder, type Extent } from '../statements/written.ts';
import type { Mapping, Node, Scalar } from '../tree.ts';
import { expressionText, stringText } from './expression.ts';
import { childOf, isString, parseHcl, partsOf, type Syntactic } from './parse.ts';

/** Terraform reads several of these at the top of a file as one. */
const MERGED_BLOCKS = new Set(['locals', 'terraform']);
/** To a provider, `kubernetes { … }` and `kubernetes = { … }` are different things. This tag tells them apart. */
const BLOCK_TAG = '!block';
const WRAPPERS = new Set(['expression', 'literal_value', 'collection_value', 'template_expr']);

export function readHcl(source: Source): Mapping {
  const reader = new HclReader(source);
  const [body] = partsOf(parseHcl(source));
  if (body && body.type !== 'body') {
    throw source.error(body.start, 'this is JSON, not HCL. Add .json to the file’s name.');
  }
  reader.body(reader.root, body, 0);
  return reader.root;
}

class HclReader extends TreeBuilder {
  body(map: Mapping, body: Syntactic | undefined, depth: number): void {
    let previous: Syntactic | undefined;
    for (const statement of body ? partsOf(body) : []) {
      if (previous && previous.end > lineStart(this.source.text, statement.start)) {
        throw this.source.error(statement.start, 'two statements on one line. Put each on its own.');
      }
      if (statement.type === 'block') this.block(map, statement, depth);
      else this.assign(map, statement, depth);
      previous = statement;
    }
  }

  private assign(map: Mapping, node: Syntactic, depth: number): void {
    const parts = partsOf(node);
    const value = this.value(parts.at(-1)!, depth + 1);
    this.set(map, this.name(parts[0]!), value, { start: node.start, end: value.end });
  }

  private block(holder: Mapping, node: Syntactic, depth: number): void {
    const opening = childOf(node, 'block_start')!;
    const keys = partsOf(node)
      .filter(({ start }) => start < opening.start)
      .map((part) => this.name(part));
    this.checkDepth(depth + keys.length, node);
    const parent = keys.slice(0, -1).reduce((map, key) => this.labelled(map, key, node), holder);
    const map = this.bodyFor(parent, keys.at(-1)!, node);
    if (depth > 0 && keys.length === 1) map.tag = BLOCK_TAG;
    tableOf(map)?.sections.push({ start: node.start, end: node.end, body: opening.end });
    this.body(map, childOf(node, 'body'), depth + keys.length);
  }

  /** The mapping of the blocks that have this type or label, and more labels after it. */
  private labelled(map: Mapping, key: Scalar, range: Extent): Mapping {
    const { value } = map.entries.get(key.text) ?? this.set(map, key, this.table(range, 'longer-header'), range);
    if (value.kind === 'map' && tableOf(value)?.madeBy === 'longer-header') return value;
    throw this.clash(key);
  }

  /** The mapping that a block's statements go into. A second block of the same name makes a list. */
  private bodyFor(parent: Mapping, key: Scalar, range: Extent): Mapping {
    const entry = parent.entries.get(key.text);
    const map = this.table(range, 'own-header');
    if (!entry) return this.set(parent, key, map, range).value as Mapping;
    const earlier = entry.value;
    if (earlier.kind === 'list' && !earlier.flow) earlier.items.push(this.slot(map, range));
    else if (earlier.kind !== 'map' || tableOf(earlier)?.madeBy !== 'own-header') throw this.clash(key);
    else if (parent === this.root && MERGED_BLOCKS.has(key.text)) return earlier;
    else entry.value = { ...this.repeated(earlier, [earlier, map]), tag: BLOCK_TAG };
    return map;
  }

  private clash(key: Scalar): Error {
    return this.source.error(key.start, 'this name is used for two kinds of statement, so it cannot be a key.');
  }

  /** A bare name is that name here, where as a value it would be a reference. */
  private name(wrapped: Syntactic): Scalar {
    const node = unwrapped(wrapped);
    const raw = this.source.text.slice(node.start, node.end);
    if (isString(node)) return this.key(node, stringText(node, this.source));
    return this.key(node, /^[\p{L}\p{N}_-]+$/u.test(raw) ? raw : expressionText(withoutParentheses(node), this.source));
  }

  private value(wrapped: Syntactic, depth: number): Node {
    const node = unwrapped(wrapped);
    this.checkDepth(depth, node);
    const inside = (type: string) => node.children.filter((child) => child.type === type);
    if (node.type === 'tuple') {
      return this.inlineList(
        node,
        inside('expression').map((item) => this.value(item, depth + 1)),
      );
    }
    if (node.type !== 'object') return this.scalar(node, this.scalarOf(node));
    const map = this.inlineMap(node);
    for (const element of inside('object_elem')) this.assign(map, element, depth);
    return map;
  }

  private scalarOf(node: Syntactic): Pick<Scalar, 'type' | 'text' | 'style'> {
    if (isString(node)) {
      return {
        type: 'string',
        text: stringText(node, this.source),
        style: node.type === 'heredoc_template' ? 'literal' : 'double',
      };
    }
    const text = this.source.text.slice(node.start, node.end);
    if (node.type === 'numeric_lit' || /^-[\d.]+$/.test(text)) return { type: 'number', text, style: 'plain' };
    if (node.type === 'bool_lit') return { type: 'boolean', text, style: 'plain' };
    if (node.type === 'null_lit') return { type: 'null', text, style: 'plain' };
    return { type: 'string', text: expressionText(node, this.source), style: 'plain' };
  }
}

function unwrapped(node: Syntactic): Syntactic {
  const [only, second] = partsOf(node);
  return WRAPPERS.has(node.type) && only && !second ? unwrapped(only) : node;
}

function withoutParentheses(node: Syntactic): Syntactic {
  const [first, inner, , fourth] = partsOf(node);
  return first?.type === '(' && inner && !fourth ? inner : node;
}
