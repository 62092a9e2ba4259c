import { existsSync, readdirSync } from 'node:fs';
import { delimiter } from 'node:path';
import { IS_WINDOWS } from '../host/system.ts';

const WILDCARD_ENTRY = IS_WINDOWS ? /(^|[/\\])\*$/ : /(^|\/)\*$/;

/** Replaces each entry `FOLDER/*` by the folder's jars. One that matches nothing stays as it is. */
export function expandWildcards(classPath: string): string {
  if (!classPath.includes('*')) return classPath;
  return classPath.split(delimiter).flatMap(expandEntry).join(delimiter);
}

function expandEntry(entry: string): string[] {
  const isWildcard = WILDCARD_ENTRY.test(entry) && !existsSync(entry);
  const jars = isWildcard ? jarsIn(entry.slice(0, -1)) : [];
  return jars.length > 0 ? jars : [entry];
}

function jarsIn(prefix: string): string[] {
  try {
    return readdirSync(prefix || '.')
      .filter((name) => /\.(jar|JAR)$/.test(name) && !name.includes(delimiter))
      .map((name) => prefix + name);
  } catch {
    return [];
  }
}
