/** What the font manager asks of fontconfig, answered from the catalog. */
import { statSync } from 'node:fs';
import type { JavaObject, NativeInterface, NativeTable, Task } from '../../../lib/runtime/native-interface.ts';
import { FontCatalog, type GenericFamily } from './font-catalog.ts';
import type { FontEntry } from './font-file.ts';

const MANAGER = 'sun/font/FontConfigManager';
const STRING = 'Ljava/lang/String;';
const Style = { bold: 1, italic: 2 } as const;
const NO_ANTIALIASING_SETTING = -1;

/**
 * The class library keeps the answers in ~/.java/fonts for as long as fontconfig's version stays the same. So this
 * version is a hash of the fonts. It is negative, and a real JDK that shares the file never takes it for its own.
 */
function versionOf({ files }: FontCatalog): number {
  let hash = 0;
  for (const character of files.map((file) => `${file} ${statSync(file, { throwIfNoEntry: false })?.size}`).join()) {
    hash = (Math.imul(hash, 31) + character.charCodeAt(0)) | 0;
  }
  return hash | (1 << 31);
}

function* getFontConfig(vm: NativeInterface, _locale: JavaObject, info: JavaObject, requests: JavaObject): Task<void> {
  const catalog = vm.state(FontCatalog);
  const fontClass = yield* vm.initialize(`${MANAGER}$FontConfigFont`);
  const made = new Map<FontEntry, JavaObject>();
  const toJava = (entry: FontEntry): JavaObject => {
    let font = made.get(entry);
    if (font) return font;
    font = vm.allocate(fontClass);
    font.set('familyName', entry.families[0]);
    font.set('styleStr', entry.style);
    font.set('fullName', entry.fullName);
    font.set('fontFile', entry.path);
    made.set(entry, font);
    return font;
  };
  info.set('fcVersion', versionOf(catalog));
  for (const request of requests.elements() as JavaObject[]) {
    const [family, style] = [request.getText('fcFamily') as GenericFamily, request.getInt('style')];
    const fonts = catalog.match(family, (style & Style.bold) !== 0, (style & Style.italic) !== 0).map(toJava);
    request.set('firstFont', fonts[0] ?? null);
    request.set('allFonts', vm.newArray(fontClass, fonts));
  }
}

export const FONT_CONFIG_NATIVES: NativeTable = {
  'sun/awt/FcFontManager': { [`getFontPathNative(ZZ)${STRING}`]: (vm) => vm.state(FontCatalog).folders.join(':') },
  [MANAGER]: {
    [`getFontConfig(${STRING}L${MANAGER}$FontConfigInfo;[L${MANAGER}$FcCompFont;Z)V`]: getFontConfig,
    'getFontConfigVersion()I': (vm) => versionOf(vm.state(FontCatalog)),
    [`getFontConfigAASettings(${STRING}${STRING})I`]: () => NO_ANTIALIASING_SETTING,
  },
};
