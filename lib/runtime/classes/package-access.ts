/** Under a security manager, which only release 17 has, a class may not name those of the packages in `package.access`. */

import type { Address } from '../../memory/address-map.ts';
import type { JavaObject } from '../java-object.ts';
import { type Task, UNWIND } from '../task.ts';
import type { Vm } from '../vm.ts';
import type { JavaClass } from './java-class.ts';
import type { Loader } from './loader.ts';
import { loadClass } from './loading.ts';
import { protectionDomainField } from './mirrors.ts';

const CHECK = 'checkPackageAccess(Ljava/lang/Class;Ljava/security/ProtectionDomain;)V';

export class PackageAccess {
  private readonly managerSlot: Address | undefined;
  /** The classes that were first asked for under a manager. As on HotSpot, what was in use before it stays usable. */
  private readonly guarded = new WeakSet<JavaClass>();

  constructor(private readonly vm: Vm) {
    this.managerSlot = vm.bootClass('java/lang/System').declaredField('security')?.offset;
  }

  get isRestricted(): boolean {
    return this.managerSlot !== undefined && this.vm.memory.word(this.managerSlot) !== 0;
  }

  /**
   * Loads a class for code of this loader and protection domain. Throws `SecurityException` if that may not use it.
   * It may always use the classes of its own domain.
   */
  *load(loader: Loader, domain: JavaObject | null, name: string): Task<JavaClass> {
    const { vm, guarded } = this;
    const isNew = name[0] !== '[' && !loader.classes.has(name);
    const type = yield* loadClass(vm, loader, name);
    if (isNew) guarded.add(type);
    if (loader.isBoot || !domain || !guarded.has(type.element)) return type;
    const mirror = vm.mirrorOf(type.element);
    if (mirror.getObject(protectionDomainField(vm))?.ref === domain.ref) return type;
    // The verdict rests on the policy, which the next run may not share.
    vm.archive.spoil();
    yield UNWIND;
    const method = vm.methodNamed(vm.bootClass('java/lang/ClassLoader'), CHECK);
    yield* vm.call(method, vm.heap.objectIn(loader.slot), mirror, domain);
    return type;
  }
}

/** Loads a class that the code of `user` names. */
export function loadClassFor(vm: Vm, user: JavaClass, name: string): Task<JavaClass> {
  if (!isRestricted(vm, user)) return loadClass(vm, user.loader, name);
  return vm.state(PackageAccess).load(user.loader, vm.mirrorOf(user).getObject(protectionDomainField(vm)), name);
}

export function isRestricted(vm: Vm, user: JavaClass): boolean {
  return !user.isTrusted && vm.state(PackageAccess).isRestricted;
}
