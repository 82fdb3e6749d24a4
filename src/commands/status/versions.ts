import type { ConfiguredPair } from '../../config/load.ts';
import type { FilePair } from '../../delta/pairing.ts';
import { servicePlace } from '../../delta/services.ts';
import type { Content } from '../../formats/content.ts';
import { sensitivityByRule } from '../../meaning/secrets/sensitivity.ts';
import { serviceAt } from '../../meaning/services.ts';
import { settingAt } from '../../meaning/setting.ts';
import { nameOfThing } from '../../meaning/things.ts';
import { meaningOf } from '../../meaning/value.ts';
import { mayHoldVersion } from '../../meaning/versions.ts';
import type { Cursor } from '../../paths/cursor.ts';
import { formatPath, shortPath } from '../../paths/path.ts';
import type { MaskRule } from '../../paths/rules.ts';
import { childrenOf, visitOf, type Visit } from '../../paths/walk.ts';

/** One version of one service in one file. */
export interface FoundVersion {
  service: string;
  /** The same in every environment: the image's name, or else the path. */
  setting: string;
  version: string;
  /** The highest is the service's main version. */
  rank: number;
}

/** A placeholder, or a pointer to the setting that has the tag. */
const NAME_OF_VARIABLE = /^[A-Z_]+$/;

/** The versions in a file of either side, or in a base. What a mask hides is left out. */
export function versionsInFile(content: Content | undefined, file: FilePair, pair: ConfiguredPair): FoundVersion[] {
  if (!content || content.encrypted || content.kind === 'binary') return [];
  const { masks } = pair.rulesFor(file.name);
  return content.documents.flatMap((root) =>
    [...shownScalars(visitOf(root), masks)].flatMap((visit) => {
      const { scope } = visit;
      const service = serviceAt(servicePlace(file, { scope, root }));
      const isTag = /\b(?:tag|image)$/.test(settingAt(scope.path).name);
      const { kind, versions } = meaningOf(visit);
      const [found] = versions;
      if (!found || kind === 'secret' || !(found.isRelease || isTag) || NAME_OF_VARIABLE.test(found.text)) return [];
      const thing = nameOfThing({ ...found, visit });
      const isOwn = thing !== undefined && (thing.includes(service) || service.includes(thing));
      const isOthers = thing !== undefined && !isOwn;
      const rank = Number(isTag) * 20 + Number(isOwn) * 10 - Number(isOthers) * 5 - scope.path.length;
      return [{ service, setting: thing ?? shortPath(formatPath(scope.path)), version: found.text, rank }];
    }),
  );
}

/** The scalars of one line that may be a version. Asking what each of the others means would take most of the time. */
function* shownScalars(visit: Visit, masks: Cursor<MaskRule>): Generator<Visit> {
  if (sensitivityByRule(masks.here) === 'forced') return;
  const { node, scope } = visit;
  const inner = childrenOf(visit);
  for (const [at, child] of inner.entries()) {
    const { name } = child.scope;
    yield* shownScalars(child, name === undefined ? masks.item(at, child.node) : masks.key(name));
  }
  if (inner.length > 0 || node.kind !== 'scalar' || /\s/.test(node.text.trim())) return;
  if (mayHoldVersion(settingAt(scope.path)) || /[?&](?:ref|version)=|^[\w.-]+\/[\w./-]+:\w/.test(node.text)) {
    yield visit;
  }
}
