/** The system properties that describe the host. */

import { lazy } from '../../../../../lib/host/lazy.ts';
import { JavaException, type NativeInterface } from '../../../../../lib/runtime/native-interface.ts';
import { unlessRefused } from '../../../../host/host-error.ts';
import { HostLocale } from '../../../../host/locale.ts';
import { isTerminal, STDERR, STDIN, STDOUT } from '../../../../host/terminal.ts';
import { type Properties, propertyNatives } from './raw-properties.ts';
import { systemNames } from './system-names.ts';

const os = lazy<typeof import('node:os')>('node:os');

/** What the modifier in a name such as `sr_RS@latin` stands for. */
const SCRIPTS: Properties = { arabic: 'Arab', cyrillic: 'Cyrl', devanagari: 'Deva', iqtelif: 'Latn', latin: 'Latn' };
const VARIANTS: Properties = { nynorsk: 'NY', valencia: 'valencia' };

function localeProperties(category: 'display' | 'format', locale: string): Properties {
  const name = locale === 'C' || locale === 'POSIX' ? 'en_US' : locale;
  const [, language, country, modifier = ''] = name.match(/^([^_.@]*)(?:_([^.@]*))?[^@]*(?:@(.*))?$/) ?? [];
  return {
    [`${category}_language`]: language === 'C' ? 'en' : language,
    [`${category}_country`]: country,
    [`${category}_script`]: SCRIPTS[modifier],
    [`${category}_variant`]: VARIANTS[modifier],
  };
}

function encodingProperties(release: number, codeset: string): Properties {
  const encoding = codeset === 'EUC-JP' ? 'EUC-JP-LINUX' : codeset;
  const ofStream = (fd: number): string | undefined => (isTerminal(fd) ? encoding : undefined);
  const byRelease =
    release === 17
      ? { file_encoding: encoding, sun_stdout_encoding: ofStream(STDOUT), sun_stderr_encoding: ofStream(STDERR) }
      : {
          native_encoding: encoding,
          stdin_encoding: ofStream(STDIN),
          stdout_encoding: ofStream(STDOUT),
          stderr_encoding: ofStream(STDERR),
        };
  return { sun_jnu_encoding: encoding, sun_io_unicode_encoding: 'UnicodeLittle', ...byRelease };
}

export function hostProperties(vm: NativeInterface): Properties {
  const locale = vm.state(HostLocale);
  const workingDirectory = unlessRefused(() => process.cwd());
  if (workingDirectory === undefined) {
    throw new JavaException('java/lang/Error', 'Properties init: Could not determine current working directory.');
  }
  const user = unlessRefused(() => os().userInfo({ encoding: 'buffer' }));
  const home = user && locale.decode(user.homedir);
  const system = systemNames(vm.release);
  const fallsBackOnEnvironment = vm.release > 17 && (home ?? '').length < 2;
  return {
    ...localeProperties('display', locale.display),
    ...localeProperties('format', locale.format),
    ...encodingProperties(vm.release, locale.encoding),
    file_separator: '/',
    path_separator: ':',
    line_separator: '\n',
    // macOS gives each user a folder, and names it in TMPDIR.
    java_io_tmpdir: (process.platform === 'darwin' && process.env.TMPDIR) || '/tmp',
    os_name: system.name,
    os_version: system.version,
    os_arch: system.architecture,
    sun_arch_data_model: '64',
    sun_cpu_endian: 'little',
    user_name: user ? locale.decode(user.username) : '?',
    user_home: (fallsBackOnEnvironment ? process.env.HOME : home) || '?',
    user_dir: locale.decode(Buffer.from(workingDirectory)),
  };
}

export const SYSTEM_PROPS_NATIVES = propertyNatives(hostProperties);
