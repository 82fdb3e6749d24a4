import { ParseError, parseTOML, type AST } from 'toml-eslint-parser';
import { tooDeep } from '../limits.ts';
import type { Source } from '../source.ts';
import { tableOf, TreeBuilder, type Extent, type TableText } from '../statements/written.ts';
import type { Mapping, Node, Scalar } from '../tree.ts';

const rangeOf = ({ range: [start, end] }: { range: [number, number] }): Extent => ({ start, end });

export function readToml(source: Source): Mapping {
  const reader = new TomlReader(source);
  for (const statement of parse(source).body[0].body) {
    if (statement.type === 'TOMLTable') reader.section(statement);
    else reader.assign(reader.root, statement, 0);
  }
  return reader.root;
}

function parse(source: Source): AST.TOMLProgram {
  try {
    // The parser refuses a 0 that is the last character of a text.
    return parseTOML(`${source.text}\n`, { tomlVersion: '1.1' });
  } catch (error) {
    if (error instanceof RangeError) throw tooDeep(source, 0);
    // The parser's own words may quote the file.
    throw error instanceof ParseError ? source.error(error.index, 'not valid TOML. Correct it.') : error;
  }
}

/** The parser has refused keys that clash, so each key here leads to a table or to nothing yet. */
class TomlReader extends TreeBuilder {
  section(node: AST.TOMLTable): void {
    const range = rangeOf(node);
    const keys = this.keysOf(node.key);
    this.checkDepth(keys.length, range);
    const [holder, key] = [this.descend(this.root, keys.slice(0, -1), range, 'longer-header'), keys.at(-1)!];
    const map =
      node.kind === 'array' ? this.newItem(holder, key, range) : this.descend(holder, [key], range, 'own-header');
    const brackets = node.kind === 'array' ? 2 : 1;
    const body = this.source.text.indexOf(']', key.end) + brackets;
    Object.assign(tableOf(map)!, { madeBy: 'own-header', sections: [{ ...range, body }] });
    for (const assignment of node.body) this.assign(map, assignment, keys.length);
  }

  assign(map: Mapping, node: AST.TOMLKeyValue, depth: number): void {
    const range = rangeOf(node);
    const keys = this.keysOf(node.key);
    if (map.flow && keys.length > 1) {
      throw this.source.error(range.start, 'a dotted key inside an inline table cannot be edited. Nest the braces.');
    }
    const value = this.value(node.value, depth + keys.length);
    this.set(this.descend(map, keys.slice(0, -1), range, 'dotted-key'), keys.at(-1)!, value, range);
  }

  private keysOf({ keys }: AST.TOMLKey): Scalar[] {
    return keys.map((key) => this.key(rangeOf(key), key.type === 'TOMLBare' ? key.name : key.value));
  }

  /** A key of an array of tables means its last item. */
  private descend(from: Mapping, keys: Scalar[], range: Extent, madeBy: TableText['madeBy']): Mapping {
    return keys.reduce((map, key) => {
      const { value } = map.entries.get(key.text) ?? this.set(map, key, this.table(range, madeBy), range);
      return (value.kind === 'list' ? value.items.at(-1)?.value : value) as Mapping;
    }, from);
  }

  private newItem(holder: Mapping, key: Scalar, range: Extent): Mapping {
    const { value: list } = holder.entries.get(key.text) ?? this.set(holder, key, this.repeated(range, []), range);
    const item = this.table(range, 'own-header');
    if (list.kind === 'list') list.items.push(this.slot(item, range));
    return item;
  }

  private value(node: AST.TOMLContentNode, depth: number): Node {
    const range = rangeOf(node);
    this.checkDepth(depth, range);
    if (node.type === 'TOMLArray') {
      return this.inlineList(
        range,
        node.elements.map((item) => this.value(item, depth + 1)),
      );
    }
    if (node.type === 'TOMLInlineTable') {
      const map = this.inlineMap(range);
      for (const assignment of node.body) this.assign(map, assignment, depth);
      return map;
    }
    if (node.kind === 'string') {
      return this.scalar(range, {
        type: 'string',
        text: node.value,
        style: node.style === 'literal' ? 'single' : 'double',
      });
    }
    // A date is like a number: it has no quotes, and is compared by its spelling.
    const text = this.source.text.slice(range.start, range.end);
    return this.scalar(range, { type: node.kind === 'boolean' ? 'boolean' : 'number', text, style: 'plain' });
  }
}
