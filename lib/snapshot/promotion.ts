/**
 * Adds the boot classes that a program used to those that its snapshot has loaded from the start. This is safe because
 * a class of the image is the same in every run, and loading it runs no Java code. A class whose initialization runs no
 * code is saved as initialized too, so the runtime often never has to look at it.
 */
import { Access } from '../classfile/access-flags.ts';
import { WORD_BYTES } from '../memory/layout.ts';
import type { WordWriter } from '../runtime/archive-interface.ts';
import { publishesFields } from '../runtime/classes/class-layout.ts';
import { ClassState, type JavaClass } from '../runtime/classes/java-class.ts';
import { locksItsMirror } from '../runtime/linking/initialization.ts';
import { hasInstanceMethodBody } from '../runtime/linking/selection.ts';
import type { Vm } from '../runtime/vm.ts';
import type { SavedBootState } from './image.ts';
import { placeOf, type SavedClasses } from './saved-classes.ts';

export class Promotion {
  private readonly states = new Map<JavaClass, SavedBootState | undefined>();

  constructor(
    private readonly vm: Vm,
    private readonly saved: SavedClasses,
    private readonly copy: WordWriter,
  ) {}

  /** Undefined for a class that is to be dormant. */
  bootStateOf(type: JavaClass): SavedBootState | undefined {
    if (!this.states.has(type)) this.states.set(type, this.decide(type));
    return this.states.get(type);
  }

  /** Compiled code must know of every class that can have instances. */
  withNewSubtypes(type: JavaClass, boot: SavedBootState): SavedBootState {
    if (type.subtypeIds.size === boot.subtypes.length) return boot;
    const known = new Set(boot.subtypes);
    const promoted = [...type.subtypeIds].filter((id) => {
      const subtype = this.vm.classes.all.peek(id);
      return subtype && !known.has(id) && this.vm.archive.holds(subtype) && this.bootStateOf(subtype);
    });
    return promoted.length === 0 ? boot : { ...boot, subtypes: [...known, ...promoted] };
  }

  private decide(type: JavaClass): SavedBootState | undefined {
    const boot = this.saved.find(type.id)?.boot ?? this.promote(type);
    if (!boot || boot.state === ClassState.Initialized || publishesFields(type) || !this.runsNoInitializer(type))
      return boot;
    for (const { isStatic, info, offset } of type.fields) {
      if (!isStatic || !info?.find('ConstantValue')) continue;
      for (const word of [offset, offset + WORD_BYTES]) this.copy.setWord(word, this.vm.memory.word(word));
    }
    return { ...boot, state: ClassState.Initialized };
  }

  private promote(type: JavaClass): SavedBootState | undefined {
    const { file, loader, isTrusted, isHidden, superclass, interfaces } = type;
    if (type.primitive) return { state: ClassState.Initialized, subtypes: [], constants: [] };
    // An agent's transformers are to see the class being loaded.
    if (this.vm.options.agents.length > 0) return undefined;
    const isFromImage = file && loader.isBoot && isTrusted && !isHidden;
    if (!isFromImage || ![superclass, ...interfaces].every((each) => !each || this.bootStateOf(each))) return undefined;
    return { state: ClassState.Loaded, place: placeOf(this.vm, type), subtypes: [], constants: [] };
  }

  /** Strings and mirrors are on the heap, to which a program's snapshot adds nothing. */
  private runsNoInitializer(type: JavaClass): boolean {
    const { superclass, allInterfaces, fields } = type;
    if (!type.isInitialized || type.positionOfMethod('<clinit>', '()V') >= 0 || locksItsMirror(type)) return false;
    if (fields.some((field) => field.isStatic && field.kind === 'L' && field.info?.find('ConstantValue'))) return false;
    if (type.has(Access.INTERFACE)) return true;
    const before = [superclass, ...allInterfaces.filter(hasInstanceMethodBody)];
    return before.every((each) => !each || this.bootStateOf(each)?.state === ClassState.Initialized);
  }
}
