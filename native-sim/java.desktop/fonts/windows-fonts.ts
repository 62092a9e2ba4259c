/** What Windows' font manager asks of GDI and the registry, answered from the catalog. */
import type { JavaObject, NativeInterface, NativeTable, Task } from '../../../lib/runtime/native-interface.ts';
import { FontCatalog } from './font-catalog.ts';

const STRING = 'Ljava/lang/String;';
const OBJECT = 'Ljava/lang/Object;';
const MAP = 'Ljava/util/HashMap;';

/** Each map has names in lower case as its keys. */
function* fillMaps(vm: NativeInterface, files: JavaObject, families: JavaObject, members: JavaObject): Task<void> {
  const put = (map: JavaObject, name: string, value: string | JavaObject): Task<unknown> =>
    vm.callVirtual(map, `put(${OBJECT}${OBJECT})${OBJECT}`, name.toLowerCase(), value);
  const lists = new Map<string, JavaObject>();
  for (const {
    fullName,
    path,
    families: [family],
  } of vm.state(FontCatalog).fonts) {
    yield* put(files, fullName, path);
    yield* put(families, fullName, family);
    const list = lists.get(family) ?? (yield* vm.construct('java/util/ArrayList', '()V'));
    lists.set(family, list);
    yield* vm.callVirtual(list, `add(${OBJECT})Z`, fullName);
  }
  for (const [family, list] of lists) yield* put(members, family, list);
}

export const WINDOWS_FONT_NATIVES: NativeTable = {
  'sun/awt/Win32FontManager': {
    [`getFontPath(Z)${STRING}`]: (vm) => vm.state(FontCatalog).folders.join(';'),
    [`populateFontFileNameMap0(${MAP}${MAP}${MAP}Ljava/util/Locale;)V`]: fillMaps,
    // The characters that a user has drawn with Windows' editor are not looked for.
    [`getEUDCFontFile()${STRING}`]: () => null,
  },
  // GDI draws no glyphs, so FreeType draws those for LCD screens too.
  'sun/font/FileFontStrike': { 'initNative()Z': () => false, [`_getGlyphImageFromWindows(${STRING}IIIZI)J`]: () => 0n },
};
