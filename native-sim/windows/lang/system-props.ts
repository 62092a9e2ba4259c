/** The system properties that describe Windows, its user and the locale. */
import { lazy } from '../../../lib/host/lazy.ts';
import type { NativeInterface } from '../../../lib/runtime/native-interface.ts';
import { unlessRefused } from '../../host/host-error.ts';
import { STDERR, STDIN, STDOUT } from '../../host/terminal.ts';
import type { Properties } from '../../java.base/jdk/internal/util/raw-properties.ts';
import { kernel32, ntdll, textFrom, textIn } from '../../win32/api.ts';
import { inputCodePage, outputCodePage } from '../../win32/console.ts';
import { FileType, typeOf } from '../../win32/handles.ts';
import { ansiEncoding, consoleEncoding } from './code-pages.ts';

const os = lazy<typeof import('node:os')>('node:os');

const getVersion = ntdll('int RtlGetVersion(void *)');
const getTemporaryFolder = kernel32('int GetTempPathW(int, void *)');
const getUserLocale = kernel32('int GetUserDefaultLCID()');
const getUserLanguage = kernel32('uint16 GetUserDefaultUILanguage()');
const getLocaleInformation = kernel32('int GetLocaleInfoW(int, int, void *, int)');
const getSystemCodePage = kernel32('int GetACP()');

/** `OSVERSIONINFOEXW`. */
const Version = { major: 4, minor: 8, build: 12, servicePack: 20, product: 282, SIZE: 284, WORKSTATION: 1 } as const;
const LocaleField = { name: 0x5c, codePage: 0x1004 } as const;
const PRIMARY_LANGUAGE_BITS = 0x3ff;

/** By the first build of each. Node runs on nothing older than the last. */
const WORKSTATIONS = { 'Windows 11': 22_000, 'Windows 10': 0 };
const SERVERS = {
  'Windows Server 2025': 26_040,
  'Windows Server 2022': 20_348,
  'Windows Server 2019': 17_763,
  'Windows Server 2016': 0,
};

function versionProperties(): Properties {
  const version = Buffer.alloc(Version.SIZE);
  version.writeInt32LE(Version.SIZE);
  getVersion(version);
  const products = version[Version.product] === Version.WORKSTATION ? WORKSTATIONS : SERVERS;
  return {
    os_name: Object.entries(products).find(([, first]) => version.readInt32LE(Version.build) >= first)?.[0],
    os_version: `${version.readInt32LE(Version.major)}.${version.readInt32LE(Version.minor)}`,
    sun_os_patch_level: textIn(version, Version.servicePack),
    os_arch: process.arch === 'arm64' ? 'aarch64' : 'amd64',
    sun_cpu_isalist: process.arch === 'arm64' ? undefined : 'amd64',
  };
}

function localeText(locale: number, field: number): string | undefined {
  return unlessRefused(() => textFrom((buffer, capacity) => getLocaleInformation(locale, field, buffer, capacity)));
}

function localeProperties(category: 'display' | 'format', locale: number): Properties {
  const name = localeText(locale, LocaleField.name) || 'en-US';
  const [, language, script = '', country = ''] = name.match(/^([^-_]*)(?:-([A-Z][a-z]{3})\b)?(?:-([A-Z\d]+))?/) ?? [];
  return {
    [`${category}_language`]: language,
    [`${category}_script`]: script,
    [`${category}_country`]: country,
    [`${category}_variant`]: '',
  };
}

function encodingProperties(release: number, locale: number): Properties {
  const system = getSystemCodePage();
  // With Windows' option to use UTF-8 throughout, a locale's own code page no longer applies.
  const native = ansiEncoding(
    ansiEncoding(system) === 'UTF-8' ? system : Number(localeText(locale, LocaleField.codePage) ?? system),
  );
  const ofStream = (fd: number, codePage: () => number): string | undefined =>
    unlessRefused(() => typeOf(fd)) === FileType.character ? consoleEncoding(codePage()) : undefined;
  const byRelease =
    release === 17
      ? {
          file_encoding: native,
          sun_stdout_encoding: ofStream(STDOUT, inputCodePage),
          sun_stderr_encoding: ofStream(STDERR, inputCodePage),
        }
      : {
          native_encoding: native,
          stdin_encoding: ofStream(STDIN, inputCodePage),
          stdout_encoding: ofStream(STDOUT, outputCodePage),
          stderr_encoding: ofStream(STDERR, outputCodePage),
        };
  return { sun_jnu_encoding: ansiEncoding(system), sun_io_unicode_encoding: 'UnicodeLittle', ...byRelease };
}

export function windowsProperties(vm: NativeInterface): Properties {
  const format = getUserLocale();
  // Windows has one set of messages for all the countries of a language, so the user's own country is kept if it fits.
  const language = getUserLanguage();
  const display = ((language ^ format) & PRIMARY_LANGUAGE_BITS) === 0 ? format : language;
  const user = unlessRefused(() => os().userInfo());
  return {
    ...localeProperties('display', display),
    ...localeProperties('format', format),
    ...encodingProperties(vm.release, format),
    ...versionProperties(),
    file_separator: '\\',
    path_separator: ';',
    line_separator: '\r\n',
    java_io_tmpdir: textFrom((buffer, capacity) => getTemporaryFolder(capacity, buffer)),
    sun_arch_data_model: '64',
    sun_cpu_endian: 'little',
    user_name: process.env.USERNAME || user?.username || 'unknown',
    user_home: user?.homedir ?? process.env.USERPROFILE ?? 'C:\\',
    user_dir: process.cwd(),
  };
}
