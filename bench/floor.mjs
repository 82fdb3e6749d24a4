// The least that any comparison must do: read both sides and parse them.
import { readdirSync, readFileSync } from 'node:fs';
import { load, parseEvents } from 'js-yaml';

const { source, destination } = load(readFileSync('config.yaml', 'utf8'));
let events = 0;
for (const side of [source, destination]) {
  for (const name of readdirSync(side, { recursive: true })) {
    if (!/\.ya?ml$/.test(name)) continue;
    try {
      events += parseEvents(readFileSync(`${side}/${name}`, 'utf8'), {}).length;
    } catch (error) {
      // Real folders hold templates, and layouts that only Helm accepts.
      if (error.name !== 'YAMLException') throw error;
    }
  }
}
console.log(events);
