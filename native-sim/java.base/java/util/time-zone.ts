import { readdirSync, readlinkSync } from 'node:fs';
import { posix } from 'node:path';
import type { NativeTable } from '../../../../lib/runtime/native-interface.ts';
import { unlessRefused } from '../../../host/host-error.ts';
import { readSystemFile } from '../../../host/system-file.ts';

const LOCAL_TIME = '/etc/localtime';
const ZONE_FOLDER = '/usr/share/zoneinfo';
/** Files in the zone folder that are not named for a zone. */
const NOT_ZONES = ['ROC', 'posixrules', 'localtime'];

/** Finds the zone of which /etc/localtime is a copy. */
function zoneWithContent(content: string): string | undefined {
  const names = unlessRefused(() => readdirSync(ZONE_FOLDER, { recursive: true, encoding: 'utf8' })) ?? [];
  const candidates = ['UTC', 'GMT', ...names].filter((name) => !NOT_ZONES.includes(name));
  return candidates.find((name) => readSystemFile(`${ZONE_FOLDER}/${name}`) === content);
}

function machineZone(release: number): string | undefined {
  const named = release === 17 ? readSystemFile('/etc/timezone')?.split('\n')[0] : undefined;
  if (named) return named;
  const link = unlessRefused(() => readlinkSync(LOCAL_TIME));
  const linked = link && posix.normalize(link).match(/zoneinfo(?:\.default)?\/(.*)/)?.[1];
  if (linked) return linked;
  const content = readSystemFile(LOCAL_TIME);
  return content && zoneWithContent(content);
}

/** Minutes east of Greenwich. A POSIX rule without summer time, such as `XYZ-3:30`, is read here: Node gets some wrong. */
function offsetMinutes(): number {
  const rule = process.env.TZ?.match(/^(?:[A-Za-z]{3,}|<[^>]+>)([+-]?)(\d+)(?::(\d+))?$/);
  if (!rule) return -new Date().getTimezoneOffset();
  const [, sign, hours, minutes = '0'] = rule;
  return (Number(hours) * 60 + Number(minutes)) * (sign === '-' ? 1 : -1);
}

/** The zone that is so many minutes east of Greenwich. */
export function offsetName(offset: number): string {
  if (offset === 0) return 'GMT';
  const twoDigits = (value: number): string => String(Math.floor(value)).padStart(2, '0');
  return `GMT${offset < 0 ? '-' : '+'}${twoDigits(Math.abs(offset) / 60)}:${twoDigits(Math.abs(offset) % 60)}`;
}

export const TIME_ZONE_NATIVES: NativeTable = {
  'java/util/TimeZone': {
    'getSystemTimeZoneID(Ljava/lang/String;)Ljava/lang/String;': (vm) =>
      (process.env.TZ || machineZone(vm.release))?.replace(/^:?(posix\/)?/, '') ?? null,

    'getSystemGMTOffsetID()Ljava/lang/String;': () => offsetName(offsetMinutes()),
  },
};
