/** No shell expands `*` and `?` on Windows, so `java.exe` does, in the program's arguments that were not quoted. */
import { loadKoffi } from '../host/koffi.ts';
import type { JavaObject, NativeInterface, Task } from '../runtime/native-interface.ts';

/** A run of backslashes with any quote that follows it, or any other character. */
const PIECE = /(\\*)"|\\+|./gs;

/** The words of a command line, split by the rules of Windows' C library, that have a wildcard outside quotes. */
export function patternsIn(commandLine: string): Set<string> {
  const patterns = new Set<string>();
  let word = '';
  let isPattern = false;
  let isQuoted = false;
  let hasJustClosed = false;
  const endWord = (): void => {
    if (isPattern) patterns.add(word);
    word = '';
    isPattern = false;
  };
  for (const [piece, backslashes] of commandLine.matchAll(PIECE)) {
    const followsClosingQuote: boolean = hasJustClosed;
    hasJustClosed = false;
    if (backslashes !== undefined) {
      word += '\\'.repeat(backslashes.length >> 1);
      const isEscaped = backslashes.length % 2 === 1;
      // Within quotes, two in a row stand for one.
      const isDoubled: boolean = followsClosingQuote && backslashes === '';
      if (isEscaped || isDoubled) word += '"';
      if (isEscaped) continue;
      hasJustClosed = isQuoted;
      isQuoted = !isQuoted;
    } else if (!isQuoted && /[ \t]/.test(piece)) {
      endWord();
    } else {
      word += piece;
      isPattern ||= !isQuoted && /[*?]/.test(piece);
    }
  }
  endWord();
  return patterns;
}

/** The class library does the matching. Each word is passed after a letter that says whether it is a pattern. */
export function* expandPatterns(vm: NativeInterface, words: readonly string[]): Task<JavaObject> {
  if (!words.some((word) => /[*?]/.test(word))) return vm.newArray('java/lang/String', words);
  const patterns = patternsIn(loadKoffi()?.load('kernel32.dll').func('str16 GetCommandLineW()')() ?? '');
  const marked = words.map((word) => (patterns.has(word) ? 'T' : 'F') + word);
  const method = 'expandArgs([Ljava/lang/String;)[Ljava/lang/String;';
  return yield* vm.callStatic<JavaObject>(
    'sun/launcher/LauncherHelper',
    method,
    vm.newArray('java/lang/String', marked),
  );
}
