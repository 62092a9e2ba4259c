/** `java.lang.Class` objects. Those of the boot loader's classes are made only when Java code first sees them. */
import { INJECTED_FIELD } from '../../memory/layout.ts';
import type { JavaObject } from '../java-object.ts';
import type { Vm } from '../vm.ts';
import type { JavaClass } from './java-class.ts';

export function mirrorOf(vm: Vm, type: JavaClass): JavaObject {
  return vm.heap.objectIn(type.mirrorSlot) ?? adoptMirror(vm, type, newMirror(vm));
}

export function newMirror(vm: Vm): JavaObject {
  return vm.heap.allocate(vm.bootClass('java/lang/Class'));
}

/** Fills in a blank mirror. For a class that is not an array, this cannot fail. */
export function adoptMirror(vm: Vm, type: JavaClass, mirror: JavaObject): JavaObject {
  const { heap } = vm;
  if (type.component) mirror.set('componentType', mirrorOf(vm, type.component));
  mirror.set('classLoader', heap.objectIn(type.loader.slot));
  mirror.set('module', heap.objectIn(type.module.slot));
  if (vm.release > 17) {
    mirror.set('modifiers', type.modifiers);
    mirror.set('primitive', type.primitive !== undefined);
  }
  vm.memory.setWord(mirror.ref + INJECTED_FIELD, type.record);
  heap.write(type.mirrorSlot, 'L', mirror);
  return mirror;
}

export function classOf(vm: Vm, mirror: JavaObject): JavaClass {
  return vm.classes.classAt(vm.memory.word(mirror.ref + INJECTED_FIELD));
}

/** 25 declares the field; on 17 the VM adds it. */
export function protectionDomainField(vm: Vm): string {
  return vm.release > 17 ? 'protectionDomain' : 'vmProtectionDomain';
}
