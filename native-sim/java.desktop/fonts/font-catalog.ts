/**
 * The fonts that are installed, and the choice among them for Java's logical fonts. The JDK asks the fontconfig library.
 * This reads only the folders and the preferred families from its configuration, if there is one.
 */

import { readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { artifactPath } from '../../../lib/host/artifacts.ts';
import { IS_WINDOWS } from '../../../lib/host/system.ts';
import { type FontEntry, fontsIn } from './font-file.ts';

export type GenericFamily = 'sans' | 'serif' | 'monospace';

const { SystemRoot = 'C:\\Windows', LOCALAPPDATA = '~\\AppData\\Local' } = process.env;

const WINDOWS_FOLDERS = [`${SystemRoot}\\Fonts`, `${LOCALAPPDATA}\\Microsoft\\Windows\\Fonts`];
const UNIX_FOLDERS = [
  '/usr/share/fonts',
  '/usr/local/share/fonts',
  '~/.local/share/fonts',
  '~/.fonts',
  '/System/Library/Fonts',
  '/Library/Fonts',
  '~/Library/Fonts',
];

const USUAL_FOLDERS = IS_WINDOWS ? WINDOWS_FOLDERS : UNIX_FOLDERS;

/** What is tried after the families that the system prefers. */
const USUAL_FAMILIES: Record<GenericFamily, readonly string[]> = {
  sans: ['DejaVu Sans', 'Noto Sans', 'Liberation Sans', 'Lucida Grande', 'Helvetica', 'Arial', 'FreeSans'],
  serif: ['DejaVu Serif', 'Noto Serif', 'Liberation Serif', 'Times', 'Times New Roman', 'FreeSerif'],
  monospace: ['DejaVu Sans Mono', 'Noto Sans Mono', 'Liberation Mono', 'Menlo', 'Courier New', 'FreeMono'],
};

const FONT_FILE = /\.(ttf|ttc|otf|otc|pfa|pfb)$/i;
/** A glyph code has a byte for the font that it comes from. */
const MOST_FALLBACKS = 254;

/** A folder or file that cannot be read has nothing to add. */
function orNothing<T>(read: () => T[]): T[] {
  try {
    return read();
  } catch {
    return [];
  }
}

function expandHome(path: string): string {
  return path.startsWith('~') ? join(orNothing(() => [homedir()])[0] ?? '/', path.slice(1)) : path;
}

interface Configuration {
  readonly folders: string[];
  /** By the name of a generic family in the configuration. */
  readonly preferred: Map<string, string[]>;
}

/** Follows `dir`, `include` and `alias` elements. */
function readConfiguration(path: string, into: Configuration, seen = new Set<string>()): void {
  if (seen.has(path)) return;
  seen.add(path);
  for (const name of orNothing(() => readdirSync(path)).sort()) {
    if (name.endsWith('.conf')) readConfiguration(join(path, name), into, seen);
  }
  const [text = ''] = orNothing(() => [readFileSync(path, 'utf8').replace(/<!--.*?-->/gs, '')]);
  for (const [, element, attributes, content] of text.matchAll(/<(dir|include|alias)\b([^>]*)>(.*?)<\/\1>/gs)) {
    if (element === 'alias') {
      const [family, ...others] = Array.from(content.matchAll(/<family>(.*?)<\/family>/gs), (match) => match[1]);
      if (content.includes('<prefer>')) into.preferred.set(family, [...(into.preferred.get(family) ?? []), ...others]);
      continue;
    }
    const { XDG_DATA_HOME = '~/.local/share', XDG_CONFIG_HOME = '~/.config' } = process.env;
    const userBase = element === 'dir' ? XDG_DATA_HOME : XDG_CONFIG_HOME;
    const target = resolve(
      attributes.includes('"xdg"') ? expandHome(userBase) : dirname(path),
      expandHome(content.trim()),
    );
    if (element === 'dir') into.folders.push(target);
    else readConfiguration(target, into, seen);
  }
}

/** Links are followed, and each folder is entered once. */
function fontFilesUnder(folder: string, seen: Set<string>): string[] {
  return orNothing(() => {
    const real = realpathSync(folder);
    if (seen.has(real)) return [];
    seen.add(real);
    return readdirSync(folder)
      .sort()
      .map((name) => join(folder, name))
      .flatMap((path) => {
        const [stats] = orNothing(() => [statSync(path)]);
        if (stats?.isDirectory()) return fontFilesUnder(path, seen);
        return stats?.isFile() && FONT_FILE.test(path) ? [path] : [];
      });
  });
}

export class FontCatalog {
  readonly files: readonly string[];
  private readonly byFamily = new Map<string, FontEntry[]>();
  private readonly preferred: Map<string, string[]>;

  /** As with fontconfig, `FONTCONFIG_FILE` names a configuration that is the whole truth. */
  constructor() {
    const chosen = process.env.FONTCONFIG_FILE;
    const configuration: Configuration = { folders: chosen ? [] : USUAL_FOLDERS.map(expandHome), preferred: new Map() };
    readConfiguration(resolve('/etc/fonts', chosen || 'fonts.conf'), configuration);
    this.preferred = configuration.preferred;
    const seen = new Set<string>();
    this.files = this.add(configuration.folders.flatMap((folder) => fontFilesUnder(folder, seen)));
    if (this.byFamily.size > 0) return;
    this.files = [...this.files, ...this.add(fontFilesUnder(artifactPath('desktop/fonts'), seen))];
  }

  get fonts(): FontEntry[] {
    return [...this.byFamily.values()].flat();
  }

  get folders(): string[] {
    return [...new Set(this.files.map((file) => dirname(file)))];
  }

  /** The best font for a logical font, and then one from every other family, for the characters that it lacks. */
  match(generic: GenericFamily, isBold: boolean, isItalic: boolean): FontEntry[] {
    const wanted = [generic, 'sans' as const].flatMap((name) => [
      ...(this.preferred.get(name === 'sans' ? 'sans-serif' : name) ?? []),
      ...USUAL_FAMILIES[name],
    ]);
    const distance = (font: FontEntry): number =>
      10_000 * Number(font.isItalic !== isItalic) +
      10 * Math.abs(font.weight - (isBold ? 700 : 400)) +
      Math.abs(font.width - 5);
    const best = [...wanted.map((name) => name.toLowerCase()), ...this.byFamily.keys()].flatMap((family) => {
      const fonts = this.byFamily.get(family)?.toSorted((one, other) => distance(one) - distance(other)) ?? [];
      // A family's regular font often has more scripts than its italic or bold.
      const regular = fonts.find((font) => !font.isItalic && font.weight === 400 && font.width === 5);
      return fonts.length > 0 ? [{ styled: fonts[0], regular: regular ?? fonts[0] }] : [];
    });
    const fonts = [...best.map(({ styled }) => styled), ...best.map(({ regular }) => regular)];
    return [...new Set(fonts)].slice(0, MOST_FALLBACKS);
  }

  private add(files: string[]): string[] {
    for (const font of files.flatMap(fontsIn)) {
      const family = font.families[font.families.length - 1].toLowerCase();
      this.byFamily.set(family, [...(this.byFamily.get(family) ?? []), font]);
    }
    return files;
  }
}
