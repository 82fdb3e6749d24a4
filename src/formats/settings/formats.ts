import type { Format } from '../format.ts';
import { wholeSlot, type Mapping } from '../tree.ts';
import { editSettings } from './edit.ts';
import { readSettings, type SettingsSyntax } from './read.ts';

const ENV_NAME = /\.env$|(?:^|\/)\.env[.-](?!.*\b(?:ya?ml|json)$)[^/]*$/i;
/** `NAME=value` lines also turn up in files with no extension, and in misnamed YAML files. */
const MAY_BE_ENV = /(?:^|\/)\.?[^./]+$|\.ya?ml$/i;

export const ENV = settingsFormat('env', (path) => isEnvName(path) || MAY_BE_ENV.test(path));
export const PROPERTIES = settingsFormat('properties', (path) => /\.properties$/i.test(path));

export function isEnvName(path: string): boolean {
  return ENV_NAME.test(path);
}

function settingsFormat(syntax: SettingsSyntax, claims: Format['claims']): Format {
  return {
    claims,
    read(source) {
      const settings = readSettings(source, syntax);
      return (
        settings && {
          root: wholeSlot(settings),
          edit: (value, model) => editSettings(settings, value as Mapping, syntax, model),
        }
      );
    },
  };
}
