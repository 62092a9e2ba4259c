import type { VmNatives } from './arguments.ts';
import { CLASS_NATIVES } from './classes.ts';
import { LOADER_NATIVES } from './loaders.ts';
import { METHOD_HANDLE_NATIVES } from './method-handles.ts';
import { REFLECTION_NATIVES } from './reflection.ts';
import { RUNTIME_BEAN_NATIVES } from './runtime-bean.ts';
import { STACK_INSPECTION_NATIVES } from './stack-inspection.ts';
import { STACK_WALKER_NATIVES } from './stack-walker.ts';
import { SYSTEM_NATIVES } from './system.ts';
import { THREAD_NATIVES } from './threads.ts';
import { UNSAFE_NATIVES } from './unsafe.ts';

export const VM_NATIVES: readonly VmNatives[] = [
  SYSTEM_NATIVES,
  CLASS_NATIVES,
  LOADER_NATIVES,
  THREAD_NATIVES,
  UNSAFE_NATIVES,
  RUNTIME_BEAN_NATIVES,
  REFLECTION_NATIVES,
  METHOD_HANDLE_NATIVES,
  STACK_INSPECTION_NATIVES,
  STACK_WALKER_NATIVES,
];
