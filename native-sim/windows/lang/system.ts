/** The console, signals, error dialogs, random seeds and the time zone. */
import { join } from 'node:path';
import { lazy } from '../../../lib/host/lazy.ts';
import type { JavaObject, NativeTable } from '../../../lib/runtime/native-interface.ts';
import { readSystemFile } from '../../host/system-file.ts';
import { offsetName } from '../../java.base/java/util/time-zone.ts';
import { CHAR_BYTES, kernel32, textIn } from '../../win32/api.ts';
import { inputCodePage } from '../../win32/console.ts';
import { consoleEncoding } from './code-pages.ts';
import { zoneFor } from './zone-mappings.ts';

const crypto = lazy<typeof import('node:crypto')>('node:crypto');
const os = lazy<typeof import('node:os')>('node:os');

const setErrorMode = kernel32('int SetErrorMode(int)');
const getTimeZone = kernel32('int GetDynamicTimeZoneInformation(void *)');
const getUserRegion = kernel32('int GetUserGeoID(int)');
const getRegionInformation = kernel32('int GetGeoInfoW(int, int, void *, int, int)');

/** `DYNAMIC_TIME_ZONE_INFORMATION`. The bias is in minutes west of Greenwich. */
const Zone = { bias: 0, keyName: 172, ignoresSummerTime: 428, SIZE: 432 } as const;
const Region = { NATION: 16, TWO_LETTER_CODE: 4, CODE_LENGTH: 3 } as const;
const DEFAULT_SIGNAL_STATUS = 3;

function zoneInformation(): Buffer {
  const information = Buffer.alloc(Zone.SIZE);
  getTimeZone(information);
  return information;
}

function userRegion(): string {
  const code = Buffer.alloc(Region.CODE_LENGTH * CHAR_BYTES);
  getRegionInformation(getUserRegion(Region.NATION), Region.TWO_LETTER_CODE, code, Region.CODE_LENGTH, 0);
  return textIn(code);
}

export const SYSTEM_NATIVES: NativeTable = {
  'java/io/Console': { 'encoding()Ljava/lang/String;': () => consoleEncoding(inputCodePage()) ?? null },

  // Node's `kill` would end the process whatever the signal.
  'jdk/internal/misc/Signal': {
    *'raise0(I)V'(vm, number: number) {
      const name = Object.entries(os().constants.signals).find(([, known]) => known === number)?.[0];
      if (!process.emit(name as NodeJS.Signals)) yield* vm.halt(DEFAULT_SIGNAL_STATUS);
    },
  },

  'sun/io/Win32ErrorMode': { 'setErrorMode(J)J': (_vm, mode: bigint) => BigInt(setErrorMode(mode)) },

  'sun/security/provider/NativeSeedGenerator': {
    'nativeGenerateSeed([B)Z': (_vm, seed: JavaObject) => {
      seed.bytes().set(crypto().randomBytes(seed.length));
      return true;
    },
  },

  // As on `java.exe`, the variable TZ plays no part. Given null, the library asks for the offset.
  'java/util/TimeZone': {
    'getSystemTimeZoneID(Ljava/lang/String;)Ljava/lang/String;': (_vm, javaHome: JavaObject) => {
      const information = zoneInformation();
      if (information[Zone.ignoresSummerTime]) return null;
      const mappings = readSystemFile(join(javaHome.text, 'lib/tzmappings')) ?? '';
      return zoneFor(mappings, textIn(information, Zone.keyName), userRegion()) ?? null;
    },
    'getSystemGMTOffsetID()Ljava/lang/String;': () => offsetName(-zoneInformation().readInt32LE(Zone.bias)),
  },
};
