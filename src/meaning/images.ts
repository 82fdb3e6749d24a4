import { posix } from 'node:path';
import { textAt } from '../formats/tree.ts';
import { childrenOf, type Visit } from '../paths/walk.ts';
import { withoutEnvironment } from './environments.ts';
import { settingAt, type Setting } from './setting.ts';

/** Such as `registry.example:5000/shop/web:1.5.0@sha256:…`. */
export interface ImageReference {
  repository: string;
  tag: string | undefined;
  digest: string | undefined;
}

/** One of the settings that together say which image or chart runs. */
export interface ImagePart {
  /** Tells the images of one mapping apart: `sidecar` for `sidecarImageTag`, and nothing for `tag` or `imageTag`. */
  image: string;
  role: 'registry' | 'name' | 'tag' | 'digest' | 'version';
}

const REFERENCE = /^((?:oci:\/\/)?[\w.-]+(?::\d+(?=\/))?(?:\/[\w.-]+)*)(?::(\w[\w.-]*))?(?:@(\w+:[\da-f]+))?$/;

/** The last words of such a setting's name. The words before them name the image. */
const ROLES: [ImagePart['role'], RegExp][] = [
  ['registry', /\bregistry$/],
  ['name', /\b(?:repository|repo(?: url)?|(?:image|chart|new) name|image|chart)$/],
  ['tag', /\btag$/],
  ['digest', /\bdigest$/],
  ['version', /\b(?:version|revision)$/],
];

export function imageReference(text: string): ImageReference | undefined {
  const [, repository, tag, digest] = REFERENCE.exec(text) ?? [];
  return repository === undefined ? undefined : { repository, tag, digest };
}

export function imagePart({ name, parent }: Setting): ImagePart | undefined {
  if (name === 'name' && /\b(?:image|chart)$/.test(parent)) return { image: '', role: 'name' };
  const [role, ending] = ROLES.find(([, words]) => words.test(name)) ?? [];
  const image =
    ending &&
    name
      .replace(ending, '')
      .replace(/\b(?:image|chart|new|target)\b/g, '')
      .trim();
  return role && image !== undefined ? { image, role } : undefined;
}

/** The image that a container runs. Undefined for any other value. */
export function containerImage({ node, scope }: Visit): string | undefined {
  const isOfContainer = scope.name === 'image' && /^(?:init)?[cC]ontainers$/.test(scope.parent?.parent?.name ?? '');
  return isOfContainer ? textAt(node) : undefined;
}

/**
 * What the settings beside a tag or a version say that it belongs to, by their names.
 * Only the last part of each counts, since each environment may have its own registry.
 */
export function ownersOf({ scope, holder }: Visit): Map<string, string> {
  const own = imagePart(settingAt(scope.path));
  const owners = (own && holder ? childrenOf(holder) : []).flatMap((sibling) => {
    const setting = settingAt(sibling.scope.path);
    const [part, text] = [imagePart(setting), textAt(sibling.node)];
    const isOwner = part?.role === 'name' && part.image === own?.image && sibling.scope.name !== scope.name;
    return isOwner && text !== undefined ? [[setting.name, withoutEnvironment(posix.basename(text))] as const] : [];
  });
  return new Map(owners);
}
