/** The diagnostic bean's view of flags. It is the one that `PrintFlagsFinal` lists. */
import type { FlagOrigin } from '../../flags/flag.ts';
import { FlagError } from '../../flags/flag-error.ts';
import type { FlagState } from '../../flags/flag-settings.ts';
import type { JavaObject } from '../../runtime/java-object.ts';
import { illegalArgument, type Nullable, nonNull, type VmNatives } from '../../runtime/native-arguments.ts';
import type { Argument } from '../../runtime/native-interface.ts';
import type { Task } from '../../runtime/task.ts';
import type { Vm } from '../../runtime/vm.ts';

const FLAG = 'com/sun/management/internal/Flag';
const ORIGIN = 'com/sun/management/VMOption$Origin';

const ORIGIN_NAMES: Readonly<Record<FlagOrigin, string>> = {
  default: 'DEFAULT',
  ergonomic: 'ERGONOMIC',
  'command line': 'VM_CREATION',
  environment: 'ENVIRON_VAR',
  'config file': 'CONFIG_FILE',
  management: 'MANAGEMENT',
};

const allFlags = ({ options }: Vm): FlagState[] => options.flagSettings.list();

function* boxedValue(vm: Vm, { type, text }: FlagState): Task<Argument> {
  if (type === 'bool') return yield* vm.construct('java/lang/Boolean', '(Z)V', text === 'true');
  if (type === 'double') return yield* vm.construct('java/lang/Double', '(D)V', Number(text));
  if (type === 'ccstr' || type === 'ccstrlist') return text;
  return yield* vm.construct('java/lang/Long', '(J)V', BigInt.asIntN(64, BigInt(text)));
}

function* newFlag(vm: Vm, flag: FlagState): Task<JavaObject> {
  const origin = vm.statics(yield* vm.initialize(ORIGIN)).getObject(ORIGIN_NAMES[flag.origin]);
  const isManageable = flag.kind === 'manageable';
  const descriptor = `(Ljava/lang/String;Ljava/lang/Object;ZZL${ORIGIN};)V`;
  return yield* vm.construct(
    FLAG,
    descriptor,
    flag.name,
    yield* boxedValue(vm, flag),
    isManageable,
    isManageable,
    origin,
  );
}

function* getFlags(vm: Vm, names: Nullable, result: JavaObject): Task<number> {
  const all = allFlags(vm);
  const named = (name: Nullable): FlagState | undefined => {
    const { text } = nonNull(name, 'flag name is null.');
    return all.find((flag) => flag.name === text);
  };
  const wanted = names?.elements().map(named) ?? all;
  for (const [index, flag] of wanted.entries()) if (flag) result.setElement(index, yield* newFlag(vm, flag));
  return wanted.filter(Boolean).length;
}

function setFlag({ options }: Vm, name: JavaObject, value: boolean | number | bigint | JavaObject): void {
  try {
    options.flagSettings.manage(name.text, typeof value === 'object' ? value.text : String(value));
  } catch (error) {
    throw error instanceof FlagError ? illegalArgument(error.message) : error;
  }
}

export const FLAG_NATIVES: VmNatives = {
  [FLAG]: {
    'initialize()V': () => {},
    'getAllFlagNames()[Ljava/lang/String;': (vm) =>
      vm.newArray(
        'java/lang/String',
        allFlags(vm).map(({ name }) => name),
      ),
    'getInternalFlagCount()I': (vm) => allFlags(vm).length,
    [`getFlags([Ljava/lang/String;[L${FLAG};I)I`]: getFlags,
    'setBooleanValue(Ljava/lang/String;Z)V': setFlag,
    'setLongValue(Ljava/lang/String;J)V': setFlag,
    'setDoubleValue(Ljava/lang/String;D)V': setFlag,
    'setStringValue(Ljava/lang/String;Ljava/lang/String;)V': setFlag,
  },
};
