/** The natives of the HotSpotDiagnostic and DiagnosticCommand beans, apart from the flags. */
import { JavaException } from '../errors/java-exception.ts';
import type { JavaObject } from '../runtime/java-object.ts';
import { type Nullable, nonNull, type VmNatives } from '../runtime/native-arguments.ts';
import type { Task } from '../runtime/task.ts';
import type { Vm } from '../runtime/vm.ts';
import { type Command, toManage } from './command-line.ts';
import { COMMANDS, collect, execute } from './commands.ts';
import { dumpHeap } from './heap-dump.ts';

const PACKAGE = 'com/sun/management/internal';
const STRING = 'Ljava/lang/String;';
const NO_POSITION = -1;

function offeredCommands(): string[] {
  return Object.keys(COMMANDS).filter((name) => !COMMANDS[name].isOnlyForTools);
}

function* describeParameters(vm: Vm, { parameters = [] }: Command): Task<JavaObject> {
  const positional = parameters.filter(({ isArgument }) => isArgument);
  const infos: JavaObject[] = [];
  for (const parameter of parameters) {
    const { name, help, type, isMandatory = false, isArgument = false } = parameter;
    const position = isArgument ? positional.indexOf(parameter) : NO_POSITION;
    const args = [name, help, type, null, isMandatory, !isArgument, false, position];
    infos.push(yield* vm.construct(`${PACKAGE}/DiagnosticCommandArgumentInfo`, `(${STRING.repeat(4)}ZZZI)V`, ...args));
  }
  const array = vm.newArray('java/lang/Object', infos);
  return yield* vm.callStatic<JavaObject>('java/util/Arrays', 'asList([Ljava/lang/Object;)Ljava/util/List;', array);
}

function* describeCommands(vm: Vm, _: JavaObject, names: Nullable): Task<JavaObject> {
  const infos: JavaObject[] = [];
  for (const name of nonNull(names)
    .elements()
    .map((each) => nonNull(each).text)) {
    const command = COMMANDS[name];
    const permission = vm.release === 17 ? (command.permission ?? toManage('monitor')) : [];
    const texts = [name, command.help, command.impact, ...permission];
    const descriptor = `(${STRING.repeat(texts.length)}ZLjava/util/List;)V`;
    const parameters = yield* describeParameters(vm, command);
    infos.push(yield* vm.construct(`${PACKAGE}/DiagnosticCommandInfo`, descriptor, ...texts, true, parameters));
  }
  return vm.newArray(`${PACKAGE}/DiagnosticCommandInfo`, infos);
}

export const DIAGNOSTIC_BEAN_NATIVES: VmNatives = {
  [`${PACKAGE}/HotSpotDiagnostic`]: {
    *[`dumpHeap0(${STRING}Z)V`](vm: Vm, _: JavaObject, path: Nullable, isOnlyLive: boolean) {
      if (isOnlyLive) yield* collect(vm);
      const outcome = dumpHeap(vm, { path: nonNull(path).text });
      if ('failure' in outcome) throw new JavaException('java/io/IOException', outcome.failure);
    },
  },
  [`${PACKAGE}/DiagnosticCommandImpl`]: {
    // The notification says that the set of commands has changed, which it never does.
    'setNotificationEnabled(Z)V': () => {},
    [`getDiagnosticCommands()[${STRING}`]: (vm: Vm) => vm.newArray('java/lang/String', offeredCommands()),
    [`getDiagnosticCommandInfo([${STRING})[L${PACKAGE}/DiagnosticCommandInfo;`]: describeCommands,
    [`executeDiagnosticCommand(${STRING})${STRING}`]: (vm: Vm, _: JavaObject, line: Nullable) =>
      execute(vm, nonNull(line).text.replaceAll('\n', ' ')),
  },
};
