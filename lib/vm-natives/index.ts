import { INCUBATOR_LINKER_NATIVES } from '../foreign/incubator-linker.ts';
import { LIBRARY_NATIVES } from '../foreign/libraries.ts';
import { LINKER_NATIVES } from '../foreign/linker.ts';
import { SHARED_ARENA_NATIVES } from '../foreign/shared-arenas.ts';
import type { VmNatives } from '../runtime/native-arguments.ts';
import { CLASS_NATIVES } from './classes.ts';
import { CONTINUATION_NATIVES } from './continuations.ts';
import { INSTRUMENTATION_NATIVES } from './instrumentation.ts';
import { LOADER_NATIVES } from './loaders.ts';
import { FLAG_NATIVES } from './management/flags.ts';
import { MEMORY_BEAN_NATIVES } from './management/memory.ts';
import { MEMORY_WATCH_NATIVES } from './management/memory-watch.ts';
import { RUNTIME_BEAN_NATIVES } from './management/runtime.ts';
import { THREAD_BEAN_NATIVES } from './management/threads.ts';
import { METHOD_HANDLE_NATIVES } from './method-handles.ts';
import { REFLECTION_NATIVES } from './reflection.ts';
import { STACK_INSPECTION_NATIVES } from './stack-inspection.ts';
import { STACK_WALKER_NATIVES } from './stack-walker.ts';
import { STRICT_MATH_NATIVES } from './strict-math.ts';
import { SYSTEM_NATIVES } from './system.ts';
import { THREAD_NATIVES } from './threads.ts';
import { UNSAFE_NATIVES } from './unsafe.ts';

export const VM_NATIVES: readonly VmNatives[] = [
  STRICT_MATH_NATIVES,
  SYSTEM_NATIVES,
  CLASS_NATIVES,
  LOADER_NATIVES,
  THREAD_NATIVES,
  UNSAFE_NATIVES,
  SHARED_ARENA_NATIVES,
  LIBRARY_NATIVES,
  LINKER_NATIVES,
  INCUBATOR_LINKER_NATIVES,
  REFLECTION_NATIVES,
  METHOD_HANDLE_NATIVES,
  STACK_INSPECTION_NATIVES,
  STACK_WALKER_NATIVES,
  CONTINUATION_NATIVES,
  INSTRUMENTATION_NATIVES,
  FLAG_NATIVES,
  MEMORY_BEAN_NATIVES,
  MEMORY_WATCH_NATIVES,
  RUNTIME_BEAN_NATIVES,
  THREAD_BEAN_NATIVES,
];
