import type { Native, NativeTable } from '../../../../lib/runtime/native-interface.ts';
import { hostOf } from '../../../host/chosen-host.ts';
import { ioException, reported } from '../../../host/reporting.ts';
import { isTerminal, STDERR, STDIN, STDOUT } from '../../../host/terminal.ts';

const echo: Native = reported(ioException, (vm, on: boolean) => hostOf(vm).files.setEcho(on));

export const CONSOLE_NATIVES: NativeTable = {
  'java/io/Console': {
    'ttyStatus()I': () => [STDIN, STDOUT, STDERR].reduce((bits, fd) => (isTerminal(fd) ? bits | (1 << fd) : bits), 0),
    // What earlier updates of 17 ask.
    'istty()Z': () => isTerminal(STDIN) && isTerminal(STDOUT),
    // A Unix console has no encoding apart from the locale's.
    'encoding()Ljava/lang/String;': () => null,
    'echo(Z)Z': echo,
  },
  'jdk/internal/io/JdkConsoleImpl': { 'echo(Z)Z': echo },
};
