/** Which classes are checked and verified, and the loading of classes on the verifier's behalf (JVMS 5.4.1). */

import type { Strictness } from '../../classfile/format-context.ts';
import { Subject } from '../../verifier/subject.ts';
import { TypeTable } from '../../verifier/types.ts';
import { Verification } from '../../verifier/verification.ts';
import type { ConsultedClasses } from '../archive-interface.ts';
import type { JavaClass } from '../classes/java-class.ts';
import type { Loader } from '../classes/loader.ts';
import { loadClassFor } from '../classes/package-access.ts';
import type { Task } from '../task.ts';
import type { Vm } from '../vm.ts';

/** The table is only a cache, and starts afresh at this size, so that the names of unloaded classes do not pile up. */
const MAX_TYPE_TABLE_ENTRIES = 50_000;

class SharedTypes {
  table = new TypeTable();
}

function isChecked({ options: { flags } }: Vm, loader: Loader, isTrusted: boolean): boolean {
  return isTrusted || loader.isBoot ? flags.BytecodeVerificationLocal : flags.BytecodeVerificationRemote;
}

/** How the format of a loader's class is checked, if at all. */
export function strictnessFor(vm: Vm, loader: Loader, isTrusted: boolean): Strictness | undefined {
  if (!isChecked(vm, loader, isTrusted)) return undefined;
  return loader.kind === 'platform' && !vm.options.flags.BytecodeVerificationLocal ? 'anyNames' : 'strict';
}

export function needsVerifying(vm: Vm, type: JavaClass): boolean {
  return isChecked(vm, type.loader, type.isTrusted) && !type.bypassesAccessChecks;
}

export function* verify(vm: Vm, type: JavaClass): Task<void> {
  if (!(yield* passedBefore(vm, type))) vm.archive.verified(type, yield* runVerifier(vm, type));
}

/** Throws `VerifyError` and the like. A redefinition gives the class's next file. */
export function* runVerifier(vm: Vm, type: JavaClass, file = type.file): Task<ConsultedClasses> {
  const { loader } = type;
  const shared = vm.state(SharedTypes);
  if (shared.table.size > MAX_TYPE_TABLE_ENTRIES) shared.table = new TypeTable();
  const consulted = new Map<string, number>();
  const loaded = {
    get(name: string): JavaClass | undefined {
      const found = loader.classes.get(name);
      if (found) consulted.set(name, found.id);
      return found;
    },
  };
  const verification = new Verification(new Subject(type, shared.table, loaded, vm.release, file));
  for (let name = verification.proceed(); name !== undefined; name = verification.proceed()) {
    yield* loadClassFor(vm, type, name);
  }
  return [...consulted];
}

/** Loads what the verifier would, in the same order. If they are the classes of an earlier run, so is the verdict. */
function* passedBefore(vm: Vm, type: JavaClass): Task<boolean> {
  const { loader } = type;
  const verifiedAgainst = vm.archive.verifiedAgainst(type);
  if (!verifiedAgainst) return false;
  for (const [name, id] of verifiedAgainst) {
    const found = loader.classes.get(name) ?? (yield* loadClassFor(vm, type, name));
    if (found.id !== id) return false;
  }
  return true;
}
