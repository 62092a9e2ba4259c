/** The registry, for preferences and for the types of files. `WindowsPreferences` passes names as bytes that end in NUL. */
import type { JavaObject, Native, NativeInterface, NativeTable } from '../../lib/runtime/native-interface.ts';
import { advapi32, dword, textIn, type Win32Function } from '../win32/api.ts';
import { textAt } from './fs/pointers.ts';

const openKey = advapi32('int RegOpenKeyExA(intptr, void *, int, int, void *)');
const createKey = advapi32('int RegCreateKeyExA(intptr, void *, int, void *, int, int, void *, void *, void *)');
const closeKey = advapi32('int RegCloseKey(intptr)');
const deleteKey = advapi32('int RegDeleteKeyA(intptr, void *)');
const flushKey = advapi32('int RegFlushKey(intptr)');
const queryValue = advapi32('int RegQueryValueExA(intptr, void *, void *, void *, void *, void *)');
const setValue = advapi32('int RegSetValueExA(intptr, void *, int, int, void *, int)');
const deleteValue = advapi32('int RegDeleteValueA(intptr, void *)');
const queryKey = advapi32(`int RegQueryInfoKeyA(intptr${', void *'.repeat(11)})`);
const keyAt = advapi32('int RegEnumKeyExA(intptr, int, void *, void *, void *, void *, void *, void *)');
const valueAt = advapi32('int RegEnumValueA(intptr, int, void *, void *, void *, void *, void *, void *)');
const getValue = advapi32('int RegGetValueW(intptr, str16, str16, int, void *, void *, void *)');

const SUCCESS = 0;
const STRING_TYPE = 1;
const ONLY_STRINGS = 2;
const KEY_READ = 0x2_0019;
const CLASSES_ROOT = 0x8000_0000 | 0;
const LONGEST_TYPE_BYTES = 512;

/** The result is made first, because a leaf that has to wait for a collection is run again. */
function results(vm: NativeInterface, length: number, call: () => readonly (number | bigint)[]): JavaObject {
  const array = vm.newPrimitiveArray('J', length);
  array.longs().set(call().map(BigInt));
  return array;
}

function naming(enumerate: Win32Function): Native {
  return (vm, key: bigint, index: number, room: number) => {
    const name = Buffer.alloc(room);
    const size = dword(room);
    if (enumerate(key, index, name, size, null, null, null, null) !== SUCCESS) return null;
    return vm.newBytes(name.subarray(0, size.readInt32LE() + 1));
  };
}

export const REGISTRY_NATIVES: NativeTable = {
  'java/util/prefs/WindowsPreferences': {
    'WindowsRegOpenKey(J[BI)[J': (vm, parent: bigint, name: JavaObject, access: number) =>
      results(vm, 2, () => {
        const key = Buffer.alloc(BigInt64Array.BYTES_PER_ELEMENT);
        const error = openKey(parent, name.bytes(), 0, access, key);
        return [key.readBigInt64LE(), error];
      }),
    'WindowsRegCreateKeyEx(J[B)[J': (vm, parent: bigint, name: JavaObject) =>
      results(vm, 3, () => {
        const [key, disposition] = [Buffer.alloc(BigInt64Array.BYTES_PER_ELEMENT), dword()];
        const error = createKey(parent, name.bytes(), 0, null, 0, KEY_READ, null, key, disposition);
        return [key.readBigInt64LE(), error, disposition.readInt32LE()];
      }),
    'WindowsRegQueryInfoKey(J)[J': (vm, key: bigint) =>
      results(vm, 5, () => {
        const [keys, longestKey, values, longestValue] = [dword(), dword(), dword(), dword()];
        const error = queryKey(key, null, null, null, keys, longestKey, null, values, longestValue, null, null, null);
        return [keys, dword(error), values, longestKey, longestValue].map((place) => place.readInt32LE());
      }),
    'WindowsRegCloseKey(J)I': (_vm, key: bigint) => closeKey(key),
    'WindowsRegFlushKey(J)I': (_vm, key: bigint) => flushKey(key),
    'WindowsRegDeleteKey(J[B)I': (_vm, key: bigint, name: JavaObject) => deleteKey(key, name.bytes()),
    'WindowsRegDeleteValue(J[B)I': (_vm, key: bigint, name: JavaObject) => deleteValue(key, name.bytes()),
    'WindowsRegSetValueEx(J[B[B)I': (_vm, key: bigint, name: JavaObject, value: JavaObject) =>
      setValue(key, name.bytes(), 0, STRING_TYPE, value.bytes(), value.length),
    'WindowsRegQueryValueEx(J[B)[B': (vm, key: bigint, name: JavaObject) => {
      const [type, size] = [dword(), dword()];
      if (queryValue(key, name.bytes(), null, type, null, size) !== SUCCESS || type.readInt32LE() !== STRING_TYPE)
        return null;
      const value = Buffer.alloc(size.readInt32LE());
      return queryValue(key, name.bytes(), null, type, value, size) === SUCCESS ? vm.newBytes(value) : null;
    },
    'WindowsRegEnumKeyEx(JII)[B': naming(keyAt),
    'WindowsRegEnumValue(JII)[B': naming(valueAt),
  },

  'sun/nio/fs/RegistryFileTypeDetector': {
    'queryStringValue(JJ)Ljava/lang/String;': (vm, key: bigint, name: bigint) => {
      const value = Buffer.alloc(LONGEST_TYPE_BYTES);
      const error = getValue(
        CLASSES_ROOT,
        textAt(vm, key),
        textAt(vm, name),
        ONLY_STRINGS,
        null,
        value,
        dword(value.length),
      );
      return error === SUCCESS ? textIn(value) : null;
    },
  },
};
